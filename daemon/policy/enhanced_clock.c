/*
 * The clock that spares dirty pages. They pile up, and a hand that walked over them would go round
 * the whole pool on each fault. So a second ring, in the same order and with the same hand, links
 * the pages not yet seen dirty, and the search follows that one.
 */
#include "policy/clock_ring.h"
#include "policy/queue.h"

/*
 * The use bit of a dirty page decides nothing. Up to this size of pool it is cleared all the same,
 * so that the bits which users look at are the textbook's.
 */
enum { SMALL_POOL = 64 };

struct enhanced {
    struct list all;
    struct clock_ring clean;
};

struct enhanced_node {
    struct link all;
    struct link clean; /* `prev` is NO_FRAME once the page has been seen dirty */
};

static void enhanced_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct enhanced *state = pool->state;
    struct enhanced_node *nodes = pool->host->nodes;
    list_push(&state->all, LINKS(nodes, all), frame);
    list_push(&state->clean.ring, LINKS(nodes, clean), frame);
}

static void enhanced_remove(struct pool *pool, uint32_t frame)
{
    struct enhanced *state = pool->state;
    struct enhanced_node *nodes = pool->host->nodes;
    list_remove(&state->all, LINKS(nodes, all), frame);
    if (nodes[frame].clean.prev != NO_FRAME)
        list_remove(&state->clean.ring, LINKS(nodes, clean), frame);
}

/*
 * The first lap. True if it stops at a page neither used nor dirty. Either way the clean ring then
 * starts at the victim, or is empty.
 */
static bool find_idle(struct pool *pool)
{
    struct enhanced *state = pool->state;
    struct policy_host *host = pool->host;
    struct enhanced_node *nodes = host->nodes;
    struct list *ring = &state->clean.ring;
    for (uint32_t left = ring->count; left > 0; left--) {
        uint32_t frame = ring->first;
        uint8_t bits = host->bits[frame];
        if (!(bits & (FRAME_USED | FRAME_DIRTY)))
            return true;
        clock_ring_count(&state->clean, host, 1);
        if (bits & FRAME_USED)
            pool_clear_use(pool, frame);
        list_rotate(ring, LINKS(nodes, clean));
        if (bits & FRAME_DIRTY) {
            list_remove(ring, LINKS(nodes, clean), frame);
            nodes[frame].clean.prev = NO_FRAME;
        }
    }
    return false;
}

/* Clears use bits from the hand up to `stop`, or for a whole lap. */
static void clear_passed(struct pool *pool, uint32_t stop)
{
    const struct enhanced *state = pool->state;
    const struct enhanced_node *nodes = pool->host->nodes;
    uint32_t frame = state->all.first;
    for (uint32_t left = state->all.count; left > 0 && frame != stop; left--) {
        if (pool->host->bits[frame] & FRAME_USED)
            pool_clear_use(pool, frame);
        frame = nodes[frame].all.next;
    }
}

static uint32_t enhanced_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct enhanced *state = pool->state;
    struct policy_host *host = pool->host;
    struct enhanced_node *nodes = host->nodes;
    bool idle = find_idle(pool);
    if (state->all.count <= SMALL_POOL)
        clear_passed(pool, idle ? state->clean.ring.first : NO_FRAME);
    if (state->clean.ring.count > 0) {
        state->all.first = clock_ring_take(&state->clean, LINKS(nodes, clean), host, 0);
    } else {
        host->examined++;
        host->revolutions += 2; /* the two laps that would have found nothing */
    }
    return list_pop(&state->all, LINKS(nodes, all));
}

const struct policy policy_enhanced_clock = {
    .name = "enhanced-clock",
    .help = "a clock that takes a dirty page only when every page is dirty",
    .flags = POLICY_USE_BITS,
    .state_size = sizeof(struct enhanced),
    .node_size = sizeof(struct enhanced_node),
    .victim = enhanced_victim,
    .insert = enhanced_insert,
    .remove = enhanced_remove,
    .hand = queue_front,
};
