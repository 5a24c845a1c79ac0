#include "replay/curve/gaps.h"

#include "base/array.h"
#include <stdlib.h>

enum { LOOK_AHEAD = 16, GUIDE_SIZE = (65 - GAP_GUIDE_BITS) << GAP_GUIDE_BITS };

/* A gap as a small floating-point number: it never falls as the gap grows. */
static inline size_t guide_index(uint64_t gap)
{
    unsigned shift = 63U - GAP_GUIDE_BITS - (unsigned)__builtin_clzll(gap | 1U << GAP_GUIDE_BITS);
    return ((size_t)shift << GAP_GUIDE_BITS) + (size_t)(gap >> shift);
}

static inline struct gap_bucket *bucket_of(const struct gaps *gaps, uint64_t gap)
{
    const uint32_t *guide = gaps->guide + guide_index(gap);
    size_t low = guide[0];
    size_t high = guide[1];
    while (UNLIKELY(high - low > 1)) {
        size_t middle = (low + high) / 2;
        if (gaps->buckets[middle].window < gap)
            low = middle + 1;
        else
            high = middle;
    }
    return &gaps->buckets[low + (gaps->buckets[low].window < gap)];
}

bool gaps_init(struct gaps *gaps, const uint64_t *windows, size_t count)
{
    *gaps = (struct gaps){.window_count = count};
    gaps->buckets = array_zeroed(count + 1, sizeof *gaps->buckets);
    gaps->guide = calloc(GUIDE_SIZE + 1, sizeof *gaps->guide);
    if (!gaps->buckets || !gaps->guide || !ARRAY_RESERVE_ZEROED(gaps->clock, gaps->clock_room, 1))
        return false;
    for (size_t i = 0; i < count; i++)
        gaps->buckets[i].window = windows[i];
    gaps->buckets[count].window = UINT64_MAX;
    uint32_t bucket = 0;
    for (size_t index = 0; index <= GUIDE_SIZE; index++) {
        while (bucket < count && guide_index(windows[bucket]) < index)
            bucket++;
        gaps->guide[index] = bucket;
    }
    return true;
}

static inline void count_gaps(const struct gaps *gaps, uint64_t gap, uint64_t count)
{
    struct gap_bucket *bucket = bucket_of(gaps, gap);
    bucket->count += count;
    bucket->sum += gap * count;
}

/*
 * Notes each reference's time and counts the short gaps. Lists the others, with UINT64_MAX for a
 * first use, and gives their number. Has no branch that depends on the trace.
 */
static ALWAYS_INLINE size_t find_gaps(struct gaps *gaps, const uint32_t *ids,
                                      const uint32_t *processes, size_t count, uint64_t *long_gaps)
{
    uint64_t *last = gaps->last;
    uint64_t now = gaps->clock[0];
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count)
            PREFETCH(&last[ids[i + LOOK_AHEAD]]);
        now = processes ? ++gaps->clock[processes[i]] : now + 1;
        uint64_t gap = (now - last[ids[i]]) | -(uint64_t)(last[ids[i]] == 0);
        last[ids[i]] = now;
        gaps->short_gaps[min_u64(gap, SHORT_GAP)]++;
        long_gaps[listed] = gap;
        listed += gap >= SHORT_GAP;
    }
    if (!processes)
        gaps->clock[0] = now;
    return listed;
}

bool gaps_feed(struct gaps *gaps, const struct refs *batch, const uint32_t *ids, uint32_t pages)
{
    size_t processes = 0;
    for (size_t i = 0; batch->process && i < batch->count; i++)
        processes = max_u64(processes, batch->process[i] + 1ULL);
    if (!ARRAY_RESERVE_ZEROED(gaps->last, gaps->last_room, pages) ||
        !ARRAY_RESERVE_ZEROED(gaps->clock, gaps->clock_room, processes))
        return false;
    uint64_t long_gaps[1024];
    for (size_t done = 0; done < batch->count; done += COUNT_OF(long_gaps)) {
        size_t part = min_u64(batch->count - done, COUNT_OF(long_gaps));
        size_t listed = batch->process
                            ? find_gaps(gaps, ids + done, batch->process + done, part, long_gaps)
                            : find_gaps(gaps, ids + done, NULL, part, long_gaps);
        for (size_t i = 0; i < listed; i++)
            count_gaps(gaps, long_gaps[i], 1);
    }
    return true;
}

void gaps_finish(struct gaps *gaps, const struct page_name *names, uint32_t pages,
                 struct window_point *points)
{
    uint64_t references = 0;
    for (size_t process = 0; process < gaps->clock_room; process++)
        references += gaps->clock[process];
    for (uint64_t gap = 1; gap < SHORT_GAP; gap++)
        count_gaps(gaps, gap, gaps->short_gaps[gap]);
    uint64_t faults = references;
    for (size_t i = 0; i < gaps->window_count; i++) {
        faults -= gaps->buckets[i].count;
        points[i] = (struct window_point){.window = gaps->buckets[i].window, .faults = faults};
    }

    /* With the stretch after each page's last use, every reference has one gap after it. */
    for (uint32_t page = 0; page < pages; page++)
        count_gaps(gaps, gaps->clock[names[page].process] - gaps->last[page] + 1, 1);
    uint64_t longer = references;
    uint64_t shorter_sum = 0;
    for (size_t i = 0; i < gaps->window_count; i++) {
        longer -= gaps->buckets[i].count;
        shorter_sum += gaps->buckets[i].sum;
        points[i].space_time = shorter_sum + longer * points[i].window;
    }
}

void gaps_free(struct gaps *gaps)
{
    free(gaps->buckets);
    free(gaps->guide);
    free(gaps->last);
    free(gaps->clock);
}
