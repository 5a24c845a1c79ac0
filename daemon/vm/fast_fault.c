#include "vm/fast_fault.h"

#include "vm/hits.h"
#include "vm/io/backing.h"
#include "vm/mmu/mmu.h"
#include "vm/owners.h"

enum { RESIDENT = PTE_MAPPED | PTE_PRESENT | PTE_WRITABLE | PTE_QUICK };
enum { CACHED_FRAMES = 1024 }; /* the rows and entries of so few stay in the CPU's cache */

/* Prefetches the MBT row of the victim after next, and the PMT entry of the next victim. */
static ALWAYS_INLINE void prefetch_victims(const struct vm *vm)
{
    const uint32_t *likely = vm->host.likely_victims;
    PREFETCH(&vm->mbt.rows[likely[1]]);
    struct frame row = vm->mbt.rows[likely[0]];
    PREFETCH(&vm->spaces[row.owner]->pmt.entries[row.entry]);
}

static ALWAYS_INLINE void fast_fault(struct vm *vm, struct space *space, uint32_t entry,
                                     unsigned write, bool tlb)
{
    const struct policy *policy = vm->policy;
    struct pool *pool = &space->pool->pool;
    struct pte *pte = &space->pmt.entries[entry];
    struct frame row = {entry, space->pid & SHARED_OWNER, FRAME_HELD};
    uint32_t hint = policy->miss ? policy->miss(pool, frame_key(row), pte->frame) : 0;
    uint32_t shadow = 0;
    uint32_t frame = policy->victim(pool, hint, &shadow);
    pool->count--;
    if (vm->mbt.frames > CACHED_FRAMES)
        prefetch_victims(vm);
    if (vm->mbt.bits[frame] & FRAME_DIRTY)
        backing_write(vm, frame);

    struct frame old = vm->mbt.rows[frame];
    struct space *old_space = vm->spaces[old.owner];
    struct pte *victim = &old_space->pmt.entries[old.entry];
    if (tlb)
        mmu_refresh(vm, old_space, old.entry, 0);
    victim->frame = shadow;
    pte_clear(victim, RESIDENT);
    old_space->counters.resident--;

    vm->mbt.rows[frame] = row;
    pte->frame = frame;
    pte->flags |= RESIDENT;
    if (tlb)
        mmu_reload(vm, space, entry, true);
    space->counters.resident++;
    space->counters.major_faults++;
    vm->mbt.bits[frame] = (uint8_t)(FRAME_USED + write);
    policy->insert(pool, frame, hint);
    pool->count++;
    count_references(vm, space, 1);
}

/* The flags are constants at most calls, so that each kind of machine gets a loop of its own. */
static ALWAYS_INLINE size_t run_to_end(struct vm *vm, struct space *space,
                                       const struct reference_run *whole, size_t at, bool reported,
                                       bool tlb)
{
    const struct reference_run run = *whole;
    size_t end = min_u64(run.count, at + MOST_HITS);
    bool full = space->pool->charged == pool_quota(&vm->pools, space->pool);
    for (;;) {
        size_t first = at;
        at = make_hits(vm, space, &run, at, end, BOTH_BITS, false, reported);
        if (tlb)
            mmu_translate_hits(vm, space, run.entry + first, at - first);
        if (at == end || !full)
            return at;
        uint32_t entry = run.entry[at] ? run.entry[at] : space_touch(vm, space, run.page[at]);
        if (UNLIKELY(!entry || space->pmt.entries[entry].flags & PTE_MAPPED))
            return at;
        fast_fault(vm, space, entry, run.write[at++], tlb);
    }
}

size_t fast_fault_run(struct vm *vm, struct space *space, const struct reference_run *run,
                      size_t at)
{
    if (vm->hardware)
        return run_to_end(vm, space, run, at, vm->policy->hits, true);
    return vm->policy->hits ? run_to_end(vm, space, run, at, true, false)
                            : run_to_end(vm, space, run, at, false, false);
}
