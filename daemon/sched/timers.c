#include "sched/timers.h"

#include "base/array.h"
#include "base/heap.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static bool earlier(struct timer a, struct timer b)
{
    return a.time != b.time ? a.time < b.time : a.order < b.order;
}

DEFINE_HEAP(queue, struct timer, earlier, HEAP_UNWATCHED)

bool timers_reserve(struct timers *timers, size_t count)
{
    return ARRAY_RESERVE(timers->heap, timers->capacity, count) &&
           ARRAY_RESERVE(timers->line, timers->line_capacity, 2 * count);
}

void timers_free(struct timers *timers)
{
    free(timers->heap);
    free(timers->line);
}

void timers_add(struct timers *timers, uint64_t time, uint32_t pid)
{
    struct timer timer = {time, timers->added++, pid};
    size_t waiting = timers->end - timers->first;
    if (timers->first > waiting) {
        memcpy(timers->line, timers->line + timers->first, waiting * sizeof timer);
        timers->first = 0;
        timers->end = waiting;
    }
    if (timers->end < timers->line_capacity &&
        (waiting == 0 || timers->line[timers->end - 1].time <= time)) {
        timers->line[timers->end++] = timer;
        return;
    }
    assert(timers->count < timers->capacity);
    queue_raise(timers->heap, timers->count++, timer, NULL);
}

uint32_t timers_pop(struct timers *timers)
{
    if (timers->first < timers->end &&
        (timers->count == 0 || earlier(timers->line[timers->first], timers->heap[0])))
        return timers->line[timers->first++].pid;
    assert(timers->count > 0);
    uint32_t pid = timers->heap[0].pid;
    timers->count--;
    queue_settle(timers->heap, timers->count, 0, timers->heap[timers->count], NULL);
    return pid;
}
