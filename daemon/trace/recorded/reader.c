/* Reads what `workset record` writes; layout.h describes it. */
#include "trace/digits.h"
#include "trace/format.h"
#include "trace/trace.h"

#include <inttypes.h>
#include <zlib.h>

static bool recognise(const char *bytes, size_t size)
{
    /* The first half is enough: what is left of a cut-off or mangled file gets a fitting error. */
    return size >= RECORDED_MAGIC_BYTES / 2 &&
           memcmp(bytes, RECORDED_MAGIC, RECORDED_MAGIC_BYTES / 2) == 0;
}

static unsigned load_le16(const char *bytes)
{
    return load_le32(bytes) & UINT16_MAX;
}

static bool damaged(const struct parser *parser, const char *how, struct error *err)
{
    return error_input(err, "the recorded trace is %s after %" PRIu64 " references", how,
                       parser->recorded.state.references);
}

static bool hold(struct parser *parser, size_t size, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    return stream_fill(stream, size, err) &&
           (stream_held(stream) >= size || damaged(parser, "cut off", err));
}

/* Holds `size` bytes and the check after them, and tests it. */
static bool hold_checked(struct parser *parser, size_t size, struct error *err)
{
    if (!hold(parser, size + RECORDED_CHECK_BYTES, err))
        return false;
    const char *bytes = parser->lines.stream->at;
    uint32_t *check = &parser->recorded.state.check;
    *check = (uint32_t)crc32(*check, (const Bytef *)bytes, (uInt)size);
    return *check == load_le32(bytes + size) || damaged(parser, "corrupt", err);
}

static bool read_header(struct parser *parser, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    if (!stream_fill(stream, RECORDED_HEADER_BYTES, err))
        return false;
    if (memcmp(stream->at, RECORDED_MAGIC, min_u64(stream_held(stream), RECORDED_MAGIC_BYTES)) != 0)
        return error_input(err, "this does not start as the traces of 'workset record' do");
    if (!hold(parser, RECORDED_HEADER_BYTES, err))
        return false;
    unsigned version = load_le16(stream->at + RECORDED_MAGIC_BYTES);
    if (version > RECORDED_VERSION)
        return error_input(err,
                           "recorded in format version %u by a newer Workset; this one reads "
                           "version %d",
                           version, RECORDED_VERSION);
    if (!hold_checked(parser, RECORDED_HEADER_BYTES, err))
        return false;
    unsigned shift = (unsigned char)stream->at[RECORDED_MAGIC_BYTES + 2];
    unsigned flags = (unsigned char)stream->at[RECORDED_MAGIC_BYTES + 3];
    if (version == 0 || shift < TRACE_LEAST_PAGE_SHIFT || shift > TRACE_MOST_PAGE_SHIFT ||
        flags > RECORDED_SPLIT)
        return damaged(parser, "corrupt", err);
    parser->recorded.page_shift = shift;
    parser->recorded.split = flags == RECORDED_SPLIT;
    stream->at += RECORDED_HEADER_BYTES + RECORDED_CHECK_BYTES;
    return true;
}

static bool read_end(struct parser *parser, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    struct recorded_reader *reader = &parser->recorded;
    if (reader->bytes_left != sizeof(uint64_t) || load_le64(stream->at) != reader->state.references)
        return damaged(parser, "corrupt", err);
    stream->at += reader->bytes_left + RECORDED_CHECK_BYTES;
    reader->ended = true;
    return stream_fill(stream, 1, err) &&
           (stream_held(stream) == 0 || damaged(parser, "followed by stray bytes", err));
}

static bool next_block(struct parser *parser, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    struct recorded_reader *reader = &parser->recorded;
    if (!hold(parser, RECORDED_BLOCK_HEAD, err))
        return false;
    reader->references_left = load_le16(stream->at);
    reader->bytes_left = load_le16(stream->at + 2);
    if (reader->bytes_left > RECORDED_BLOCK_BYTES || reader->references_left > reader->bytes_left)
        return damaged(parser, "corrupt", err);
    if (!hold_checked(parser, RECORDED_BLOCK_HEAD + reader->bytes_left, err))
        return false;
    stream->at += RECORDED_BLOCK_HEAD;
    return reader->references_left > 0 || read_end(parser, err);
}

/* Gives the end of the varint, or NULL if it is not over before `limit`. */
static const uint8_t *read_page(struct recorded_state *state, const uint8_t *at,
                                const uint8_t *limit)
{
    uint64_t zigzag = 0;
    for (unsigned shift = 0; at < limit && shift < 64; shift += 7) {
        zigzag |= (uint64_t)(*at & 0x7f) << shift;
        if (*at++ < 0x80) {
            state->last += zigzag >> 1 ^ -(zigzag & 1);
            state->slot[state->last % RECORDED_SLOTS] = state->last;
            return at;
        }
    }
    return NULL;
}

static bool decode(struct parser *parser, struct batch *batch, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    struct recorded_reader *reader = &parser->recorded;
    struct recorded_state *state = &reader->state;
    if (reader->references_left == 0 && !reader->ended && !next_block(parser, err))
        return false;
    if (reader->ended)
        return true;
    const size_t count = min_u64(reader->references_left, batch->capacity - batch->count);
    const unsigned shift = parser->page_shift;
    const uint8_t *at = (const uint8_t *)stream->at;
    const uint8_t *const end = at + reader->bytes_left;
    uint64_t *const page = batch->page + batch->count;
    uint8_t *const write = batch->write + batch->count;
    for (size_t i = 0; i < count; i++) {
        unsigned code = *at++;
        write[i] = code & 1;
        if (LIKELY(code >> 1 != RECORDED_SLOTS)) {
            page[i] = state->slot[code >> 1] >> shift;
            continue;
        }
        /* A byte must be left for each later reference of the block. */
        at = read_page(state, at, end - (reader->references_left - i - 1));
        if (!at)
            return damaged(parser, "corrupt", err);
        page[i] = state->last >> shift;
    }
    batch->count += count;
    state->references += count;
    reader->references_left -= count;
    reader->bytes_left = (size_t)(end - at);
    stream->at = (const char *)at;
    if (reader->references_left > 0)
        return true;
    stream->at += RECORDED_CHECK_BYTES;
    return at == end || damaged(parser, "corrupt", err);
}

const struct trace_format recorded_format = {
    .name = "recorded", .start = read_header, .recognise = recognise, .decode = decode};
