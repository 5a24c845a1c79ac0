/* Denning's working set: after each reference, the pages of the pool's last `window` references. */
#include "policy/timed_list.h"
#include <inttypes.h>

enum { WINDOW };

/* A page leaves before the new one comes, so that no more frames are in use than the window. */
static uint32_t ws_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    (void)key, (void)shadow;
    timed_stack_release(pool, pool->host->parameters[WINDOW] - 1);
    return 0;
}

static void ws_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct timed_stack *stack = pool->state;
    timed_list_push(pool, frame, ++stack->time);
}

static bool ws_adopt(struct pool *pool, const struct page_past *past)
{
    timed_list_push(pool, past->frame, 0 - past->idle);
    return true;
}

static void ws_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        timed_list_remove(pool, frames[i]);
        ws_insert(pool, frames[i], 0);
        timed_stack_release(pool, pool->host->parameters[WINDOW]);
    }
}

static void ws_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)victim;
    uint64_t window = pool->host->parameters[WINDOW];
    if (window == 1)
        view_say(view, "the window holds only this reference");
    else
        view_say(view, "the window holds only the last %" PRIu64 " references", window);
}

const struct policy policy_ws = {
    .name = "ws",
    .alias = "working-set",
    .help = "keeps the pages that a process used within the window, in as many frames as it takes",
    .legend = "working set: the pages of the window, the most recently used first",
    .flags = POLICY_VARIABLE | POLICY_BY_USE,
    .parameters = {[WINDOW] = {"window", 1, UINT32_MAX, DEFAULT_WINDOW,
                               .help = "references of the process"}},
    .state_size = sizeof(struct timed_stack),
    .node_size = sizeof(struct timed_node),
    .miss = ws_miss,
    .victim = timed_stack_victim,
    .insert = ws_insert,
    .remove = timed_list_remove,
    .hits = ws_hits,
    .adopt = ws_adopt,
    .show = timed_stack_show,
    .explain = ws_explain,
};
