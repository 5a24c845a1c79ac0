#include "replay/curve/opt_stack.h"

#include "base/array.h"
#include "base/compiler.h"
#include "replay/curve/cpu_features.h"
#include <stdlib.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { LOOK_AHEAD = 8, LINE = 64 };

/* A bit for each label of a group that is greater than `label`. */
static ALWAYS_INLINE unsigned greater(const int32_t *group, int32_t label)
{
#ifdef __SSE2__
    const __m128i *lanes = (const __m128i *)group;
    __m128i bar = _mm_set1_epi32(label);
    __m128i low = _mm_packs_epi32(_mm_cmpgt_epi32(lanes[0], bar), _mm_cmpgt_epi32(lanes[1], bar));
    __m128i high = _mm_packs_epi32(_mm_cmpgt_epi32(lanes[2], bar), _mm_cmpgt_epi32(lanes[3], bar));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, high));
#else
    unsigned bits = 0;
    for (unsigned i = 0; i < OPT_FANOUT; i++)
        bits |= (unsigned)(group[i] > label) << i;
    return bits;
#endif
}

static ALWAYS_INLINE int32_t greatest(const int32_t *group)
{
    int32_t most = 0;
    for (unsigned i = 0; i < OPT_FANOUT; i++)
        most = group[i] > most ? group[i] : most;
    return most;
}

static inline uint32_t last_bit(unsigned bits)
{
    return 31 - (uint32_t)__builtin_clz(bits);
}

/* The siblings before a node that are greater than `label`. */
static ALWAYS_INLINE unsigned greater_before(const int32_t *level, uint32_t node, int32_t label)
{
    uint32_t place = node % OPT_FANOUT;
    return greater(level + node - place, label) & ((1U << place) - 1);
}

/* Takes the label out of a slot, trades it down the stack, and gives the one left in hand. */
static ALWAYS_INLINE int32_t trade_down(struct opt_stack *stack, uint32_t slot)
{
    int32_t *labels = stack->level[0];
    int32_t held = labels[slot];
    int32_t left = 0;
    for (;;) {
        unsigned height = 0;
        uint32_t node = slot;
        unsigned found = greater_before(labels, slot, held);
        labels[slot] = left;
        while (!found) {
            if (++height == stack->levels)
                return held;
            node /= OPT_FANOUT;
            found = greater_before(stack->level[height], node, held);
            stack->level[height][node] =
                greatest(stack->level[height - 1] + (size_t)node * OPT_FANOUT);
        }
        node = node - node % OPT_FANOUT + last_bit(found);
        while (height--) {
            node *= OPT_FANOUT;
            node += last_bit(greater(stack->level[height] + node, held));
        }
        slot = node;
        left = held;
        held = labels[slot];
        stack->trades++;
    }
}

/* Gives the label of a new run at the front, as yet without frames. */
static inline int32_t add_run(struct opt_run *runs)
{
    int32_t front = runs[0].after;
    runs[front + 1] = (struct opt_run){.first = 2, .before = 0, .after = front};
    runs[front].before = runs[0].after = front + 1;
    return front + 1;
}

/* Passes the first frame of a run to the run before it, and gives the label of that one. */
static ALWAYS_INLINE int32_t pass_frame(struct opt_run *runs, int32_t label)
{
    struct opt_run *run = &runs[label];
    bool last_frame = label && run->first + 1 == runs[run->after].first;
    if (!run->before) {
        if (last_frame)
            return label;
        add_run(runs);
    }
    run->first++;
    if (last_frame) {
        runs[run->before].after = run->after;
        runs[run->after].before = run->before;
    }
    return run->before;
}

/* Labels the top slot, which a move has just covered. A group joins the tree when it is full. */
static ALWAYS_INLINE void cover_top(struct opt_stack *stack, int32_t label)
{
    uint32_t node = stack->top++;
    stack->level[0][node] = label;
    for (unsigned height = 1; node % OPT_FANOUT == OPT_FANOUT - 1 && height < stack->levels;
         height++) {
        node /= OPT_FANOUT;
        stack->level[height][node] = greatest(stack->level[height - 1] + (size_t)node * OPT_FANOUT);
    }
}

/* Drops the holes, as the LRU stack has, and labels the runs 1, 2, 3... Writes to `labels`. */
static void close_holes(struct opt_stack *stack, int32_t *labels)
{
    struct opt_run *runs = stack->runs;
    int32_t count = 0;
    runs[0].after = 0;
    for (int32_t run = runs[0].before; run; run = runs[run].before)
        runs[run].after = ++count; /* its new label, for now */
    uint32_t kept = 1;
    for (uint32_t slot = 1; slot < stack->top; slot++) {
        int32_t label = stack->level[0][slot];
        labels[kept] = runs[label].after;
        kept += label != 0;
    }
    stack->top = stack->top ? kept : 0;
    int32_t old = runs[0].before;
    for (int32_t run = 1; run <= count; run++) {
        struct opt_run was = runs[old];
        runs[run] = (struct opt_run){was.first, run < count ? run + 1 : 0, run - 1};
        old = was.before;
    }
    runs[0].before = count ? 1 : 0;
    runs[0].after = count;
}

static ALWAYS_INLINE bool squeeze(struct opt_stack *stack, uint32_t slots)
{
    size_t offset[OPT_MAX_LEVELS + 1] = {0};
    unsigned levels = 0;
    for (size_t nodes = slots; nodes > 1; levels++) {
        nodes = ceil_div(nodes, OPT_FANOUT);
        offset[levels + 1] = offset[levels] + nodes * OPT_FANOUT;
    }
    /* A run is made by a move, and a move takes a slot. */
    if (!ARRAY_RESERVE_ZEROED(stack->runs, stack->runs_room, (size_t)slots + 1))
        return false;
    int32_t *tree = array_zeroed(offset[levels] + OPT_FANOUT, sizeof *tree);
    if (!tree)
        return false;
    int32_t *aligned = tree + -(uintptr_t)tree % LINE / sizeof *tree;
    if (stack->tree)
        close_holes(stack, aligned);
    else
        stack->runs[0].first = 2;
    free(stack->tree);
    stack->tree = tree;
    stack->levels = levels;
    for (unsigned height = 0; height < levels; height++)
        stack->level[height] = aligned + offset[height];
    size_t full = stack->top;
    for (unsigned height = 1; height < levels; height++) {
        full /= OPT_FANOUT;
        for (size_t node = 0; node < full; node++)
            stack->level[height][node] =
                greatest(stack->level[height - 1] + (size_t)node * OPT_FANOUT);
    }
    return true;
}

static ALWAYS_INLINE bool feed(struct opt_stack *stack, const struct stack_moves *moves)
{
    if (moves->squeezed && !squeeze(stack, moves->slots))
        return false;
    struct opt_run *runs = stack->runs;
    if (!ARRAY_RESERVE_ZEROED(stack->hits, stack->hits_room, runs[0].first + moves->count))
        return false;
    for (size_t i = 0; i < moves->count; i++) {
        if (i + LOOK_AHEAD < moves->count) {
            PREFETCH(&stack->level[0][moves->from[i + LOOK_AHEAD]]);
            PREFETCH(&stack->level[1][moves->from[i + LOOK_AHEAD] / OPT_FANOUT]);
        }
        /* A new page counts as a hit on run 0: that adds a frame to the last run. */
        int32_t label = moves->from[i] ? trade_down(stack, moves->from[i]) : 0;
        stack->hits[label ? runs[label].first : 0]++;
        cover_top(stack, stack->top ? pass_frame(runs, label) : 0);
    }
    return true;
}

static WITH_CPU_FEATURES bool feed_with_cpu_features(struct opt_stack *stack,
                                                     const struct stack_moves *moves)
{
    return feed(stack, moves);
}

bool opt_stack_feed(struct opt_stack *stack, const struct stack_moves *moves)
{
    return HOST_HAS_CPU_FEATURES ? feed_with_cpu_features(stack, moves) : feed(stack, moves);
}

void opt_stack_free(struct opt_stack *stack)
{
    free(stack->hits);
    free(stack->runs);
    free(stack->tree);
}
