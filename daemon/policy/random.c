/* A victim drawn uniformly from an array of the pool's frames. */
#include "base/array.h"
#include "policy/queue.h"
#include <stdlib.h>

/* A frame in the array has the link {NO_FRAME, its place}. */
struct candidates {
    struct list overflow; /* frames that the array could not grow for; the run is failing */
    uint32_t *frames;
    size_t count, room;
};

static void random_destroy(struct pool *pool)
{
    struct candidates *all = pool->state;
    free(all->frames);
}

static void random_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    struct candidates *all = pool->state;
    struct link *nodes = pool->host->nodes;
    if (!ARRAY_RESERVE(all->frames, all->room, all->count + 1)) {
        pool->host->out_of_memory = true;
        queue_insert(pool, frame, hint);
        return;
    }
    nodes[frame] = (struct link){NO_FRAME, (uint32_t)all->count};
    all->frames[all->count++] = frame;
}

/* The last frame fills the gap. */
static uint32_t draw(struct pool *pool, size_t place)
{
    struct candidates *all = pool->state;
    struct link *nodes = pool->host->nodes;
    uint32_t frame = all->frames[place];
    all->frames[place] = all->frames[--all->count];
    nodes[all->frames[place]].next = (uint32_t)place;
    return frame;
}

static void random_remove(struct pool *pool, uint32_t frame)
{
    const struct link *nodes = pool->host->nodes;
    if (nodes[frame].prev == NO_FRAME)
        draw(pool, nodes[frame].next);
    else
        queue_remove(pool, frame);
}

static uint32_t random_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    const struct candidates *all = pool->state;
    if (UNLIKELY(all->count == 0))
        return queue_victim(pool, hint, shadow);
    pool->host->examined++;
    return draw(pool, rng_below(&pool->host->rng, all->count));
}

static void random_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it was drawn at random, with a chance of 1 in %zu", view->frame_count + 1);
}

const struct policy policy_random = {
    .name = "random",
    .help = "evicts any page with equal chance, drawn from the seed",
    .state_size = sizeof(struct candidates),
    .node_size = sizeof(struct link),
    .destroy = random_destroy,
    .victim = random_victim,
    .insert = random_insert,
    .remove = random_remove,
    .explain = random_explain,
};
