/* The clock, or second chance. */
#include "policy/clock_ring.h"
#include "policy/queue.h"

static uint32_t clock_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct clock_ring *clock = pool->state;
    struct links links = queue_links(pool);
    const uint8_t *bits = pool->host->bits;
    uint32_t hand = clock->ring.first;
    uint64_t passed = 0;
    for (; bits[hand] & FRAME_USED; hand = link_of(links, hand)->next, passed++)
        pool_clear_use(pool, hand);
    clock->ring.first = hand;
    return clock_ring_take(clock, links, pool->host, passed);
}

const struct policy policy_clock = {
    .name = "clock",
    .alias = "second-chance",
    .help = "a hand sweeps the frames, clears use bits, and takes the first unused page",
    .flags = POLICY_USE_BITS,
    .state_size = sizeof(struct clock_ring),
    .node_size = sizeof(struct link),
    .victim = clock_victim,
    .insert = queue_insert,
    .remove = queue_remove,
    .hand = queue_front,
};
