#include "sched/timers.h"

#include "base/array.h"
#include "base/heap.h"
#include <assert.h>

static bool earlier(struct timer a, struct timer b)
{
    return a.time != b.time ? a.time < b.time : a.order < b.order;
}

DEFINE_HEAP(queue, struct timer, earlier, HEAP_UNWATCHED)

bool timers_reserve(struct timers *timers, size_t count)
{
    return ARRAY_RESERVE(timers->heap, timers->capacity, count);
}

void timers_add(struct timers *timers, uint64_t time, uint32_t pid)
{
    assert(timers->count < timers->capacity);
    queue_raise(timers->heap, timers->count++, (struct timer){time, timers->added++, pid}, NULL);
}

uint32_t timers_pop(struct timers *timers)
{
    assert(timers->count > 0);
    uint32_t pid = timers->heap[0].pid;
    timers->count--;
    queue_settle(timers->heap, timers->count, 0, timers->heap[timers->count], NULL);
    return pid;
}
