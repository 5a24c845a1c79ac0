/*
 * LRU stack distances, in O(log pages) a reference.
 *
 * Each reference that changes the top of the stack moves its page to the next of a row of slots,
 * and leaves a hole behind. A page's depth is the number of slots from its own to the newest,
 * less the holes among them. When the row is used up, the holes are squeezed out.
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
