/*
 * LRU stack distances, in O(log pages) a reference.
 *
 * Keep the pages in a stack, the most recently used on top. With m frames, LRU holds exactly the
 * top m. So a reference that finds its page at depth d (its stack distance) hits in every memory of
 * d frames or more, and faults in every smaller one. A count of the references at each depth gives
 * the faults for all sizes at once (Mattson and others, 1970).
 *
 * Searching a list for the depth would take O(pages). Instead the stack lies in a row of slots,
 * oldest first. A page that is used moves to the next unused slot, and leaves a hole:
 *
 *     slot        1  2  3  4  5  6  7
 *     a b c d b   a  .  c  d  b
 *     then a      .  .  c  d  b  a       a was in slot 1: 5 slots to the top, less 1 hole, is depth
 * 4 then d      .  .  c  .  b  a  d    d was in slot 4: 3 slots and no hole, depth 3
 *
 * The holes are a bitmap, and a tree over it counts those after any slot. When the row is used up,
 * the holes are squeezed out. The row is twice as long as there are pages, so that costs O(1) a
 * reference.
 */
#ifndef REPLAY_CURVE_LRU_STACK_H
#define REPLAY_CURVE_LRU_STACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LRU_FANOUT = 16, LRU_LOW_LEVELS = 2, LRU_HIGH_LEVELS = 4 };

/* What one batch did to the stack; the OPT stack follows from this alone. */
struct stack_moves {
    bool squeezed;  /* before the moves */
    uint32_t slots; /* the length of the row */
    size_t count;   /* references to the page on top make no move */
    uint32_t *from; /* the slot that each page left, or 0 for a new page; the caller's room */
};

/* Zero is the empty stack. */
struct lru_stack {
    uint32_t *slot; /* by page; 0 before its first reference */
    uint64_t *hits; /* by depth, from 2: the references that found their page there */
    size_t slot_room, hits_room;
    uint32_t pages, top, slots; /* `top` is the newest slot in use */
    char *row;                  /* holds the arrays below */
    uint64_t *holes;            /* a bit for each slot */
    /* For each word of `holes`, each 16 words and so on: the holes in its later siblings. */
    uint16_t *low[LRU_LOW_LEVELS];
    uint32_t *high[LRU_HIGH_LEVELS];
    unsigned high_levels;
};

/* `pages` is how many distinct ids there are so far. Fails only for want of memory. */
bool lru_stack_feed(struct lru_stack *stack, const uint32_t *ids, size_t count, uint32_t pages,
                    struct stack_moves *moves);

void lru_stack_free(struct lru_stack *stack);

#endif
