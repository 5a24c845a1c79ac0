/*
 * One level of a TLB: a small cache of recent translations, which saves the walk of the page table.
 *
 * Its slots are grouped in sets of `ways`, and a page may only be cached in set page % sets. One
 * set is fully associative; one way is direct-mapped. The slots of a set form a ring in order of
 * age, and a fill replaces the oldest. tlb_lookup makes a hit the newest, which is LRU; searching
 * with tlb_peek instead is FIFO. A slot is tagged with its pid. A flush only counts up `epoch`,
 * which makes every older slot empty at once.
 */
#ifndef VM_MMU_TLB_H
#define VM_MMU_TLB_H

#include <stdbool.h>
#include <stdint.h>

struct tlb_slot {
    uint64_t page;
    uint64_t epoch; /* a slot from before the last flush is empty */
    uint32_t pid, entry;
    uint32_t older, newer; /* a ring for each set */
    uint32_t chain;        /* the next slot with this hash, plus 1 */
    bool hashed;           /* it is on a bucket's chain */
};

/* Hardware compares all ways at once. A hash table does that here, so many ways cost no time. */
struct tlb {
    uint32_t size, ways, sets; /* size is 0 when there is no such level */
    struct tlb_slot *slots;
    uint32_t *oldest; /* by set */
    uint32_t *buckets;
    unsigned shift;
    uint64_t epoch;
};

/* 0 ways is fully associative. */
bool tlb_init(struct tlb *tlb, uint32_t size, uint32_t ways);
void tlb_free(struct tlb *tlb);

/* The PMT entry that is cached for the page, or 0. Only tlb_lookup counts as a use. */
uint32_t tlb_peek(const struct tlb *tlb, uint32_t pid, uint64_t page);
uint32_t tlb_lookup(struct tlb *tlb, uint32_t pid, uint64_t page);

/* The page must not be cached already. */
void tlb_fill(struct tlb *tlb, uint32_t pid, uint64_t page, uint32_t entry);

/* True if the page was cached. */
bool tlb_invalidate(struct tlb *tlb, uint32_t pid, uint64_t page);

static inline void tlb_flush(struct tlb *tlb)
{
    tlb->epoch++;
}

static inline bool tlb_slot_is_valid(const struct tlb *tlb, const struct tlb_slot *slot)
{
    return slot->hashed && slot->epoch == tlb->epoch;
}

#endif
