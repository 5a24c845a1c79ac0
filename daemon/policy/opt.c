/*
 * Belady's optimal policy: the victim is the page whose next use is farthest away.
 *
 * A heap of all pages by next use would do, but then every hit would reorder the heap, and nearly
 * all hits are on pages that are needed again soon and are nowhere near being victims. So the
 * future is cut at a horizon, and only the pages beyond it are kept in order:
 *
 *     now ............................ horizon ................... | never
 *          loose: on a list, unordered     in the heap, farthest first   `finished`, by the tie
 * rule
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
#include "policy/ties.h"
#include <inttypes.h>
#include <stdlib.h>

/* The horizon moves out when more than SMALL_HEAP + 1/HEAP_SHARE of the pool is beyond it. */
enum { SMALL_HEAP = 16, HEAP_SHARE = 8, SAMPLE = 15 };

enum { TIE };

struct opt {
    struct heap heap;
    struct heap finished; /* under TIE_LRU all loose, since they come in that order */
    heap_entry horizon;   /* entries up to this one are in order */
    uint32_t adopted;     /* starting pages, which count as loaded before the first reference */
};

struct opt_node {
    struct link link;
    uint32_t next; /* the number of the page's next reference */
    uint32_t loaded;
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

static NOINLINE void finish_in_order(struct pool *pool, uint32_t frame)
{
    struct opt *opt = pool->state;
    const struct opt_node *nodes = pool->host->nodes;
    uint64_t order = tie_order(pool->host->parameters[TIE], nodes[frame].loaded);
    heap_push(&opt->finished, links_of(pool), heap_entry_of(0, order, frame), pool->host);
}

static void hold(struct pool *pool, uint32_t frame, uint32_t next)
{
    struct opt *opt = pool->state;
    struct opt_node *nodes = pool->host->nodes;
    nodes[frame].next = next;
    if (next == NEVER) {
        if (LIKELY(pool->host->parameters[TIE] == TIE_LRU))
            list_push(&opt->finished.loose, links_of(pool), frame);
        else
            finish_in_order(pool, frame);
        return;
    }
    file(pool, entry_of(frame, next));
    if (UNLIKELY(opt->heap.count > SMALL_HEAP + pool->count / HEAP_SHARE))
        halve_heap(pool);
}

static void opt_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct opt *opt = pool->state;
    struct opt_node *nodes = pool->host->nodes;
    nodes[frame].loaded = opt->adopted + (uint32_t)pool->host->now;
    hold(pool, frame, pool->host->next_use[pool->host->now]);
}

static bool opt_adopt(struct pool *pool, const struct page_past *past)
{
    struct opt *opt = pool->state;
    struct opt_node *nodes = pool->host->nodes;
    nodes[past->frame].loaded = past->load_order;
    opt->adopted++;
    hold(pool, past->frame, past->next_use);
    return true;
}

static void opt_remove(struct pool *pool, uint32_t frame)
{
    struct opt *opt = pool->state;
    const struct opt_node *nodes = pool->host->nodes;
    heap_remove(nodes[frame].next == NEVER ? &opt->finished : &opt->heap, links_of(pool), frame);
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
    if (opt->finished.loose.count > 0)
        return list_pop_victim(&opt->finished.loose, links_of(pool), pool->host);
    if (UNLIKELY(opt->finished.count > 0))
        return heap_pop(&opt->finished, links_of(pool));
    if (UNLIKELY(opt->heap.count == 0))
        refill_heap(pool);
    return heap_pop(&opt->heap, links_of(pool));
}

static void opt_destroy(struct pool *pool)
{
    struct opt *opt = pool->state;
    free(opt->heap.entries);
    free(opt->finished.entries);
}

static uint64_t next_of(const struct pool *pool, uint32_t frame)
{
    const struct opt_node *nodes = pool->host->nodes;
    return nodes[frame].next;
}

static void opt_show(const struct pool *pool, struct policy_view *view)
{
    view_notes(view, "next use");
    for (size_t i = 0; i < view->frame_count; i++) {
        uint32_t frame = view->frames[i];
        if (next_of(pool, frame) == NEVER)
            view_note(view, frame, "-");
        else
            view_note(view, frame, "%" PRIu64, next_of(pool, frame) + 1);
    }
}

static void opt_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    if (next_of(pool, victim) == NEVER)
        view_say(view, "it is never used again");
    else
        view_say(view, "its next use, at step %" PRIu64 ", is the farthest away",
                 next_of(pool, victim) + 1);
    tie_explain(view, victim, next_of, pool->host->parameters[TIE]);
}

const struct policy policy_opt = {
    .name = "opt",
    .alias = "min",
    .help = "evicts the page whose next use is farthest away; the fewest faults possible",
    .legend = "next use: the step that next uses the page, or - for none",
    .flags = POLICY_FUTURE | POLICY_BY_USE,
    .parameters = {[TIE] = TIE_PARAMETER(TIE_LRU)},
    .state_size = sizeof(struct opt),
    .node_size = sizeof(struct opt_node),
    .destroy = opt_destroy,
    .victim = opt_victim,
    .insert = opt_insert,
    .remove = opt_remove,
    .hits = opt_hits,
    .adopt = opt_adopt,
    .show = opt_show,
    .explain = opt_explain,
};
