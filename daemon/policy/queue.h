/* The parts of a policy whose state starts with one list, and whose nodes are bare links. */
#ifndef POLICY_QUEUE_H
#define POLICY_QUEUE_H

#include "policy/list.h"

static inline struct links queue_links(const struct pool *pool)
{
    return (struct links){pool->host->nodes, sizeof(struct link)};
}

void queue_insert(struct pool *pool, uint32_t frame, uint32_t hint);
void queue_remove(struct pool *pool, uint32_t frame);

/* Takes the front of the list. */
uint32_t queue_victim(struct pool *pool, uint32_t hint, uint32_t *shadow);

/* Keeps the list in order of last use. */
void queue_renew(struct pool *pool, const uint32_t *frames, size_t count);

/* The front of the list, which is where the hand of a clock points. */
uint32_t queue_front(const struct pool *pool);

#endif
