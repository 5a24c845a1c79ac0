/*
 * OPT stack distances, on line: the least memory in which OPT hits does not depend on the future.
 *
 * A hit holds a frame from one use of a page to the next, and OPT packs the most such intervals
 * into its frames by giving each, as it ends, the frame that fell idle last before it began. One
 * frame serves the reference itself; frame d = 2, 3... fell idle at time idle[d], and a memory of
 * m frames is frames 2 to m of this one list. So the distance of a reference whose page was last
 * used at time p is the first d with idle[d] <= p.
 *
 * The list falls into a few runs in which the times rise, and the times are those of the pages in
 * the LRU stack. It is therefore enough to label each slot of that stack with its run. A reference
 * takes the label of its slot down the stack, and trades it for each label of a run nearer the
 * front that it meets. The run left in hand gives its first frame, which is the distance, to the
 * run before it. A tree of maxima finds each trade in O(log pages); a reference makes a few.
 */
#ifndef REPLAY_CURVE_OPT_STACK_H
#define REPLAY_CURVE_OPT_STACK_H

#include "replay/curve/lru_stack.h"

enum { OPT_FANOUT = 16, OPT_MAX_LEVELS = 8 };

/* A run's label is its index. Labels rise towards the front; 0 is no run. */
struct opt_run {
    uint32_t first; /* its first frame; that of run 0 is one past the last frame of all */
    int32_t before, after;
};

/* Zero is the empty stack. */
struct opt_stack {
    uint64_t *hits; /* by distance, from 2 */
    size_t hits_room, runs_room, tree_room;
    struct opt_run *runs; /* a ring through run 0 */
    int32_t *tree;
    int32_t *level[OPT_MAX_LEVELS]; /* the labels by slot, the greatest of each 16, and so on */
    unsigned levels;
    uint32_t top;
    uint64_t trades; /* the work done so far */
};

/* Fails only for want of memory. */
bool opt_stack_feed(struct opt_stack *stack, const struct stack_moves *moves);

void opt_stack_free(struct opt_stack *stack);

#endif
