#include "vm/io/backing.h"

#include "base/array.h"
#include "vm/linux/slots.h"
#include "vm/mmu/mmu.h"
#include "vm/owners.h"
#include "vm/verify.h"
#include <inttypes.h>
#include <stdio.h>

void backing_describe(const struct region *region, uint64_t page, uint32_t home, char *out,
                      size_t size)
{
    if (home_kind(home) == HOME_SWAP)
        snprintf(out, size, "swap slot %" PRIu32, home_number(home));
    else if (home_kind(home) == HOME_ZERO)
        snprintf(out, size, "zero-fill");
    else
        snprintf(out, size, "block %" PRIu64 " of its file", region_file_page(region, page));
}

static NOINLINE void tell_read(struct vm *vm, const struct space *space, uint32_t entry,
                               uint32_t frame)
{
    char home[64];
    uint64_t page = space->pmt.pages[entry];
    backing_describe(space_region(space, page), page, entry_home(vm, space, entry), home,
                     sizeof home);
    vm_tell(vm, "read", "page %" PRIu64 " is read into frame %" PRIu32 " from %s", page, frame,
            home);
}

static inline bool read_home(struct vm *vm, uint32_t home, uint32_t frame)
{
    if (home_kind(home) == HOME_ZERO) {
        vm->counters.zero_fills++;
        NARRATE(vm, "zero", "frame %" PRIu32 " is filled with zeros", frame);
        return false;
    }
    vm->counters.page_ins++;
    vm->counters.swap_reads += home_kind(home) == HOME_SWAP;
    if (vm->timed && !(UNLIKELY(vm->zram) && home_kind(home) == HOME_SWAP))
        vm->mbt.rows[frame].state = FRAME_TRANSIT;
    return true;
}

bool backing_read_shared(struct vm *vm, const struct shared_page *share, uint32_t frame)
{
    if (vm->config.verify)
        vm->frame_tokens[frame] = home_kind(share->home) == HOME_SWAP
                                      ? vm->slot_tokens[home_number(share->home)]
                                      : share->stored;
    return read_home(vm, share->home, frame);
}

bool backing_read(struct vm *vm, struct space *space, uint32_t entry, uint32_t frame)
{
    if (UNLIKELY(vm->config.verify))
        vm->frame_tokens[frame] = token_at_home(vm, space, entry);
    if (!read_home(vm, entry_home(vm, space, entry), frame))
        return false;
    space->counters.page_ins++;
    if (UNLIKELY(vm->narrate))
        tell_read(vm, space, entry, frame);
    return true;
}

void backing_doom(struct vm *vm, struct space *space)
{
    if (space->doomed)
        return;
    space->doomed = true;
    space->next_doomed = vm->doomed;
    vm->doomed = space;
}

static bool give_slot(struct vm *vm, uint32_t frame, uint32_t *home)
{
    uint32_t slot;
    if (!swap_take(&vm->swap, &slot) ||
        (vm->config.verify &&
         !ARRAY_RESERVE(vm->slot_tokens, vm->slot_token_capacity, vm->swap.fresh)))
        return vm_out_of_memory(vm);
    if (slot != NO_SLOT) {
        *home = home_make(HOME_SWAP, slot);
        slots_assign(&vm->swap, *home, vm->mbt.rows[frame].owner, vm->mbt.rows[frame].entry);
        return true;
    }
    struct shared_page *share = frame_share(vm, frame);
    if (share)
        share->lost = true;
    FOR_EACH_OWNER (owner, vm, frame)
        backing_doom(vm, owner.space);
    return false;
}

bool backing_write(struct vm *vm, uint32_t frame)
{
    struct shared_page *share = frame_share(vm, frame);
    struct owner first = first_owner(vm, frame);
    vm->mbt.bits[frame] &= (uint8_t)~FRAME_DIRTY;
    if (share && share_is_on_disk(share)) {
        if (vm->config.verify)
            share->stored = vm->frame_tokens[frame];
        NARRATE(vm, "write", "frame %" PRIu32 " is dirty, and is written back to its file", frame);
    } else {
        uint32_t *home = share ? &share->home : &first.space->fmt.homes[first.entry];
        if (home_kind(*home) != HOME_SWAP && !give_slot(vm, frame, home))
            return false;
        if (UNLIKELY(vm->config.verify))
            vm->slot_tokens[home_number(*home)] = vm->frame_tokens[frame];
        vm->counters.swap_writes++;
        NARRATE(vm, "write",
                "frame %" PRIu32 " is dirty, and is written back to swap slot %" PRIu32, frame,
                home_number(*home));
    }
    vm->counters.page_outs++;
    if (first.space)
        first.space->counters.page_outs++;
    if (UNLIKELY(vm->hardware))
        FOR_EACH_OWNER (owner, vm, frame)
            mmu_refresh(vm, owner.space, owner.entry, PTE_TRAP_WRITE);
    return true;
}

void backing_transfer_all(struct vm *vm, const uint32_t *frames, size_t count)
{
    if (!vm->timed || count == 0)
        return;
    vm->counters.disk_requests++;
    if (!disk_submit(&vm->disk, vm->now, frames, count))
        vm_out_of_memory(vm);
}

/* zram takes the CPU's time for a page, in place of the disk's. */
static NOINLINE bool zram_transfers(struct vm *vm, uint32_t frame)
{
    if (home_kind(*frame_home(vm, frame)) != HOME_SWAP)
        return false;
    vm->overhead_taken -= vm->config.zram_time;
    return true;
}

void backing_transfer(struct vm *vm, uint32_t frame)
{
    if (UNLIKELY(vm->zram) && zram_transfers(vm, frame))
        return;
    backing_transfer_all(vm, &frame, 1);
}

void backing_gather(struct vm *vm, uint32_t frame)
{
    struct cluster *cluster = &vm->cluster;
    if (UNLIKELY(vm->zram) && zram_transfers(vm, frame))
        return;
    if (ARRAY_RESERVE(cluster->frames, cluster->capacity, cluster->count + 1))
        cluster->frames[cluster->count++] = frame;
    else
        vm_out_of_memory(vm);
}

void backing_transfer_gathered(struct vm *vm)
{
    backing_transfer_all(vm, vm->cluster.frames, vm->cluster.count);
    vm->cluster.count = 0;
}
