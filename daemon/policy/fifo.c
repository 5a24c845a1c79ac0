/* First in, first out. */
#include "policy/queue.h"

static void fifo_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it was loaded earliest");
}

const struct policy policy_fifo = {
    .name = "fifo",
    .help = "evicts the page loaded earliest",
    .legend = QUEUE_LEGEND,
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim,
    .insert = queue_insert,
    .remove = queue_remove,
    .show = queue_show,
    .explain = fifo_explain,
};
