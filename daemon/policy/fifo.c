/* First in, first out. */
#include "policy/queue.h"

const struct policy policy_fifo = {
    .name = "fifo",
    .help = "evicts the page loaded earliest",
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim,
    .insert = queue_insert,
    .remove = queue_remove,
};
