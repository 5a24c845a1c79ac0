/*
 * Belady's optimal policy: the victim is the page whose next use is farthest away.
 *
 * A heap of all pages by next use would do, but then every hit would reorder the heap, and nearly
 * all hits are on pages that are needed again soon and are nowhere near being victims. So the
 * future is cut at a horizon, and only the pages beyond it are kept in order:
 *
 *     now ............................ horizon ................... | never
 *          loose: on a list, unordered     in the heap, farthest first   `finished`, by last use
 *
 * A hit on a loose page that stays within the horizon is a single store. Victims come from
 * `finished` first, and then from the heap, whose top is the farthest of all wherever the horizon
 * is. When the heap outgrows its share of the pool, the horizon moves out to about its median. When
 * it runs empty, every loose page is filed again.
 *
 * A heap gives its least entry first, so an entry's rank is NEVER less the next use: the pages
 * beyond the horizon are those whose entries are at most `horizon`.
 */
#include "policy/heap.h"
#include <stdlib.h>

/* The horizon moves out when more than SMALL_HEAP + 1/HEAP_SHARE of the pool is beyond it. */
enum { SMALL_HEAP = 16, HEAP_SHARE = 8, SAMPLE = 15 };

struct opt {
    struct heap heap;
    struct list finished; /* in order of last use */
    heap_entry horizon;   /* entries up to this one are in order */
};

struct opt_node {
    struct link link;
    uint32_t next; /* the number of the page's next reference */
};

static inline struct links links_of(const struct pool *pool)
{
    struct opt_node *nodes = pool->host->nodes;
    return LINKS(nodes, link);
}

static inline heap_entry entry_of(uint32_t frame, uint32_t next)
{
    return heap_entry_of(0, NEVER - next, frame);
}

static void file(struct pool *pool, heap_entry entry)
{
    struct opt *opt = pool->state;
    if (entry <= opt->horizon)
        heap_push(&opt->heap, links_of(pool), entry, pool->host);
    else
        list_push(&opt->heap.loose, links_of(pool), (uint32_t)entry);
}

static int compare_entries(const void *a, const void *b)
{
    const heap_entry *left = a, *right = b;
    return (*left > *right) - (*left < *right);
}

/* Moves the horizon out to about the heap's median. The heap is rebuilt in its own array. */
static NOINLINE void halve_heap(struct pool *pool)
{
    struct opt *opt = pool->state;
    size_t count = opt->heap.count;
    heap_entry sample[SAMPLE];
    for (size_t i = 0; i < SAMPLE; i++)
        sample[i] = opt->heap.entries[i * count / SAMPLE];
    qsort(sample, SAMPLE, sizeof *sample, compare_entries);
    opt->horizon = sample[SAMPLE / 2];
    opt->heap.count = 0;
    for (size_t i = 0; i < count; i++)
        file(pool, opt->heap.entries[i]);
}

/* Halving leaves a share of the pool in order, so many victims pay for each pass over all of it. */
static NOINLINE void refill_heap(struct pool *pool)
{
    struct opt *opt = pool->state;
    const struct opt_node *nodes = pool->host->nodes;
    opt->horizon = ~(heap_entry)0;
    for (uint32_t left = opt->heap.loose.count; left > 0; left--) {
        uint32_t frame = list_pop(&opt->heap.loose, links_of(pool));
        file(pool, entry_of(frame, nodes[frame].next));
    }
}

static void hold(struct pool *pool, uint32_t frame, uint32_t next)
{
    struct opt *opt = pool->state;
    struct opt_node *nodes = pool->host->nodes;
    nodes[frame].next = next;
    if (next == NEVER) {
        list_push(&opt->finished, links_of(pool), frame);
        return;
    }
    file(pool, entry_of(frame, next));
    if (UNLIKELY(opt->heap.count > SMALL_HEAP + pool->count / HEAP_SHARE))
        halve_heap(pool);
}

static void opt_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    hold(pool, frame, pool->host->next_use[pool->host->now]);
}

static void opt_remove(struct pool *pool, uint32_t frame)
{
    struct opt *opt = pool->state;
    const struct opt_node *nodes = pool->host->nodes;
    if (nodes[frame].next == NEVER)
        list_remove(&opt->finished, links_of(pool), frame);
    else
        heap_remove(&opt->heap, links_of(pool), frame);
}

static void opt_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct opt *opt = pool->state;
    const uint32_t *next_use = pool->host->next_use + pool->host->now;
    struct opt_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++) {
        uint32_t frame = frames[i], next = next_use[i];
        bool beyond = entry_of(frame, next) <= opt->horizon;
        if (UNLIKELY(next == NEVER || nodes[frame].next == NEVER ||
                     beyond != heap_orders(links_of(pool), frame))) {
            opt_remove(pool, frame);
            hold(pool, frame, next);
            continue;
        }
        nodes[frame].next = next;
        if (beyond)
            heap_update(&opt->heap, links_of(pool), entry_of(frame, next));
    }
}

static uint32_t opt_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct opt *opt = pool->state;
    pool->host->examined++;
    if (opt->finished.count > 0)
        return list_pop_victim(&opt->finished, links_of(pool), pool->host);
    if (UNLIKELY(opt->heap.count == 0))
        refill_heap(pool);
    return heap_pop(&opt->heap, links_of(pool));
}

const struct policy policy_opt = {
    .name = "opt",
    .alias = "min",
    .help = "evicts the page whose next use is farthest away; the fewest faults possible",
    .flags = POLICY_FUTURE,
    .state_size = sizeof(struct opt),
    .node_size = sizeof(struct opt_node),
    .destroy = heap_destroy,
    .victim = opt_victim,
    .insert = opt_insert,
    .remove = opt_remove,
    .hits = opt_hits,
};
