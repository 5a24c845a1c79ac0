/* The clock that gives each page n sweeps to be used in, and a dirty page one more. */
#include "policy/clock_ring.h"
#include "policy/queue.h"

enum { CHANCES };

struct record {
    struct link link;
    uint32_t sweeps; /* that have found the page unused, in a row */
};

static void nth_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct record *records = pool->host->records;
    records[frame].sweeps = 0;
    list_push(pool->state, LINKS(records, link), frame);
}

static void nth_remove(struct pool *pool, uint32_t frame)
{
    struct record *records = pool->host->records;
    list_remove(pool->state, LINKS(records, link), frame);
}

/* The hand's visit to a page. True if it is the victim. */
static bool visit(struct pool *pool, uint32_t frame, struct record *record)
{
    struct policy_host *host = pool->host;
    if (host->bits[frame] & FRAME_USED) {
        pool_clear_use(pool, frame);
        record->sweeps = 0;
        return false;
    }
    if (++record->sweeps < host->parameters[CHANCES])
        return false;
    if (!(host->bits[frame] & FRAME_DIRTY))
        return true;
    host->clean(host, frame);
    return false;
}

static uint32_t nth_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct clock_ring *clock_ring = pool->state;
    struct record *records = pool->host->records;
    uint64_t passed = 0;
    for (; !visit(pool, clock_ring->ring.first, &records[clock_ring->ring.first]); passed++)
        list_rotate(&clock_ring->ring, LINKS(records, link));
    return clock_ring_take(clock_ring, LINKS(records, link), pool->host, passed);
}

const struct policy policy_nth_chance = {
    .name = "nth-chance",
    .help = "a clock that takes a page unused for n sweeps, and cleans dirty ones as it passes",
    .flags = POLICY_USE_BITS,
    .parameters = {[CHANCES] = {"n", 1, 1000, 1, "sweeps that must find a page unused"}},
    .state_size = sizeof(struct clock_ring),
    .record_size = sizeof(struct record),
    .victim = nth_victim,
    .insert = nth_insert,
    .remove = nth_remove,
    .hand = queue_front,
};
