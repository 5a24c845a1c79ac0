/*
 * Episodes of thrashing.
 *
 * A machine thrashes while its CPU waits, for want of memory, for longer than it works. So keep a
 * score, which rises while the CPU waits for paging that more memory would have spared, falls as
 * fast while it works, and never goes below zero. An episode is a climb of that score, from its
 * foot to its peak:
 *
 *     score                 peak
 *                      /\  /\ - - - - - - - - -
 *                   /\/  \/  \                | a fall of one reload, or to zero, shows
 *          /\      /          \/\             | that the peak was the last
 *     ____/  \____/              \ - - - - - -
 *          ^      |<-episode->|   \____________ time
 *        too low
 *
 * A reload is the time that the disk takes to write all of memory and read it anew, a page at a
 * time. A change of phase or a swap costs at most that, so only a higher climb is thrashing. In a
 * run too short to tell so, a tenth of the run takes the reload's place.
 *
 * The score is not sampled: it follows every stretch of time, and a stretch counts the same in one
 * piece as in many. So episodes do not depend on how a run is watched, paced or stepped.
 */
#ifndef SCHED_EPISODES_H
#define SCHED_EPISODES_H

#include "base/compiler.h"
#include <stdbool.h>
#include <stddef.h>

enum { MAX_EPISODES = 32 };

/* How the score moves, in ninths. Waiting for a tenth of the time, and idling, breaks even. */
enum slope { SLOPE_THRASHING = 9, SLOPE_NEUTRAL = -1, SLOPE_PROGRESS = -9 };

/* What can end an episode. Where several came close to its end, the first here gets the credit. */
enum relief {
    RELIEF_FRAMES,
    RELIEF_LOAD_CONTROL,
    RELIEF_KILL,
    RELIEF_EXIT,
    RELIEF_SWAPPER,
    RELIEF_DEMAND, /* none of those */
};

struct episode {
    uint64_t start_ns, end_ns;
    char ended_by[16]; /* one word; empty if it has not ended */
    char detail[64];   /* the same, in words that can follow "when" */
};

struct episodes {
    uint64_t count, total_ns; /* of all */
    size_t listed;            /* the longest, in order of time */
    struct episode list[MAX_EPISODES];
};

struct climb {
    uint64_t start_ns, peak_ns;
    __int128_t height;
};

/* Zero is the start of a run, but for `reload_ns`. */
struct episode_finder {
    uint64_t reload_ns;
    __int128_t score;
    struct climb climb;
    struct {
        uint64_t time_ns, number; /* the time is 0 for never */
    } latest[RELIEF_DEMAND];

    /* The longest climbs that are over, with those that are episodes only while the run is short.
     */
    struct episode kept[MAX_EPISODES + 1];
    uint64_t height_ns[MAX_EPISODES + 1]; /* UINT64_MAX for a reload or more */
    size_t kept_count;
    uint64_t dropped, dropped_ns; /* episodes that are no longer kept */
};

/* Notes what may end an episode. `number` is the new count of frames, or a pid. */
static inline void episodes_note(struct episode_finder *finder, enum relief relief, uint64_t now,
                                 uint64_t number)
{
    finder->latest[relief].time_ns = now;
    finder->latest[relief].number = number;
}

void episodes_end_climb(struct episode_finder *finder);

/* Follows a stretch of time that ends `now`. */
static inline void episodes_follow(struct episode_finder *finder, enum slope slope, uint64_t length,
                                   uint64_t now)
{
    struct climb *climb = &finder->climb;
    if (slope != SLOPE_THRASHING && climb->height == 0)
        return;
    if (climb->height == 0)
        climb->start_ns = now - length;
    finder->score += (__int128_t)slope * length;
    if (finder->score > climb->height) {
        climb->height = finder->score;
        climb->peak_ns = now;
    } else if (finder->score <= 0 ||
               climb->height - finder->score >= (__int128_t)finder->reload_ns * SLOPE_THRASHING) {
        episodes_end_climb(finder);
    }
}

/* The episodes of the run up to `now`. */
void episodes_list(const struct episode_finder *finder, uint64_t now, struct episodes *episodes);

#endif
