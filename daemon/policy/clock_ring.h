/*
 * The face of a clock: a circular list whose first frame is under the hand. A new page joins just
 * behind the hand, where the last victim was, so a pool that fills lowest frame first is swept in
 * the order of its frames.
 */
#ifndef POLICY_CLOCK_RING_H
#define POLICY_CLOCK_RING_H

#include "policy/list.h"

struct clock_ring {
    struct list ring;
    uint32_t travel; /* frames passed since the last whole revolution */
};

/* Counts a move of the hand over `steps` frames, before the victim leaves the ring. */
static inline void clock_ring_count(struct clock_ring *clock, struct policy_host *host,
                                    uint64_t steps)
{
    uint32_t size = clock->ring.count;
    uint64_t travel = min_u32(clock->travel, size - 1) + steps; /* the ring may have shrunk */
    if (UNLIKELY(travel >= size)) {
        host->revolutions += travel / size;
        travel %= size;
    }
    clock->travel = (uint32_t)travel;
    host->examined += steps;
}

/* Takes the frame under the hand, which has passed over `passed` others to reach it. */
static inline uint32_t clock_ring_take(struct clock_ring *clock, struct links links,
                                       struct policy_host *host, uint64_t passed)
{
    clock_ring_count(clock, host, passed + 1);
    return list_pop_victim(&clock->ring, links, host);
}

#endif
