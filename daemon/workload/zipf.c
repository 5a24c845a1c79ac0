#include "workload/zipf.h"

#include <assert.h>
#include <stdlib.h>

static uint64_t bucket_width(uint64_t first, uint64_t ranks)
{
    return min_u64(max_u64(1, first / 64), ranks - first + 1);
}

/* The first bucket from `index` on that is light, or that is heavy; `count` if there is none. */
static uint32_t next_bucket(const double *load, uint32_t count, uint32_t index, bool light)
{
    while (index < count && (load[index] < 1) != light)
        index++;
    return index;
}

/*
 * Builds the alias table. A bucket's load is its probability times the number of buckets, so the
 * mean is 1. A light bucket (under 1) keeps that share of the draws that land on it, and passes the
 * rest to a heavy one, its alias, whose load falls by as much.
 */
static void pair_buckets(struct zipf *zipf, double *load)
{
    uint32_t count = zipf->count;
    uint32_t heavy = next_bucket(load, count, 0, false);
    uint32_t scanned = next_bucket(load, count, 0, true);
    for (uint32_t light = scanned; light < count && heavy < count;) {
        zipf->buckets[light].cutoff = (uint64_t)(fmax(load[light], 0) * 0x1p64);
        zipf->buckets[light].alias = heavy;
        load[heavy] -= 1 - load[light];
        uint32_t giver = heavy;
        if (load[giver] < 1)
            heavy = next_bucket(load, count, heavy + 1, false);
        /* A bucket that has just become light is taken now if the scan has passed it. */
        if (load[giver] < 1 && giver < scanned)
            light = giver;
        else
            light = scanned = next_bucket(load, count, scanned + 1, true);
    }
}

struct zipf *zipf_create(uint64_t ranks, double alpha)
{
    assert(ranks > 0 && alpha >= 0);
    uint32_t count = 1;
    for (uint64_t last = 1; last < ranks; last += bucket_width(last + 1, ranks))
        count++;
    struct zipf *zipf = malloc(sizeof *zipf + count * sizeof zipf->buckets[0]);
    double *load = calloc(count, sizeof *load);
    if (!zipf || !load) {
        free(zipf);
        free(load);
        return NULL;
    }
    zipf->alpha = alpha;
    zipf->count = count;
    double total = 0;
    uint64_t first = 1;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t width = bucket_width(first, ranks);
        double least = real_pow((double)first / (double)(first + width - 1), alpha);
        zipf->buckets[i] =
            (struct zipf_bucket){first, width, 0, i, (uint32_t)(chance_of(least) - 1)};
        load[i] = (double)width * real_pow((double)first, -alpha);
        total += load[i];
        first += width;
    }
    for (uint32_t i = 0; i < count; i++)
        load[i] *= count / total;
    pair_buckets(zipf, load);
    free(load);
    return zipf;
}
