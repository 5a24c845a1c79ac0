#include "vm/linux/calls.h"

#include "base/array.h"

enum { DIRTY_PERCENT = 15 }; /* midway between dirty_background_ratio and dirty_ratio */

void call_add_file(struct vm *vm, uint64_t pages, bool in_memory)
{
    struct kernel *kernel = vm->kernel;
    uint32_t file = vm->shares.file_count;
    if (ARRAY_RESERVE(kernel->files, kernel->file_capacity, (size_t)file + 1) &&
        shares_add_file(&vm->shares))
        kernel->files[file] = (struct cached_file){.pages = pages, .in_memory = in_memory};
    else
        vm_out_of_memory(vm);
}

/* The frame of a file's page, loaded if need be; or NO_FRAME. */
static uint32_t use_page(struct vm *vm, struct space *space, uint32_t file, uint64_t page,
                         bool read)
{
    uint32_t share = space_file_page(vm, file, page);
    if (!share)
        return NO_FRAME;
    const struct shared_page *record = &vm->shares.pages[share];
    uint32_t frame =
        record->resident ? record->frame : cache_load(vm, space, share, read, NEED_FAULT);
    if (frame != NO_FRAME)
        vm->mbt.bits[frame] &= (uint8_t)~FRAME_AHEAD;
    return frame;
}

void call_read(struct vm *vm, struct space *space, uint32_t file, uint64_t first, uint64_t last,
               uint64_t end, bool goes_on)
{
    struct kernel *kernel = vm->kernel;
    struct cached_file *state = &kernel->files[file];
    state->pages = max_u64(state->pages, end + 1); /* another program may have written it */
    kernel->cause = FRAME_BY_CALL;
    /* With read-ahead a call's pages come in together, and none can be reclaimed until all have. */
    if (vm->config.file_read_ahead && !state->in_memory)
        kernel_require(vm, space->pool, last - first + 1);
    for (uint64_t page = first; page <= last && !vm->failed; page++) {
        cache_read_ahead(vm, space, file, page, end - page + 1);
        uint32_t frame = use_page(vm, space, file, page, true);
        if (frame != NO_FRAME && (page > first || !goes_on || page + 1 != state->last_read))
            kernel->reclaimer->was_read(&pool_of_frame(vm, frame)->pool, frame);
    }
    kernel_submit(vm);
    state->last_read = last + 1;
    kernel->cause = 0;
}

/*
 * Linux's flusher writes all that is dirty once that passes a share of the room for files. Only
 * which pages it has yet to come to is kept here. Their writes are counted when they are evicted.
 */
static void make_dirty(struct vm *vm, uint32_t frame)
{
    struct kernel *kernel = vm->kernel;
    const struct frame_pool *pool = pool_of_frame(vm, frame);
    uint16_t *flush = &lru_node(&pool->pool, frame)->flush;
    uint64_t kept = lru_count(&pool->pool, PAGE_ANONYMOUS) + pool->kernel_pages;
    vm->mbt.bits[frame] |= FRAME_DIRTY;
    if (!(vm->mbt.bits[frame] & FRAME_FILE) || *flush == kernel->reclaim.next_flush)
        return;
    *flush = kernel->reclaim.next_flush;
    if (++kernel->written * 100 > (pool->limit - min_u64(kept, pool->limit)) * DIRTY_PERCENT) {
        kernel->reclaim.next_flush += 2;
        kernel->written = 0;
    }
}

void call_write(struct vm *vm, struct space *space, uint32_t file, uint64_t page, bool whole)
{
    struct cached_file *state = &vm->kernel->files[file];
    vm->kernel->cause = FRAME_BY_CALL;
    uint32_t frame = use_page(vm, space, file, page, !whole && page < state->pages);
    if (frame != NO_FRAME)
        make_dirty(vm, frame);
    kernel_submit(vm);
    state->pages = max_u64(state->pages, page + 1);
    state->removed = false;
    vm->kernel->cause = 0;
}

void call_drop(struct vm *vm, uint32_t file, uint64_t first, uint64_t last, bool for_good)
{
    const struct pmt *index = &vm->shares.files[file];
    struct pmt_range range = pmt_range(index, first, last);
    for (uint32_t entry; (entry = pmt_range_next(index, &range));) {
        struct shared_page *share = &vm->shares.pages[index->entries[entry].frame];
        if (for_good && share->members == 0)
            space_forget_shared(vm, share);
        else if (share->resident && share->mappers == 0 && share_is_on_disk(share))
            pager_evict(vm, share->frame);
    }
}

void call_reset(struct vm *vm, struct space *space, uint64_t first, uint64_t last)
{
    struct pmt_range range = pmt_range(&space->pmt, first, last);
    for (uint32_t entry; !vm->failed && (entry = pmt_range_next(&space->pmt, &range));)
        space_reset_page(vm, space, entry);
}

void call_move(struct vm *vm, struct space *space, uint64_t first, uint64_t last, uint64_t to)
{
    struct pmt_range range = pmt_range(&space->pmt, first, last);
    for (uint32_t entry; (entry = pmt_range_next(&space->pmt, &range));) {
        if (entry_is_blank(space, entry))
            continue;
        uint32_t other = space_touch(vm, space, space->pmt.pages[entry] - first + to);
        if (!other)
            return;
        /* The walk may yet come to `other`, which must then look like nothing to move. */
        space_blank_page(vm, space, other);
        pmt_exchange(&space->pmt, entry, other);
    }
}
