#include "vm/mapping.h"

#include "vm/io/backing.h"
#include "vm/linux/kernel.h"

static inline struct frame row_for(const struct vm *vm, const struct space *space, uint32_t entry)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    if (share)
        return (struct frame){(uint32_t)(share - vm->shares.pages), SHARED_OWNER, FRAME_KEPT};
    return (struct frame){entry, space->pid & SHARED_OWNER, FRAME_KEPT};
}

uint32_t page_miss(struct vm *vm, struct space *space, uint32_t entry, uint32_t shadow)
{
    if (!vm->policy->miss)
        return 0;
    pool_quota(&vm->pools, space->pool);
    return vm->policy->miss(&space->pool->pool, frame_key(row_for(vm, space, entry)), shadow);
}

static bool is_code(const struct space *space, uint32_t entry)
{
    return home_kind(space->fmt.homes[entry]) == HOME_SHARED &&
           space_region(space, space->pmt.pages[entry])->type == REGION_CODE;
}

void page_occupy(struct vm *vm, struct space *space, uint32_t entry, uint32_t frame, uint32_t hint)
{
    vm->mbt.rows[frame] = row_for(vm, space, entry);
    if (vm->policy->miss) {
        vm->mbt.notes[frame] = hint;
        if (UNLIKELY(vm->kernel))
            cache_note_frame(vm, space->pool, frame, entry_home(vm, space, entry),
                             is_code(space, entry));
    }
    struct shared_page *share = frame_share(vm, frame);
    if (share) {
        share->resident = true;
        share->frame = frame;
        share->pool = space->pool;
    }
    page_map(vm, space, entry, frame);
}

static NOINLINE enum attachment attach_resident(struct vm *vm, struct space *space, uint32_t entry,
                                                uint32_t frame)
{
    if (!(space->pmt.entries[entry].flags & PTE_MAPPED))
        page_map(vm, space, entry, frame);
    if (!frame_is_queued(vm->mbt.rows[frame]))
        return ATTACH_FOUND;
    uint32_t hint = page_miss(vm, space, entry, vm->mbt.notes[frame]);
    pager_reclaim(vm, space->pool, frame, hint);
    vm->mbt.notes[frame] = hint;
    return ATTACH_RECLAIMED;
}

enum attachment page_attach(struct vm *vm, struct space *space, uint32_t entry, enum need need)
{
    uint32_t frame = entry_frame(vm, space, entry);
    if (UNLIKELY(frame != NO_FRAME))
        return attach_resident(vm, space, entry, frame);

    const struct shared_page *share = entry_share(vm, space, entry);
    uint32_t hint =
        page_miss(vm, space, entry, share ? share->frame : space->pmt.entries[entry].frame);
    frame = pager_take(vm, space->pool, hint, need);
    if (UNLIKELY(frame == NO_FRAME))
        return ATTACH_NO_FRAME;
    page_occupy(vm, space, entry, frame, hint);
    return backing_read(vm, space, entry, frame) ? ATTACH_READ : ATTACH_ZEROED;
}

/* Linux keeps use bits in page tables, so an anonymous page's go with the mappings that go. */
static void recount_use(struct vm *vm, uint32_t frame)
{
    FOR_EACH_OWNER (owner, vm, frame)
        if (owner_pte(owner)->flags & PTE_YOUNG)
            return;
    vm->mbt.bits[frame] &= (uint8_t)~FRAME_USED;
}

void page_leave_shared(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    if (!(pte->flags & PTE_MAPPED))
        return;
    uint32_t frame = pte->frame;
    if (pte->flags & PTE_PINNED)
        page_unpin(vm, pte);
    page_unmap(vm, space, entry);

    const struct shared_page *share = frame_share(vm, frame);
    if (vm->kernel && share->file == NO_FILE && vm->mbt.bits[frame] & FRAME_USED)
        recount_use(vm, frame);
    struct owner next = first_owner(vm, frame);
    enum frame_state state = vm->mbt.rows[frame].state;
    if (state == FRAME_KEPT && share->pins == 0)
        pager_settle(vm, frame);
    else if (state != FRAME_HELD || frame_stays_unmapped(vm, frame))
        return;
    else if (!next.space)
        pager_set_aside(vm, frame);
    else if (share->pool == space->pool && next.space->pool != share->pool)
        pager_move(vm, frame, next.space->pool);
}
