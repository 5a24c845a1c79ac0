/*
 * One level of a TLB: a small cache of recent translations, which saves the walk of the page table.
 *
 * Its slots are grouped in sets of `ways`, and a page may only be cached in set page % sets. One
 * set is fully associative; one way is direct-mapped. The slots of a set form a ring in order of
 * age, and a fill replaces the oldest. Under LRU a hit makes its slot the newest; under FIFO it
 * does not. Each set starts with a head, which caches nothing, and whose `newer` is the oldest.
 *
 *     slots   | head | way 0 | way 1 | way 2 | head | way 0 | ...    a set takes a power of two
 *                                ^
 *     a page's place ------------'
 *
 * Hardware compares all the ways at once. Here each page remembers its place: the slot that cached
 * it last, or at first the head of its set. The page is cached if that slot still has its tag. So
 * many ways cost no time, and nobody has to tell a page that it has been replaced.
 *
 * Only a miss or an invalidation needs the order of age, and only a slot's last hit decides it. So
 * a stretch of hits is only logged, and the last of each slot is applied when the order is needed.
 *
 * A tag is  | epoch: 16 bits | pid: 20 | PMT entry: 28 |.  A flush only counts up the epoch, which
 * makes every older slot empty at once.
 */
#ifndef VM_MMU_TLB_H
#define VM_MMU_TLB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TLB_LEVELS = 2 };
enum { TLB_ENTRY_BITS = 28, TLB_PID_BITS = 20, TLB_EPOCH_SHIFT = TLB_ENTRY_BITS + TLB_PID_BITS };

struct tlb_slot {
    uint64_t tag;
    uint32_t older, newer;
};

struct tlb {
    uint32_t size, ways, sets; /* size is 0 when there is no such level */
    uint32_t stride;           /* from one head to the next */
    struct tlb_slot *slots;
    uint16_t epoch; /* never 0 */
    bool fifo;
    uint32_t *log;    /* the slots of the hits that are yet to be applied */
    uint16_t *latest; /* by slot: where its last one is in the log */
    uint16_t logged;
};

/* What a process keeps for one level. */
struct tlb_places {
    uint32_t *of; /* by PMT entry */
    size_t capacity;
    uint32_t pid;
};

/* 0 ways is fully associative. */
bool tlb_init(struct tlb *tlb, uint32_t size, uint32_t ways, bool fifo);
void tlb_free(struct tlb *tlb);

/* Gives a new entry its place. The level must exist. False when memory runs out. */
bool tlb_place(const struct tlb *tlb, struct tlb_places *places, uint32_t entry, uint64_t page);

/*
 * Uses each of these pages in turn, and caches those that miss. Gives how many did, and lists them
 * in `missed`, which may be `entries`. The level must exist.
 */
size_t tlb_use(struct tlb *tlb, struct tlb_places *places, const uint32_t *entries, size_t count,
               uint32_t *missed);

/* True if the page was cached. */
bool tlb_invalidate(struct tlb *tlb, const struct tlb_places *places, uint32_t entry);

void tlb_flush(struct tlb *tlb);

/* The PMT entry that a way caches, with its process; or 0. */
uint32_t tlb_read(const struct tlb *tlb, uint32_t set, uint32_t way, uint32_t *pid);

static inline uint64_t tlb_tag(const struct tlb *tlb, uint32_t pid, uint32_t entry)
{
    return (uint64_t)tlb->epoch << TLB_EPOCH_SHIFT | (uint64_t)pid << TLB_ENTRY_BITS | entry;
}

/* This does not count as a use. */
static inline bool tlb_holds(const struct tlb *tlb, const struct tlb_places *places, uint32_t entry)
{
    return tlb->size && tlb->slots[places->of[entry]].tag == tlb_tag(tlb, places->pid, entry);
}

#endif
