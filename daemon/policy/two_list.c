/*
 * Linux's active and inactive lists, as they treat mapped file pages.
 *
 *                      +----------+   found used twice   +--------+
 *     fault ---------> | inactive | -------------------> | active | <--- a fault that came soon
 *     victim <-------- |          | <------------------- |        |      after the eviction
 *                      +----------+   active is longer   +--------+
 *
 * A new page is on trial on the inactive list, so a scan through a large file passes along that
 * list and leaves the active one alone. The weakness is a page that is used regularly, but at
 * intervals a little longer than the trial: it is evicted each time, perhaps while the active list
 * holds pages that nobody wants any more. The refault distance detects that.
 *
 * Each eviction and each activation takes one page off the inactive list, and so moves the pages
 * behind it one place towards the exit. `age` counts those events. An evicted page leaves the age
 * in its page table entry, as its shadow. When it faults again,
 *
 *     refault distance = age now - age at its eviction
 *
 * is how many places longer the inactive list would have had to be to keep it. The only frames that
 * could lengthen that list are the active list's. So if the distance is no more than the active
 * list's length, the page could have stayed in this memory, and it is activated at once to compete
 * with the active pages. A greater distance means that no division of memory would have kept it.
 */
#include "policy/two_queues.h"

enum { INACTIVE, ACTIVE };

/* A shadow is the pool's age at eviction, in 31 bits, under a bit that tells it from no shadow. */
#define SHADOW_SET 0x80000000U

struct two_list {
    struct list lists[2];
    uint32_t age; /* evictions and activations: each moves the inactive list on by one */
};

/* The hint is the list that the page will join. */
static uint32_t two_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    (void)key;
    const struct two_list *state = pool->state;
    uint32_t distance = (state->age - shadow) & ~SHADOW_SET;
    return shadow && distance <= state->lists[ACTIVE].count ? ACTIVE : INACTIVE;
}

static void two_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct two_list *state = pool->state;
    two_queues_push(pool, hint == ACTIVE ? ACTIVE : INACTIVE, frame);
    two_queues_node(pool, frame)->marks = false;
    state->age += hint == ACTIVE;
}

/* Deactivates the oldest active pages, used or not, until the inactive list is no shorter. */
static void balance(struct pool *pool)
{
    const struct list *lists = pool->state;
    while (lists[INACTIVE].count < lists[ACTIVE].count) {
        uint32_t frame = two_queues_pop(pool, ACTIVE);
        if (pool->host->bits[frame] & FRAME_USED)
            pool_clear_use(pool, frame);
        two_queues_push(pool, INACTIVE, frame);
        pool->host->examined++;
    }
}

static uint32_t two_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint;
    struct two_list *state = pool->state;
    for (;;) {
        balance(pool);
        uint32_t frame = two_queues_pop(pool, INACTIVE);
        pool->host->examined++;
        if (!(pool->host->bits[frame] & FRAME_USED)) {
            *shadow = ++state->age | SHADOW_SET;
            return frame;
        }
        pool_clear_use(pool, frame);
        struct two_queues_node *node = two_queues_node(pool, frame);
        bool seen_before = node->marks;
        node->marks = true;
        state->age += seen_before;
        two_queues_push(pool, seen_before ? ACTIVE : INACTIVE, frame);
    }
}

static void two_show(const struct pool *pool, struct policy_view *view)
{
    two_queues_show(pool, view, "inactive", "active");
}

static void two_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view,
             "it is the first page on the inactive list that is found with its use bit clear");
}

const struct policy policy_two_list = {
    .name = "two-list",
    .help = "Linux's active and inactive lists, with refault distance",
    .legend = "inactive, active: the two lists, the oldest page first",
    .flags = POLICY_USE_BITS,
    .state_size = sizeof(struct two_list),
    .node_size = sizeof(struct two_queues_node),
    .miss = two_miss,
    .victim = two_victim,
    .insert = two_insert,
    .remove = two_queues_remove,
    .show = two_show,
    .explain = two_explain,
};
