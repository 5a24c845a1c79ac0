/* A whole trace in memory, at 8 bytes a reference, for the policies that look ahead. */
#ifndef REPLAY_FUTURE_H
#define REPLAY_FUTURE_H

#include "replay/reading.h"
#include "trace/numbering.h"

#define MAX_KEPT_REFERENCES 4000000000U

enum { FUTURE_BATCH = 4096 };

/* Zero is empty. */
struct future {
    uint32_t *uses; /* by reference: twice the page's id, and 1 for a write */
    size_t count, room;
    struct page_name *names; /* by id */
    uint32_t pages;
    bool has_pids;
    uint8_t *ticks; /* by reference, as in struct refs; NULL if there are none */
    size_t tick_room;
    uint32_t
        *first_use; /* by id, for the starting pages: the number of the first reference, or NEVER */
    uint32_t *next_use; /* by reference: the next to the same page, or NEVER */
    /* The same, but the distance to it counts only the references of the page's own process. */
    uint32_t *next_own_use;
};

/*
 * Reads the trace to its end. The pages of `start`, which may be empty, get the first ids.
 * `next_own_use` is made only if `own_time` asks for it.
 */
bool future_read(struct future *future, struct reading *reading, const struct refs *start,
                 bool own_time, struct error *err);

struct future_buffer {
    uint64_t page[FUTURE_BATCH];
    uint32_t process[FUTURE_BATCH];
    uint8_t write[FUTURE_BATCH];
};

/* The references from number `first`, as many as fit. Each page's number is its id. */
struct refs future_batch(const struct future *future, size_t first, struct future_buffer *buffer);

void future_free(struct future *future);

#endif
