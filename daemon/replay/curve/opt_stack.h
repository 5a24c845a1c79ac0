/*
 * OPT stack distances: for each reference, the least memory in which OPT hits. OPT looks ahead, but
 * whether a reference hits depends only on what came before it, so one pass is enough.
 *
 * A hit is an interval: the page stays in a frame from its last use until now. OPT fits as many
 * intervals as can be into its frames. Taking them in the order in which they end, it is best to
 * give each the frame that fell idle most recently before it began. Frame 1 is left for the page
 * being used, and frames 2, 3... are one list, of which a memory of m frames has those up to m:
 *
 *     time       1  2  3  4  5  6
 *     page       a  b  c  a  c  b
 *     frame 2       a  a  c             a is kept through 2 and 3, then c through 4: distance 2
 *     frame 3          b  b  b          b must be kept from 3, when frame 2 is taken: distance 3
 *
 * Say frame d fell idle at time idle[d]. A reference whose page was last used at time p has as its
 * distance the first d with idle[d] <= p. A larger memory may have a better frame for it, and the
 * list is then reordered so that each of its beginnings is still what that size of memory would
 * hold.
 *
 * Doing so frame by frame would take O(pages). But the list falls into a few runs in which the
 * times rise, and the times are those of the pages in the LRU stack. It is therefore enough to
 * label each slot of that stack with its run. A reference takes the label of its slot down the
 * stack, and trades it for each label of a run nearer the front that it meets. The run left in hand
 * gives its first frame, which is the distance, to the run before it. A tree of maxima finds each
 * trade in O(log pages), and a reference makes only a few.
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
