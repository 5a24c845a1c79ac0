/*
 * Watching a policy at work. The machine is given a copy of the policy whose `victim` is a wrapper,
 * and the policy is given wrappers for what it asks of the pager. So neither has a test in it for
 * whether anyone watches, and a replay that only counts pays nothing.
 */
#include "base/array.h"
#include "vm/player_inside.h"
#include <assert.h>

static struct watch *watch_of(const struct policy_host *host)
{
    return (struct watch *)((const struct vm *)host)->policy;
}

/* Points the view at the frames of a pool, but for one that is leaving. NULL without memory. */
static struct policy_view *view_of(struct vm *vm, const struct pool *pool, uint32_t leaving)
{
    struct watch *watch = watch_of(&vm->host);
    if (!ARRAY_RESERVE(watch->frames, watch->room, vm->mbt.fresh)) {
        vm_out_of_memory(vm);
        return NULL;
    }
    struct policy_view *view = &watch->watcher->view;
    *view = (struct policy_view){.pool = pool, .frames = watch->frames, .add = view->add};
    for (uint32_t frame = 0; frame < vm->mbt.fresh; frame++)
        if (frame != leaving && vm->mbt.rows[frame].state == FRAME_HELD &&
            &pool_of_frame(vm, frame)->pool == pool)
            watch->frames[view->frame_count++] = frame;
    return view;
}

static void tell_eviction(const struct pool *pool, uint32_t frame)
{
    struct watch *watch = watch_of(pool->host);
    struct policy_view *view = view_of((struct vm *)pool->host, pool, frame);
    if (!view)
        return;
    watch->real->explain(pool, frame, view);
    watch->watcher->event(watch->watcher, EVENT_EVICTED, frame);
}

static uint32_t watch_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    struct watch *watch = watch_of(pool->host);
    watch->searching = true;
    uint32_t frame = watch->real->victim(pool, hint, shadow);
    watch->searching = false;
    tell_eviction(pool, frame);
    return frame;
}

static void watch_release(struct policy_host *host, uint32_t frame)
{
    tell_eviction(&pool_of_frame((struct vm *)host, frame)->pool, frame);
    watch_of(host)->host.release(host, frame);
}

static void watch_use_cleared(struct policy_host *host, uint32_t frame)
{
    struct watch *watch = watch_of(host);
    if (watch->searching)
        watch->watcher->event(watch->watcher, EVENT_USE_CLEARED, frame);
}

static void watch_clean(struct policy_host *host, uint32_t frame)
{
    struct watch *watch = watch_of(host);
    watch->watcher->event(watch->watcher, EVENT_CLEANED, frame);
    watch->host.clean(host, frame);
}

const struct policy *watch_wrap(struct watch *watch, const struct policy *real,
                                struct player_watcher *watcher)
{
    *watch = (struct watch){.policy = *real, .real = real, .watcher = watcher};
    watch->policy.victim = watch_victim;
    return &watch->policy;
}

void watch_attach(struct watch *watch, struct vm *vm)
{
    watch->host = vm->host;
    vm->host.watch_use = true;
    vm->host.use_cleared = watch_use_cleared;
    vm->host.clean = watch_clean;
    vm->host.release = watch_release;
}

bool player_show(struct player *player, uint32_t process)
{
    struct vm *vm = player->vm;
    assert(player->watch.watcher);
    if (process >= vm->space_count || !vm->policy->show)
        return true;
    struct policy_view *view = view_of(vm, &vm->spaces[process]->pool->pool, NO_FRAME);
    if (view)
        vm->policy->show(view->pool, view);
    return view != NULL;
}

uint64_t player_page_of_key(const struct player *player, uint64_t key, uint32_t *process)
{
    *process = (uint32_t)(key >> 32); /* see frame_key */
    return player->vm->spaces[*process]->pmt.pages[(uint32_t)key];
}
