/*
 * The fast path through a text trace. Nearly all lines of a long trace were printed by one printf,
 * so a format describes that usual shape, and scan_lines works on a run of such lines in three
 * steps:
 *
 *     1. find the newlines of 64 bytes at once, as a bit mask;
 *     2. for each line, let the shape check its fixed bytes and copy out the digits of its address;
 *     3. check and convert the digits of all the lines together, with vector instructions.
 *
 * The first line of another shape, or with a wrong digit, ends the run and goes to the slow path,
 * the format's `parse`. So a shape may refuse whatever it likes, but must check every byte outside
 * the digits of a line that it accepts, and give what `parse` would.
 */
#ifndef TRACE_SCAN_H
#define TRACE_SCAN_H

#include "trace/digits.h"
#include "trace/format.h"

enum { SCAN_BLOCK = 64, SCAN_RUN = 256 };

struct usual_line {
    const struct table *table; /* given, for the shapes of tables */
    numeral place;
    uint8_t write;
    uint8_t size; /* for SCAN_SIZES */
    numeral pid;  /* for SCAN_PIDS */
};

/* Whether [start, end), which may be empty, has the shape. */
typedef bool line_shape(const char *start, const char *end, struct usual_line *line);

enum scan_extra { SCAN_PLAIN, SCAN_SIZES, SCAN_PIDS };

struct scan_run {
    numeral places[SCAN_RUN], pids[SCAN_RUN];
    uint8_t sizes[SCAN_RUN];
    size_t count;
    const char *end;
};

/*
 * Adds the run's lines to the batch, which holds their writes already, up to any that needs the
 * slow path after all. Gives whether it took them all.
 */
bool scan_accept(struct parser *parser, struct batch *batch, const struct scan_run *run,
                 unsigned radix, enum scan_extra extra);

/* The first `wanted` in the 17 bytes at `start`; failing that, the last of them. */
static ALWAYS_INLINE const char *scan_find(const char *start, char wanted)
{
    return start + __builtin_ctzll(find_bytes(start, wanted) | 1U << NUMERAL_DIGITS);
}

/* The last `wanted` in the 16 bytes before `end`; failing that, the first of them. */
static ALWAYS_INLINE const char *scan_find_last(const char *end, char wanted)
{
    const char *start = end - NUMERAL_DIGITS;
    return start + (63 ^ __builtin_clzll(find_bytes(start, wanted) | 1));
}

/* Whether the bytes at `at` are those of a string constant. */
#define SCAN_IS(at, constant) (memcmp(at, constant, sizeof(constant) - 1) == 0)

/* The simplest shape. */
static ALWAYS_INLINE bool scan_bare_number(const char *start, const char *end,
                                           struct usual_line *line)
{
    return numeral_load(start, end, &line->place);
}

/* For a column that is checked but not used. */
static ALWAYS_INLINE bool scan_is_hex(const char *start, const char *end)
{
    numeral digits;
    return numeral_load(start, end, &digits) && numeral_is_valid(digits, 16);
}

static ALWAYS_INLINE uint64_t scan_newlines(const char *block, const char *end)
{
    uint64_t mask = find_bytes(block, '\n') | find_bytes(block + 16, '\n') << 16 |
                    find_bytes(block + 32, '\n') << 32 | find_bytes(block + 48, '\n') << 48;
    return LIKELY(end - block >= SCAN_BLOCK) ? mask : mask & ((UINT64_C(1) << (end - block)) - 1);
}

/* Gives whether the run ended only for want of room. */
static ALWAYS_INLINE bool scan_gather(const struct parser *parser, const struct batch *batch,
                                      line_shape *shape, enum scan_extra extra, bool crlf,
                                      struct scan_run *run)
{
    const char *start = parser->lines.stream->at;
    const char *const end = parser->lines.stream->end;
    const size_t room = min_u64(SCAN_RUN, batch->capacity - batch->count);
    uint8_t *const write = batch->write + batch->count;
    size_t count = 0;
    bool usual = true;
    /* A line takes two bytes or more. */
    for (const char *block = start; usual && count + SCAN_BLOCK / 2 <= room; block += SCAN_BLOCK) {
        uint64_t newlines = block < end ? scan_newlines(block, end) : 0;
        for (usual = newlines != 0; newlines != 0; newlines &= newlines - 1) {
            const char *newline = block + (unsigned)__builtin_ctzll(newlines);
            struct usual_line line = {.table = &parser->table};
            if (UNLIKELY((crlf && newline[-1] != '\r') || !shape(start, newline - crlf, &line))) {
                usual = false;
                break;
            }
            if (extra == SCAN_SIZES)
                run->sizes[count] = line.size;
            if (extra == SCAN_PIDS)
                run->pids[count] = line.pid;
            run->places[count] = line.place;
            write[count++] = line.write;
            start = newline + 1;
        }
    }
    run->count = count;
    run->end = start;
    return usual;
}

/* Inlined with a constant `shape`, so that each format gets loops of its own. */
static ALWAYS_INLINE void scan_lines(struct parser *parser, struct batch *batch, line_shape *shape,
                                     unsigned radix, enum scan_extra extra)
{
    struct scan_run run;
    for (bool more = true; more;) {
        more = parser->lines.crlf ? scan_gather(parser, batch, shape, extra, true, &run)
                                  : scan_gather(parser, batch, shape, extra, false, &run);
        more = run.count > 0 && scan_accept(parser, batch, &run, radix, extra) && more;
    }
}

#endif
