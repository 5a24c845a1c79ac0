/* The loop for plain hits: a look-up and a bit or two for each reference. */
#ifndef VM_HITS_H
#define VM_HITS_H

#include "vm/machine.h"

enum { MOST_HITS = 512 }; /* reported to a policy at once */
enum { BOTH_BITS = FRAME_USED | FRAME_DIRTY };

_Static_assert((int)PTE_QUICK == (int)FRAME_USED && (int)PTE_WRITABLE == (int)FRAME_DIRTY,
               "what a reference needs of its entry is what it sets on its frame");

static inline void count_references(struct vm *vm, struct space *space, size_t count)
{
    vm->host.now += count;
    space->counters.references += count;
}

/*
 * Makes the references from `at` that are plain hits, up to `end` and MOST_HITS at most. Gives the
 * first that is not. `kept` has the bits that hardware sets, `scanned` says that working sets are
 * kept, and `reported` that the policy hears of hits; callers pass constants, so that the compiler
 * leaves those tests out of the loop.
 */
static ALWAYS_INLINE size_t make_hits(struct vm *vm, struct space *space,
                                      const struct reference_run *run, size_t at, size_t end,
                                      unsigned kept, bool scanned, bool reported)
{
    struct pte *const entries = space->pmt.entries;
    uint8_t *const bits = vm->mbt.bits;
    const uint32_t *const entry = run->entry + at;
    const uint8_t *const write = run->write + at;
    uint32_t frames[MOST_HITS];
    size_t count = 0;
    for (size_t most = end - at; count < most; count++) {
        struct pte *pte = &entries[entry[count]];
        unsigned needed = PTE_QUICK + (unsigned)write[count];
        unsigned flags = pte->flags;
        unsigned traps =
            kept == BOTH_BITS ? 0 : PTE_TRAP_USE + write[count] * (unsigned)PTE_TRAP_WRITE;
        if (UNLIKELY((flags & (needed | traps)) != needed))
            break;
        uint32_t frame = pte->frame;
        if (scanned && kept & FRAME_USED)
            pte->flags = (uint16_t)(flags | PTE_USED | PTE_YOUNG);
        bits[frame] |= (uint8_t)(kept == BOTH_BITS ? needed : needed & kept);
        if (reported)
            frames[count] = frame;
    }
    if (reported && count > 0)
        vm->policy->hits(&space->pool->pool, frames, count);
    count_references(vm, space, count);
    return at + count;
}

#endif
