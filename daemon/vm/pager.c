/*
 * The pager. A policy only chooses victims; everything else that happens to a frame is done here.
 *
 * A fault gets its frame from the first of these that has one:
 *
 *   1. its own pool, if that has reached its quota: the policy's victim is replaced;
 *   2. the free frames, then the inactive list, the free pool and the modified list;
 *   3. the pool that is furthest over its quota, then its own, then any other.
 *
 * Evicting a page writes it first if it is dirty, unmaps it from every owner, and leaves the
 * policy's shadow (what it wants to remember of the page) in the absent entry. The write is only
 * queued. The frame can be given away at once, because the disk works in order: whatever is read
 * into the frame comes after that write.
 *
 * With a free pool, a victim is retired rather than evicted: it keeps its page and waits on a list,
 * and the page daemon keeps that list long enough for faults never to wait for a write.
 *
 * Under Linux's reclaim a fault never replaces: linux/reclaim.c frees frames in batches.
 *
 * A pool has two counts: `charged`, all its frames, which its quota limits; and `count`, those of
 * them that its policy holds.
 */
#include "vm/pager.h"

#include "vm/io/backing.h"
#include "vm/linux/kernel.h"
#include "vm/mapping.h"
#include "vm/mmu/mmu.h"
#include <assert.h>
#include <inttypes.h>

enum { CLUSTER_PART = 4 }; /* of a pool, at most, is written with a victim */

static inline void charge(struct vm *vm, struct frame_pool *pool, uint32_t frame)
{
    vm->mbt.rows[frame].state = FRAME_KEPT;
    pool->charged++;
    pool_changed(&vm->pools, pool);
}

static inline void uncharge(struct vm *vm, struct frame_pool *pool)
{
    pool->charged--;
    pool_changed(&vm->pools, pool);
}

/* Updates the counts for a frame that its policy no longer holds, and takes it from its pool. */
static inline void let_go(struct vm *vm, struct frame_pool *pool, uint32_t frame)
{
    pool->pool.count--;
    vm->held--;
    vm->mbt.bits[frame] &= (uint8_t)~FRAME_INVALID;
    uncharge(vm, pool);
}

/* Takes a frame from its policy and pool, or off its list. */
static void withdraw(struct vm *vm, uint32_t frame)
{
    struct frame row = vm->mbt.rows[frame];
    if (frame_is_queued(row)) {
        mbt_dequeue(&vm->mbt, frame);
        return;
    }
    assert(frame_is_charged(row));
    struct frame_pool *pool = pool_of_frame(vm, frame);
    if (row.state == FRAME_HELD) {
        pool_quota(&vm->pools, pool);
        vm->policy->remove(&pool->pool, frame);
        let_go(vm, pool, frame);
    } else {
        uncharge(vm, pool);
    }
}

static NOINLINE void tell_victim(struct vm *vm, uint32_t frame, const char *chooser)
{
    struct owner owner = first_owner(vm, frame);
    if (owner.space)
        vm_tell(vm, "victim",
                "%s gives frame %" PRIu32 ", which holds page %" PRIu64 " of process %" PRIu32,
                chooser, frame, owner.space->pmt.pages[owner.entry], owner.space->pid);
    else
        vm_tell(vm, "victim", "%s gives frame %" PRIu32 ", which nobody maps", chooser, frame);
}

static ALWAYS_INLINE uint32_t choose(struct vm *vm, struct frame_pool *pool, uint32_t hint,
                                     uint32_t *shadow)
{
    assert(pool->pool.count > 0);
    *shadow = 0;
    pool_quota(&vm->pools, pool);
    uint32_t frame = vm->policy->victim(&pool->pool, hint, shadow);
    assert(vm->mbt.rows[frame].state == FRAME_HELD);
    let_go(vm, pool, frame);
    vm->counters.pages_freed++;
    if (UNLIKELY(vm->narrate))
        tell_victim(vm, frame, vm->policy->name);
    return frame;
}

void pager_clean(struct vm *vm, uint32_t frame)
{
    if (backing_write(vm, frame))
        backing_transfer(vm, frame);
}

static inline void forget_contents(struct vm *vm, uint32_t frame, uint32_t shadow)
{
    vm->counters.read_ahead_wasted += (vm->mbt.bits[frame] & FRAME_AHEAD) != 0;
    vm->mbt.bits[frame] = 0;
    struct shared_page *share = frame_share(vm, frame);
    if (share) {
        share->resident = false;
        share->frame = shadow;
    }
}

/* Takes the page out of a frame that is in no pool and on no list. */
static ALWAYS_INLINE void empty(struct vm *vm, uint32_t frame, uint32_t shadow)
{
    if (vm->mbt.bits[frame] & FRAME_DIRTY)
        pager_clean(vm, frame);
    FOR_EACH_OWNER (owner, vm, frame) {
        page_unmap(vm, owner.space, owner.entry);
        owner_pte(owner)->frame = shadow;
    }
    forget_contents(vm, frame, shadow);
}

/* Lists a victim's frame with its page still in it. */
static void enlist(struct vm *vm, uint32_t frame, uint32_t shadow)
{
    FOR_EACH_OWNER (owner, vm, frame)
        mmu_invalidate(vm, owner.space, owner.entry);
    vm->mbt.notes[frame] = shadow;
    mbt_enqueue(&vm->mbt, frame, vm->mbt.bits[frame] & FRAME_DIRTY ? FRAME_MODIFIED : FRAME_POOLED);
}

/* Has the policy give up a page: to the free pool if there is one, else for good. */
static void retire(struct vm *vm, struct frame_pool *pool, uint32_t hint)
{
    uint32_t shadow;
    uint32_t frame = choose(vm, pool, hint, &shadow);
    if (vm->config.free_pool) {
        enlist(vm, frame, shadow);
    } else {
        empty(vm, frame, shadow);
        mbt_give_free(&vm->mbt, frame);
    }
}

static void shrink(struct vm *vm, struct frame_pool *pool, uint32_t most, uint32_t hint)
{
    while (pool->charged > most && pool->pool.count > 0)
        retire(vm, pool, hint);
}

void pager_trim(struct vm *vm, struct frame_pool *pool)
{
    if (!vm->kernel)
        shrink(vm, pool, pool_quota(&vm->pools, pool), 0);
}

static uint32_t take_available(struct vm *vm)
{
    static const char *const names[] = {"the inactive list", "the free pool", "the modified list"};
    if (vm->mbt.free_count > 0)
        return mbt_take_free(&vm->mbt);
    for (enum frame_state list = FRAME_INACTIVE; list <= FRAME_MODIFIED; list++) {
        if (vm->mbt.queues[list].count == 0)
            continue;
        uint32_t frame = vm->mbt.queues[list].first;
        if (vm->narrate)
            tell_victim(vm, frame, names[list - FRAME_INACTIVE]);
        mbt_dequeue(&vm->mbt, frame);
        vm->counters.pages_freed += list == FRAME_INACTIVE;
        empty(vm, frame, vm->mbt.notes[frame]);
        return frame;
    }
    return NO_FRAME;
}

/* The pool to take from when no frame is available: one over its quota, its own, or any. */
static struct frame_pool *donor(struct vm *vm, struct frame_pool *pool, enum need need)
{
    struct frame_pool *fullest = pools_fullest(&vm->pools);
    if (fullest && fullest->charged > pool_quota(&vm->pools, fullest))
        return fullest;
    if (pool->pool.count > 0)
        return pool;
    return need == NEED_FAULT ? fullest : NULL;
}

/* Under global scope with a free pool, it is the daemon that keeps the one pool in bounds. */
static bool is_full(struct vm *vm, struct frame_pool *pool)
{
    return pool->charged >= pool_quota(&vm->pools, pool) &&
           (LIKELY(!vm->config.free_pool) || !vm_has_one_pool(vm));
}

/* Writes a dirty victim in one request with the next ones, which then wait in the free pool. */
static NOINLINE void clean_in_company(struct vm *vm, struct frame_pool *pool, uint32_t victim)
{
    uint32_t dirty[MOST_CLUSTER] = {victim};
    size_t count = backing_write(vm, victim);
    for (uint32_t more = min_u32(vm->write_cluster - 1, pool->pool.count / CLUSTER_PART); more--;) {
        uint32_t shadow;
        uint32_t frame = choose(vm, pool, 0, &shadow);
        if (vm->mbt.bits[frame] & FRAME_DIRTY && backing_write(vm, frame))
            dirty[count++] = frame;
        enlist(vm, frame, shadow);
    }
    backing_transfer_all(vm, dirty, count);
}

static ALWAYS_INLINE uint32_t replace(struct vm *vm, struct frame_pool *pool, uint32_t hint)
{
    uint32_t shadow;
    uint32_t frame = choose(vm, pool, hint, &shadow);
    if (UNLIKELY(vm->write_cluster > 1) && vm->mbt.bits[frame] & FRAME_DIRTY)
        clean_in_company(vm, pool, frame);
    empty(vm, frame, shadow);
    return frame;
}

static NOINLINE uint32_t take_elsewhere(struct vm *vm, struct frame_pool *pool, uint32_t hint,
                                        enum need need)
{
    if (vm_takeable(vm) <= vm->promised)
        return NO_FRAME;
    if (is_full(vm, pool)) {
        shrink(vm, pool, pool->pool.capacity - 1, hint);
        if (need == NEED_OPTIONAL && is_full(vm, pool))
            return NO_FRAME;
    }
    uint32_t frame = take_available(vm);
    if (frame != NO_FRAME)
        return frame;
    struct frame_pool *from = donor(vm, pool, need);
    return from ? replace(vm, from, from == pool ? hint : 0) : NO_FRAME;
}

static NOINLINE uint32_t take_as_linux(struct vm *vm, struct frame_pool *pool, enum need need)
{
    if ((vm->timed && vm_takeable(vm) <= vm->promised) || !kernel_make_room(vm, pool, need))
        return NO_FRAME;
    uint32_t frame = take_available(vm);
    charge(vm, pool, frame);
    return frame;
}

uint32_t pager_take(struct vm *vm, struct frame_pool *pool, uint32_t hint, enum need need)
{
    if (UNLIKELY(vm->kernel))
        return take_as_linux(vm, pool, need);
    bool plain = pool->charged == pool_quota(&vm->pools, pool) && pool->pool.count > 0 &&
                 !vm->config.free_pool && !vm->promised;
    uint32_t frame = LIKELY(plain) ? replace(vm, pool, hint) : take_elsewhere(vm, pool, hint, need);
    if (LIKELY(frame != NO_FRAME))
        charge(vm, pool, frame);
    return frame;
}

void pager_reclaim(struct vm *vm, struct frame_pool *pool, uint32_t frame, uint32_t hint)
{
    mbt_dequeue(&vm->mbt, frame);
    if (!vm->kernel && is_full(vm, pool))
        shrink(vm, pool, pool->pool.capacity - 1, hint);
    struct shared_page *share = frame_share(vm, frame);
    if (share)
        share->pool = pool;
    charge(vm, pool, frame);
}

uint32_t pager_take_for_os(struct vm *vm)
{
    uint32_t frame = take_available(vm);
    struct frame_pool *from = frame == NO_FRAME ? pools_fullest(&vm->pools) : NULL;
    if (from)
        frame = replace(vm, from, 0);
    if (frame != NO_FRAME) {
        vm->mbt.rows[frame] = (struct frame){.state = FRAME_OS};
        vm->os_frames++;
    }
    return frame;
}

static ALWAYS_INLINE void hold(struct vm *vm, struct frame_pool *pool, uint32_t frame,
                               uint32_t hint)
{
    vm->mbt.rows[frame].state = FRAME_HELD;
    pool_quota(&vm->pools, pool);
    vm->policy->insert(&pool->pool, frame, hint);
    pool->pool.count++;
    vm->held++;
    pool_changed(&vm->pools, pool);
}

void pager_settle(struct vm *vm, uint32_t frame)
{
    struct owner owner = first_owner(vm, frame);
    if (UNLIKELY(frame >= vm->mbt.frames)) {
        pager_evict(vm, frame);
    } else if (UNLIKELY(frame_stays_unmapped(vm, frame))) {
        hold(vm, pool_of_frame(vm, frame), frame, vm->mbt.notes[frame]);
    } else if (UNLIKELY(!owner.space || (!owner.space->active && !frame_share(vm, frame)))) {
        pager_set_aside(vm, frame);
    } else {
        /* The process that asked for a shared page may have left while it was read. */
        if (UNLIKELY(pool_of_frame(vm, frame) != owner.space->pool))
            pager_move(vm, frame, owner.space->pool);
        hold(vm, owner.space->pool, frame, vm->policy->miss ? vm->mbt.notes[frame] : 0);
    }
}

void pager_set_aside(struct vm *vm, uint32_t frame)
{
    withdraw(vm, frame);
    vm->mbt.notes[frame] = 0;
    mbt_enqueue(&vm->mbt, frame, FRAME_INACTIVE);
}

/* Charges a frame that has been withdrawn to a pool, in the state that it had. */
static void recharge(struct vm *vm, uint32_t frame, struct frame_pool *pool)
{
    struct frame row = vm->mbt.rows[frame];
    charge(vm, pool, frame);
    vm->mbt.rows[frame] = row;
    vm->mbt.notes[frame] = 0;
    if (row.state == FRAME_HELD)
        hold(vm, pool, frame, 0);
}

void pager_move(struct vm *vm, uint32_t frame, struct frame_pool *pool)
{
    withdraw(vm, frame);
    frame_share(vm, frame)->pool = pool;
    recharge(vm, frame, pool);
}

void pager_change_pool(struct vm *vm, struct space *space, struct frame_pool *pool)
{
    struct frame_pool *old = space->pool;
    for (uint32_t entry = 1; entry < space->pmt.count; entry++) {
        struct pte pte = space->pmt.entries[entry];
        if (pte.flags & PTE_MAPPED && !frame_share(vm, pte.frame) &&
            frame_is_charged(vm->mbt.rows[pte.frame])) {
            space->pool = old;
            withdraw(vm, pte.frame);
            space->pool = pool;
            recharge(vm, pte.frame, pool);
        }
    }
    space->pool = pool;
}

static void free_frame(struct vm *vm, uint32_t frame, uint32_t shadow)
{
    vm->counters.pages_freed++;
    empty(vm, frame, shadow);
    mbt_give_free(&vm->mbt, frame);
}

void pager_evict(struct vm *vm, uint32_t frame)
{
    withdraw(vm, frame);
    free_frame(vm, frame, 0);
}

void pager_evict_released(struct vm *vm, uint32_t frame)
{
    let_go(vm, pool_of_frame(vm, frame), frame);
    free_frame(vm, frame, 0);
}

void pager_evict_chosen(struct vm *vm, uint32_t frame, uint32_t shadow)
{
    if (UNLIKELY(vm->narrate))
        tell_victim(vm, frame, "reclaim");
    let_go(vm, pool_of_frame(vm, frame), frame);
    free_frame(vm, frame, shadow);
}

void pager_discard(struct vm *vm, uint32_t frame)
{
    withdraw(vm, frame);
    forget_contents(vm, frame, 0);
    mbt_give_free(&vm->mbt, frame);
}

void pager_daemon(struct vm *vm)
{
    if (mbt_available(&vm->mbt) >= vm->config.free_pool || vm->held == 0)
        return;
    vm->counters.daemon_wakeups++;
    NARRATE(vm, "daemon", "only %" PRIu32 " frames are free, so the page daemon wakes",
            mbt_available(&vm->mbt));
    while (mbt_available(&vm->mbt) < vm->config.free_pool_high && vm->held > 0)
        retire(vm, pools_fullest(&vm->pools), 0);
}

void pager_use_idle_disk(struct vm *vm)
{
    while (vm->mbt.queues[FRAME_MODIFIED].count > 0 && disk_next_time(&vm->disk) == NO_TIME &&
           !vm->failed) {
        uint32_t frame = vm->mbt.queues[FRAME_MODIFIED].first;
        mbt_dequeue(&vm->mbt, frame);
        mbt_enqueue(&vm->mbt, frame, FRAME_POOLED);
        if (backing_write(vm, frame)) {
            vm->counters.idle_writes++;
            backing_transfer(vm, frame);
        }
    }
}
