/* Last in, first out: FIFO's queue, taken from the other end. */
#include "policy/queue.h"

static void lifo_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it was loaded latest");
}

const struct policy policy_lifo = {
    .name = "lifo",
    .help = "evicts the page loaded latest",
    .legend = QUEUE_LEGEND,
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim_from_back,
    .insert = queue_insert,
    .remove = queue_remove,
    .show = queue_show,
    .explain = lifo_explain,
};
