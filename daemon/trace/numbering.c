/*
 * An open-addressed table with linear probing, at most half full. A PMT for each process could do
 * the job, but a cell here holds the page, its process and its id, so a lookup is one cache miss
 * and not three. With PMTs, the curve of a large trace of several processes takes a fifth longer.
 */
#include "trace/numbering.h"

#include "base/array.h"
#include <stdlib.h>

enum { FIRST_BITS = 13, CACHED_BITS = 14, LOOK_AHEAD = 16 };

static inline size_t home(uint64_t page, uint32_t process, unsigned bits)
{
    uint64_t mixed = page + process * 0xd6e8feb86659fd93ULL;
    return (size_t)(((mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15ULL) >> (64 - bits));
}

/* The page's cell, or the empty one where it belongs. */
static inline struct page_name *find(struct page_name *cells, unsigned bits, uint64_t page,
                                     uint32_t process)
{
    size_t at = home(page, process, bits);
    while (UNLIKELY(cells[at].page != page || cells[at].process != process) && cells[at].id)
        at = (at + 1) & (((size_t)1 << bits) - 1);
    return &cells[at];
}

static size_t cell_count(const struct numbering *numbering)
{
    return numbering->cells ? (size_t)1 << numbering->bits : 0;
}

static bool grow(struct numbering *numbering, struct error *err)
{
    unsigned bits = numbering->cells ? numbering->bits + 1 : FIRST_BITS;
    struct page_name *cells = array_zeroed((size_t)1 << bits, sizeof *cells);
    if (!cells)
        return error_memory(err);
    for (size_t i = 0; i < cell_count(numbering); i++) {
        const struct page_name *old = &numbering->cells[i];
        if (old->id)
            *find(cells, bits, old->page, old->process) = *old;
    }
    free(numbering->cells);
    numbering->cells = cells;
    numbering->bits = bits;
    return true;
}

/* Numbers references from `i` on, until the batch ends or the table is half full. */
static ALWAYS_INLINE size_t apply(struct numbering *numbering, const struct refs *batch,
                                  const uint32_t *processes, uint32_t *ids, size_t i)
{
    struct page_name *cells = numbering->cells;
    const uint64_t *pages = batch->page;
    unsigned bits = numbering->bits;
    size_t count = batch->count;
    for (; i < count; i++) {
        size_t ahead = i + LOOK_AHEAD;
        if (bits > CACHED_BITS && ahead < count)
            PREFETCH(&cells[home(pages[ahead], processes ? processes[ahead] : 0, bits)]);
        uint32_t process = processes ? processes[i] : 0;
        struct page_name *cell = find(cells, bits, pages[i], process);
        if (UNLIKELY(!cell->id)) {
            if (numbering->count == (uint32_t)1 << (bits - 1))
                break;
            *cell = (struct page_name){pages[i], process, ++numbering->count};
        }
        ids[i] = cell->id - 1;
    }
    return i;
}

bool numbering_apply(struct numbering *numbering, const struct refs *batch, uint32_t *ids,
                     struct error *err)
{
    for (size_t done = 0;;) {
        if (numbering->cells)
            done = batch->process ? apply(numbering, batch, batch->process, ids, done)
                                  : apply(numbering, batch, NULL, ids, done);
        if (done == batch->count)
            return true;
        if (numbering->count == MAX_NUMBERED_PAGES)
            return error_input(err, "the trace has more than %d distinct pages, which is the limit",
                               MAX_NUMBERED_PAGES);
        if (!grow(numbering, err))
            return false;
    }
}

struct page_name *numbering_names(const struct numbering *numbering)
{
    struct page_name *names = array_zeroed((size_t)numbering->count + 1, sizeof *names);
    for (size_t i = 0; names && i < cell_count(numbering); i++) {
        struct page_name name = numbering->cells[i];
        if (name.id--)
            names[name.id] = name;
    }
    return names;
}

void numbering_free(struct numbering *numbering)
{
    free(numbering->cells);
    *numbering = (struct numbering){0};
}
