/* The parts of a policy whose state starts with one list, and whose nodes are bare links. */
#ifndef POLICY_QUEUE_H
#define POLICY_QUEUE_H

#include "policy/view.h"

static inline struct links queue_links(const struct pool *pool)
{
    return (struct links){pool->host->nodes, sizeof(struct link)};
}

void queue_insert(struct pool *pool, uint32_t frame, uint32_t hint);
void queue_remove(struct pool *pool, uint32_t frame);

/* Takes the front of the list, or its back. */
uint32_t queue_victim(struct pool *pool, uint32_t hint, uint32_t *shadow);
uint32_t queue_victim_from_back(struct pool *pool, uint32_t hint, uint32_t *shadow);

/* Keeps the list in order of last use. */
void queue_renew(struct pool *pool, const uint32_t *frames, size_t count);

/* The front of the list, which is where the hand of a clock points. */
uint32_t queue_front(const struct pool *pool);

/* Shows a list in order of loading, or one in order of last use. */
void queue_show(const struct pool *pool, struct policy_view *view);
void queue_show_stack(const struct pool *pool, struct policy_view *view);

#define QUEUE_LEGEND "queue: the pages, the earliest loaded first"
#define STACK_LEGEND "stack: the pages, the most recently used first"

#endif
