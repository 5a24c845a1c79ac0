/* Least recently used. */
#include "policy/queue.h"

static void lru_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it was used least recently");
}

const struct policy policy_lru = {
    .name = "lru",
    .help = "evicts the page used least recently",
    .legend = STACK_LEGEND,
    .flags = POLICY_BY_USE,
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim,
    .insert = queue_insert,
    .remove = queue_remove,
    .hits = queue_renew,
    .show = queue_show_stack,
    .explain = lru_explain,
};
