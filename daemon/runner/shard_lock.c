#include "runner/shard_lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, shard_lock) leases = LIST_HEAD_INITIALIZER(leases);

/* Under the mutex. */
static bool covered(const struct study_part *part)
{
    const struct shard_lock *shard_lock = NULL;
    LIST_FOREACH (shard_lock, &leases, link)
        if (shard_lock->part.study == part->study &&
            (shard_lock->part.shards != part->shards || shard_lock->part.shard == part->shard))
            return true;
    return false;
}

bool shard_lock_take(struct shard_lock *shard_lock)
{
    pthread_mutex_lock(&mutex);
    shard_lock->taken = !covered(&shard_lock->part);
    if (shard_lock->taken)
        LIST_INSERT_HEAD(&leases, shard_lock, link);
    pthread_mutex_unlock(&mutex);
    return shard_lock->taken;
}

void shard_lock_drop(struct shard_lock *shard_lock)
{
    pthread_mutex_lock(&mutex);
    if (shard_lock->taken)
        LIST_REMOVE(shard_lock, link);
    shard_lock->taken = false;
    pthread_mutex_unlock(&mutex);
}

bool shard_lock_held(uint64_t study)
{
    pthread_mutex_lock(&mutex);
    bool held = covered(&(struct study_part){.study = study});
    pthread_mutex_unlock(&mutex);
    return held;
}

bool shard_lock_mark(json_t *study)
{
    return !shard_lock_held(study_number(study)) ||
           json_object_set_new(study, "state", json_string("running")) == 0;
}
