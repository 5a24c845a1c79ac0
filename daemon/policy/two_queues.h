/* The parts of a policy whose state starts with two lists, and whose frames are each on one. */
#ifndef POLICY_TWO_QUEUES_H
#define POLICY_TWO_QUEUES_H

#include "policy/view.h"

struct two_queues_node {
    struct link link;
    uint8_t side;  /* the list that the frame is on: 0 or 1 */
    uint8_t marks; /* the policy's */
};

static inline struct two_queues_node *two_queues_node(const struct pool *pool, uint32_t frame)
{
    struct two_queues_node *nodes = pool->host->nodes;
    return &nodes[frame];
}

static inline struct links two_queues_links(const struct pool *pool)
{
    return LINKS(two_queues_node(pool, 0), link);
}

static inline void two_queues_push(struct pool *pool, uint8_t side, uint32_t frame)
{
    struct list *lists = pool->state;
    list_push(&lists[side], two_queues_links(pool), frame);
    two_queues_node(pool, frame)->side = side;
}

static inline uint32_t two_queues_pop(struct pool *pool, uint8_t side)
{
    struct list *lists = pool->state;
    return list_pop_victim(&lists[side], two_queues_links(pool), pool->host);
}

static inline void two_queues_remove(struct pool *pool, uint32_t frame)
{
    struct list *lists = pool->state;
    list_remove(&lists[two_queues_node(pool, frame)->side], two_queues_links(pool), frame);
}

static inline void two_queues_show(const struct pool *pool, struct policy_view *view,
                                   const char *first, const char *second)
{
    const struct list *lists = pool->state;
    view_list(view, first, &lists[0], two_queues_links(pool));
    view_list(view, second, &lists[1], two_queues_links(pool));
}

#endif
