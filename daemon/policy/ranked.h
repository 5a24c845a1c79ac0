/*
 * The parts of a policy that evicts the page of least rank, and whose first parameter is `tie`.
 *
 * The frames are in a heap. A rank that rises need not be reported: the heap's entry is then too
 * low, and is put right only when it comes to the top, where it would matter. So a hit can cost a
 * single addition. A rank that falls must be reported at once, with ranked_update.
 */
#ifndef POLICY_RANKED_H
#define POLICY_RANKED_H

#include "policy/heap.h"
#include "policy/ties.h"

enum { RANKED_TIE };

/* The policy's state and its nodes start with these. */
struct ranked {
    struct heap heap;
    uint64_t time; /* loads, and under TIE_LRU hits too */
};

struct ranked_node {
    struct link link;
    uint64_t count; /* the policy's */
    uint64_t order; /* see tie_order */
};

/* Constant for each policy, so that the functions below are compiled for it. */
struct ranking {
    size_t node_size;
    frame_number *rank;
};

static inline struct links ranked_links(const struct pool *pool, struct ranking ranking)
{
    return (struct links){pool->host->nodes, ranking.node_size};
}

static inline struct ranked_node *ranked_node(const struct pool *pool, struct ranking ranking,
                                              uint32_t frame)
{
    return (struct ranked_node *)link_of(ranked_links(pool, ranking), frame);
}

static ALWAYS_INLINE heap_entry ranked_entry(const struct pool *pool, struct ranking ranking,
                                             uint32_t frame)
{
    return heap_entry_of(ranking.rank(pool, frame), ranked_node(pool, ranking, frame)->order,
                         frame);
}

/* `past` is NULL but for a page that memory starts with. */
static ALWAYS_INLINE void ranked_insert(struct pool *pool, struct ranking ranking, uint32_t frame,
                                        uint64_t count, const struct page_past *past)
{
    struct ranked *ranked = pool->state;
    struct ranked_node *node = ranked_node(pool, ranking, frame);
    uint64_t tie = pool->host->parameters[RANKED_TIE];
    node->count = past && past->has_count ? past->count : count;
    node->order = past ? tie_order_of_past(tie, past) : tie_order(tie, ranked->time);
    ranked->time++;
    heap_push(&ranked->heap, ranked_links(pool, ranking), ranked_entry(pool, ranking, frame),
              pool->host);
}

/* To be called with every run of hits. */
static inline void ranked_note_uses(struct pool *pool, struct ranking ranking,
                                    const uint32_t *frames, size_t count)
{
    struct ranked *ranked = pool->state;
    if (UNLIKELY(pool->host->parameters[RANKED_TIE] == TIE_LRU))
        for (size_t i = 0; i < count; i++)
            ranked_node(pool, ranking, frames[i])->order = ranked->time++;
}

static ALWAYS_INLINE void ranked_update(struct pool *pool, struct ranking ranking, uint32_t frame)
{
    if (LIKELY(heap_orders(ranked_links(pool, ranking), frame)))
        heap_update(pool->state, ranked_links(pool, ranking), ranked_entry(pool, ranking, frame));
}

static ALWAYS_INLINE uint32_t ranked_victim(struct pool *pool, struct ranking ranking)
{
    struct heap *heap = pool->state;
    struct links links = ranked_links(pool, ranking);
    for (pool->host->examined++; heap->count > 0; pool->host->examined++) {
        heap_entry current = ranked_entry(pool, ranking, (uint32_t)heap->entries[0]);
        if (current == heap->entries[0])
            break;
        heap_update(heap, links, current);
    }
    return heap_pop(heap, links);
}

static inline void ranked_explain_tie(struct policy_view *view, struct ranking ranking,
                                      uint32_t victim)
{
    tie_explain(view, victim, ranking.rank, view->pool->host->parameters[RANKED_TIE]);
}

#endif
