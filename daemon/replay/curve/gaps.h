/*
 * Working sets for many windows at once.
 *
 * A gap is the time from one use of a page to its next, counted in its process's own references.
 * With a window of T, a page stays in the working set for T references after each use:
 *
 *     time      1  2  3  4  5  6  7  8  9
 *     uses      a     a              a         gaps of 2 and 5, and 2 left at the end
 *     T = 3     [=====[========]     [====     in the set for 2 + 3 + 2 references; faults at 1 and
 * 8
 *
 * So a reference faults when it is its page's first or the gap before it is over T, and it adds to
 * the working set's area the least of T, the gap after it, and what is left of its process. Both
 * totals follow from how many gaps are over T and from the sum of the others (Denning and Schwartz,
 * 1972). It is enough to keep a count and a sum of the gaps between each window and the next larger
 * one.
 */
#ifndef REPLAY_CURVE_GAPS_H
#define REPLAY_CURVE_GAPS_H

#include "trace/numbering.h"

enum { GAP_GUIDE_BITS = 10, SHORT_GAP = 2048 };

struct gap_bucket {
    uint64_t window; /* it has the gaps up to this, and over the window before */
    uint64_t count, sum;
};

struct gaps {
    struct gap_bucket *buckets; /* the last is for gaps over every window */
    uint32_t *guide;            /* by the leading bits of a gap: the first bucket it may be in */
    uint64_t *last;             /* by page: its process's clock at its last use; 0 before any */
    uint64_t *clock;            /* by process: its references so far */
    size_t window_count, last_room, clock_room;
    uint64_t short_gaps[SHORT_GAP + 1]; /* counts by length, which join the buckets at the end */
};

struct window_point {
    uint64_t window, faults;
    uint64_t space_time; /* the working set of the running process, summed over the references */
};

/* The windows rise. These two fail only for want of memory. */
bool gaps_init(struct gaps *gaps, const uint64_t *windows, size_t count);

/* `pages` is how many distinct ids there are so far. */
bool gaps_feed(struct gaps *gaps, const struct refs *batch, const uint32_t *ids, uint32_t pages);

/* Fills a point for each window. `names` is by id. Call it once, at the end. */
void gaps_finish(struct gaps *gaps, const struct page_name *names, uint32_t pages,
                 struct window_point *points);

void gaps_free(struct gaps *gaps);

#endif
