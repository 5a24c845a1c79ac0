/*
 * Not recently used, and not frequently used. Both act at the ticks of a clock, which clears every
 * use bit. NRU ranks a page by its use and dirty bits, and NFU by the ticks that found it used.
 *
 * A tick changes only the pages used since the last one. They are kept on a list, so that a tick
 * costs no more than the references before it, however large the pool is.
 */
#include "policy/ranked.h"
#include <inttypes.h>

enum { INTERVAL = RANKED_TIE + 1 };

struct ticked {
    struct ranked ranked;
    struct list used;
    uint32_t elapsed; /* references since the last tick */
};

struct ticked_node {
    struct ranked_node ranked; /* `count` is the ticks that found it used */
    struct link used;          /* `prev` is NO_FRAME while it is not on the list */
};

_Static_assert(FRAME_USED == 2 && FRAME_DIRTY == 1, "a frame's bits are its class");

static inline uint64_t class_of(const struct pool *pool, uint32_t frame)
{
    return pool->host->bits[frame] & (FRAME_USED | FRAME_DIRTY);
}

static inline uint64_t sum_of(const struct pool *pool, uint32_t frame)
{
    const struct ticked_node *nodes = pool->host->nodes;
    return nodes[frame].ranked.count;
}

static const struct ranking by_class = {sizeof(struct ticked_node), class_of};
static const struct ranking by_sum = {sizeof(struct ticked_node), sum_of};

static void unlist(struct pool *pool, uint32_t frame)
{
    struct ticked *state = pool->state;
    struct ticked_node *nodes = pool->host->nodes;
    if (nodes[frame].used.prev != NO_FRAME)
        list_remove(&state->used, LINKS(nodes, used), frame);
    nodes[frame].used.prev = NO_FRAME;
}

static ALWAYS_INLINE void tick(struct pool *pool, struct ranking ranking)
{
    struct ticked *state = pool->state;
    while (state->used.count > 0) {
        uint32_t frame = state->used.first;
        unlist(pool, frame);
        pool_clear_use(pool, frame);
        ranked_node(pool, ranking, frame)->count++;
        ranked_update(pool, ranking, frame);
    }
    state->elapsed = 0;
    pool->host->ticks++;
}

static ALWAYS_INLINE void count_reference(struct pool *pool, struct ranking ranking)
{
    struct ticked *state = pool->state;
    if (UNLIKELY(++state->elapsed == pool->host->parameters[INTERVAL]))
        tick(pool, ranking);
}

static void insert(struct pool *pool, struct ranking ranking, uint32_t frame,
                   const struct page_past *past)
{
    struct ticked *state = pool->state;
    struct ticked_node *nodes = pool->host->nodes;
    ranked_insert(pool, ranking, frame, 0, past);
    nodes[frame].used.prev = NO_FRAME;
    if (pool->host->bits[frame] & FRAME_USED)
        list_push(&state->used, LINKS(nodes, used), frame);
    if (!past)
        count_reference(pool, ranking);
}

static ALWAYS_INLINE void hits(struct pool *pool, struct ranking ranking, const uint32_t *frames,
                               size_t count)
{
    struct ticked *state = pool->state;
    struct ticked_node *nodes = pool->host->nodes;
    ranked_note_uses(pool, ranking, frames, count);
    for (size_t i = 0; i < count; i++) {
        if (nodes[frames[i]].used.prev == NO_FRAME) {
            pool->host->bits[frames[i]] |=
                FRAME_USED; /* a tick within the run may have cleared it */
            list_push(&state->used, LINKS(nodes, used), frames[i]);
        }
        count_reference(pool, ranking);
    }
}

static uint32_t victim(struct pool *pool, struct ranking ranking)
{
    uint32_t frame = ranked_victim(pool, ranking);
    unlist(pool, frame);
    return frame;
}

static void ticked_remove(struct pool *pool, uint32_t frame)
{
    heap_remove(pool->state, ranked_links(pool, by_class), frame);
    unlist(pool, frame);
}

/* The hooks of one of the two policies, which differ only in their ranking. */
#define DEFINE_HOOKS(name, ranking)                                                                \
    static void name##_insert(struct pool *pool, uint32_t frame, uint32_t hint)                    \
    {                                                                                              \
        (void)hint;                                                                                \
        insert(pool, ranking, frame, NULL);                                                        \
    }                                                                                              \
    static bool name##_adopt(struct pool *pool, const struct page_past *past)                      \
    {                                                                                              \
        insert(pool, ranking, past->frame, past);                                                  \
        return true;                                                                               \
    }                                                                                              \
    static void name##_hits(struct pool *pool, const uint32_t *frames, size_t count)               \
    {                                                                                              \
        hits(pool, ranking, frames, count);                                                        \
    }                                                                                              \
    static void name##_tick(struct pool *pool)                                                     \
    {                                                                                              \
        tick(pool, ranking);                                                                       \
    }                                                                                              \
    static uint32_t name##_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)              \
    {                                                                                              \
        (void)hint, (void)shadow;                                                                  \
        return victim(pool, ranking);                                                              \
    }

DEFINE_HOOKS(nru, by_class)
DEFINE_HOOKS(nfu, by_sum)

static void nru_show(const struct pool *pool, struct policy_view *view)
{
    (void)pool;
    view_numbers(view, "class", class_of);
}

static void nru_explain(const struct pool *pool, uint32_t frame, struct policy_view *view)
{
    uint64_t class = class_of(pool, frame);
    view_say(view, "its class, %" PRIu64 " (%s and %s), is the lowest", class,
             class & FRAME_USED ? "used" : "unused", class & FRAME_DIRTY ? "dirty" : "clean");
    ranked_explain_tie(view, by_class, frame);
}

const struct policy policy_nru = {
    .name = "nru",
    .help = "evicts a page of the lowest class of (used, dirty); each tick clears the use bits",
    .legend = "class: 2 for the use bit, plus 1 for the dirty bit",
    .flags = POLICY_USE_BITS,
    .parameters = {[RANKED_TIE] = TIE_PARAMETER(TIE_FIFO), [INTERVAL] = INTERVAL_PARAMETER},
    .state_size = sizeof(struct ticked),
    .node_size = sizeof(struct ticked_node),
    .destroy = heap_destroy,
    .victim = nru_victim,
    .insert = nru_insert,
    .remove = ticked_remove,
    .hits = nru_hits,
    .tick = nru_tick,
    .adopt = nru_adopt,
    .show = nru_show,
    .explain = nru_explain,
};

static void nfu_show(const struct pool *pool, struct policy_view *view)
{
    (void)pool;
    view_numbers(view, "sum", sum_of);
}

static void nfu_explain(const struct pool *pool, uint32_t frame, struct policy_view *view)
{
    view_say(view, "its sum of use bits, %" PRIu64 ", is the least", sum_of(pool, frame));
    ranked_explain_tie(view, by_sum, frame);
}

const struct policy policy_nfu = {
    .name = "nfu",
    .help = "adds each page's use bit to its sum at every tick, and evicts the least sum",
    .legend = "sum: the ticks that found the page's use bit set",
    .flags = POLICY_USE_BITS,
    .parameters = {[RANKED_TIE] = TIE_PARAMETER(TIE_FIFO), [INTERVAL] = INTERVAL_PARAMETER},
    .state_size = sizeof(struct ticked),
    .node_size = sizeof(struct ticked_node),
    .destroy = heap_destroy,
    .victim = nfu_victim,
    .insert = nfu_insert,
    .remove = ticked_remove,
    .hits = nfu_hits,
    .tick = nfu_tick,
    .adopt = nfu_adopt,
    .show = nfu_show,
    .explain = nfu_explain,
};
