#include "vm/pmt.h"

#include "base/array.h"
#include <stdlib.h>

enum {
    ENTRY_BITS = 28,
    ENTRY_MASK = (1 << ENTRY_BITS) - 1,
    SPARSEST = 3,   /* an array may have this many slots for each page */
    CACHED = 16384, /* a table with fewer entries stays in the host's cache */
};

static uint32_t tag_of(uint64_t hashed)
{
    return (uint32_t)hashed & ~(uint32_t)ENTRY_MASK;
}

bool pmt_init(struct pmt *pmt, uint64_t allowance)
{
    *pmt = (struct pmt){
        .count = 1, .capacity = 1, .page_capacity = 1, .index_size = 1, .allowance = allowance};
    pmt->entries = calloc(1, sizeof *pmt->entries);
    pmt->index = calloc(1, sizeof *pmt->index);
    pmt->pages = calloc(1, sizeof *pmt->pages);
    if (pmt->entries && pmt->pages && pmt->index)
        return true;
    pmt_free(pmt);
    return false;
}

void pmt_free(struct pmt *pmt)
{
    free(pmt->entries);
    free(pmt->pages);
    free(pmt->index);
    *pmt = (struct pmt){0};
}

static ALWAYS_INLINE uint32_t find_dense(const struct pmt *pmt, uint64_t page)
{
    return LIKELY(page < pmt->index_size) ? pmt->index[page] : 0;
}

static ALWAYS_INLINE uint32_t find_hashed(const struct pmt *pmt, uint64_t page)
{
    uint64_t hashed = pmt_hash(page);
    for (size_t at = hashed >> pmt->shift;; at = (at + 1) & (pmt->index_size - 1)) {
        uint32_t entry = pmt->index[at] ^ tag_of(hashed);
        if (LIKELY(entry <= ENTRY_MASK && pmt->pages[entry] == page))
            return entry;
        if (pmt->index[at] == 0)
            return 0;
    }
}

uint32_t pmt_find(const struct pmt *pmt, uint64_t page)
{
    return pmt->shift ? find_hashed(pmt, page) : find_dense(pmt, page);
}

void pmt_find_all(const struct pmt *pmt, const uint64_t *pages, uint32_t *entries, size_t count)
{
    const struct pmt table = *pmt; /* a copy that the stores below cannot alias */
    bool large = table.count > CACHED;
    /* Each pass overlaps the cache misses that the next would take one by one. */
    if (table.shift) {
        for (size_t i = 0; large && i < count; i++)
            pmt_prefetch(&table, pages[i]);
        for (size_t i = 0; large && i < count; i++)
            PREFETCH(&table.pages[table.index[pmt_hash(pages[i]) >> table.shift] & ENTRY_MASK]);
        for (size_t i = 0; i < count; i++)
            entries[i] = find_hashed(&table, pages[i]);
    } else if (large) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            PREFETCH(&table.entries[entries[i] = find_dense(&table, pages[i])]);
        return;
    } else {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            entries[i] = find_dense(&table, pages[i]);
    }
    for (size_t i = 0; large && i < count; i++)
        PREFETCH(&table.entries[entries[i]]);
}

static void index_entry(struct pmt *pmt, uint32_t entry)
{
    uint64_t page = pmt->pages[entry];
    if (!pmt->shift) {
        pmt->index[page] = entry;
        return;
    }
    size_t at = pmt_hash(page) >> pmt->shift;
    while (pmt->index[at])
        at = (at + 1) & (pmt->index_size - 1);
    pmt->index[at] = entry | tag_of(pmt_hash(page));
}

/* A small hash table is kept emptier, which saves probes and costs little. */
static size_t slots_needed(size_t count)
{
    return max_u64(min_u64(count, CACHED) * 8, count + count / 2);
}

static bool rebuild_index(struct pmt *pmt, uint64_t highest)
{
    bool dense = highest < max_u64(pmt->allowance, pmt->count * SPARSEST);
    uint64_t needed = dense ? highest + 1 : slots_needed(pmt->count + 1);
    unsigned bits = 4;
    while (1ULL << bits < needed)
        bits++;
    uint32_t *index = array_zeroed((size_t)1 << bits, sizeof *index);
    if (!index)
        return false;
    free(pmt->index);
    pmt->index = index;
    pmt->index_size = (size_t)1 << bits;
    pmt->shift = dense ? 0 : 64 - bits;
    for (uint32_t entry = 1; entry < pmt->count; entry++)
        index_entry(pmt, entry);
    return true;
}

uint32_t pmt_add(struct pmt *pmt, uint64_t page)
{
    uint64_t highest = max_u64(pmt->highest, page);
    bool fits =
        pmt->shift ? slots_needed(pmt->count + 1) <= pmt->index_size : page < pmt->index_size;
    if (!ARRAY_RESERVE(pmt->entries, pmt->capacity, pmt->count + 1) ||
        !ARRAY_RESERVE(pmt->pages, pmt->page_capacity, pmt->count + 1) ||
        (!fits && !rebuild_index(pmt, highest)))
        return 0;
    uint32_t entry = (uint32_t)pmt->count++;
    pmt->highest = highest;
    pmt->entries[entry] = (struct pte){0};
    pmt->pages[entry] = page;
    index_entry(pmt, entry);
    return entry;
}

static uint32_t *slot_of(const struct pmt *pmt, uint32_t entry)
{
    uint64_t page = pmt->pages[entry];
    size_t at = pmt->shift ? pmt_hash(page) >> pmt->shift : page;
    while ((pmt->index[at] & ENTRY_MASK) != entry)
        at = (at + 1) & (pmt->index_size - 1);
    return &pmt->index[at];
}

void pmt_exchange(struct pmt *pmt, uint32_t one, uint32_t other)
{
    uint32_t *slots[] = {slot_of(pmt, one), slot_of(pmt, other)};
    *slots[0] ^= one ^ other;
    *slots[1] ^= one ^ other;
    uint64_t page = pmt->pages[one];
    pmt->pages[one] = pmt->pages[other];
    pmt->pages[other] = page;
}

struct pmt_range pmt_range(const struct pmt *pmt, uint64_t first, uint64_t last)
{
    bool by_page = last - first < pmt->count;
    return (struct pmt_range){first, last, 0, by_page ? last - first + 1 : pmt->count - 1, by_page};
}

uint32_t pmt_range_next(const struct pmt *pmt, struct pmt_range *range)
{
    while (range->at < range->steps) {
        uint64_t at = range->at++;
        uint32_t entry = range->by_page ? pmt_find(pmt, range->first + at) : (uint32_t)at + 1;
        if (entry && pmt->pages[entry] >= range->first && pmt->pages[entry] <= range->last)
            return entry;
    }
    return 0;
}
