#include "vm/pools.h"

#include "base/array.h"
#include <stdlib.h>

static int fuller_first(const struct frame_pool *a, const struct frame_pool *b)
{
    if (a->fullness != b->fullness)
        return a->fullness > b->fullness ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

/* NOLINTBEGIN: libbsd's code */
RB_GENERATE_INTERNAL(pool_tree, frame_pool, node, fuller_first, __attribute__((unused)) static)
/* NOLINTEND */

struct frame_pool *pools_get(struct pools *pools, uint32_t number)
{
    if (!ARRAY_RESERVE(pools->all, pools->capacity, (size_t)number + 1))
        return NULL;
    while (pools->count <= number)
        pools->all[pools->count++] = NULL;
    if (pools->all[number])
        return pools->all[number];

    struct frame_pool *pool = calloc(1, sizeof *pool);
    void *state = calloc(1, max_u64(pools->policy->state_size, 1));
    if (!pool || !state) {
        free(pool);
        free(state);
        return NULL;
    }
    pool->pool = (struct pool){.host = pools->host, .state = state, .capacity = 1};
    pool->number = number;
    if (pools->policy->init)
        pools->policy->init(&pool->pool);
    return pools->all[number] = pool;
}

void pool_retire(struct pools *pools, struct frame_pool *pool)
{
    if (pool->pool.state && pools->policy->destroy)
        pools->policy->destroy(&pool->pool);
    free(pool->pool.state);
    pool->pool.state = NULL;
}

void pools_free(struct pools *pools)
{
    for (size_t i = 0; i < pools->count; i++) {
        if (pools->all[i])
            pool_retire(pools, pools->all[i]);
        free(pools->all[i]);
    }
    free(pools->all);
}

void pools_set_frames(struct pools *pools, uint32_t frames)
{
    pools->frames = frames;
    pools->epoch++;
}

void pool_set_claim(struct pools *pools, struct frame_pool *pool, uint64_t weight, uint64_t fixed)
{
    pools->weight += weight - pool->weight;
    pools->fixed += fixed - pool->fixed;
    pool->weight = weight;
    pool->fixed = fixed;
    pools->epoch++;
    pool_changed(pools, pool);
}

uint32_t pool_compute_quota(const struct pools *pools, const struct frame_pool *pool)
{
    if (pools->policy->flags & POLICY_VARIABLE)
        return UINT32_MAX;
    if (pools->limits_only)
        return (uint32_t)min_u64(pool->limit ? pool->limit : UINT64_MAX, pools->frames);
    uint64_t quota = pool->fixed;
    if (pools->fixed > pools->frames)
        quota = (uint64_t)((__uint128_t)pool->fixed * pools->frames / pools->fixed);
    else if (pool->weight > 0)
        quota +=
            (uint64_t)((__uint128_t)(pools->frames - pools->fixed) * pool->weight / pools->weight);
    return (uint32_t)max_u64(quota, 1);
}

/* Within each tree this order is that of charged / quota, whatever the totals are. */
static void refile(struct pools *pools, struct frame_pool *pool)
{
    if (pool->tree)
        RB_REMOVE(pool_tree, pool->tree, pool);
    pool->tree = NULL;
    if (pool->pool.count == 0)
        return;
    pool->tree = pool->weight ? &pools->weighted : &pools->unweighted;
    pool->fullness = pool->weight ? (pool->charged - (double)pool->fixed) / (double)pool->weight
                                  : pool->charged / ((double)pool->fixed + 0x1p-20);
    RB_INSERT(pool_tree, pool->tree, pool);
}

struct frame_pool *pools_fullest(struct pools *pools)
{
    for (; pools->stale; pools->stale = pools->stale->next_stale) {
        pools->stale->stale = false;
        refile(pools, pools->stale);
    }
    struct frame_pool *a = RB_MIN(pool_tree, &pools->weighted);
    struct frame_pool *b = RB_MIN(pool_tree, &pools->unweighted);
    if (!a || !b)
        return a ? a : b;
    return (uint64_t)a->charged * pool_quota(pools, b) >=
                   (uint64_t)b->charged * pool_quota(pools, a)
               ? a
               : b;
}
