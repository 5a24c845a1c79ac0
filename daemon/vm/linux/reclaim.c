/* When Linux reclaims, how hard it tries, and whom it kills. Its reclaimers choose the pages. */
#include "vm/linux/kernel.h"

#include "base/array.h"
#include "vm/io/backing.h"
#include "vm/io/fetch.h"
#include "vm/linux/slots.h"
#include "vm/mmu/mmu.h"
#include <inttypes.h>
#include <stdlib.h>

/* Enough for a page in use to lose its use bit, be deactivated, be written and be freed. */
enum { ROUNDS = 5 };
enum { ROUNDS_AHEAD = 2 }; /* a page that is only read ahead is soon given up */

/* As a trace of the block layer shows them, with a virtio disk. */
enum { PLUG_REQUESTS = 32, REQUEST_PAGES = 254 };

static bool swap_has_room(const struct vm *vm)
{
    return swap_used(&vm->swap) < vm->swap.limit;
}

static void send_writes(struct kernel *kernel)
{
    kernel->reclaim.sent += kernel->reclaim.unsent;
    kernel->reclaim.unsent = kernel->plug.requests = kernel->plug.pages = 0;
}

/*
 * Writes to swap are held back so that neighbouring slots can join in one request. They are sent
 * when the pass ends, or sooner if a request is full or there are many.
 */
static void hold_write(struct kernel *kernel, uint32_t slot)
{
    struct plug *plug = &kernel->plug;
    bool full = plug->pages == REQUEST_PAGES;
    if (full || plug->pages == 0 || slot != plug->next_slot) {
        if (full || plug->requests == PLUG_REQUESTS)
            send_writes(kernel);
        plug->requests++;
        plug->pages = 0;
    }
    plug->pages++;
    plug->next_slot = slot + 1;
    kernel->reclaim.unsent++;
}

static enum write_result write_page(struct reclaim *reclaim, uint32_t frame)
{
    struct vm *vm = ((struct kernel *)reclaim)->vm;
    bool to_swap = !(vm->mbt.bits[frame] & FRAME_FILE);
    if (to_swap && home_kind(*frame_home(vm, frame)) != HOME_SWAP && !swap_has_room(vm))
        return PAGE_UNWRITABLE;
    if (!backing_write(vm, frame))
        return PAGE_UNWRITABLE;
    backing_gather(vm, frame);
    /* A file's page is the flusher's to write: see calls.c. */
    if (!to_swap || vm->zram)
        return PAGE_WRITTEN;
    /* It takes a minor fault to use it again, and one for a write gives up the slot. */
    FOR_EACH_OWNER (owner, vm, frame)
        mmu_invalidate(vm, owner.space, owner.entry);
    hold_write(vm->kernel, home_number(*frame_home(vm, frame)));
    return PAGE_WRITING;
}

static void evict_page(struct reclaim *reclaim, uint32_t frame, uint32_t shadow)
{
    pager_evict_chosen(((struct kernel *)reclaim)->vm, frame, shadow);
    reclaim->freed++;
}

bool kernel_create(struct vm *vm)
{
    const struct vm_config *config = &vm->config;
    struct kernel *kernel = vm->kernel = calloc(1, sizeof *kernel);
    if (!kernel)
        return false;
    kernel->reclaim = (struct reclaim){
        .swappiness = (unsigned)config->swappiness,
        .next_flush = 1,
        .write = write_page,
        .evict = evict_page,
        .table = tables_note,
        .used_by_several = tables_used_by_several,
        .used_neighbours = tables_used_neighbours,
    };
    kernel->vm = vm;
    kernel->reclaimer = (const struct reclaimer *)vm->policy;
    vm->pools.limits_only = true;
    vm->zram = config->swap_device == SWAP_ZRAM;
    vm->costs = vm->costs || (vm->zram && config->zram_time);
    if (vm->zram && config->zram_ratio)
        vm->swap.limit = (uint32_t)min_u64(vm->swap.limit, (config->frames - config->os_frames) /
                                                               2 * config->zram_ratio);
    return slots_create(&vm->swap) &&
           ARRAY_RESERVE_ZEROED(kernel->files, kernel->file_capacity, vm->shares.file_count);
}

void kernel_destroy(struct kernel *kernel)
{
    if (!kernel)
        return;
    slots_destroy(&kernel->vm->swap);
    free(kernel->writes.frames);
    free(kernel->files);
    free(kernel->zram_frames);
    free(kernel);
}

void kernel_note_ahead(struct vm *vm, uint32_t frame)
{
    vm->mbt.rows[frame].state = FRAME_TRANSIT;
    vm->mbt.bits[frame] |= FRAME_AHEAD;
    vm->counters.read_ahead_pages++;
    if (vm->timed)
        return;
    fetch_arrived(vm, frame);
    lru_node(&pool_of_frame(vm, frame)->pool, frame)->arriving = true;
}

void kernel_submit(struct vm *vm)
{
    for (size_t i = 0; !vm->timed && i < vm->cluster.count; i++) {
        uint32_t frame = vm->cluster.frames[i];
        if (vm->mbt.rows[frame].state == FRAME_HELD)
            lru_node(&pool_of_frame(vm, frame)->pool, frame)->arriving = false;
    }
    vm->kernel->requests += vm->cluster.count > 0;
    backing_transfer_gathered(vm);
}

static void make_passes(struct vm *vm, struct frame_pool **pools, size_t count)
{
    struct reclaim *reclaim = &vm->kernel->reclaim;
    for (unsigned shift = GENTLEST_PASS + 1; shift-- > 0 && reclaim->freed < RECLAIM_BATCH;) {
        reclaim->shift = shift;
        for (size_t i = 0; i < count; i++)
            if (pools[i] && pools[i]->pool.count > 0) {
                vm->kernel->reclaimer->pass(&pools[i]->pool, reclaim);
                send_writes(vm->kernel);
                tables_shrink_index(pools[i], shift);
            }
    }
}

/* Frees a batch from some pools, each giving in proportion to its size. False if none gave any. */
static bool reclaim_from(struct vm *vm, struct frame_pool **pools, size_t count, enum need need)
{
    struct kernel *kernel = vm->kernel;
    struct reclaim *reclaim = &kernel->reclaim;
    struct cluster reads = vm->cluster; /* the writes are a request of their own */
    vm->cluster = kernel->writes;
    reclaim->freed = 0;
    unsigned rounds = need == NEED_FAULT ? 2 * ROUNDS : ROUNDS_AHEAD;
    for (unsigned round = 0; round < rounds && reclaim->freed == 0; round++) {
        /* With swap full, an anonymous page that is clean may still go rather than a process. */
        reclaim->can_swap = swap_has_room(vm) || round >= ROUNDS;
        reclaim->desperate = round > 0;
        reclaim->sent = 0;
        make_passes(vm, pools, count);
    }
    kernel_submit(vm);
    kernel->writes = vm->cluster;
    vm->cluster = reads;
    NARRATE(vm, "reclaim", "%s, and reclaim frees %" PRIu32 " frames",
            pools == vm->pools.all ? "no frame is free" : "the job is at its limit",
            reclaim->freed);
    return reclaim->freed > 0;
}

/* The resident pages of the process that would lose an anonymous page; else 0. */
static uint64_t size_of_owner(const struct vm *vm, uint32_t frame)
{
    const struct shared_page *share = frame_share(vm, frame);
    if (vm->mbt.bits[frame] & FRAME_FILE || (share && share->mappers == 0))
        return 0;
    uint32_t pid = share ? vm->shares.members[share->first_mapper].pid : vm->mbt.rows[frame].owner;
    return vm->spaces[pid]->counters.resident;
}

/*
 * The OOM killer. It takes a page from the largest process of a pool, or of all for NULL. The page
 * has nowhere to go, and that dooms the process.
 */
static void kill_largest(struct vm *vm, const struct frame_pool *pool)
{
    uint32_t chosen = NO_FRAME;
    uint64_t largest = 0;
    for (uint32_t frame = 0; frame < vm->mbt.frames; frame++) {
        if (vm->mbt.rows[frame].state != FRAME_HELD || (pool && pool_of_frame(vm, frame) != pool))
            continue;
        uint64_t size = size_of_owner(vm, frame);
        if (chosen == NO_FRAME || size > largest) {
            chosen = frame;
            largest = size;
        }
    }
    vm->kernel->kills++;
    if (chosen != NO_FRAME)
        pager_evict(vm, chosen);
}

void kernel_require(struct vm *vm, struct frame_pool *pool, uint64_t frames)
{
    uint64_t kept = lru_count(&pool->pool, PAGE_ANONYMOUS) + pool->kernel_pages - pool->index_pages;
    if (pool->limit && !swap_has_room(vm) && kept + frames > pool->limit)
        kill_largest(vm, pool);
}

static bool fit_limit(struct vm *vm, struct frame_pool *pool, enum need need)
{
    while (pool->limit && pool->charged + pool->kernel_pages >= pool->limit) {
        if (reclaim_from(vm, &pool, 1, need))
            continue;
        /* Frames that are being loaded can be reclaimed later. Until then the limit bends. */
        if (need == NEED_FAULT && pool->pool.count + pool->kernel_pages >= pool->limit)
            kill_largest(vm, pool);
        return need == NEED_FAULT;
    }
    return true;
}

static bool fit_machine(struct vm *vm, enum need need)
{
    /* A machine with no clock stands for a host with room to spare: only the limits bind. */
    if (!vm->timed)
        return vm->mbt.free_count > 0 || vm_grow(vm);
    for (zram_settle(vm); mbt_available(&vm->mbt) == 0 && vm->held > 0; zram_settle(vm)) {
        if (reclaim_from(vm, vm->pools.all, vm->pools.count, need))
            continue;
        if (need == NEED_FAULT)
            kill_largest(vm, NULL);
        break;
    }
    return mbt_available(&vm->mbt) > 0;
}

bool kernel_make_room(struct vm *vm, struct frame_pool *pool, enum need need)
{
    struct kernel *kernel = vm->kernel;
    if (!fit_limit(vm, pool, need) || !fit_machine(vm, need))
        return false;
    uint64_t size = pool->charged + pool->kernel_pages + 1;
    kernel->peak_size = max_u64(kernel->peak_size, size);
    if (need == NEED_FAULT && size > kernel->peak_kept)
        kernel->peak_kept = max_u64(kernel->peak_kept,
                                    size - pool->index_pages - lru_count(&pool->pool, PAGE_FILE));
    return true;
}
