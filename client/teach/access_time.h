/*
 * The effective access time, as the textbooks work it out:
 *
 *     TLB hit    t + m
 *     TLB miss   t + n x w + m
 *     no fault   h x hit + (1 - h) x miss
 *     fault      (1 - d) x f + d x g
 *     effective  (1 - p) x no fault + p x fault
 *
 * The effective time is linear in each one of the letters while the others are fixed. So any one of
 * them can be solved for in the same way: two evaluations give the line, and a division the answer.
 */
#ifndef CLIENT_ACCESS_TIME_H
#define CLIENT_ACCESS_TIME_H

#include "base/units.h"
#include <jansson.h>

enum quantity {
    MEMORY_TIME,      /* m */
    TLB_HIT,          /* h */
    TLB_TIME,         /* t */
    LEVELS,           /* n: 1 if absent and there is a TLB or a walk time, else 0 */
    WALK_TIME,        /* w: m if absent */
    FAULT_RATE,       /* p */
    FAULT_TIME,       /* f */
    DIRTY_SHARE,      /* d */
    DIRTY_FAULT_TIME, /* g */
    EFFECTIVE_TIME,
    QUANTITIES
};

struct quantity_spec {
    const char *option, *key, *letter;
    enum { A_TIME, A_SHARE, A_COUNT } kind;
};

extern const struct quantity_spec quantities[QUANTITIES];

/* Times are in nanoseconds. */
struct access_problem {
    double value[QUANTITIES];
    bool known[QUANTITIES]; /* true for the unknown too; any other that is false counts as 0 */
    double slowdown;        /* if not 0, the effective time is this many times m */
    bool parallel;          /* the walk starts with the TLB's search, so a miss saves t */
    enum quantity unknown;
};

/* Fills in the unknown and the effective time, and adds the steps to `*working`. */
bool access_solve(struct access_problem *problem, json_t **working, struct error *err);

#endif
