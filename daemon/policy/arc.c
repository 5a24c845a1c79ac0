/*
 * Megiddo and Modha's adaptive replacement cache. It divides memory between recency and frequency,
 * and learns the division from its own mistakes.
 *
 *      ghosts          resident: the pool's frames         ghosts
 *     [  B1  ] <- [ T1: used once | T2: used again ] -> [  B2  ]
 *                                 ^ target
 *
 * T1 and T2 are LRU lists. A new page joins T1, and a hit moves it to T2. A victim leaves a ghost,
 * its name without its contents, in B1 or B2. A fault on a ghost in B1 would have been a hit had T1
 * been longer, so it raises T1's target size; one in B2 lowers it. The step is larger when that
 * ghost list is the shorter, since a fault there is the rarer evidence. The victim is the oldest
 * page of T1 while T1 is over its target, and of T2 otherwise. A scan never gets past T1.
 */
#include "policy/ghosts.h"
#include "policy/two_queues.h"

enum { ONCE, AGAIN };

/* A ghost's note, and so a fault's hint, is 1 + the side that the page was evicted from. */
enum { FROM_B1 = 1 + ONCE, FROM_B2 = 1 + AGAIN };

struct arc {
    struct list t[2];
    struct ghost_list b[2];
    struct ghosts ghosts;
    double target; /* the paper's p */
};

static uint32_t arc_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    struct arc *arc = pool->state;
    uint32_t from = (uint32_t)ghosts_find(&arc->ghosts, key, shadow);
    if (!from)
        return 0;
    uint32_t own = arc->b[from - 1].list.count, other = arc->b[2 - from].list.count;
    double step = other > own ? (double)other / own : 1;
    double target = from == FROM_B1 ? arc->target + step : arc->target - step;
    if (target > pool->capacity)
        target = pool->capacity;
    arc->target = target > 0 ? target : 0;
    ghosts_forget(&arc->ghosts, &arc->b[from - 1], shadow);
    return from;
}

static uint32_t arc_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    struct arc *arc = pool->state;
    double once = arc->t[ONCE].count;
    bool too_long = hint == FROM_B2 ? once >= arc->target : once > arc->target;
    uint8_t side = (once > 0 && too_long) || arc->t[AGAIN].count == 0 ? ONCE : AGAIN;
    uint32_t frame = two_queues_pop(pool, side);
    *shadow = ghosts_add(&arc->ghosts, &arc->b[side], pool->host, frame, 1U + side);
    pool->host->examined++;
    return frame;
}

static uint64_t room_left(uint64_t room, uint64_t taken)
{
    return room - min_u64(room, taken);
}

/* Restores the paper's bounds: T1 and B1 fit the pool, and all four lists fit it twice. */
static void arc_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct arc *arc = pool->state;
    two_queues_push(pool, hint ? AGAIN : ONCE, frame);
    uint64_t taken = arc->t[ONCE].count;
    ghosts_trim(&arc->ghosts, &arc->b[ONCE], room_left(pool->capacity, taken));
    taken += (uint64_t)arc->b[ONCE].list.count + arc->t[AGAIN].count;
    ghosts_trim(&arc->ghosts, &arc->b[AGAIN], room_left(2ULL * pool->capacity, taken));
}

static void arc_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct arc *arc = pool->state;
    struct two_queues_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i];
        if (LIKELY(nodes[frame].side == AGAIN)) {
            list_renew(&arc->t[AGAIN], LINKS(nodes, link), frame);
        } else {
            list_remove(&arc->t[ONCE], LINKS(nodes, link), frame);
            list_push(&arc->t[AGAIN], LINKS(nodes, link), frame);
            nodes[frame].side = AGAIN;
        }
    }
}

static void arc_destroy(struct pool *pool)
{
    struct arc *arc = pool->state;
    ghosts_free(&arc->ghosts);
}

static void arc_show(const struct pool *pool, struct policy_view *view)
{
    const struct arc *arc = pool->state;
    two_queues_show(pool, view, "T1", "T2");
    ghosts_show(&arc->ghosts, &arc->b[ONCE], "B1", view);
    ghosts_show(&arc->ghosts, &arc->b[AGAIN], "B2", view);
    view_figure(view, "target", arc->target);
}

static void arc_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    const struct arc *arc = pool->state;
    bool once = two_queues_node(pool, victim)->side == ONCE;
    uint32_t length = arc->t[ONCE].count + once;
    if (length > arc->target)
        view_say(view, "T1 is longer than its target");
    else if (!once)
        view_say(view, "T1 is within its target");
    else if (arc->t[AGAIN].count == 0)
        view_say(view, "T2 is empty");
    else
        view_say(view, "T1 is as long as its target, the new page is a ghost of B2");
    view_say(view, ", and it is the least recently used page of %s", once ? "T1" : "T2");
}

const struct policy policy_arc = {
    .name = "arc",
    .help = "adaptive replacement: balances pages used once against pages used again",
    .legend = "T1, T2: pages used once and used again, the least recently used first; B1, B2: "
              "their ghosts; target: the length that T1 should have",
    .flags = POLICY_BY_USE,
    .state_size = sizeof(struct arc),
    .node_size = sizeof(struct two_queues_node),
    .destroy = arc_destroy,
    .miss = arc_miss,
    .victim = arc_victim,
    .insert = arc_insert,
    .remove = two_queues_remove,
    .hits = arc_hits,
    .show = arc_show,
    .explain = arc_explain,
};
