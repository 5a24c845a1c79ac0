/* The parts of studies that calls are at work on, so that no row is run twice at once. */
#ifndef RUNNER_SHARD_LOCK_H
#define RUNNER_SHARD_LOCK_H

#include "store/studies.h"
#include <bsd/sys/queue.h>

/* Starts as zeros, but for its part. */
struct shard_lock {
    struct study_part part;
    bool taken;
    LIST_ENTRY(shard_lock) link;
};

/* False if another lock may cover one of its rows. */
bool shard_lock_take(struct shard_lock *lock);
void shard_lock_drop(struct shard_lock *lock); /* taken or not */

bool shard_lock_held(uint64_t study);

/* Sets the `state` of a loaded study to `running` if it is. False when out of memory. */
bool shard_lock_mark(json_t *study);

#endif
