/* VAX/VMS: valid pages in FIFO order, then a list of invalid ones that a minor fault can rescue. */
#include "policy/two_queues.h"

enum { SIZE };
enum { ACTIVE, INVALID };

#define A_QUARTER UINT32_MAX

/* At least one, so that the page just referenced stays valid in a pool of any size. */
static uint32_t active_limit(const struct pool *pool)
{
    uint64_t size = pool->host->parameters[SIZE];
    if (size == A_QUARTER)
        size = pool->capacity / 4;
    return pool->capacity - (uint32_t)min_u64(size, pool->capacity - 1);
}

static void second_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    const struct list *lists = pool->state;
    two_queues_push(pool, ACTIVE, frame);
    for (uint32_t limit = active_limit(pool); lists[ACTIVE].count > limit;) {
        uint32_t oldest = two_queues_pop(pool, ACTIVE);
        two_queues_push(pool, INVALID, oldest);
        pool->host->invalidate(pool->host, oldest);
    }
}

static void second_reclaimed(struct pool *pool, uint32_t frame)
{
    two_queues_remove(pool, frame);
    second_insert(pool, frame, 0);
}

static uint32_t second_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    const struct list *lists = pool->state;
    pool->host->examined++;
    return two_queues_pop(pool, lists[INVALID].count > 0 ? INVALID : ACTIVE);
}

static void second_show(const struct pool *pool, struct policy_view *view)
{
    two_queues_show(pool, view, "valid", "invalid");
}

static void second_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    view_say(view, two_queues_node(pool, victim)->side == INVALID
                       ? "it has been invalid longest"
                       : "no page is invalid, and it has been valid longest");
}

const struct policy policy_second_chance_list = {
    .name = "second-chance-list",
    .help = "VAX/VMS: FIFO, then a list of invalid pages that a minor fault brings back",
    .legend = "valid, invalid: the two lists, the oldest page first",
    .parameters =
        {[SIZE] = {"size", 0, A_QUARTER - 1, A_QUARTER,
                   .help = "invalid pages kept, at most frames - 1; by default a quarter of the "
                           "frames"}},
    .state_size = 2 * sizeof(struct list),
    .node_size = sizeof(struct two_queues_node),
    .victim = second_victim,
    .insert = second_insert,
    .remove = two_queues_remove,
    .reclaimed = second_reclaimed,
    .show = second_show,
    .explain = second_explain,
};
