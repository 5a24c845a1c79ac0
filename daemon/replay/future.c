#include "replay/future.h"

#include "base/array.h"
#include "base/units.h"
#include "policy/policy.h"
#include <stdlib.h>
#include <string.h>

enum { LOOK_AHEAD = 24 };

static bool keep_ticks(struct future *future, const struct refs *batch)
{
    if (!batch->ticks && !future->ticks)
        return true;
    if (!ARRAY_RESERVE_ZEROED(future->ticks, future->tick_room, future->count + batch->count))
        return false;
    if (batch->ticks)
        memcpy(future->ticks + future->count, batch->ticks, batch->count);
    return true;
}

static bool keep_all(struct future *future, struct reading *reading, struct numbering *pages,
                     struct error *err)
{
    struct refs batch;
    while (reading_next(reading, FUTURE_BATCH, &batch, err)) {
        if (!batch.count)
            return true;
        if (future->count + batch.count > MAX_KEPT_REFERENCES)
            return error_input(err, "opt and vmin can look ahead over at most %s references",
                               format_count(MAX_KEPT_REFERENCES).text);
        if (!ARRAY_RESERVE(future->uses, future->room, future->count + batch.count) ||
            !keep_ticks(future, &batch))
            return error_memory(err);
        uint32_t *uses = future->uses + future->count;
        if (!numbering_apply(pages, &batch, uses, err))
            return false;
        for (size_t i = 0; i < batch.count; i++)
            uses[i] = uses[i] * 2 + batch.write[i];
        future->count += batch.count;
        future->has_pids = batch.process != NULL;
    }
    return false;
}

/* `next` is scratch, by page. */
static void link_uses(struct future *future, uint32_t *next)
{
    const uint32_t *uses = future->uses;
    for (uint32_t page = 0; page < future->pages; page++)
        next[page] = NEVER;
    for (size_t i = future->count; i--;) {
        if (i >= LOOK_AHEAD)
            PREFETCH(&next[uses[i - LOOK_AHEAD] / 2]);
        future->next_use[i] = next[uses[i] / 2];
        next[uses[i] / 2] = (uint32_t)i;
    }
}

/* `clock` is zero, by process. There are no more processes than pages. */
static void link_own_uses(struct future *future, uint32_t *clock)
{
    uint32_t *own = future->next_own_use;
    for (size_t i = 0; i < future->count; i++)
        own[i] = clock[future->names[future->uses[i] / 2].process]++;
    /* Each time is replaced only after the earlier reference that needs it has read it. */
    for (size_t i = 0; i < future->count; i++) {
        uint32_t next = future->next_use[i];
        own[i] = next == NEVER ? NEVER : (uint32_t)i + (own[next] - own[i]);
    }
}

static bool look_ahead(struct future *future, size_t starting, bool own_time)
{
    uint32_t *scratch = array_zeroed((size_t)future->pages + 1, sizeof *scratch);
    future->next_use = array_zeroed(future->count + 1, sizeof *future->next_use);
    future->next_own_use = own_time && future->has_pids
                               ? array_zeroed(future->count + 1, sizeof *future->next_own_use)
                               : future->next_use;
    bool done = scratch && future->next_use && future->next_own_use;
    if (done) {
        link_uses(future, scratch);
        memcpy(future->first_use, scratch, starting * sizeof *scratch);
    }
    if (done && future->next_own_use != future->next_use)
        link_own_uses(future, memset(scratch, 0, future->pages * sizeof *scratch));
    free(scratch);
    return done;
}

bool future_read(struct future *future, struct reading *reading, const struct refs *start,
                 bool own_time, struct error *err)
{
    struct numbering pages = {0};
    future->first_use = calloc(start->count + 1, sizeof *future->first_use);
    if (!future->first_use)
        return error_memory(err);
    bool kept = (!start->count || numbering_apply(&pages, start, future->first_use, err)) &&
                keep_all(future, reading, &pages, err);
    future->pages = pages.count;
    future->names = kept ? numbering_names(&pages) : NULL;
    numbering_free(&pages);
    return kept &&
           ((future->names && look_ahead(future, start->count, own_time)) || error_memory(err));
}

struct refs future_batch(const struct future *future, size_t first, struct future_buffer *buffer)
{
    const uint32_t *uses = future->uses + first;
    size_t count = min_u64(future->count - first, FUTURE_BATCH);
    for (size_t i = 0; i < count; i++) {
        uint32_t use = uses[i];
        buffer->page[i] = use / 2;
        buffer->write[i] = use % 2;
    }
    for (size_t i = 0; future->has_pids && i < count; i++)
        buffer->process[i] = future->names[uses[i] / 2].process;
    return (struct refs){
        .count = count,
        .page = buffer->page,
        .write = buffer->write,
        .process = future->has_pids ? buffer->process : NULL,
        .ticks = future->ticks ? future->ticks + first : NULL,
    };
}

void future_free(struct future *future)
{
    if (future->next_own_use != future->next_use)
        free(future->next_own_use);
    free(future->next_use);
    free(future->first_use);
    free(future->ticks);
    free(future->names);
    free(future->uses);
}
