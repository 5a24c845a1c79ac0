/* Most recently used: LRU's list, taken from the other end. */
#include "policy/queue.h"

static uint32_t mru_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    uint32_t frame = list_last(pool->state, queue_links(pool));
    queue_remove(pool, frame);
    pool->host->examined++;
    return frame;
}

const struct policy policy_mru = {
    .name = "mru",
    .help = "evicts the page used most recently; suits loops larger than memory",
    .state_size = sizeof(struct list),
    .node_size = sizeof(struct link),
    .victim = mru_victim,
    .insert = queue_insert,
    .remove = queue_remove,
    .hits = queue_renew,
};
