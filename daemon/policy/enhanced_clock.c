/*
 * The clock that spares dirty pages, by either of the two rules that are taught under this name.
 *
 * `clean-first` takes a dirty page only when every page is dirty. Dirty pages then pile up, and a
 * hand that walked over them would go round the whole pool on each fault. So a second ring,
 * `clean`, in the same order and with the same hand, links the pages not yet seen dirty, and the
 * search follows that.
 *
 * `classes` makes a lap for an unused clean page, clearing nothing; then a lap for an unused dirty
 * one, clearing use bits; and repeats. The first lap would often go all the way round for nothing.
 * But a page becomes unused only when the second lap passes it, so here `clean` links the clean
 * pages that were passed in that way, in the hand's order, and the first lap visits only those.
 */
#include "policy/clock_ring.h"
#include "policy/queue.h"

/*
 * The use bit of a dirty page decides nothing. Up to this size of pool it is cleared all the same,
 * so that the bits which users look at are the textbook's.
 */
enum { SMALL_POOL = 64 };

enum { RULE };
enum { CLEAN_FIRST, CLASSES };

static const struct policy_word rule_words[] = {
    [CLEAN_FIRST] = {"clean-first", "a dirty page goes only when every page is dirty"},
    [CLASSES] = {"classes", "an unused clean page goes first, then an unused dirty one"},
};

struct enhanced {
    struct list all;
    struct clock_ring clean;
};

struct enhanced_node {
    struct link all;
    struct link clean; /* `prev` is NO_FRAME while the page is not on that ring */
};

static void enhanced_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct enhanced *state = pool->state;
    struct enhanced_node *nodes = pool->host->nodes;
    list_push(&state->all, LINKS(nodes, all), frame);
    if (UNLIKELY(pool->host->parameters[RULE] == CLASSES) &&
        pool->host->bits[frame] & (FRAME_USED | FRAME_DIRTY))
        nodes[frame].clean.prev = NO_FRAME;
    else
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
 * The first lap of `clean-first`. True if it stops at a page neither used nor dirty. Either way the
 * clean ring then starts at the victim, or is empty.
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
    const uint8_t *bits = pool->host->bits;
    uint32_t frame = state->all.first;
    for (uint32_t left = state->all.count; left > 0 && frame != stop; left--) {
        if (bits[frame] & FRAME_USED)
            pool_clear_use(pool, frame);
        frame = nodes[frame].all.next;
    }
}

/* The first lap of `classes`: moves the hand to an unused clean page, if there is one. */
static bool find_unused_clean(struct pool *pool)
{
    struct enhanced *state = pool->state;
    struct enhanced_node *nodes = pool->host->nodes;
    while (state->clean.ring.count > 0) {
        uint32_t frame = list_pop(&state->clean.ring, LINKS(nodes, clean));
        nodes[frame].clean.prev = NO_FRAME;
        pool->host->examined++;
        if (!(pool->host->bits[frame] & (FRAME_USED | FRAME_DIRTY))) {
            state->all.first = frame;
            return true;
        }
    }
    pool->host->revolutions++;
    return false;
}

/* The second lap. No unused page is clean, so it stops at any unused one. */
static bool find_unused(struct pool *pool)
{
    struct enhanced *state = pool->state;
    struct policy_host *host = pool->host;
    struct enhanced_node *nodes = host->nodes;
    for (uint32_t left = state->all.count; left > 0; left--) {
        uint32_t frame = state->all.first;
        host->examined++;
        if (!(host->bits[frame] & FRAME_USED))
            return true;
        pool_clear_use(pool, frame);
        if (!(host->bits[frame] & FRAME_DIRTY))
            list_push(&state->clean.ring, LINKS(nodes, clean), frame);
        list_rotate(&state->all, LINKS(nodes, all));
    }
    host->revolutions++;
    return false;
}

static NOINLINE uint32_t victim_by_classes(struct pool *pool)
{
    struct enhanced *state = pool->state;
    struct enhanced_node *nodes = pool->host->nodes;
    while (!find_unused_clean(pool) && !find_unused(pool))
        continue;
    return list_pop(&state->all, LINKS(nodes, all));
}

static uint32_t enhanced_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct enhanced *state = pool->state;
    struct policy_host *host = pool->host;
    struct enhanced_node *nodes = host->nodes;
    if (UNLIKELY(host->parameters[RULE] == CLASSES))
        return victim_by_classes(pool);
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

static void enhanced_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    if (!(pool->host->bits[victim] & FRAME_DIRTY))
        view_say(view, "it is the first page that the hand finds neither used nor dirty");
    else if (pool->host->parameters[RULE] == CLASSES)
        view_say(view, "no page was both unused and clean, and it is the first unused dirty one");
    else
        view_say(view, "every page is dirty, and the hand is back at it");
}

const struct policy policy_enhanced_clock = {
    .name = "enhanced-clock",
    .help = "a clock that would rather take a clean page than a dirty one",
    .caution = "The default rule keeps idle dirty pages for ever, and can do worse than random; "
               "the textbooks' rule is rule=classes.",
    .flags = POLICY_USE_BITS,
    .parameters = {[RULE] = {"rule", 0, CLASSES, CLEAN_FIRST, "how far a dirty page is spared",
                             rule_words}},
    .state_size = sizeof(struct enhanced),
    .node_size = sizeof(struct enhanced_node),
    .victim = enhanced_victim,
    .insert = enhanced_insert,
    .remove = enhanced_remove,
    .hand = queue_front,
    .explain = enhanced_explain,
};
