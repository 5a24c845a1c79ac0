/* Least and most frequently used: by the references that a page has had since it was loaded. */
#include "policy/ranked.h"
#include <inttypes.h>

static inline uint64_t uses_of(const struct pool *pool, uint32_t frame)
{
    const struct ranked_node *nodes = pool->host->nodes;
    return nodes[frame].count;
}

static inline uint64_t uses_reversed(const struct pool *pool, uint32_t frame)
{
    return ~uses_of(pool, frame);
}

static const struct ranking fewest = {sizeof(struct ranked_node), uses_of};
static const struct ranking most = {sizeof(struct ranked_node), uses_reversed};

static void counted_remove(struct pool *pool, uint32_t frame)
{
    heap_remove(pool->state, ranked_links(pool, fewest), frame);
}

static void counted_show(const struct pool *pool, struct policy_view *view)
{
    (void)pool;
    view_numbers(view, "count", uses_of);
}

static void lfu_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    ranked_insert(pool, fewest, frame, 1, NULL);
}

static bool lfu_adopt(struct pool *pool, const struct page_past *past)
{
    ranked_insert(pool, fewest, past->frame, 1, past);
    return true;
}

static void lfu_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct ranked_node *nodes = pool->host->nodes;
    ranked_note_uses(pool, fewest, frames, count);
    for (size_t i = 0; i < count; i++)
        nodes[frames[i]].count++;
}

static uint32_t lfu_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    return ranked_victim(pool, fewest);
}

static void lfu_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    view_say(view, "its count, %" PRIu64 ", is the least", uses_of(pool, victim));
    ranked_explain_tie(view, fewest, victim);
}

const struct policy policy_lfu = {
    .name = "lfu",
    .help = "evicts the page with the fewest references since it was loaded",
    .legend = "count: references since the page was loaded",
    .parameters = {[RANKED_TIE] = TIE_PARAMETER(TIE_FIFO)},
    .state_size = sizeof(struct ranked),
    .node_size = sizeof(struct ranked_node),
    .destroy = heap_destroy,
    .victim = lfu_victim,
    .insert = lfu_insert,
    .remove = counted_remove,
    .hits = lfu_hits,
    .adopt = lfu_adopt,
    .show = counted_show,
    .explain = lfu_explain,
};

static void mfu_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    ranked_insert(pool, most, frame, 1, NULL);
}

static bool mfu_adopt(struct pool *pool, const struct page_past *past)
{
    ranked_insert(pool, most, past->frame, 1, past);
    return true;
}

static void mfu_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    lfu_hits(pool, frames, count);
    for (size_t i = 0; i < count; i++)
        ranked_update(pool, most, frames[i]);
}

static uint32_t mfu_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    return ranked_victim(pool, most);
}

static void mfu_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    view_say(view, "its count, %" PRIu64 ", is the greatest", uses_of(pool, victim));
    ranked_explain_tie(view, most, victim);
}

const struct policy policy_mfu = {
    .name = "mfu",
    .help = "evicts the page with the most references since it was loaded",
    .legend = "count: references since the page was loaded",
    .parameters = {[RANKED_TIE] = TIE_PARAMETER(TIE_FIFO)},
    .state_size = sizeof(struct ranked),
    .node_size = sizeof(struct ranked_node),
    .destroy = heap_destroy,
    .victim = mfu_victim,
    .insert = mfu_insert,
    .remove = counted_remove,
    .hits = mfu_hits,
    .adopt = mfu_adopt,
    .show = counted_show,
    .explain = mfu_explain,
};
