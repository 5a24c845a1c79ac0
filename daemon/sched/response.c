#include "sched/response.h"

#include "base/array.h"
#include "base/compiler.h"
#include <string.h>

enum { KEPT_BITS = 8 };

/* The least time in the same bucket: the time with only its leading bits. */
static uint64_t bucket_floor(uint64_t time_ns)
{
    int dropped = 64 - KEPT_BITS - __builtin_clzll(time_ns | 1U << (KEPT_BITS - 1));
    return time_ns >> dropped << dropped;
}

bool response_add(struct response_times *times, uint64_t time_ns)
{
    uint64_t least = bucket_floor(time_ns);
    size_t at = 0;
    for (size_t end = times->used; at < end;) {
        size_t middle = (at + end) / 2;
        if (times->buckets[middle].longest_ns < least)
            at = middle + 1;
        else
            end = middle;
    }
    if (at == times->used || bucket_floor(times->buckets[at].longest_ns) != least) {
        if (!ARRAY_RESERVE(times->buckets, times->room, times->used + 1))
            return false;
        memmove(&times->buckets[at + 1], &times->buckets[at],
                (times->used++ - at) * sizeof *times->buckets);
        times->buckets[at] = (struct response_bucket){0};
    }
    times->buckets[at].longest_ns = max_u64(times->buckets[at].longest_ns, time_ns);
    times->buckets[at].count++;
    times->count++;
    return true;
}

static uint64_t longest_of(const struct response_times *times, size_t buckets)
{
    return buckets ? times->buckets[buckets - 1].longest_ns : 0;
}

/* The time that has `longer` others above it, in the two together. */
static uint64_t time_below(const struct response_times *one, const struct response_times *other,
                           uint64_t longer)
{
    for (size_t i = one->used, k = other->used; i + k > 0;) {
        bool from_one = k == 0 || (i > 0 && longest_of(one, i) >= longest_of(other, k));
        const struct response_bucket *bucket = from_one ? &one->buckets[--i] : &other->buckets[--k];
        if (longer < bucket->count)
            return bucket->longest_ns;
        longer -= bucket->count;
    }
    return 0;
}

struct response response_of(const struct response_times *ended,
                            const struct response_times *unfinished)
{
    uint64_t all = ended->count + unfinished->count;
    return (struct response){ended->count, time_below(ended, unfinished, all / 2),
                             time_below(ended, unfinished, all / 100),
                             time_below(ended, unfinished, 0)};
}
