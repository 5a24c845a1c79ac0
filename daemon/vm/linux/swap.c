/*
 * Reading from swap, as Linux does.
 *
 * From a disk, a fault also reads the slots around its own: an aligned window, which grows with the
 * pages of the last one that were used, and halves when none were. Those pages wait unmapped, so
 * that the minor fault on each can count it. A page that is only read keeps its slot, and can leave
 * again without a write.
 *
 * zram compresses pages into memory. It costs CPU time and frames, and never the disk. Nothing is
 * read ahead, and a page that only one process has gives up its slot as it comes in, so every
 * eviction compresses it anew.
 */
#include "vm/linux/kernel.h"

#include "base/array.h"
#include "vm/io/backing.h"
#include "vm/linux/slots.h"

static uint32_t window_for(struct kernel *kernel, uint32_t slot)
{
    uint32_t window = 1;
    if (kernel->swap_hits > 0) {
        while (window < kernel->swap_hits + 2)
            window *= 2;
    } else {
        window += slot == kernel->swap_miss + 1 || slot + 1 == kernel->swap_miss;
        kernel->swap_miss = slot;
    }
    window = min_u32(window, 1U << kernel->vm->config.page_cluster);
    kernel->swap_hits = 0;
    return kernel->swap_window = max_u32(window, kernel->swap_window / 2);
}

static void load_private(struct vm *vm, struct space *space, uint32_t entry)
{
    if (!space->active || space->pmt.entries[entry].flags & PTE_MAPPED ||
        page_attach(vm, space, entry, NEED_OPTIONAL) == ATTACH_NO_FRAME)
        return;
    uint32_t frame = space->pmt.entries[entry].frame;
    backing_gather(vm, frame);
    kernel_note_ahead(vm, frame);
}

static void read_around(struct vm *vm, struct space *space, uint32_t slot)
{
    uint32_t window = window_for(vm->kernel, slot);
    uint32_t end = (slot + 1) | (window - 1); /* on Linux's disk, a header comes before slot 0 */
    for (uint32_t at = end - min_u32(end, window); at < min_u32(end, vm->swap.fresh); at++) {
        struct frame page = vm->swap.map->pages[at];
        if (page.state == FRAME_FREE)
            continue;
        if (page.owner != SHARED_OWNER)
            load_private(vm, vm->spaces[page.owner], page.entry);
        else if (!vm->shares.pages[page.entry].resident && !vm->shares.pages[page.entry].lost)
            cache_load(vm, space, page.entry, true, NEED_OPTIONAL);
    }
}

void swap_drop_slot(struct vm *vm, uint32_t frame)
{
    swap_release(&vm->swap, *frame_home(vm, frame));
    *frame_home(vm, frame) = home_make(HOME_ZERO, 0);
    vm->mbt.bits[frame] |= FRAME_DIRTY;
}

void swap_faulted(struct vm *vm, struct space *space, uint32_t entry, bool write, bool reads)
{
    uint32_t frame = space->pmt.entries[entry].frame;
    uint32_t home = *frame_home(vm, frame);
    if (home_kind(home) != HOME_SWAP)
        return;
    vm->kernel->swap_hits += (vm->mbt.bits[frame] & FRAME_AHEAD) != 0;
    if (reads && !vm->zram)
        read_around(vm, space, home_number(home));

    const struct shared_page *share = frame_share(vm, frame);
    bool alone = !share || share->members == 1;
    if ((alone && (write || vm->zram)) || swap_used(&vm->swap) > vm->swap.limit / 2)
        swap_drop_slot(vm, frame);
}

static void shrink_zram(struct vm *vm, size_t frames)
{
    for (; vm->kernel->zram_count > frames; vm->os_frames--)
        mbt_give_free(&vm->mbt, vm->kernel->zram_frames[--vm->kernel->zram_count]);
}

void zram_release(struct vm *vm)
{
    shrink_zram(vm, 0);
}

void zram_settle(struct vm *vm)
{
    struct kernel *kernel = vm->kernel;
    if (!vm->zram || !vm->config.zram_ratio)
        return;
    size_t frames = min_u64(ceil_div(swap_used(&vm->swap), vm->config.zram_ratio),
                            (vm->config.frames - vm->config.os_frames) / 2);
    shrink_zram(vm, frames);
    if (!ARRAY_RESERVE(kernel->zram_frames, kernel->zram_capacity, frames))
        vm_out_of_memory(vm);
    while (kernel->zram_count < frames && vm->mbt.free_count > 0 && !vm->failed)
        kernel->zram_frames[kernel->zram_count++] = pager_take_for_os(vm);
}
