/*
 * Least frequently used. A hit only counts. The heap's ranks may therefore be too low, and one is
 * put right only when it comes to the top, where it would matter.
 */
#include "policy/heap.h"

struct lfu {
    struct heap heap;
    uint64_t loads;
};

struct lfu_node {
    struct link link;
    uint64_t uses;
    uint64_t loaded; /* the pool's count of loads at the time */
};

static heap_entry entry_of(const struct lfu_node *nodes, uint32_t frame)
{
    return heap_entry_of(nodes[frame].uses, nodes[frame].loaded, frame);
}

static void lfu_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct lfu *lfu = pool->state;
    struct lfu_node *nodes = pool->host->nodes;
    nodes[frame] = (struct lfu_node){.uses = 1, .loaded = lfu->loads++};
    heap_push(&lfu->heap, LINKS(nodes, link), entry_of(nodes, frame), pool->host);
}

static void lfu_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct lfu_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++)
        nodes[frames[i]].uses++;
}

static uint32_t lfu_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct heap *heap = pool->state;
    struct lfu_node *nodes = pool->host->nodes;
    for (pool->host->examined++; heap->count > 0; pool->host->examined++) {
        heap_entry current = entry_of(nodes, (uint32_t)heap->entries[0]);
        if (current == heap->entries[0])
            break;
        heap_update(heap, LINKS(nodes, link), current);
    }
    return heap_pop(heap, LINKS(nodes, link));
}

static void lfu_remove(struct pool *pool, uint32_t frame)
{
    struct lfu_node *nodes = pool->host->nodes;
    heap_remove(pool->state, LINKS(nodes, link), frame);
}

const struct policy policy_lfu = {
    .name = "lfu",
    .help = "evicts the page with the fewest references since it was loaded",
    .state_size = sizeof(struct lfu),
    .node_size = sizeof(struct lfu_node),
    .destroy = heap_destroy,
    .victim = lfu_victim,
    .insert = lfu_insert,
    .remove = lfu_remove,
    .hits = lfu_hits,
};
