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
        if (vm->mbt.rows[pte.frame].state == FRAME_INACTIVE &&
            vm->mbt.bits[pte.frame] & FRAME_DIRTY && backing_write(vm, pte.frame))
            backing_gather(vm, pte.frame);
    }
    backing_transfer_gathered(vm);
}

void swapping_in(struct vm *vm, struct space *space)
{
    wset_set_active(vm, space, true);
    space_claim(vm, space);
}
