/*
 * Response times: from a process's waking to the end of its burst.
 *
 * A run may have any number of bursts, so their times are counted in buckets, 128 to each doubling,
 * of which only those in use take memory. A bucket remembers its longest time. A percentile is
 * therefore a time that did occur, and is under 1% above the exact one.
 */
#ifndef SCHED_RESPONSE_H
#define SCHED_RESPONSE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zero is empty. The owner frees `buckets`. */
struct response_times {
    struct response_bucket {
        uint64_t longest_ns, count;
    } * buckets; /* rising */
    size_t used, room;
    uint64_t count;
};

/* A time is 0 where there is none to give. */
struct response {
    uint64_t count; /* of the bursts that have ended */
    uint64_t median_ns, p99_ns, worst_ns;
};

/* False when out of memory. */
bool response_add(struct response_times *times, uint64_t time_ns);

/*
 * Percentiles are by nearest rank. Bursts that have not ended count with their times so far: they
 * are the long ones, and without them a frozen process would look well.
 */
struct response response_of(const struct response_times *ended,
                            const struct response_times *unfinished);

#endif
