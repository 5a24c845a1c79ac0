/*
 * The paging disk. It serves requests one at a time in order of arrival, so a request's finishing
 * time is known as soon as it is queued, and a read always follows any write of the same frame.
 */
#ifndef VM_IO_DISK_H
#define VM_IO_DISK_H

#include "base/rng.h"
#include <stdbool.h>
#include <stddef.h>

#define NO_TIME UINT64_MAX

/* No run goes past this, about 146 years, so sums of times cannot overflow. */
#define END_OF_TIME (1ULL << 62)

struct disk_timing {
    uint64_t first, further; /* for the first page of a request, and each other one */
    bool exponential;        /* the first page's time is drawn with that mean */
};

struct transfer {
    uint64_t done;
    uint32_t frame;
};

struct disk {
    struct disk_timing timing;
    struct rng rng;
    uint64_t free_at;
    uint64_t work;          /* the service time of every request so far, finished or not */
    struct transfer *queue; /* a ring, indexed by ticket */
    uint32_t size, head, tail;
    uint32_t *tickets; /* by frame: of its latest transfer */
};

/* Queues one clustered request. Fails when the host's memory runs out. */
bool disk_submit(struct disk *disk, uint64_t now, const uint32_t *frames, size_t count);

/* The frame's last transfer, if that is still in the queue; else NULL. */
const struct transfer *disk_pending(const struct disk *disk, uint32_t frame);

/* Takes the first transfer off the queue. True if its frame has no later one. */
bool disk_finish(struct disk *disk, uint32_t *frame);

static inline uint64_t disk_next_time(const struct disk *disk)
{
    return disk->head == disk->tail ? NO_TIME : disk->queue[disk->head & (disk->size - 1)].done;
}

static inline uint64_t disk_busy_time(const struct disk *disk, uint64_t now)
{
    return disk->work - (disk->free_at > now ? disk->free_at - now : 0);
}

#endif
