/* The clock, or second chance. */
#include "policy/clock_ring.h"
#include "policy/queue.h"

enum { LOAD };
enum { LOAD_SET, LOAD_CLEAR };

static const struct policy_word load_words[] = {
    [LOAD_SET] = {"set", "a page is loaded with its use bit set"},
    [LOAD_CLEAR] = {"clear", "a page is loaded with its use bit clear"},
};

static void clock_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    list_push(pool->state, queue_links(pool), frame);
    if (UNLIKELY(pool->host->parameters[LOAD] == LOAD_CLEAR))
        pool_clear_use(pool, frame);
}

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

static void clock_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it is the first page that the hand finds with its use bit clear");
}

const struct policy policy_clock = {
    .name = "clock",
    .alias = "second-chance",
    .help = "a hand sweeps the frames, clears use bits, and takes the first unused page",
    .flags = POLICY_USE_BITS,
    .parameters = {[LOAD] = {"load", 0, LOAD_CLEAR, LOAD_SET, "the use bit of a page just loaded",
                             load_words}},
    .state_size = sizeof(struct clock_ring),
    .node_size = sizeof(struct link),
    .victim = clock_victim,
    .insert = clock_insert,
    .remove = queue_remove,
    .hand = queue_front,
    .explain = clock_explain,
};
