#include "vm/swapping.h"

#include "vm/io/backing.h"
#include "vm/mapping.h"
#include "vm/wset.h"

void swapping_set_page_aside(struct vm *vm, struct space *space, uint32_t entry)
{
    const struct pte *pte = &space->pmt.entries[entry];
    if (!(pte->flags & PTE_MAPPED))
        return;
    if (frame_share(vm, pte->frame)) {
        page_leave_shared(vm, space, entry);
        return;
    }
    mmu_invalidate(vm, space, entry);
    if (vm->mbt.rows[pte->frame].state == FRAME_HELD)
        pager_set_aside(vm, pte->frame);
}

static void gather_if_dirty(struct vm *vm, uint32_t frame)
{
    if (vm->mbt.rows[frame].state == FRAME_INACTIVE && vm->mbt.bits[frame] & FRAME_DIRTY &&
        backing_write(vm, frame))
        backing_gather(vm, frame);
}

void swapping_trim(struct vm *vm, struct space *space, bool clean)
{
    for (uint32_t entry = 1; entry < space->pmt.count; entry++) {
        struct pte pte = space->pmt.entries[entry];
        if ((pte.flags & (PTE_MAPPED | PTE_AGED | PTE_LISTED)) != (PTE_MAPPED | PTE_AGED) ||
            frame_share(vm, pte.frame) || vm->mbt.rows[pte.frame].state != FRAME_HELD)
            continue;
        swapping_set_page_aside(vm, space, entry);
        if (clean)
            gather_if_dirty(vm, pte.frame);
    }
    backing_transfer_gathered(vm);
    space->working_set.aged_out = 0;
}

void swapping_out(struct vm *vm, struct space *space)
{
    wset_set_active(vm, space, false);
    space_claim(vm, space);
    uint64_t left = space->counters.resident;
    for (uint32_t entry = 1; left > 0; entry++) {
        struct pte pte = space->pmt.entries[entry];
        left -= (pte.flags & PTE_MAPPED) != 0;
        if ((pte.flags & (PTE_MAPPED | PTE_PINNED)) != PTE_MAPPED)
            continue;
        swapping_set_page_aside(vm, space, entry);
        gather_if_dirty(vm, pte.frame);
    }
    backing_transfer_gathered(vm);
}

void swapping_in(struct vm *vm, struct space *space)
{
    wset_set_active(vm, space, true);
    space_claim(vm, space);
}

enum { COMMON_POOL, CONFINED_POOL };

/* A hit on a shared page may now belong to another pool than the running process's. */
static void slow_shared_pages(struct vm *vm)
{
    for (size_t pid = 0; vm->policy->hits && pid < vm->space_count; pid++) {
        struct space *space = vm->spaces[pid];
        for (uint32_t entry = 1; entry < space->pmt.count; entry++)
            if (entry_share(vm, space, entry))
                pte_clear(&space->pmt.entries[entry], PTE_QUICK);
    }
}

void swapping_confine(struct vm *vm, struct space *space, bool confined)
{
    if (vm->config.scope != SCOPE_GLOBAL || vm->config.reclaim != RECLAIM_POLICY)
        return;
    if (vm->pools.count <= CONFINED_POOL)
        slow_shared_pages(vm);
    struct frame_pool *pool = pools_get(&vm->pools, confined ? CONFINED_POOL : COMMON_POOL);
    if (pool)
        pager_change_pool(vm, space, pool);
    else
        vm_out_of_memory(vm);
}

void swapping_size_confinement(struct vm *vm, uint64_t frames)
{
    if (vm->config.scope != SCOPE_GLOBAL || vm->config.reclaim != RECLAIM_POLICY ||
        vm->pools.count <= CONFINED_POOL)
        return;
    struct frame_pool *pool = vm->pools.all[CONFINED_POOL];
    if (pool && pool->fixed != frames)
        pool_set_claim(&vm->pools, pool, 0, frames);
}
