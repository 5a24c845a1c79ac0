/* The caller's thread reads, numbers the pages and counts gaps; a helper thread runs the stacks. */
#include "replay/curve/curve.h"

#include "base/array.h"
#include "replay/curve/opt_stack.h"
#include "replay/helper_thread.h"
#include <stdlib.h>

enum {
    CHUNK = 1 << 17, /* references handed to the helper thread at a time */
    PIECE = 1 << 12, /* and to the stacks */
};

#define LONGEST_USUAL_WINDOW 1000000000000ULL

struct chunk {
    uint32_t ids[CHUNK];
    uint32_t pages[CHUNK / PIECE]; /* numbered by the end of each piece */
    size_t count;
};

/* Belongs to the helper thread while that is busy. */
struct stacks {
    const struct chunk *chunk;
    enum curve_opt wanted;
    struct lru_stack lru;
    struct opt_stack opt;
    uint32_t from[PIECE];
    uint32_t *saved; /* OPT_IF_CHEAP: every move, until it is known whether the trace is short */
    struct stack_moves *backlog; /* how those were batched */
    size_t saved_count, saved_room, backlog_count, backlog_room;
    bool out_of_memory;
};

struct pass {
    const struct future *kept;
    size_t kept_at;
    struct future_buffer buffer;
    struct sketch *sketch; /* or NULL */
    struct numbering pages;
    struct gaps gaps;
    struct chunk chunks[2];
    struct stacks stacks;
};

static bool stack_piece(struct stacks *stacks, const uint32_t *ids, size_t count, uint32_t pages)
{
    struct stack_moves moves = {.from = stacks->from};
    if (stacks->wanted != OPT_IF_CHEAP)
        return lru_stack_feed(&stacks->lru, ids, count, pages, &moves) &&
               (stacks->wanted == OPT_NEVER || opt_stack_feed(&stacks->opt, &moves));
    if (!ARRAY_RESERVE(stacks->saved, stacks->saved_room, stacks->saved_count + count) ||
        !ARRAY_RESERVE(stacks->backlog, stacks->backlog_room, stacks->backlog_count + 1))
        return false;
    moves.from = stacks->saved + stacks->saved_count;
    if (!lru_stack_feed(&stacks->lru, ids, count, pages, &moves))
        return false;
    stacks->saved_count += moves.count;
    stacks->backlog[stacks->backlog_count++] = moves;
    return true;
}

static void *stack_chunk(void *argument)
{
    struct stacks *stacks = argument;
    const struct chunk *chunk = stacks->chunk;
    for (size_t done = 0; done < chunk->count && !stacks->out_of_memory; done += PIECE)
        stacks->out_of_memory =
            !stack_piece(stacks, chunk->ids + done, min_u64(chunk->count - done, PIECE),
                         chunk->pages[done / PIECE]);
    return NULL;
}

/* `most` is a whole piece unless a batch fell short, which from a kept trace only the last does. */
static bool next_batch(struct pass *pass, struct reading *reading, size_t most, struct refs *batch,
                       struct error *err)
{
    _Static_assert((int)FUTURE_BATCH == PIECE, "a kept trace's batch is a piece");
    if (!pass->kept)
        return reading_next(reading, most, batch, err);
    *batch = future_batch(pass->kept, pass->kept_at, &pass->buffer);
    pass->kept_at += batch->count;
    return reading_wanted(reading, err);
}

static bool fill_chunk(struct pass *pass, struct reading *reading, struct chunk *chunk,
                       struct error *err)
{
    struct refs batch;
    for (chunk->count = 0; chunk->count < CHUNK; chunk->count += batch.count) {
        uint32_t *ids = chunk->ids + chunk->count;
        if (!next_batch(pass, reading, PIECE - chunk->count % PIECE, &batch, err) ||
            !numbering_apply(&pass->pages, &batch, ids, err))
            return false;
        if (!batch.count)
            break;
        if (!gaps_feed(&pass->gaps, &batch, ids, pass->pages.count))
            return error_memory(err);
        if (pass->sketch)
            sketch_feed(pass->sketch, ids, batch.count, pass->pages.count);
        chunk->pages[chunk->count / PIECE] = pass->pages.count;
    }
    return true;
}

static bool read_all(struct pass *pass, struct reading *reading, const struct selection *windows,
                     struct error *err)
{
    struct stacks *stacks = &pass->stacks;
    struct helper_thread helper = {0};
    for (unsigned which = 0;; which ^= 1) {
        bool filled = fill_chunk(pass, reading, &pass->chunks[which], err);
        helper_thread_wait(&helper);
        if (!filled || !selection_fits(windows, reading->references, err))
            return false;
        if (stacks->wanted == OPT_IF_CHEAP && reading->references > CHEAP_OPT_REFERENCES)
            stacks->wanted = OPT_NEVER;
        stacks->chunk = &pass->chunks[which];
        if (stacks->out_of_memory || stacks->chunk->count < CHUNK)
            break;
        helper_thread_start(&helper, stack_chunk, stacks);
    }
    stack_chunk(stacks);
    return !stacks->out_of_memory || error_memory(err);
}

static bool catch_up_opt(struct stacks *stacks, const struct reading *reading, struct error *err)
{
    uint32_t *from = stacks->saved;
    for (size_t i = 0; stacks->wanted == OPT_IF_CHEAP && i < stacks->backlog_count; i++) {
        struct stack_moves *moves = &stacks->backlog[i];
        moves->from = from;
        from += moves->count;
        reading_report(reading, "opt", (double)i / (double)stacks->backlog_count);
        if (!reading_wanted(reading, err))
            return false;
        if (!opt_stack_feed(&stacks->opt, moves))
            return error_memory(err);
    }
    return true;
}

/* Faults by frames, from hits by stack distance. */
static uint64_t *faults_by_frames(const struct curve *curve, const uint64_t *hits)
{
    uint64_t *faults = calloc((size_t)curve->pages + 1, sizeof *faults);
    if (!faults)
        return NULL;
    faults[curve->pages] = curve->pages;
    for (uint32_t frames = curve->pages; frames > 1; frames--)
        faults[frames - 1] = faults[frames] + hits[frames];
    faults[0] = curve->references;
    return faults;
}

/*
 * The size at which the curve lies farthest below the straight line between its ends. Up to there
 * frames pay better than the average frame does, and past it worse. A curve that never dips below
 * the line, such as a loop's, has its knee where it reaches the floor.
 */
static uint32_t find_knee(const uint64_t *faults, uint32_t pages)
{
    if (pages < 2 || faults[1] == faults[pages])
        return 0;
    uint32_t knee = 0;
    __uint128_t lowest = ~(__uint128_t)0;
    for (uint32_t frames = 2; frames <= pages; frames++) {
        __uint128_t height = (__uint128_t)faults[frames] * (pages - 1) +
                             (__uint128_t)(faults[1] - faults[pages]) * frames;
        if (height < lowest) {
            lowest = height;
            knee = frames;
        }
    }
    return knee;
}

/* Unless they were listed, the windows end with the length of the trace, where nothing changes. */
static void trim_windows(struct curve *curve)
{
    size_t count = 0;
    while (count < curve->window_count && curve->windows[count].window < curve->references)
        count++;
    if (count < curve->window_count && curve->references)
        curve->windows[count++].window = curve->references;
    curve->window_count = count;
}

/* What needs the pages' names. A kept trace has replaced them by the same ids as ours. */
static bool finish_named(struct pass *pass, struct curve *curve)
{
    struct page_name *own = pass->kept ? NULL : numbering_names(&pass->pages);
    const struct page_name *names = pass->kept ? pass->kept->names : own;
    if (!names)
        return false;
    gaps_finish(&pass->gaps, names, curve->pages, curve->windows);
    if (pass->sketch)
        curve->picture = sketch_finish(pass->sketch, names);
    free(own);
    return !pass->sketch || curve->picture;
}

static bool finish(struct pass *pass, struct curve *curve)
{
    curve->pages = pass->pages.count;
    while (curve->processes < pass->gaps.clock_room && pass->gaps.clock[curve->processes])
        curve->processes++;
    curve->window_count = pass->gaps.window_count;
    curve->windows = calloc(curve->window_count, sizeof *curve->windows);
    curve->lru = faults_by_frames(curve, pass->stacks.lru.hits);
    if (!curve->windows || !curve->lru || !finish_named(pass, curve))
        return false;
    curve->knee = find_knee(curve->lru, curve->pages);
    if (pass->stacks.wanted == OPT_NEVER)
        return true;
    curve->opt = faults_by_frames(curve, pass->stacks.opt.hits);
    return curve->opt != NULL;
}

bool curve_compute(struct reading *reading, const struct curve_request *request,
                   struct curve *curve, struct error *err)
{
    struct selection *windows = request->windows;
    *curve = (struct curve){0};
    uint64_t longest = windows->kind == SELECT_ALL ? MAX_SELECTED : LONGEST_USUAL_WINDOW;
    if (!selection_fill(windows, 0, 0, longest, err))
        return false;
    struct pass *pass = calloc(1, sizeof *pass);
    if (!pass)
        return error_memory(err);
    pass->stacks.wanted = request->opt;
    pass->kept = request->kept;
    pass->sketch = request->picture ? calloc(1, sizeof *pass->sketch) : NULL;
    bool ready = (pass->sketch || !request->picture) &&
                 gaps_init(&pass->gaps, windows->values, windows->count);
    bool done = (ready || error_memory(err)) && read_all(pass, reading, windows, err) &&
                catch_up_opt(&pass->stacks, reading, err);
    curve->references = reading->references;
    done = done && (finish(pass, curve) || error_memory(err));
    if (done && windows->kind != SELECT_LIST)
        trim_windows(curve);
    numbering_free(&pass->pages);
    gaps_free(&pass->gaps);
    lru_stack_free(&pass->stacks.lru);
    opt_stack_free(&pass->stacks.opt);
    free(pass->stacks.saved);
    free(pass->stacks.backlog);
    free(pass->sketch);
    free(pass);
    return done;
}

struct size_point *curve_sizes(const struct curve *curve, struct selection *sizes, uint64_t dense,
                               size_t *count, struct error *err)
{
    if (!selection_fill(sizes, dense, curve->knee, curve->pages, err))
        return NULL;
    struct size_point *points = calloc(sizes->count + 1, sizeof *points);
    if (!points) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    for (size_t i = 0; i < sizes->count; i++) {
        uint64_t useful = min_u64(sizes->values[i], curve->pages);
        points[i] = (struct size_point){sizes->values[i], curve->lru[useful],
                                        curve->opt ? curve->opt[useful] : 0};
    }
    *count = sizes->count;
    return points;
}

void curve_free(struct curve *curve)
{
    free(curve->lru);
    free(curve->opt);
    free(curve->windows);
    free(curve->picture);
}
