/* A step of a replay, in words. The policy gives the reason for a victim, and the rest is common.
 */
#ifndef REPLAY_EXPLAIN_H
#define REPLAY_EXPLAIN_H

#include "replay/steps.h"
#include "trace/trace.h"

struct explainer {
    const struct steps *steps;
    const struct trace *trace;
    bool pids;
    bool hex; /* the pages come from addresses, and are too high to read in decimal */
    bool tlb;
};

struct explanation {
    char text[2048];
};

struct explainer explainer_of(const struct steps *steps, const struct trace *trace, bool tlb);

/* Whole sentences, for a step after step 0. */
struct explanation explain_step(const struct explainer *explainer, size_t index);

#endif
