/*
 * The event queue: when each process wakes. Equal times keep their order of arrival. Most timers
 * come in order of time, as the disk serves in order; those wait in a line, and only the rest need
 * the heap.
 */
#ifndef SCHED_TIMERS_H
#define SCHED_TIMERS_H

#include "base/compiler.h"
#include "vm/io/disk.h"

struct timer {
    uint64_t time, order;
    uint32_t pid;
};

struct timers {
    struct timer *heap;
    size_t count, capacity;
    struct timer *line;
    size_t first, end, line_capacity;
    uint64_t added;
};

/* Makes room for that many timers in all, so that adding one cannot fail. */
bool timers_reserve(struct timers *timers, size_t count);
void timers_add(struct timers *timers, uint64_t time, uint32_t pid);
void timers_free(struct timers *timers);

/* Takes the earliest timer, and gives its pid. */
uint32_t timers_pop(struct timers *timers);

static inline uint64_t timers_next(const struct timers *timers)
{
    return min_u64(timers->count ? timers->heap[0].time : NO_TIME,
                   timers->first < timers->end ? timers->line[timers->first].time : NO_TIME);
}

#endif
