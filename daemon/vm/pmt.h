/*
 * The page map table of one process: an entry for each page that it has touched, and an index from
 * page numbers to entries. An entry's number never changes, so a batch of references can be looked
 * up ahead of time. Entry 0 stands for every page that has none.
 */
#ifndef VM_PMT_H
#define VM_PMT_H

#include "base/compiler.h"
#include <stdbool.h>
#include <stddef.h>

/*
 * An entry's flags, and what each group is for:
 *
 *     14    13    12    11    10    9     8     7      6     5     4      3       2      1     0
 *   +----+-----+----+-----+----+----+----+------+------+----+------+------+-------+-----+-----+
 *   |AGED|YOUNG|COPY|TRAP |TRAP|SEEN|READ|WANTED|LISTED|USED|PINNED|MAPPED|PRESENT|QUICK|WRIT-|
 *   |    |     |    |WRITE|USE |    |ONLY|      |      |    |      |      |       |     |ABLE |
 *   +----+-----+----+-----+----+----+----+------+------+----+------+------+-------+-----+-----+
 *                   'emulation '         '-- working set ---'- its frame -'-- what it allows -'
 *
 * QUICK and WRITABLE each imply PRESENT; PRESENT and PINNED each imply MAPPED. A page that is
 * MAPPED but not PRESENT is being read, is on one of the MBT's lists, or was invalidated by its
 * policy.
 */
enum {
    PTE_WRITABLE = 1 << 0,    /* a write does not fault; bit 0, to line up with a write flag */
    PTE_QUICK = 1 << 1,       /* present, and a hit needs nothing but its bits set */
    PTE_PRESENT = 1 << 2,     /* a read does not fault */
    PTE_MAPPED = 1 << 3,      /* `frame` holds the page, or is being loaded with it */
    PTE_PINNED = 1 << 4,      /* kept for the reference that faulted on it */
    PTE_USED = 1 << 5,        /* the scanner's use bit; the hand has its own, in the MBT */
    PTE_LISTED = 1 << 6,      /* the next scan will look at it */
    PTE_WANTED = 1 << 7,      /* in the working set */
    PTE_READ_ONLY = 1 << 8,   /* its region's protection */
    PTE_SEEN = 1 << 9,        /* it has been in memory */
    PTE_TRAP_USE = 1 << 10,   /* protected so that the next use can be noted */
    PTE_TRAP_WRITE = 1 << 11, /* protected so that the next write can be noted */
    PTE_COPY = 1 << 12,       /* a write gets a private copy */
    PTE_YOUNG = 1 << 13,      /* under Linux, of a shared page: this mapping's part in FRAME_USED */
    PTE_AGED = 1 << 14,       /* it has aged out of the working set at some time */
};

/* A page's number is kept apart, so that hits read half as much memory. */
struct pte {
    uint32_t frame; /* while not mapped: the policy's shadow */
    uint16_t flags;
    uint16_t
        idle; /* scan periods since its last use; once it has aged out, the clock at that use */
};

/*
 * The index is an array by page number while pages are dense, and otherwise an open hash table
 * whose slots hold an entry number under a few bits of the hash.
 */
struct pmt {
    struct pte *entries;
    uint64_t *pages;                       /* by entry */
    size_t count, capacity, page_capacity; /* with entry 0 */
    uint32_t *index;
    size_t index_size;
    unsigned shift; /* of the hash; 0 while the index is an array */
    uint64_t highest;
    uint64_t allowance; /* an array this long is acceptable however few the pages */
};

bool pmt_init(struct pmt *pmt, uint64_t allowance);
void pmt_free(struct pmt *pmt);

/* The page's entry, or 0. */
uint32_t pmt_find(const struct pmt *pmt, uint64_t page);

/* Looks up many pages, and starts fetching their entries into the host's cache. */
void pmt_find_all(const struct pmt *pmt, const uint64_t *pages, uint32_t *entries, size_t count);

/* Adds an entry for a page that has none; this moves `entries`. Gives 0 when memory runs out. */
uint32_t pmt_add(struct pmt *pmt, uint64_t page);

/* Gives each of two entries the other's page. */
void pmt_exchange(struct pmt *pmt, uint32_t one, uint32_t other);

/* A walk over the entries of a range of pages, in no set order. */
struct pmt_range {
    uint64_t first, last;
    uint64_t at, steps;
    bool by_page; /* the range is shorter than the table */
};

struct pmt_range pmt_range(const struct pmt *pmt, uint64_t first, uint64_t last);

/* 0 after the last. */
uint32_t pmt_range_next(const struct pmt *pmt, struct pmt_range *range);

/* A page number's hash. Use its high bits. */
static inline uint64_t pmt_hash(uint64_t page)
{
    return (page ^ page >> 32) * 0x9e3779b97f4a7c15ULL;
}

/* Starts fetching what pmt_find would read first. GCC drops a call that only prefetches. */
static ALWAYS_INLINE void pmt_prefetch(const struct pmt *pmt, uint64_t page)
{
    PREFETCH(
        &pmt->index[(pmt->shift ? pmt_hash(page) >> pmt->shift : page) & (pmt->index_size - 1)]);
}

static inline void pte_clear(struct pte *pte, unsigned flags)
{
    pte->flags &= (uint16_t)~flags;
}

#endif
