#include "trace/scan.h"

/* Turns addresses into pages, up to the first access that crosses one. */
static size_t within_pages(const struct parser *parser, uint64_t *restrict places,
                           const uint8_t *sizes, size_t count)
{
    size_t i = 0;
    for (; i < count; i++) {
        uint64_t page = page_of(parser, places[i]);
        if (sizes && page_of(parser, places[i] + sizes[i] - 1) != page)
            break;
        places[i] = page;
    }
    return i;
}

bool scan_accept(struct parser *parser, struct batch *batch, const struct scan_run *run,
                 unsigned radix, enum scan_extra extra)
{
    struct stream *stream = parser->lines.stream;
    uint64_t *pages = batch->page + batch->count;
    unsigned shift = parser->page_shift;
    bool sized = extra == SCAN_SIZES;
    size_t count = numerals_convert(run->places, run->count, radix, sized ? 0 : shift, pages);
    if (sized || parser->page_divisor)
        count = within_pages(parser, pages, sized ? run->sizes : NULL, count);
    if (extra == SCAN_PIDS) {
        uint64_t pids[SCAN_RUN];
        count = numerals_convert(run->pids, count, 10, 0, pids);
        count = parser_find_processes(parser, pids, count, batch->process + batch->count);
    }
    batch->count += count;
    parser->lines.number += count;
    if (count == run->count) {
        stream->at = run->end;
        return true;
    }
    while (count > 0)
        count -= *stream->at++ == '\n';
    return false;
}
