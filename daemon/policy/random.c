/* A victim drawn uniformly from an array of the pool's frames. */
#include "base/array.h"
#include "policy/queue.h"
#include <stdlib.h>

/* A frame in the array has the link {NO_FRAME, its place}. */
struct urn {
    struct list spilt; /* frames that the array could not grow for; the run is failing */
    uint32_t *frames;
    size_t count, room;
};

static void random_destroy(struct pool *pool)
{
    struct urn *urn = pool->state;
    free(urn->frames);
}

static void random_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct urn *urn = pool->state;
    struct link *records = pool->host->records;
    if (!ARRAY_RESERVE(urn->frames, urn->room, urn->count + 1)) {
        pool->host->out_of_memory = true;
        queue_insert(pool, frame, hint);
        return;
    }
    records[frame] = (struct link){NO_FRAME, (uint32_t)urn->count};
    urn->frames[urn->count++] = frame;
}

/* The last frame fills the gap. */
static uint32_t draw(struct pool *pool, size_t place)
{
    struct urn *urn = pool->state;
    struct link *records = pool->host->records;
    uint32_t frame = urn->frames[place];
    urn->frames[place] = urn->frames[--urn->count];
    records[urn->frames[place]].next = (uint32_t)place;
    return frame;
}

static void random_remove(struct pool *pool, uint32_t frame)
{
    const struct link *records = pool->host->records;
    if (records[frame].prev == NO_FRAME)
        draw(pool, records[frame].next);
    else
        queue_remove(pool, frame);
}

static uint32_t random_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    const struct urn *urn = pool->state;
    if (UNLIKELY(urn->count == 0))
        return queue_victim(pool, hint, shadow);
    pool->host->examined++;
    return draw(pool, rng_below(&pool->host->rng, urn->count));
}

const struct policy policy_random = {
    .name = "random",
    .help = "evicts any page with equal chance, drawn from the seed",
    .state_size = sizeof(struct urn),
    .record_size = sizeof(struct link),
    .destroy = random_destroy,
    .victim = random_victim,
    .insert = random_insert,
    .remove = random_remove,
};
