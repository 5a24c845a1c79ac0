/* The parts of a policy whose nodes are a link and a time, and whose state starts with a list. */
#ifndef POLICY_TIMED_LIST_H
#define POLICY_TIMED_LIST_H

#include "policy/list.h"

/* The window of the working-set policies, in references, where nothing else gives one. */
enum { DEFAULT_WINDOW = 1000 };

struct timed_node {
    struct link link;
    uint64_t time;
};

static inline void timed_list_push(struct pool *pool, uint32_t frame, uint64_t time)
{
    struct timed_node *nodes = pool->host->nodes;
    nodes[frame].time = time;
    list_push(pool->state, LINKS(nodes, link), frame);
}

static inline void timed_list_remove(struct pool *pool, uint32_t frame)
{
    struct timed_node *nodes = pool->host->nodes;
    list_remove(pool->state, LINKS(nodes, link), frame);
}

#endif
