/* Most recently used: LRU's list, taken from the other end. */
#include "policy/queue.h"

static void mru_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it was used most recently");
}

const struct policy policy_mru = {
    .name = "mru",
    .help = "evicts the page used most recently; suits loops larger than memory",
    .legend = STACK_LEGEND,
    .flags = POLICY_BY_USE,
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim_from_back,
    .insert = queue_insert,
    .remove = queue_remove,
    .hits = queue_renew,
    .show = queue_show_stack,
    .explain = mru_explain,
};
