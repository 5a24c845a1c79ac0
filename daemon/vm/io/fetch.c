#include "vm/io/fetch.h"

#include "base/array.h"
#include "vm/io/backing.h"
#include "vm/mapping.h"

enum {
    BLOCK_PART = 16, /* of a pool, at most, is read around one fault */
    WASTE_PART = 4,  /* of the disk time that blocks have saved may go on pages never used; */
    TRIAL_PART = 16, /* this part of the refaults counts as saved, so that blocks are tried again */
};

void fetch_arrived(struct vm *vm, uint32_t frame)
{
    bool pinned = false;
    /* Linux counts the pages that it read ahead by their minor faults. */
    bool validates = !vm->kernel || !(vm->mbt.bits[frame] & FRAME_AHEAD);
    vm->mbt.rows[frame].state = FRAME_KEPT;
    FOR_EACH_OWNER (owner, vm, frame) {
        uint16_t flags = owner_pte(owner)->flags;
        if (flags & PTE_PINNED)
            pinned = true;
        else if (validates && owner.space->active && !(flags & PTE_PRESENT))
            mmu_validate(vm, owner.space, owner.entry);
    }
    if (!pinned)
        pager_settle(vm, frame);
}

/*
 * Gets one page, with those bits if its frame is new, and adds to `*reads` if it must be read.
 * False when there is no frame for it.
 */
static bool fetch(struct vm *vm, struct space *space, uint32_t entry, uint8_t bits, uint64_t *reads)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    if (space->pmt.entries[entry].flags & PTE_PINNED || (share && share->lost))
        return true;
    enum attachment how = page_attach(vm, space, entry, NEED_OPTIONAL);
    if (how == ATTACH_NO_FRAME || vm->failed)
        return false;
    const struct pte *pte = &space->pmt.entries[entry];
    uint32_t frame = pte->frame;
    if (how == ATTACH_FOUND) {
        if (vm->mbt.rows[frame].state != FRAME_TRANSIT && !(pte->flags & PTE_PRESENT) &&
            !(vm->mbt.bits[frame] & FRAME_INVALID))
            mmu_validate(vm, space, entry);
        return true;
    }
    vm->mbt.bits[frame] |= bits;
    if (how == ATTACH_READ) {
        ++*reads;
        backing_gather(vm, frame);
    }
    if (vm->mbt.rows[frame].state != FRAME_TRANSIT)
        fetch_arrived(vm, frame);
    return true;
}

static bool needs_read(const struct vm *vm, const struct space *space, uint32_t entry)
{
    return entry && entry_frame(vm, space, entry) == NO_FRAME &&
           home_kind(entry_home(vm, space, entry)) != HOME_ZERO;
}

void fetch_ahead(struct vm *vm, struct space *space, uint64_t page)
{
    const struct region *region = space_region(space, page);
    bool starts_as_zeros = region_starts_as_zeros(region);
    uint64_t count = min_u64(vm->config.read_ahead, region->last - page);
    for (uint64_t i = 1; i <= count; i++) {
        uint32_t entry =
            starts_as_zeros ? pmt_find(&space->pmt, page + i) : space_touch(vm, space, page + i);
        if (needs_read(vm, space, entry) &&
            !fetch(vm, space, entry, FRAME_AHEAD, &vm->counters.read_ahead_pages))
            break;
    }
}

/* A page that is used saves a request, which takes as long as `read_cluster` further pages. */
static bool blocks_pay(const struct vm *vm)
{
    const struct counters *counters = &vm->counters;
    uint64_t saved = counters->read_ahead_used + counters->refaults / TRIAL_PART;
    return counters->read_ahead_wasted * WASTE_PART <= saved * vm->read_cluster;
}

/* These pages are a guess, so they never push out those of a working set. */
void fetch_around(struct vm *vm, struct space *space, uint64_t page)
{
    uint32_t quota = pool_quota(&vm->pools, space->pool);
    uint32_t size = min_u32(vm->read_cluster, quota / BLOCK_PART);
    if (size < 2 || space->working_set.size > quota || !blocks_pay(vm))
        return;
    bool may_replace = vm->wanted_active <= vm_usable(vm);
    for (uint32_t i = 0; i < size && (may_replace || mbt_available(&vm->mbt) > 0); i++) {
        uint32_t entry = pmt_find(&space->pmt, page - page % size + i);
        if (needs_read(vm, space, entry) && space->pmt.entries[entry].flags & PTE_SEEN &&
            !fetch(vm, space, entry, FRAME_AHEAD, &vm->counters.read_ahead_pages))
            break;
    }
}

/* Ends a fetch, and gives the time at which its pages are there. */
static uint64_t submit(struct vm *vm)
{
    bool reads = vm->cluster.count > 0;
    backing_transfer_gathered(vm);
    pager_daemon(vm);
    return reads ? vm->disk.free_at : vm->now;
}

void fetch_requested(struct vm *vm, struct space *space, const uint64_t *pages, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t entry = space_touch(vm, space, pages[i]);
        if (needs_read(vm, space, entry) &&
            !fetch(vm, space, entry, FRAME_USED, &vm->counters.requested_pages))
            break;
    }
    submit(vm);
}

/*
 * Pages still in memory come first, and are marked as used, or loading the others would push them
 * out. One that is pushed out all the same is not made up for, or all might follow it.
 */
struct prepaging fetch_begin(struct vm *vm, struct space *space)
{
    const struct working_set *set = &space->working_set;
    uint32_t room = pool_quota(&vm->pools, space->pool);
    uint32_t absent = 0;
    for (size_t i = 0; i < set->count && room > 0; i++) {
        uint32_t frame = entry_frame(vm, space, set->listed[i]);
        if (frame == NO_FRAME) {
            absent++;
        } else if (fetch(vm, space, set->listed[i], FRAME_USED, &vm->counters.prepaged_pages)) {
            vm->mbt.bits[frame] |= FRAME_USED;
            room--;
        } else {
            room = 0;
        }
    }
    return (struct prepaging){.room = min_u32(room, absent)};
}

uint64_t fetch_more(struct vm *vm, struct space *space, struct prepaging *at, uint64_t most)
{
    const struct working_set *set = &space->working_set;
    uint64_t *reads = &vm->counters.prepaged_pages;
    uint64_t before = *reads;
    for (; at->next < set->count && at->room > 0 && *reads - before < most; at->next++)
        if (entry_frame(vm, space, set->listed[at->next]) == NO_FRAME)
            at->room =
                fetch(vm, space, set->listed[at->next], FRAME_USED, reads) ? at->room - 1 : 0;
    if (at->next >= set->count)
        at->room = 0;
    return submit(vm);
}

uint64_t fetch_working_set(struct vm *vm, struct space *space)
{
    struct prepaging at = fetch_begin(vm, space);
    return fetch_more(vm, space, &at, UINT64_MAX);
}

uint64_t fetch_everything(struct vm *vm, struct space *space, uint64_t table_frames)
{
    if (!ARRAY_EXTEND(space->table_frames, 0, table_frames))
        vm_out_of_memory(vm);
    while (!vm->failed && space->table_frame_count < table_frames) {
        uint32_t frame = pager_take_for_os(vm);
        if (frame == NO_FRAME)
            break;
        space->table_frames[space->table_frame_count++] = frame;
    }
    uint64_t ready = vm->now;
    for (size_t i = 0; i < space->image.region_count; i++) {
        const struct region *region = &space->image.regions[i];
        for (uint64_t offset = 0; offset <= region->last - region->first && !vm->failed; offset++) {
            uint32_t entry = space_touch(vm, space, region->first + offset);
            if (!entry || !fetch(vm, space, entry, FRAME_USED, &vm->counters.prepaged_pages))
                continue;
            /* Another job may be loading a shared page. */
            const struct transfer *pending =
                disk_pending(&vm->disk, space->pmt.entries[entry].frame);
            if (pending)
                ready = max_u64(ready, pending->done);
        }
    }
    return max_u64(ready, submit(vm));
}
