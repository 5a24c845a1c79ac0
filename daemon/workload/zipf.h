/*
 * Zipf's distribution, exactly: rank k of n has a probability in proportion to k^-alpha.
 *
 * Ranks are grouped in buckets, each at most 1/64 as wide as its first rank, so the table grows
 * with log n and stays in the cache. Walker's alias method picks a bucket as if all its ranks were
 * as likely as its first; a rank drawn from it is then kept with the chance that corrects for that.
 */
#ifndef WORKLOAD_ZIPF_H
#define WORKLOAD_ZIPF_H

#include "workload/pattern.h"

struct zipf_bucket {
    uint64_t first, width; /* ranks */
    uint64_t cutoff;       /* the alias method keeps this bucket below it, out of 2^64 */
    uint32_t alias;
    uint32_t sure; /* a chance up to this keeps any rank of the bucket, with no power taken */
};

struct zipf {
    double alpha;
    uint32_t count;
    struct zipf_bucket buckets[];
};

/* The caller frees it. NULL when out of memory. */
struct zipf *zipf_create(uint64_t ranks, double alpha);

/* A rank, from 1. The low half of `*spare` is a fresh draw for the caller to use. */
static inline uint64_t zipf_sample(const struct zipf *zipf, struct rng *rng, uint64_t *spare)
{
    for (;;) {
        uint64_t draw = rng_next(rng);
        __uint128_t scaled = (__uint128_t)draw * zipf->count;
        uint32_t index = (uint32_t)(scaled >> 64);
        /* This choice is a coin toss, so it is made by arithmetic and not by a branch. */
        uint32_t keep = -(uint32_t)((uint64_t)scaled < zipf->buckets[index].cutoff);
        const struct zipf_bucket *bucket =
            &zipf->buckets[(index & keep) | (zipf->buckets[index].alias & ~keep)];
        *spare = rng_next(rng);
        uint64_t rank = bucket->first + draw_pick(*spare, bucket->width);
        if (LIKELY((uint32_t)draw <= bucket->sure) ||
            draw_hits(draw, chance_of(real_pow((double)bucket->first / (double)rank, zipf->alpha))))
            return rank;
    }
}

#endif
