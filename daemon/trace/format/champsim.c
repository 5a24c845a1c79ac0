/*
 * ChampSim's binary traces. Each instruction is a fetch, then its loads, then its stores.
 *
 *     u64 address; u8 is a branch; u8 is taken; u8 registers[6]; u64 stores[2]; u64 loads[4]
 *
 * Numbers are little-endian, and an address of 0 is no access.
 */
#include "trace/digits.h"
#include "trace/format.h"

#include <inttypes.h>

enum { RECORD = 64, FLAGS_AT = 8, STORES_AT = 16, LOADS_AT = 32, RECORDS_JUDGED = 4 };

/* The fetch, the loads and the stores. */
static const uint8_t access_at[] = {0, 32, 40, 48, 56, 16, 24};

static bool has_flags(const char *record)
{
    return (unsigned char)(record[FLAGS_AT] | record[FLAGS_AT + 1]) <= 1;
}

/* It has no magic number, but the top byte of an address is all zeros or all ones. */
static bool recognise(const char *bytes, size_t size)
{
    size_t records = min_u64(size / RECORD, RECORDS_JUDGED);
    for (size_t i = 0; i < records; i++, bytes += RECORD) {
        if (!has_flags(bytes) || load_le64(bytes) == 0)
            return false;
        for (size_t k = 0; k < COUNT_OF(access_at); k++)
            if ((uint8_t)(bytes[access_at[k] + 7] + 1) > 1)
                return false;
    }
    return records > 0;
}

static bool decode(struct parser *parser, struct batch *batch, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    if (!parser_fill_record(parser, RECORD, "instruction", err))
        return false;
    while (stream_held(stream) >= RECORD && batch->count + COUNT_OF(access_at) <= batch->capacity) {
        parser->records++;
        if (!has_flags(stream->at))
            return error_input(err,
                               "instruction %" PRIu64 " is corrupt, or not of ChampSim's usual 64 "
                               "bytes: its CloudSuite traces cannot be read",
                               parser->records);
        for (size_t k = 0; k < COUNT_OF(access_at); k++) {
            uint64_t address = load_le64(stream->at + access_at[k]);
            batch->page[batch->count] = page_of(parser, address);
            batch->write[batch->count] = access_at[k] >= STORES_AT && access_at[k] < LOADS_AT;
            batch->count += k == 0 || address != 0;
        }
        stream->at += RECORD;
    }
    return true;
}

const struct trace_format champsim_format = {
    .name = "champsim", .addresses = true, .recognise = recognise, .decode = decode};
