/* The loop for plain hits: a look-up and a bit or two for each reference. */
#ifndef VM_HITS_H
#define VM_HITS_H

#include "vm/machine.h"

enum { MOST_HITS = 512 }; /* reported to a policy at once */

_Static_assert((int)PTE_QUICK == (int)FRAME_USED && (int)PTE_WRITABLE == (int)FRAME_DIRTY,
               "what a reference needs of its entry is what it sets on its frame");

static inline void count_references(struct vm *vm, struct space *space, size_t count)
{
    vm->host.now += count;
    space->counters.references += count;
}

/* What the loop must do. Callers pass constants, so that the compiler leaves the rest out. */
struct hit_duties {
    bool scanned;      /* working sets are kept */
    bool reported;     /* the policy hears of hits */
    bool large;        /* a replay whose tables overflow the host's cache: see fast_fault.h */
    unsigned emulated; /* of FRAME_USED and FRAME_DIRTY, those that only a trap sets */
};

/*
 * Makes the references from `at` that are plain hits, up to `end` and MOST_HITS at most. Gives the
 * first that is not.
 */
static ALWAYS_INLINE size_t make_hits(struct vm *vm, struct space *space,
                                      const struct reference_run *run, size_t at, size_t end,
                                      struct hit_duties duties)
{
    const struct pmt pmt = space->pmt; /* a copy that the stores below cannot alias */
    uint8_t *const bits = vm->mbt.bits;
    const uint32_t *const entry = run->entry + at;
    const uint8_t *const write = run->write + at;
    uint32_t frames[MOST_HITS];
    size_t count = 0;
    const size_t most = end - at;
#pragma GCC unroll 4
    for (; count < most; count++) {
        if (duties.large)
            pmt_prefetch(&pmt, run->page[at + count + run->beyond]);
        struct pte *pte = &pmt.entries[entry[count]];
        unsigned needed = PTE_QUICK + (unsigned)write[count];
        unsigned traps =
            duties.emulated ? PTE_TRAP_USE + PTE_TRAP_WRITE * (unsigned)write[count] : 0;
        unsigned flags = pte->flags;
        if (UNLIKELY((~flags & needed) | (flags & traps)))
            break;
        uint32_t frame = pte->frame;
        if (duties.large && UNLIKELY(bits[frame] & FRAME_DISPUTED))
            break;
        if (duties.scanned && !(duties.emulated & FRAME_USED))
            pte->flags = (uint16_t)(flags | PTE_USED | PTE_YOUNG);
        bits[frame] |= (uint8_t)(needed & ~duties.emulated);
        if (duties.reported)
            frames[count] = frame;
    }
    if (duties.reported && count > 0)
        vm->policy->hits(&space->pool->pool, frames, count);
    count_references(vm, space, count);
    return at + count;
}

#endif
