/* Least recently used. */
#include "policy/queue.h"

const struct policy policy_lru = {
    .name = "lru",
    .help = "evicts the page used least recently",
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = queue_victim,
    .insert = queue_insert,
    .remove = queue_remove,
    .hits = queue_renew,
};
