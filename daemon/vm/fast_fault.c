#include "vm/fast_fault.h"

#include "vm/hits.h"
#include "vm/io/backing.h"
#include "vm/mmu/mmu.h"
#include "vm/owners.h"

enum { RESIDENT = PTE_MAPPED | PTE_PRESENT | PTE_WRITABLE | PTE_QUICK };
enum { CACHED_FRAMES = 1024 }; /* the rows and entries of so few stay in the CPU's cache */

/* An evicted page whose entry has yet to be told. */
struct departure {
    struct space *space;
    uint32_t entry, shadow, frame;
};

static inline void depart(struct departure gone)
{
    struct pte *pte = &gone.space->pmt.entries[gone.entry];
    pte->frame = gone.shadow;
    pte_clear(pte, RESIDENT);
}

static inline void depart_all(struct vm *vm, const struct departure *gone, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        depart(gone[i]);
        vm->mbt.bits[gone[i].frame] &= (uint8_t)~FRAME_DISPUTED;
    }
}

/* The victim's entry is left for `later`, unless that is NULL. */
static ALWAYS_INLINE void fast_fault(struct vm *vm, struct space *space, uint32_t entry,
                                     unsigned write, bool tlb, struct departure *later)
{
    const struct policy *policy = vm->policy;
    struct pool *pool = &space->pool->pool;
    struct pte *pte = &space->pmt.entries[entry];
    struct frame row = {entry, space->pid & SHARED_OWNER, FRAME_HELD};
    uint32_t hint = policy->miss ? policy->miss(pool, frame_key(row), pte->frame) : 0;
    uint32_t shadow = 0;
    uint32_t frame = policy->victim(pool, hint, &shadow);
    pool->count--;
    if (later)
        PREFETCH(&vm->mbt.rows[vm->host.coming_victim]);
    if (vm->mbt.bits[frame] & FRAME_DIRTY)
        backing_write(vm, frame);

    struct frame old = vm->mbt.rows[frame];
    struct space *old_space = vm->spaces[old.owner];
    struct departure gone = {old_space, old.entry, shadow, frame};
    if (tlb)
        mmu_refresh(vm, old_space, old.entry, 0);
    if (later) {
        PREFETCH(&old_space->pmt.entries[old.entry]);
        *later = gone;
    } else {
        depart(gone);
    }
    old_space->counters.resident--;

    vm->mbt.rows[frame] = row;
    pte->frame = frame;
    pte->flags |= RESIDENT;
    if (tlb)
        mmu_reload(vm, space, entry, true);
    space->counters.resident++;
    space->counters.major_faults++;
    vm->mbt.bits[frame] = (uint8_t)(FRAME_USED + write + (later ? FRAME_DISPUTED : 0));
    policy->insert(pool, frame, hint);
    pool->count++;
    count_references(vm, space, 1);
}

/* The flags are constants at most calls, so that each kind of machine gets a loop of its own. */
static ALWAYS_INLINE size_t run_to_end(struct vm *vm, struct space *space,
                                       const struct reference_run *whole, size_t at, bool reported,
                                       bool tlb, bool large)
{
    const struct reference_run run = *whole;
    size_t end = min_u64(run.count, at + MOST_HITS);
    bool full = space->pool->charged == pool_quota(&vm->pools, space->pool);
    struct departure gone[MOST_HITS];
    size_t waiting = 0;
    for (;;) {
        size_t first = at;
        at = make_hits(vm, space, &run, at, end,
                       (struct hit_duties){.reported = reported, .large = large});
        if (tlb)
            mmu_translate_hits(vm, space, run.entry + first, at - first);
        if (at == end || !full)
            break;
        uint32_t entry = run.entry[at] ? run.entry[at] : space_touch(vm, space, run.page[at]);
        if (LIKELY(entry && !(space->pmt.entries[entry].flags & PTE_MAPPED))) {
            fast_fault(vm, space, entry, run.write[at++], tlb, large ? &gone[waiting++] : NULL);
        } else if (entry && waiting > 0) { /* its frame may be disputed */
            depart_all(vm, gone, waiting);
            waiting = 0;
        } else {
            break;
        }
    }
    depart_all(vm, gone, waiting);
    return at;
}

size_t fast_fault_run(struct vm *vm, struct space *space, const struct reference_run *run,
                      size_t at)
{
    bool reported = vm->policy->hits;
    if (vm->hardware)
        return run_to_end(vm, space, run, at, reported, true, false);
    if (vm->mbt.frames > CACHED_FRAMES)
        return reported ? run_to_end(vm, space, run, at, true, false, true)
                        : run_to_end(vm, space, run, at, false, false, true);
    return reported ? run_to_end(vm, space, run, at, true, false, false)
                    : run_to_end(vm, space, run, at, false, false, false);
}
