/*
 * Aging. At each tick every page's register shifts right and takes the page's use bit on top, so
 * the least register belongs to the page that has been idle longest, as nearly as ticks can tell.
 *
 * To shift every register at every tick would cost a pass over memory. Instead a register is stored
 * as it stood in the last interval that used the page, and is shifted when it is read.
 *
 * A page used in a later interval outranks one used in an earlier one, until both have run down to
 * zero. So the "warm" pages, above zero, wait on a list in order of last use, and the "cold" ones
 * in a heap by load order. When there is no cold page, the victim is among the pages of the list's
 * earliest interval. Those are then lent to the heap, which sorts them by register, until the next
 * tick.
 */
#include "policy/heap.h"

enum { BITS, INTERVAL };

struct aging {
    struct heap heap;
    struct list warm;
    uint64_t loads;
    uint32_t tick;     /* the number of this interval; only small differences matter */
    uint32_t elapsed;  /* its references so far */
    uint32_t lent_age; /* 0, or 1 + the age in ticks of the pages lent to the heap */
};

struct aging_node {
    struct link link;
    uint32_t tick;    /* of the last use */
    uint32_t history; /* the register during that tick */
    uint64_t loaded : 48, in_heap : 1, cold : 1;
};

/* The use bit above the register, for a page that is not cold. */
static uint64_t rank_of(const struct pool *pool, const struct aging_node *node)
{
    const struct aging *aging = pool->state;
    uint64_t used = 1ULL << pool->host->parameters[BITS];
    return (used | node->history) >> (aging->tick - node->tick);
}

static void enter_heap(struct pool *pool, uint32_t frame)
{
    struct aging_node *nodes = pool->host->nodes;
    struct aging_node *node = &nodes[frame];
    uint64_t rank = rank_of(pool, node);
    node->in_heap = true;
    node->cold = rank == 0;
    heap_push(pool->state, LINKS(nodes, link), heap_entry_of(rank, node->loaded, frame),
              pool->host);
}

/* Moves the pages last used `age` ticks ago from the front of the list to the heap. */
static void move_to_heap(struct pool *pool, uint64_t age)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    while (aging->warm.count > 0 && aging->tick - nodes[aging->warm.first].tick == age)
        enter_heap(pool, list_pop(&aging->warm, LINKS(nodes, link)));
}

static void take_back_loan(struct aging *aging, struct aging_node *nodes)
{
    struct heap *heap = &aging->heap;
    while (!heap_is_empty(heap)) {
        /* The last entry leaves without moving another. */
        uint32_t frame = heap->count ? (uint32_t)heap->entries[heap->count - 1] : heap->loose.first;
        heap_remove(heap, LINKS(nodes, link), frame);
        nodes[frame].in_heap = false;
        list_push(&aging->warm, LINKS(nodes, link), frame);
        aging->warm.first = frame;
    }
    aging->lent_age = 0;
}

static void tick(struct pool *pool)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (aging->lent_age)
        take_back_loan(aging, nodes);
    uint32_t frame = aging->warm.first;
    for (uint32_t left = aging->warm.count; left > 0; left--) {
        frame = nodes[frame].link.prev;
        if (nodes[frame].tick != aging->tick)
            break;
        pool_clear_use(pool, frame);
    }
    aging->tick++;
    aging->elapsed = 0;
    move_to_heap(pool, pool->host->parameters[BITS] + 1);
}

static inline void count_reference(struct pool *pool)
{
    struct aging *aging = pool->state;
    if (++aging->elapsed == pool->host->parameters[INTERVAL])
        tick(pool);
}

/* Files a page, held nowhere, that has been used in this interval. */
static void file_used(struct pool *pool, uint32_t frame, uint32_t history)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    struct aging_node *node = &nodes[frame];
    node->tick = aging->tick;
    node->history = history;
    node->in_heap = node->cold = false;
    if (aging->lent_age == 1)
        enter_heap(pool, frame);
    else
        list_push(&aging->warm, LINKS(nodes, link), frame);
}

static void aging_remove(struct pool *pool, uint32_t frame)
{
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (nodes[frame].in_heap)
        heap_remove(&aging->heap, LINKS(nodes, link), frame);
    else
        list_remove(&aging->warm, LINKS(nodes, link), frame);
}

static void aging_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    nodes[frame].loaded = aging->loads++ & 0xffffffffffffULL;
    file_used(pool, frame, 0);
    count_reference(pool);
}

static void aging_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    const struct aging *aging = pool->state;
    const struct aging_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i];
        const struct aging_node *node = &nodes[frame];
        if (node->cold || node->tick != aging->tick) {
            pool->host->bits[frame] |= FRAME_USED; /* a tick within the run may have cleared it */
            aging_remove(pool, frame);
            file_used(pool, frame, node->cold ? 0 : (uint32_t)rank_of(pool, node));
        }
        count_reference(pool);
    }
}

static uint32_t aging_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct aging *aging = pool->state;
    struct aging_node *nodes = pool->host->nodes;
    if (heap_is_empty(&aging->heap)) {
        uint32_t age = aging->tick - nodes[aging->warm.first].tick;
        move_to_heap(pool, age);
        aging->lent_age = age + 1;
    }
    pool->host->examined++;
    return heap_pop(&aging->heap, LINKS(nodes, link));
}

const struct policy policy_aging = {
    .name = "aging",
    .help = "shifts each use bit into a register at intervals, and evicts the least register",
    .flags = POLICY_USE_BITS,
    .parameters = {[BITS] = {"bits", 1, 32, 8, "width of a page's register"},
                   [INTERVAL] = {"interval", 1, UINT32_MAX, 100,
                                 "references of the pool between shifts"}},
    .state_size = sizeof(struct aging),
    .node_size = sizeof(struct aging_node),
    .destroy = heap_destroy,
    .victim = aging_victim,
    .insert = aging_insert,
    .remove = aging_remove,
    .hits = aging_hits,
};
