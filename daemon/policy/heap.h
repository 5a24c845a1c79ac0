/*
 * Frames by rank, least first: a heap that grows on demand. A zeroed heap is empty. A frame's link
 * notes its place in the heap, so that it can be removed or given a new rank.
 *
 * Beside the heap is a list of "loose" frames, in no order. A frame goes there when the heap cannot
 * grow, which also sets `out_of_memory`; a policy may put frames there that need no order yet.
 */
#ifndef POLICY_HEAP_H
#define POLICY_HEAP_H

#include "policy/list.h"

/* 96 bits of rank above 32 bits of frame, so that one comparison orders two entries. */
typedef __uint128_t heap_entry;

struct heap {
    heap_entry *entries; /* a frame in here has the link {NO_FRAME, its place} */
    size_t count, room;
    struct list loose; /* frames held in no order, which come out last */
};

/* Ordered by `rank`, then by `tie`; 48 bits of each count. */
static inline heap_entry heap_entry_of(uint64_t rank, uint64_t tie, uint32_t frame)
{
    return (heap_entry)(rank << 16 | (tie >> 32 & 0xffff)) << 64 | (tie << 32 | frame);
}

static inline bool heap_is_empty(const struct heap *heap)
{
    return heap->count == 0 && heap->loose.count == 0;
}

/* Whether a frame of the heap is in order, and not loose. */
static inline bool heap_orders(struct links links, uint32_t frame)
{
    return link_of(links, frame)->prev == NO_FRAME;
}

void heap_push(struct heap *heap, struct links links, heap_entry entry, struct policy_host *host);

/* Gives a frame that is in order a new rank. */
void heap_update(struct heap *heap, struct links links, heap_entry entry);

/* Takes the least frame of a heap that has one. */
uint32_t heap_pop(struct heap *heap, struct links links);

void heap_remove(struct heap *heap, struct links links, uint32_t frame);

/* The `destroy` of a policy whose state starts with a heap. */
void heap_destroy(struct pool *pool);

#endif
