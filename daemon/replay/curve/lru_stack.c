#include "replay/curve/lru_stack.h"

#include "base/array.h"
#include "base/compiler.h"
#include "replay/curve/cpu_features.h"
#include <stdlib.h>

enum {
    WORD = 64,
    SLOTS_PER_PAGE = 2, /* more would squeeze less often, and miss the host's cache more */
    LEAST_SLOTS = WORD * LRU_FANOUT * LRU_FANOUT,
    LOOK_AHEAD = 16,
    LINE = 64,
};

typedef uint16_t low_lanes __attribute__((vector_size(32), aligned(2), may_alias));
typedef uint32_t high_lanes __attribute__((vector_size(32), aligned(4), may_alias));

static ALWAYS_INLINE uint32_t count_bits(uint64_t bits)
{
    return (uint32_t)__builtin_popcountll(bits);
}

/* Renumbers the pages' slots 1, 2, 3... in their order. `earlier` has room for each word. */
static ALWAYS_INLINE void close_holes(struct lru_stack *stack, uint32_t *earlier)
{
    uint32_t total = 0;
    for (uint32_t word = 0; word <= stack->top / WORD; word++) {
        earlier[word] = total;
        total += count_bits(stack->holes[word]);
    }
    for (uint32_t page = 0; page < stack->pages; page++) {
        uint32_t slot = stack->slot[page];
        uint64_t below = stack->holes[slot / WORD] & ((1ULL << slot % WORD) - 1);
        stack->slot[page] = slot - earlier[slot / WORD] - count_bits(below);
    }
    stack->top = stack->pages;
}

/* Replaces the bits and counts of holes by empty ones, all in one allocation. */
static bool new_row(struct lru_stack *stack, size_t words)
{
    size_t offset[LRU_LOW_LEVELS + LRU_HIGH_LEVELS] = {0};
    size_t size = words * sizeof *stack->holes;
    unsigned levels = 0;
    for (size_t nodes = words; nodes > 1 || levels < LRU_LOW_LEVELS; levels++) {
        offset[levels] = size;
        nodes = ceil_div(nodes, LRU_FANOUT);
        size += nodes * LRU_FANOUT * (levels < LRU_LOW_LEVELS ? 2 : 4);
    }
    free(stack->row);
    stack->row = calloc(size + LINE, 1);
    if (!stack->row)
        return false;
    char *start = stack->row + -(uintptr_t)stack->row % LINE;
    stack->holes = (uint64_t *)start;
    stack->slots = (uint32_t)(words * WORD);
    stack->high_levels = levels - LRU_LOW_LEVELS;
    for (unsigned level = 0; level < LRU_LOW_LEVELS; level++)
        stack->low[level] = (uint16_t *)(start + offset[level]);
    for (unsigned level = 0; level < stack->high_levels; level++)
        stack->high[level] = (uint32_t *)(start + offset[LRU_LOW_LEVELS + level]);
    return true;
}

/* Starts a row without holes that has room for `coming` more moves, and to spare. */
static ALWAYS_INLINE bool squeeze(struct lru_stack *stack, size_t coming)
{
    if (stack->row) {
        uint32_t *earlier = calloc(stack->slots / WORD, sizeof *earlier);
        if (!earlier)
            return false;
        close_holes(stack, earlier);
        free(earlier);
    }
    size_t slots = (size_t)stack->pages * SLOTS_PER_PAGE + coming + 1;
    return new_row(stack, ceil_div(slots, LEAST_SLOTS) * LEAST_SLOTS / WORD);
}

/* Counts `added` more holes in a word. Gives the holes in all later words. */
static ALWAYS_INLINE uint32_t count_holes(const struct lru_stack *stack, size_t word,
                                          uint32_t added)
{
    /* A window of 16 that slides over these has ones for the siblings before a place. */
    static const uint16_t low_ones[2 * LRU_FANOUT] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    static const uint32_t high_ones[2 * LRU_FANOUT] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    uint32_t later = 0;
    for (unsigned level = 0; level < LRU_LOW_LEVELS; level++, word /= LRU_FANOUT) {
        size_t place = word % LRU_FANOUT;
        later += stack->low[level][word];
        const low_lanes *ones = (const low_lanes *)(low_ones + LRU_FANOUT - 1 - place);
        *(low_lanes *)(stack->low[level] + word - place) += *ones * (uint16_t)added;
    }
    for (unsigned level = 0; level < stack->high_levels; level++, word /= LRU_FANOUT) {
        size_t place = word % LRU_FANOUT;
        later += stack->high[level][word];
        const high_lanes *ones = (const high_lanes *)(high_ones + LRU_FANOUT - 1 - place);
        high_lanes *siblings = (high_lanes *)(stack->high[level] + word - place);
        siblings[0] += ones[0] * added;
        siblings[1] += ones[1] * added;
    }
    return later;
}

/* Notes where each page was, and where it is now. Has no branch that depends on the trace. */
static size_t move_pages(struct lru_stack *stack, const uint32_t *ids, size_t count, uint32_t *from)
{
    uint32_t *slot = stack->slot;
    uint32_t top = stack->top;
    size_t moved = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count)
            PREFETCH(&slot[ids[i + LOOK_AHEAD]]);
        uint32_t old = slot[ids[i]];
        uint32_t moves = (old != top) | (old == 0);
        from[moved] = old;
        moved += moves;
        top += moves;
        slot[ids[i]] = top;
    }
    return moved;
}

/*
 * Gives the depth of each move's page, or 0 for a new one. The word that holds the top joins the
 * tree only when it is full, so that most references of a real program never reach the tree.
 */
static ALWAYS_INLINE void measure(struct lru_stack *stack, const uint32_t *from, size_t count,
                                  uint32_t *depths)
{
    const struct lru_stack tree = *stack; /* a copy, which no store in the loop can change */
    uint64_t *holes = stack->holes;
    uint32_t top = stack->top;
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = from[i];
        uint32_t word = slot / WORD;
        depths[i] = 0;
        if (slot) {
            depths[i] = top - slot + 1 - count_bits(holes[word] >> slot % WORD);
            holes[word] |= 1ULL << slot % WORD;
            if (word != top / WORD)
                depths[i] -= count_holes(&tree, word, 1) + count_bits(holes[top / WORD]);
        }
        if (++top % WORD == 0)
            count_holes(&tree, top / WORD - 1, count_bits(holes[top / WORD - 1]));
    }
    stack->top = top;
}

static ALWAYS_INLINE bool feed(struct lru_stack *stack, const uint32_t *ids, size_t count,
                               uint32_t pages, struct stack_moves *moves)
{
    if (!ARRAY_RESERVE_ZEROED(stack->slot, stack->slot_room, pages) ||
        !ARRAY_RESERVE_ZEROED(stack->hits, stack->hits_room, (size_t)pages + 1))
        return false;
    moves->squeezed = stack->top + count >= stack->slots;
    if (moves->squeezed && !squeeze(stack, count))
        return false;
    moves->slots = stack->slots;
    moves->count = move_pages(stack, ids, count, moves->from);
    stack->pages = pages;

    /* Counting apart from measuring lets the host overlap its cache misses. */
    uint32_t depths[1024];
    for (size_t done = 0; done < moves->count; done += COUNT_OF(depths)) {
        size_t part = min_u64(moves->count - done, COUNT_OF(depths));
        measure(stack, moves->from + done, part, depths);
        for (size_t i = 0; i < part; i++)
            stack->hits[depths[i]]++;
    }
    return true;
}

static WITH_CPU_FEATURES bool feed_with_cpu_features(struct lru_stack *stack, const uint32_t *ids,
                                                     size_t count, uint32_t pages,
                                                     struct stack_moves *moves)
{
    return feed(stack, ids, count, pages, moves);
}

bool lru_stack_feed(struct lru_stack *stack, const uint32_t *ids, size_t count, uint32_t pages,
                    struct stack_moves *moves)
{
    return HOST_HAS_CPU_FEATURES ? feed_with_cpu_features(stack, ids, count, pages, moves)
                                 : feed(stack, ids, count, pages, moves);
}

void lru_stack_free(struct lru_stack *stack)
{
    free(stack->slot);
    free(stack->hits);
    free(stack->row);
}
