/*
 * Seeded random streams: a Weyl sequence mixed by one wide multiplication (the wyrand
 * construction). Results of every stored run depend on these functions, so they never change.
 */
#ifndef BASE_RNG_H
#define BASE_RNG_H

#include "base/real.h"
#include <math.h>
#include <stdint.h>

struct rng {
    uint64_t state;
};

static inline uint64_t rng_next(struct rng *rng)
{
    rng->state += 0xa0761d6478bd642fULL;
    __uint128_t product = (__uint128_t)rng->state * (rng->state ^ 0xe7037ed1a0b428dbULL);
    return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

/* The seed of the independent stream number `stream` under `seed`. */
static inline uint64_t rng_derive(uint64_t seed, uint64_t stream)
{
    struct rng first = {seed};
    struct rng second = {rng_next(&first) + stream * 0x9e3779b97f4a7c15ULL};
    return rng_next(&second);
}

/* Uniform in [0, bound). */
static inline uint64_t rng_below(struct rng *rng, uint64_t bound)
{
    return (uint64_t)(((__uint128_t)rng_next(rng) * bound) >> 64);
}

/* Uniform in (0, 1]. */
static inline double rng_unit(struct rng *rng)
{
    return (double)((rng_next(rng) >> 11) + 1) * 0x1p-53;
}

static inline double rng_exponential(struct rng *rng, double mean)
{
    return -mean * real_log(rng_unit(rng));
}

#endif
