/* The clock that gives each page n sweeps to be used in, and a dirty page one more. */
#include "policy/clock_ring.h"
#include "policy/queue.h"
#include <inttypes.h>

enum { CHANCES };

struct nth_node {
    struct link link;
    uint32_t sweeps; /* that have found the page unused, in a row */
};

static void nth_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct nth_node *nodes = pool->host->nodes;
    nodes[frame].sweeps = 0;
    list_push(pool->state, LINKS(nodes, link), frame);
}

static void nth_remove(struct pool *pool, uint32_t frame)
{
    struct nth_node *nodes = pool->host->nodes;
    list_remove(pool->state, LINKS(nodes, link), frame);
}

/* The hand's visit to a page. True if it is the victim. */
static bool visit(struct pool *pool, uint32_t frame, struct nth_node *node)
{
    struct policy_host *host = pool->host;
    if (host->bits[frame] & FRAME_USED) {
        pool_clear_use(pool, frame);
        node->sweeps = 0;
        return false;
    }
    if (++node->sweeps < host->parameters[CHANCES])
        return false;
    if (!(host->bits[frame] & FRAME_DIRTY))
        return true;
    host->clean(host, frame);
    return false;
}

static uint32_t nth_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct clock_ring *clock = pool->state;
    struct nth_node *nodes = pool->host->nodes;
    uint64_t passed = 0;
    for (; !visit(pool, clock->ring.first, &nodes[clock->ring.first]); passed++)
        list_rotate(&clock->ring, LINKS(nodes, link));
    return clock_ring_take(clock, LINKS(nodes, link), pool->host, passed);
}

static bool nth_adopt(struct pool *pool, const struct page_past *past)
{
    struct nth_node *nodes = pool->host->nodes;
    nth_insert(pool, past->frame, 0);
    nodes[past->frame].sweeps = (uint32_t)past->count;
    return past->count < UINT32_MAX / 2;
}

static uint64_t sweeps_of(const struct pool *pool, uint32_t frame)
{
    const struct nth_node *nodes = pool->host->nodes;
    return nodes[frame].sweeps;
}

static void nth_show(const struct pool *pool, struct policy_view *view)
{
    (void)pool;
    view_numbers(view, "sweeps", sweeps_of);
}

static void nth_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    uint64_t chances = pool->host->parameters[CHANCES];
    (void)victim;
    view_say(view,
             "it is the first clean page that the hand has found unused on %" PRIu64 " sweep%s",
             chances, chances == 1 ? "" : "s in a row");
}

const struct policy policy_nth_chance = {
    .name = "nth-chance",
    .help = "a clock that takes a page unused for n sweeps, and cleans dirty ones as it passes",
    .legend = "sweeps: how many in a row have found the page unused",
    .flags = POLICY_USE_BITS,
    .parameters = {[CHANCES] = {"n", 1, 1000, 1, .help = "sweeps that must find a page unused"}},
    .state_size = sizeof(struct clock_ring),
    .node_size = sizeof(struct nth_node),
    .victim = nth_victim,
    .insert = nth_insert,
    .remove = nth_remove,
    .hand = queue_front,
    .adopt = nth_adopt,
    .show = nth_show,
    .explain = nth_explain,
};
