/* The search for a short reference string that is worth setting as an exercise. */
#ifndef REPLAY_SEARCH_H
#define REPLAY_SEARCH_H

#include "policy/policy.h"
#include <stdatomic.h>

enum { MAX_SEARCH_LENGTH = 100, MAX_SEARCH_POLICIES = 8, MAX_SEARCH_PAGES = 100 };

enum search_goal {
    GOAL_BELADY, /* the first policy takes more faults in one more frame */
    GOAL_DIFFER, /* no two policies take the same number of faults */
};

struct search {
    enum search_goal goal;
    struct policy_choice policies[MAX_SEARCH_POLICIES];
    size_t policy_count;
    uint32_t frames, pages, length; /* pages count from 0, and there are at least 2 */
    uint64_t seed;
    const atomic_bool *cancel; /* may be NULL */
};

/*
 * Fills `string` with `length` pages, none twice in a row. The same search gives the same string.
 * Not finding one within a fixed number of tries is an error of input.
 */
bool search_string(const struct search *search, uint64_t *string, struct error *err);

#endif
