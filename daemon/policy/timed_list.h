/* The parts of a policy whose nodes are a link and a time, and whose state starts with a list. */
#ifndef POLICY_TIMED_LIST_H
#define POLICY_TIMED_LIST_H

#include "policy/view.h"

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

/* The state of a policy that keeps such a list in order of last use, and sizes its own memory. */
struct timed_stack {
    struct list pages;
    uint64_t time; /* the pool's references so far */
};

/* Releases every page that none of the last `references` has used. */
static inline void timed_stack_release(struct pool *pool, uint64_t references)
{
    struct timed_stack *stack = pool->state;
    struct policy_host *host = pool->host;
    struct timed_node *nodes = host->nodes;
    while (stack->pages.count > 0 && stack->time - nodes[stack->pages.first].time >= references) {
        host->examined++;
        host->release(host, list_pop(&stack->pages, LINKS(nodes, link)));
    }
}

/* A replay gives such a policy all the frames that it wants, so only other hosts call this. */
static inline uint32_t timed_stack_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct timed_node *nodes = pool->host->nodes;
    pool->host->examined++;
    return list_pop(pool->state, LINKS(nodes, link));
}

static inline void timed_stack_show(const struct pool *pool, struct policy_view *view)
{
    const struct timed_stack *stack = pool->state;
    struct timed_node *nodes = pool->host->nodes;
    view_stack(view, "working set", &stack->pages, LINKS(nodes, link));
    view_figure(view, "size", stack->pages.count);
}

#endif
