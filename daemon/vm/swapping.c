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

/* Has a frame that was set aside written, if it is dirty. True if that is left for later. */
static bool clean(struct vm *vm, uint32_t frame, bool at_once)
{
    struct frame row = vm->mbt.rows[frame];
    if (!frame_is_queued(row) || !(vm->mbt.bits[frame] & FRAME_DIRTY))
        return false;
    if (row.state == FRAME_INACTIVE && !at_once) {
        mbt_dequeue(&vm->mbt, frame);
        mbt_enqueue(&vm->mbt, frame, FRAME_MODIFIED);
    } else if (row.state == FRAME_INACTIVE && backing_write(vm, frame)) {
        backing_gather(vm, frame);
    }
    return !at_once;
}

/* False if the page is not in a frame of its own that can be taken. */
static bool give_up(struct vm *vm, struct space *space, uint32_t entry, bool at_once)
{
    struct pte pte = space->pmt.entries[entry];
    if (!(pte.flags & PTE_MAPPED) || frame_share(vm, pte.frame) ||
        vm->mbt.rows[pte.frame].state != FRAME_HELD)
        return false;
    swapping_set_page_aside(vm, space, entry);
    clean(vm, pte.frame, at_once);
    return true;
}

void swapping_trim(struct vm *vm, struct space *space, bool at_once)
{
    for (uint32_t entry = 1; entry < space->pmt.count; entry++)
        if ((space->pmt.entries[entry].flags & (PTE_AGED | PTE_LISTED)) == PTE_AGED)
            give_up(vm, space, entry, at_once);
    backing_transfer_gathered(vm);
    space->working_set.aged_out = 0;
}

void swapping_lend(struct vm *vm, struct space *space, uint64_t pages, bool at_once)
{
    for (size_t i = space->working_set.count; pages > 0 && i-- > 0;)
        pages -= give_up(vm, space, space->working_set.listed[i], at_once);
    backing_transfer_gathered(vm);
}

uint64_t swapping_out(struct vm *vm, struct space *space, bool at_once)
{
    wset_set_active(vm, space, false);
    space_claim(vm, space);
    uint64_t left = space->counters.resident;
    uint64_t unwritten = 0;
    for (uint32_t entry = 1; left > 0; entry++) {
        struct pte pte = space->pmt.entries[entry];
        left -= (pte.flags & PTE_MAPPED) != 0;
        if ((pte.flags & (PTE_MAPPED | PTE_PINNED)) != PTE_MAPPED)
            continue;
        swapping_set_page_aside(vm, space, entry);
        unwritten += clean(vm, pte.frame, at_once);
    }
    backing_transfer_gathered(vm);
    return unwritten;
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
