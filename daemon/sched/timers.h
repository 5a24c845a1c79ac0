/* The event queue: when each process wakes. Equal times keep their order of arrival. */
#ifndef SCHED_TIMERS_H
#define SCHED_TIMERS_H

#include "vm/io/disk.h"

struct timer {
    uint64_t time, order;
    uint32_t pid;
};

struct timers {
    struct timer *heap;
    size_t count, capacity;
    uint64_t added;
};

/* Makes room for that many timers in all, so that adding one cannot fail. */
bool timers_reserve(struct timers *timers, size_t count);
void timers_add(struct timers *timers, uint64_t time, uint32_t pid);

/* Takes the earliest timer, and gives its pid. */
uint32_t timers_pop(struct timers *timers);

static inline uint64_t timers_next(const struct timers *timers)
{
    return timers->count ? timers->heap[0].time : NO_TIME;
}

#endif
