#include "runner/shard_lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, shard_lock) locks = LIST_HEAD_INITIALIZER(locks);

/* Under the mutex. */
static bool covered(const struct study_part *part)
{
    const struct shard_lock *lock = NULL;
    LIST_FOREACH (lock, &locks, link)
        if (lock->part.study == part->study &&
            (lock->part.shards != part->shards || lock->part.shard == part->shard))
            return true;
    return false;
}

bool shard_lock_take(struct shard_lock *lock)
{
    pthread_mutex_lock(&mutex);
    lock->taken = !covered(&lock->part);
    if (lock->taken)
        LIST_INSERT_HEAD(&locks, lock, link);
    pthread_mutex_unlock(&mutex);
    return lock->taken;
}

void shard_lock_drop(struct shard_lock *lock)
{
    pthread_mutex_lock(&mutex);
    if (lock->taken)
        LIST_REMOVE(lock, link);
    lock->taken = false;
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
