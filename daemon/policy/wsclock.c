/*
 * Carr and Hennessy's WSClock. The hand stamps used pages with their owner's CPU time, and takes a
 * clean page that has gone unused for longer than the window. When no page is that old it acts as
 * a clock: whether to suspend a process is for load control to decide.
 */
#include "policy/clock_ring.h"
#include "policy/queue.h"
#include "policy/timed_list.h"
#include <inttypes.h>

enum { WINDOW };

/* A search for an old page costs a lap. One that fails is skipped for the next pages / 32 victims.
 */
enum { PAGES_PER_REST = 32 };

struct wsclock {
    struct clock_ring clock;
    uint32_t rest; /* victims to take before the next search */
};

static uint64_t window_of(const struct policy_host *host)
{
    uint64_t window = host->parameters[WINDOW];
    return window ? window : host->window ? host->window : DEFAULT_WINDOW;
}

static uint64_t age_of(const struct pool *pool, uint32_t frame)
{
    const struct timed_node *nodes = pool->host->nodes;
    return pool->host->owner_time(pool->host, frame) - nodes[frame].time;
}

static inline bool is_old(const struct pool *pool, uint32_t frame)
{
    return !(pool->host->bits[frame] & FRAME_USED) && age_of(pool, frame) > window_of(pool->host);
}

/* Looks ahead of the hand, and changes no page. */
static bool any_old(struct pool *pool)
{
    struct wsclock *state = pool->state;
    const struct timed_node *nodes = pool->host->nodes;
    if (state->rest > 0) {
        state->rest--;
        return false;
    }
    uint32_t frame = state->clock.ring.first;
    for (uint32_t left = state->clock.ring.count; left > 0; left--) {
        if (is_old(pool, frame))
            return true;
        frame = nodes[frame].link.next;
    }
    state->rest = state->clock.ring.count / PAGES_PER_REST;
    return false;
}

/* The hand's visit to a page. True if it is the victim. */
static bool visit(struct pool *pool, uint32_t frame, bool only_old)
{
    struct policy_host *host = pool->host;
    struct timed_node *nodes = host->nodes;
    if (host->bits[frame] & FRAME_USED) {
        pool_clear_use(pool, frame);
        nodes[frame].time = host->owner_time(host, frame);
        return false;
    }
    if (!only_old)
        return true;
    if (!is_old(pool, frame))
        return false;
    if (!(host->bits[frame] & FRAME_DIRTY))
        return true;
    host->clean(host, frame);
    return false;
}

static uint32_t wsclock_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct clock_ring *clock = pool->state;
    struct timed_node *nodes = pool->host->nodes;
    bool only_old = any_old(pool);
    uint64_t passed = 0;
    for (; !visit(pool, clock->ring.first, only_old); passed++)
        list_rotate(&clock->ring, LINKS(nodes, link));
    return clock_ring_take(clock, LINKS(nodes, link), pool->host, passed);
}

static void wsclock_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    timed_list_push(pool, frame, pool->host->owner_time(pool->host, frame));
}

/* A page that is stamped as it is loaded is 1 reference old once that reference is over. */
static bool wsclock_adopt(struct pool *pool, const struct page_past *past)
{
    timed_list_push(pool, past->frame, ~past->idle);
    return true;
}

static void wsclock_show(const struct pool *pool, struct policy_view *view)
{
    (void)pool;
    view_numbers(view, "age", age_of);
}

static void wsclock_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    if (is_old(pool, victim))
        view_say(view, "it is unused, and its age, %" PRIu64 ", is beyond the window of %" PRIu64,
                 age_of(pool, victim), window_of(pool->host));
    else
        view_say(view,
                 "the hand has found no page older than the window of %" PRIu64
                 ", and it is the first with its use bit clear",
                 window_of(pool->host));
}

const struct policy policy_wsclock = {
    .name = "wsclock",
    .help = "a clock that takes a page outside its owner's working set, and cleans dirty ones",
    .legend = "age: references since the page was loaded, or the hand last found it used",
    .flags = POLICY_USE_BITS,
    .parameters =
        {[WINDOW] = {"window", 1, INT64_MAX, 0,
                     .help = "references of the page's owner; by default the mix's window, or "
                             "1000 in a replay"}},
    .state_size = sizeof(struct wsclock),
    .node_size = sizeof(struct timed_node),
    .victim = wsclock_victim,
    .insert = wsclock_insert,
    .remove = timed_list_remove,
    .hand = queue_front,
    .adopt = wsclock_adopt,
    .show = wsclock_show,
    .explain = wsclock_explain,
};
