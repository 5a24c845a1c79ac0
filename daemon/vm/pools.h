/*
 * Pools of frames: one for the machine, for each job or for each process, as the scope says. A
 * pool's quota is its fixed frames and its weight's share of the rest. Quotas are worked out when
 * needed, so a process that comes or goes costs the other pools nothing.
 */
#ifndef VM_POOLS_H
#define VM_POOLS_H

#include "policy/policy.h"
#include <bsd/sys/tree.h>

struct frame_pool {
    struct pool pool; /* what its policy sees */
    uint32_t charged; /* its frames: those that the policy holds, and those on their way to it */
    uint32_t number;
    uint64_t weight, fixed;
    uint64_t asked;        /* its processes' weights; under equal shares `weight` is at most 1 */
    uint64_t limit;        /* under Linux: of its frames and `kernel_pages` together; 0 for none */
    uint64_t kernel_pages; /* page tables and the like, which take no frames of the MBT */
    uint64_t index_pages, index_nodes; /* of those, the page cache's index; and its nodes */
    uint64_t epoch;                    /* of the quota in pool.capacity */

    /* Its place among the pools that have frames to give, brought up to date when one is wanted. */
    RB_ENTRY(frame_pool) node;
    struct pool_tree *tree;
    double fullness;
    bool stale;
    struct frame_pool *next_stale;
};

RB_HEAD(pool_tree, frame_pool);

struct pools {
    const struct policy *policy;
    struct policy_host *host;
    struct frame_pool **all;
    size_t count, capacity;
    uint32_t frames;  /* to divide */
    bool limits_only; /* as in Linux: nothing is divided, and a quota is just the pool's limit */
    uint64_t weight, fixed;
    uint64_t epoch;
    struct pool_tree weighted, unweighted;
    struct frame_pool *stale;
};

/* The pool of that number, made if need be. NULL when memory runs out. */
struct frame_pool *pools_get(struct pools *pools, uint32_t number);
void pools_free(struct pools *pools);

/* Frees what the policy remembers of a pool that is empty for good. */
void pool_retire(struct pools *pools, struct frame_pool *pool);

void pools_set_frames(struct pools *pools, uint32_t frames);
void pool_set_claim(struct pools *pools, struct frame_pool *pool, uint64_t weight, uint64_t fixed);

uint32_t pool_compute_quota(const struct pools *pools, const struct frame_pool *pool);

/* Of the pools whose policy holds a frame, the fullest for its quota; or NULL. */
struct frame_pool *pools_fullest(struct pools *pools);

static inline uint32_t pool_quota(struct pools *pools, struct frame_pool *pool)
{
    if (UNLIKELY(pool->epoch != pools->epoch)) {
        pool->epoch = pools->epoch;
        pool->pool.capacity = pool_compute_quota(pools, pool);
    }
    return pool->pool.capacity;
}

/* To be called when a pool's `charged` or `count` changes. */
static inline void pool_changed(struct pools *pools, struct frame_pool *pool)
{
    if (UNLIKELY(!pool->stale)) {
        pool->stale = true;
        pool->next_stale = pools->stale;
        pools->stale = pool;
    }
}

#endif
