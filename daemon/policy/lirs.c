/*
 * Jiang and Zhang's low inter-reference recency set. LRU judges a page by how long ago it was used;
 * LIRS judges it by how far apart its last two uses were, so one use earns a page nothing.
 *
 * Nearly all frames hold LIR pages, whose uses were close together. They are kept in order of last
 * use, and are never victims. The few other frames hold HIR pages, on trial in a queue that gives
 * all the victims. Suppose that a HIR page is used, and that its use before was later than the last
 * use of the oldest LIR page. Then its two uses are closer than that page's next two can be, so
 * they change places. An evicted page leaves a ghost with the time of its last use, and can win the
 * same way when it faults. In a loop larger than memory none ever wins, so the LIR pages stay and
 * hit.
 *
 * The paper keeps a stack of all pages by recency, cut off below the oldest LIR page. That stack is
 * not built here: a page is in it exactly when it was used after that page, which two times can
 * tell.
 */
#include "policy/ghosts.h"

enum { HIR_SHARE, GHOST_SHARE };

struct lirs {
    struct list lir, hir;
    struct ghost_list gone;
    struct ghosts ghosts; /* a note is the time of the page's last use */
    uint64_t time;
    uint32_t reached; /* the most frames held since just before the last eviction, or 0 if none */
};

struct lirs_node {
    struct link link;
    uint64_t time : 63, is_lir : 1;
};

/*
 * In a timed run, frames in transit or in the free pool keep a pool below its capacity. A share of
 * the capacity could then leave the HIR pages nothing, so the share is of what the pool reaches.
 */
static uint32_t lir_limit(const struct pool *pool)
{
    const struct lirs *lirs = pool->state;
    uint32_t size = lirs->reached ? min_u32(lirs->reached, pool->capacity) : pool->capacity;
    return size - (uint32_t)max_u64(1, size * pool->host->parameters[HIR_SHARE] / 100);
}

static bool in_stack(const struct pool *pool, uint64_t time)
{
    const struct lirs *lirs = pool->state;
    const struct lirs_node *nodes = pool->host->nodes;
    return lirs->lir.count > 0 && time > nodes[lirs->lir.first].time;
}

static void demote_beyond(struct pool *pool, uint32_t limit)
{
    struct lirs *lirs = pool->state;
    struct lirs_node *nodes = pool->host->nodes;
    while (lirs->lir.count > limit) {
        uint32_t frame = list_pop(&lirs->lir, LINKS(nodes, link));
        nodes[frame].is_lir = false;
        list_push(&lirs->hir, LINKS(nodes, link), frame);
    }
}

/* Files a page, on no list, that has just been used. The hint is whether it was in the stack. */
static void lirs_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct lirs *lirs = pool->state;
    struct lirs_node *nodes = pool->host->nodes;
    if (lirs->reached)
        lirs->reached = max_u32(lirs->reached, lirs->lir.count + lirs->hir.count + 1);
    uint32_t limit = lir_limit(pool);
    bool is_lir = hint || lirs->lir.count < limit;
    nodes[frame].time = ++lirs->time & INT64_MAX;
    nodes[frame].is_lir = is_lir;
    list_push(is_lir ? &lirs->lir : &lirs->hir, LINKS(nodes, link), frame);
    demote_beyond(pool, limit);
}

static void lirs_remove(struct pool *pool, uint32_t frame)
{
    struct lirs *lirs = pool->state;
    struct lirs_node *nodes = pool->host->nodes;
    list_remove(nodes[frame].is_lir ? &lirs->lir : &lirs->hir, LINKS(nodes, link), frame);
}

static void lirs_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct lirs *lirs = pool->state;
    struct lirs_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i];
        if (LIKELY(nodes[frame].is_lir)) {
            list_renew(&lirs->lir, LINKS(nodes, link), frame);
            nodes[frame].time = ++lirs->time & INT64_MAX;
        } else {
            lirs_remove(pool, frame);
            lirs_insert(pool, frame, in_stack(pool, nodes[frame].time));
        }
    }
}

static uint32_t lirs_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    struct lirs *lirs = pool->state;
    uint64_t time = ghosts_find(&lirs->ghosts, key, shadow);
    if (!time)
        return false;
    ghosts_forget(&lirs->ghosts, &lirs->gone, shadow);
    return in_stack(pool, time);
}

/* Ghosts that have left the stack are the oldest, so the limit drops them before any other. */
static uint32_t lirs_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint;
    struct lirs *lirs = pool->state;
    struct policy_host *host = pool->host;
    struct lirs_node *nodes = host->nodes;
    lirs->reached = lirs->lir.count + lirs->hir.count;
    demote_beyond(pool, lir_limit(pool));
    uint32_t frame = list_pop(&lirs->hir, LINKS(nodes, link));
    if (in_stack(pool, nodes[frame].time))
        *shadow = ghosts_add(&lirs->ghosts, &lirs->gone, host, frame, nodes[frame].time);
    ghosts_trim(&lirs->ghosts, &lirs->gone, pool->capacity * host->parameters[GHOST_SHARE] / 100);
    host->examined++;
    return frame;
}

static void lirs_destroy(struct pool *pool)
{
    struct lirs *lirs = pool->state;
    ghosts_free(&lirs->ghosts);
}

static void lirs_show(const struct pool *pool, struct policy_view *view)
{
    const struct lirs *lirs = pool->state;
    struct lirs_node *nodes = pool->host->nodes;
    view_list(view, "LIR", &lirs->lir, LINKS(nodes, link));
    view_list(view, "HIR", &lirs->hir, LINKS(nodes, link));
    ghosts_show(&lirs->ghosts, &lirs->gone, "ghosts", view);
}

static void lirs_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it is at the front of the queue of HIR pages, which are on trial");
}

const struct policy policy_lirs = {
    .name = "lirs",
    .help = "keeps the pages whose last two uses were closest; resists scans and loops",
    .legend = "LIR: the pages that stay, the least recently used first; HIR: the queue of pages on "
              "trial; ghosts: evicted pages that are remembered",
    .flags = POLICY_BY_USE,
    .parameters = {[HIR_SHARE] = {"hir", 1, 99, 1,
                                  .help = "percent of the frames for pages on trial"},
                   [GHOST_SHARE] = {"ghosts", 0, 1000000, 100,
                                    .help = "evicted pages remembered, in percent of the frames"}},
    .state_size = sizeof(struct lirs),
    .node_size = sizeof(struct lirs_node),
    .destroy = lirs_destroy,
    .miss = lirs_miss,
    .victim = lirs_victim,
    .insert = lirs_insert,
    .remove = lirs_remove,
    .hits = lirs_hits,
    .show = lirs_show,
    .explain = lirs_explain,
};
