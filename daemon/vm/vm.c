#include "vm/vm.h"

#include "base/array.h"
#include "vm/io/fetch.h"
#include "vm/linux/kernel.h"
#include "vm/mapping.h"
#include <stdlib.h>
#include <string.h>

enum { STREAM_POLICY, STREAM_DISK };

static const struct layout_ops *const layouts[] = {
    [TABLE_DIRECT] = NULL,
    [TABLE_LINEAR] = &layout_linear,
    [TABLE_MULTILEVEL] = &layout_multilevel,
    [TABLE_HASHED] = &layout_hashed,
    [TABLE_INVERTED] = &layout_inverted,
};

static void host_use_cleared(struct policy_host *host, uint32_t frame)
{
    struct vm *vm = (struct vm *)host;
    if (!vm->hardware && !frame_share(vm, frame))
        return;
    FOR_EACH_OWNER (owner, vm, frame) {
        pte_clear(owner_pte(owner), PTE_YOUNG);
        mmu_refresh(vm, owner.space, owner.entry, PTE_TRAP_USE);
    }
}

static void host_clean(struct policy_host *host, uint32_t frame)
{
    pager_clean((struct vm *)host, frame);
}

static void host_invalidate(struct policy_host *host, uint32_t frame)
{
    struct vm *vm = (struct vm *)host;
    vm->mbt.bits[frame] |= FRAME_INVALID;
    FOR_EACH_OWNER (owner, vm, frame)
        mmu_invalidate(vm, owner.space, owner.entry);
}

static void host_release(struct policy_host *host, uint32_t frame)
{
    pager_evict_released((struct vm *)host, frame);
}

static uint64_t host_owner_time(struct policy_host *host, uint32_t frame)
{
    struct owner owner = first_owner((struct vm *)host, frame);
    return owner.space ? owner.space->counters.references : 0;
}

static uint64_t host_key(struct policy_host *host, uint32_t frame)
{
    return frame_key(((struct vm *)host)->mbt.rows[frame]);
}

static void set_up_host(struct vm *vm, uint64_t seed)
{
    vm->host = (struct policy_host){
        .rng = {rng_derive(seed, STREAM_POLICY)},
        .watch_use = vm->hardware || vm->config.reclaim != RECLAIM_POLICY,
        .use_cleared = host_use_cleared,
        .clean = host_clean,
        .invalidate = host_invalidate,
        .release = host_release,
        .owner_time = host_owner_time,
        .key = host_key,
    };
    memcpy(vm->host.parameters, vm->config.policy.parameters, sizeof vm->host.parameters);
}

static void leave_choices_to_linux(struct vm_config *config)
{
    config->policy = (struct policy_choice){.policy = config->reclaim == RECLAIM_MGLRU
                                                          ? &reclaimer_mglru.policy
                                                          : &reclaimer_classic.policy};
    config->scope = SCOPE_JOB;
    config->allocation = ALLOCATION_EQUAL;
    config->read_ahead = config->free_pool = config->free_pool_high = 0;
}

static bool set_up(struct vm *vm, uint64_t seed, uint32_t file_count)
{
    const struct vm_config *config = &vm->config;
    if (config->reclaim != RECLAIM_POLICY)
        leave_choices_to_linux(&vm->config);
    vm->policy = config->policy.policy;
    vm->layout = (struct layout){.ops = layouts[config->page_table], .config = config};
    vm->hardware = vm->layout.ops || config->tlb || config->bits != BITS_HARDWARE;
    /* A tick clears use bits, which the hardware must see before the next reference. */
    vm->slow_path = config->verify || vm->timing.exact_working_set ||
                    vm->policy->flags & POLICY_VARIABLE || (vm->timing.scan && vm->policy->hits) ||
                    (vm->timed && vm->hardware && vm->policy->tick);
    vm->costs = vm->timing.trap || vm->timing.walk || vm->timing.scan;
    set_up_host(vm, seed);
    vm->pools = (struct pools){.policy = vm->policy, .host = &vm->host};
    vm->disk = (struct disk){.timing = vm->timing.disk, .rng = {rng_derive(seed, STREAM_DISK)}};
    vm->swap.limit = (uint32_t)min_u64(config->swap_slots, MAX_HOME_NUMBER);
    if (config->scope == SCOPE_GLOBAL) {
        struct frame_pool *pool = pools_get(&vm->pools, 0);
        if (!pool)
            return false;
        pool_set_claim(&vm->pools, pool, 1, 0);
    }
    bool fifo = config->tlb_policy == TLB_FIFO;
    return shares_init(&vm->shares, file_count) &&
           (config->reclaim == RECLAIM_POLICY || kernel_create(vm)) &&
           tlb_init(&vm->tlb[0], (uint32_t)config->tlb, (uint32_t)config->tlb_ways, fifo) &&
           tlb_init(&vm->tlb[1], config->tlb ? (uint32_t)config->tlb2 : 0,
                    (uint32_t)config->tlb2_ways, fifo);
}

struct vm *vm_create(const struct vm_config *config, const struct vm_timing *timing, uint64_t seed,
                     uint32_t file_count, struct error *err)
{
    struct vm *vm = calloc(1, sizeof *vm);
    if (vm) {
        vm->config = *config;
        vm->timed = timing != NULL;
        if (timing)
            vm->timing = *timing;
    }
    if (!vm || !set_up(vm, seed, file_count) || !vm_resize(vm, (uint32_t)config->frames, err)) {
        vm_destroy(vm);
        error_set(err, ERROR_FAILED, "out of memory for a machine of %llu frames",
                  (unsigned long long)config->frames);
        return NULL;
    }
    while (vm->os_frames < config->os_frames)
        pager_take_for_os(vm);
    return vm;
}

void vm_destroy(struct vm *vm)
{
    if (!vm)
        return;
    for (size_t pid = 0; pid < vm->space_count; pid++)
        space_free_tables(vm, vm->spaces[pid]);
    slab_free(&vm->space_slab);
    if (vm->layout.ops && vm->layout.ops->destroy)
        vm->layout.ops->destroy(&vm->layout);
    kernel_destroy(vm->kernel);
    pools_free(&vm->pools);
    shares_free(&vm->shares);
    mbt_free(&vm->mbt);
    for (unsigned level = 0; level < TLB_LEVELS; level++)
        tlb_free(&vm->tlb[level]);
    free(vm->spaces);
    free(vm->host.nodes);
    free(vm->disk.queue);
    free(vm->disk.tickets);
    free(vm->cluster.frames);
    free(vm->swap.freed);
    free(vm->frame_tokens);
    free(vm->slot_tokens);
    free(vm);
}

bool vm_accepts(const struct vm_config *config, const struct image *image, struct error *err)
{
    const struct layout_ops *ops = layouts[config->page_table];
    return !ops || !ops->covers || image_is_unbounded(image) ||
           ops->covers(config, image->regions[image->region_count - 1].last, err);
}

/* Lengthens the arrays that go by frame and are not the MBT's. */
static bool make_room(struct vm *vm, uint32_t frames)
{
    uint32_t room = vm->mbt.room;
    const struct layout_ops *ops = vm->layout.ops;
    return array_extend(&vm->host.nodes, room, frames, vm->policy->node_size) &&
           (!vm->timed || ARRAY_EXTEND(vm->disk.tickets, room, frames)) &&
           (!vm->config.verify || ARRAY_EXTEND(vm->frame_tokens, room, frames)) &&
           (!ops || !ops->resize || ops->resize(&vm->layout, frames));
}

bool vm_resize(struct vm *vm, uint32_t frames, struct error *err)
{
    uint32_t before = vm->mbt.frames;
    if (vm->zram && frames < before)
        zram_release(vm);
    bool ok = (frames <= vm->mbt.room || make_room(vm, frames)) && mbt_resize(&vm->mbt, frames);
    vm->host.bits = vm->mbt.bits;
    if (!ok)
        return error_memory(err);
    vm->config.frames = frames;
    uint64_t reserved = vm->config.os_frames + vm->config.free_pool_high;
    pools_set_frames(&vm->pools, frames > reserved ? (uint32_t)(frames - reserved) : 1);
    /* A frame that is being loaded or is pinned leaves when it settles. */
    for (uint32_t frame = frames; frame < before; frame++)
        if (vm->mbt.rows[frame].state >= FRAME_HELD)
            pager_evict(vm, frame);
    return true;
}

bool vm_grow(struct vm *vm)
{
    if (vm->mbt.frames >= MAX_FRAMES) {
        vm->failed = true;
        return error_input(&vm->error, "more than the limit of %d pages are in memory at once",
                           MAX_FRAMES);
    }
    return vm_resize(vm, min_u32(2 * vm->mbt.frames, MAX_FRAMES), &vm->error) ||
           vm_out_of_memory(vm);
}

uint64_t vm_take_overhead(struct vm *vm)
{
    uint64_t overhead = vm_overhead(vm);
    vm->overhead_taken += overhead;
    return overhead;
}

void vm_serve_disk(struct vm *vm)
{
    while (disk_next_time(&vm->disk) <= vm->now) {
        uint32_t frame;
        if (disk_finish(&vm->disk, &frame) && vm->mbt.rows[frame].state == FRAME_TRANSIT)
            fetch_arrived(vm, frame);
    }
    pager_use_idle_disk(vm);
}

void vm_counters(const struct vm *vm, struct counters *counters)
{
    const struct mbt *mbt = &vm->mbt;
    *counters = vm->counters;
    counters->references = vm->host.now;
    counters->faults = counters->major_faults + counters->minor_faults;
    counters->pages_examined = vm->host.examined;
    counters->revolutions = vm->host.revolutions;
    counters->walk_accesses = vm->layout.accesses;
    counters->disk_busy_ns = disk_busy_time(&vm->disk, vm->now);
    counters->frames = mbt->frames;
    counters->os_frames = vm->os_frames;
    counters->free_frames = mbt->free_count;
    counters->inactive_frames = mbt->queues[FRAME_INACTIVE].count;
    counters->pool_frames = mbt->queues[FRAME_POOLED].count;
    counters->modified_frames = mbt->queues[FRAME_MODIFIED].count;
    counters->shared_frames = vm->shares.multiple;
    counters->swap_used = swap_used(&vm->swap);
    counters->table_bytes = vm->layout.bytes;
    counters->peak_table_bytes = max_u64(counters->peak_table_bytes, vm->layout.bytes);
    counters->working_set = vm->wanted_active;
    counters->demand = vm->wanted;
    counters->exact_working_set = vm->wanted_exactly;
}
