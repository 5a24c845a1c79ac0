/* Numbers the distinct pages of a trace 0, 1, 2... in order of first appearance. */
#ifndef TRACE_NUMBERING_H
#define TRACE_NUMBERING_H

#include "base/error.h"
#include "trace/refs.h"

enum { MAX_NUMBERED_PAGES = 1 << 28 };

struct page_name {
    uint64_t page;
    uint32_t process;
    uint32_t id; /* inside the table, one more than the id: 0 is an empty cell */
};

/* Zero is the empty numbering. */
struct numbering {
    struct page_name *cells;
    unsigned bits; /* the table has 2^bits cells */
    uint32_t count;
};

/* Writes the id of each reference of the batch. */
bool numbering_apply(struct numbering *numbering, const struct refs *batch, uint32_t *ids,
                     struct error *err);

/* A new array of every page, by id; NULL when memory runs out. */
struct page_name *numbering_names(const struct numbering *numbering);

void numbering_free(struct numbering *numbering);

#endif
