/* The parts of a policy whose records are a link and a time, and whose state starts with a list. */
#ifndef POLICY_TIMED_LIST_H
#define POLICY_TIMED_LIST_H

#include "policy/list.h"

/* The window of the working-set policies, in references, where nothing else gives one. */
enum { DEFAULT_WINDOW = 1000 };

struct timed_list {
    struct link link;
    uint64_t time;
};

static inline void timed_list_push(struct pool *pool, uint32_t frame, uint64_t time)
{
    struct timed_list *records = pool->host->records;
    records[frame].time = time;
    list_push(pool->state, LINKS(records, link), frame);
}

static inline void timed_list_remove(struct pool *pool, uint32_t frame)
{
    struct timed_list *records = pool->host->records;
    list_remove(pool->state, LINKS(records, link), frame);
}

#endif
