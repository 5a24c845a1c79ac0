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
                           "up to version %d",
                           version, RECORDED_VERSION);
    if (!hold_checked(parser, RECORDED_HEADER_BYTES, err))
        return false;
    unsigned shift = (unsigned char)stream->at[RECORDED_MAGIC_BYTES + 2];
    unsigned flags = (unsigned char)stream->at[RECORDED_MAGIC_BYTES + 3];
    unsigned known = RECORDED_SPLIT;
    if (version > 1) {
        known |= RECORDED_THINNED | RECORDED_SEVERAL_PROCESSES;
        parser->recorded.state.check = 0;
    }
    if (version == 0 || shift < TRACE_LEAST_PAGE_SHIFT || shift > TRACE_MOST_PAGE_SHIFT ||
        flags & ~known)
        return damaged(parser, "corrupt", err);
    parser->recorded.page_shift = shift;
    parser->recorded.version = version;
    parser->recorded.split = flags & RECORDED_SPLIT;
    parser->recorded.thinned = flags & RECORDED_THINNED;
    parser->pids = flags & RECORDED_SEVERAL_PROCESSES;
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

/* Gives the end of the varint, or NULL if it is not over before `limit`. Passes a NULL `at` on. */
static const uint8_t *read_varint(const uint8_t *at, const uint8_t *limit, uint64_t *value)
{
    *value = 0;
    for (unsigned shift = 0; at && at < limit && shift < 64; shift += 7) {
        *value |= (uint64_t)(*at & 0x7f) << shift;
        if (*at++ < 0x80)
            return at;
    }
    return NULL;
}

/* Whether the event may come next. Counts the process or file that it introduces. */
static bool admit(struct parser *parser, const struct trace_event *event)
{
    struct recorded_reader *reader = &parser->recorded;
    bool born = event->kind == EVENT_FORK || reader->processes == 0;
    if (event->kind == EVENT_FORK && (!parser->pids || event->parent >= reader->processes))
        return false;
    if (born ? event->process != reader->processes++ : event->process >= reader->processes)
        return false;
    reader->process = event->process;
    if (event->kind == EVENT_FILE)
        return event->file == ++reader->files;
    return event->file <= reader->files && (event->file > 0 || event->kind < EVENT_FILE);
}

static bool read_event(struct parser *parser, struct trace_event *event, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    const uint8_t *at = (const uint8_t *)stream->at;
    const uint8_t *const end = at + parser->recorded.bytes_left;
    uint64_t n[RECORDED_EVENT_NUMBERS];
    uint64_t largest = 0;
    for (size_t i = 0; i < COUNT_OF(n); i++) {
        at = read_varint(at, end, &n[i]);
        largest = max_u64(largest, n[i]);
    }
    if (!at || at == end || end[-1] != '\0' || largest > RECORDED_LARGEST || n[0] == EVENT_END ||
        n[0] >= EVENT_KINDS || (n[1] | n[2] | n[3] | n[4]) > UINT32_MAX || n[5] >= ADVICE_KINDS)
        return damaged(parser, "corrupt", err);
    *event = (struct trace_event){.kind = (enum trace_event_kind)n[0],
                                  .process = (uint32_t)n[1],
                                  .parent = (uint32_t)n[2],
                                  .file = (uint32_t)n[3],
                                  .flags = (uint32_t)n[4],
                                  .advice = (enum trace_advice)n[5],
                                  .address = n[6],
                                  .length = n[7],
                                  .offset = n[8],
                                  .new_address = n[9],
                                  .new_length = n[10],
                                  .name = (const char *)at};
    stream->at = (const char *)end + RECORDED_CHECK_BYTES;
    return admit(parser, event) || damaged(parser, "corrupt", err);
}

/* Starts on a block of codes, or reads an event into `event`, or reads the end. */
static bool next_block(struct parser *parser, struct trace_event *event, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    struct recorded_reader *reader = &parser->recorded;
    if (!hold(parser, RECORDED_BLOCK_HEAD, err))
        return false;
    size_t codes = load_le16(stream->at);
    bool is_event = codes == RECORDED_EVENT && reader->version > 1;
    reader->bytes_left = load_le16(stream->at + 2);
    if (reader->bytes_left > RECORDED_BLOCK_BYTES || (!is_event && codes > reader->bytes_left))
        return damaged(parser, "corrupt", err);
    if (!hold_checked(parser, RECORDED_BLOCK_HEAD + reader->bytes_left, err))
        return false;
    stream->at += RECORDED_BLOCK_HEAD;
    if (is_event)
        return read_event(parser, event, err);
    if (codes == 0)
        return read_end(parser, err);
    reader->codes_left = codes;
    return reader->version == 1 || reader->processes > 0 || damaged(parser, "corrupt", err);
}

/* Reads a page that is given in full into state->last. Gives what read_varint does. */
static const uint8_t *read_page(struct recorded_state *state, const uint8_t *at,
                                const uint8_t *limit)
{
    uint64_t zigzag;
    at = read_varint(at, limit, &zigzag);
    state->last += zigzag >> 1 ^ -(zigzag & 1);
    state->slot[state->last % RECORDED_SLOTS] = state->last;
    return at;
}

/* Adds `count` codes of the block to the batch. Only a thinned trace has `skipped`, to add to. */
static ALWAYS_INLINE bool read_codes(struct parser *parser, struct batch *batch, size_t count,
                                     uint64_t *skipped, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    struct recorded_reader *reader = &parser->recorded;
    struct recorded_state *state = &reader->state;
    const unsigned shift = parser->page_shift;
    const uint8_t *at = (const uint8_t *)stream->at;
    const uint8_t *const end = at + reader->bytes_left;
    /* A byte must be left for each later code of the block, so code i ends by limit + i. */
    const uint8_t *const limit = end - (reader->codes_left - 1);
    uint64_t *const page = batch->page + batch->count;
    uint8_t *const write = batch->write + batch->count;
    for (size_t i = 0; i < count; i++) {
        unsigned code = *at++;
        write[i] = code & 1;
        if (LIKELY(code >> 1 != RECORDED_SLOTS))
            page[i] = state->slot[code >> 1] >> shift;
        else if ((at = read_page(state, at, limit + i)))
            page[i] = state->last >> shift;
        else
            return damaged(parser, "corrupt", err);
        if (!skipped)
            continue;
        uint64_t more;
        if (!(at = read_varint(at, limit + i, &more)))
            return damaged(parser, "corrupt", err);
        *skipped += more;
        state->references += more;
    }
    batch->count += count;
    state->references += count;
    reader->codes_left -= count;
    reader->bytes_left = (size_t)(end - at);
    stream->at = (const char *)at;
    if (reader->codes_left > 0)
        return true;
    stream->at += RECORDED_CHECK_BYTES;
    return at == end || damaged(parser, "corrupt", err);
}

static size_t codes_that_fit(const struct parser *parser, const struct batch *batch)
{
    return min_u64(parser->recorded.codes_left, batch->capacity - batch->count);
}

static bool read_full(struct parser *parser, struct batch *batch, struct error *err)
{
    return read_codes(parser, batch, codes_that_fit(parser, batch), NULL, err);
}

/*
 * Gives each skipped reference as a read of the page before it. That can cause no fault, and keeps
 * the trace's length and the time of every kept reference as they were.
 */
static bool read_refilled(struct parser *parser, struct batch *batch, struct error *err)
{
    struct recorded_reader *reader = &parser->recorded;
    while (batch->count < batch->capacity && (reader->repeats_left || reader->codes_left)) {
        if (reader->repeats_left == 0) {
            if (!read_codes(parser, batch, 1, &reader->repeats_left, err))
                return false;
            reader->repeated_page = batch->page[batch->count - 1];
        }
        const size_t count = min_u64(reader->repeats_left, batch->capacity - batch->count);
        const uint64_t repeated = reader->repeated_page;
        uint64_t *const page = batch->page + batch->count;
        for (size_t i = 0; i < count; i++)
            page[i] = repeated;
        memset(batch->write + batch->count, 0, count);
        batch->count += count;
        reader->repeats_left -= count;
    }
    return true;
}

static bool decode(struct parser *parser, struct batch *batch, struct error *err)
{
    struct recorded_reader *reader = &parser->recorded;
    struct trace_event passed_over;
    while (reader->codes_left == 0 && reader->repeats_left == 0 && !reader->ended)
        if (!next_block(parser, &passed_over, err))
            return false;
    if (reader->ended)
        return true;
    if (reader->process >= TRACE_MOST_PIDS)
        return error_input(err, "the trace has more than the limit of %d processes",
                           TRACE_MOST_PIDS);
    if (reader->thinned && reader->state.references == 0)
        parser_warn(parser, "it is thinned: counts hold for 256 frames or more, and not for lfu");
    size_t first = batch->count;
    bool ok = reader->thinned ? read_refilled(parser, batch, err) : read_full(parser, batch, err);
    for (size_t i = first; batch->process && i < batch->count; i++)
        batch->process[i] = reader->process;
    return ok;
}

bool recorded_next_event(struct parser *parser, struct batch *room, struct trace_event *event,
                         struct error *err)
{
    struct recorded_reader *reader = &parser->recorded;
    while (reader->codes_left == 0 && !reader->ended) {
        event->kind = EVENT_REFERENCES;
        if (!next_block(parser, event, err))
            return false;
        if (event->kind != EVENT_REFERENCES)
            return true;
    }
    *event = (struct trace_event){.kind = EVENT_END, .name = ""};
    if (reader->ended)
        return true;
    if (reader->thinned
            ? !read_codes(parser, room, codes_that_fit(parser, room), &event->skipped, err)
            : !read_full(parser, room, err))
        return false;
    event->kind = EVENT_REFERENCES;
    event->process = reader->process;
    event->refs = (struct refs){.count = room->count, .page = room->page, .write = room->write};
    return true;
}

const struct trace_format recorded_format = {
    .name = "recorded", .start = read_header, .recognise = recognise, .decode = decode};
