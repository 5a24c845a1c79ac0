/* Whether a run thrashed, and when, in figures and in words. */
#ifndef SCHED_VERDICT_H
#define SCHED_VERDICT_H

#include "sched/episodes.h"
#include "sched/sim.h"

struct verdict {
    bool thrashing; /* for a tenth of the run or more */
    struct episodes episodes;
    char text[1024]; /* a few plain sentences, with the figures that decide it */
};

/* Of the run so far. Takes constant time. */
void sim_verdict(const struct sim *sim, struct verdict *verdict);

#endif
