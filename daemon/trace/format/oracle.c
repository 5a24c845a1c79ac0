/* libCacheSim's oracleGeneral: u32 time, u64 id, u32 size, i64 next use. The id is the page. */
#include "trace/digits.h"
#include "trace/format.h"

enum { RECORD = 24, ID_AT = 4, NEXT_AT = 16, RECORDS_JUDGED = 1000 };

/*
 * It has no magic number, but a next use is small or means "never", as no text's bytes would. The
 * header of a program or a database can pass for a few records, so many are judged.
 */
static bool recognise(const char *bytes, size_t size)
{
    size_t records = min_u64(size / RECORD, RECORDS_JUDGED);
    for (size_t i = 0; i < records; i++, bytes += RECORD) {
        uint64_t next = load_le64(bytes + NEXT_AT);
        if (next >> 35 != 0 && next < UINT64_MAX - 1 && next != INT64_MAX)
            return false;
        if ((load_le64(bytes) | load_le64(bytes + 8) | next) == 0)
            return false;
    }
    return records > 0;
}

static bool decode(struct parser *parser, struct batch *batch, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    if (!parser_fill_record(parser, RECORD, "record", err))
        return false;
    size_t count = min_u64(stream_held(stream) / RECORD, batch->capacity - batch->count);
    uint64_t *page = batch->page + batch->count;
    const char *id = stream->at + ID_AT;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        page[i] = load_le64(id + i * RECORD);
    memset(batch->write + batch->count, 0, count);
    batch->count += count;
    parser->records += count;
    stream->at += count * RECORD;
    return true;
}

const struct trace_format oracle_format = {
    .name = "oracle", .recognise = recognise, .decode = decode};
