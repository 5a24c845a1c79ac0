#include "replay/steps.h"

#include "base/array.h"
#include "base/units.h"
#include "replay/reading.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Gives its place in `text`. */
static size_t keep_text(struct steps *steps, const char *text)
{
    size_t place = steps->text_size;
    size_t size = strlen(text) + 1;
    if (!ARRAY_RESERVE(steps->text, steps->text_room, place + size)) {
        steps->out_of_memory = true;
        return 0;
    }
    memcpy(steps->text + place, text, size);
    steps->text_size += size;
    return place;
}

static void keep_item(struct policy_view *view, struct view_item item)
{
    struct steps *steps = (struct steps *)view;
    struct step_item kept = {.kind = item.kind, .name = item.text};
    if (item.kind == VIEW_PAGE) {
        kept.page = player_page_of_key(steps->player, item.subject, &kept.owner);
    } else if (item.kind == VIEW_NOTE) {
        kept.owner = (uint32_t)item.subject;
        kept.note = keep_text(steps, item.text);
    }
    if (ARRAY_RESERVE(steps->items, steps->item_room, steps->item_count + 1))
        steps->items[steps->item_count++] = kept;
    else
        steps->out_of_memory = true;
}

static void keep_event(struct player_watcher *watcher, enum player_event kind, uint32_t frame)
{
    struct steps *steps = (struct steps *)watcher;
    size_t reason = kind == EVENT_EVICTED ? keep_text(steps, watcher->view.reason) : 0;
    if (ARRAY_RESERVE(steps->events, steps->event_room, steps->event_count + 1))
        steps->events[steps->event_count++] = (struct step_event){kind, frame, reason};
    else
        steps->out_of_memory = true;
}

struct player_watcher *steps_watcher(struct steps *steps)
{
    steps->watcher = (struct player_watcher){.view.add = keep_item, .event = keep_event};
    return &steps->watcher;
}

static bool too_large(const struct steps *steps, struct error *err)
{
    return error_input(err,
                       "too much to show step by step: the limits are %s references and %s cells "
                       "(references times frames) over all grids; --limit %zu shows the start",
                       format_count(MAX_STEPS).text, format_count(MAX_STEP_CELLS).text,
                       steps->count - 1);
}

/* Adds a step, with memory and the policy as they are now. Step 0 is outside the limits. */
static bool add_step(struct steps *steps, struct step step, struct error *err)
{
    struct player_counts counts;
    player_totals(steps->player, &counts);
    size_t width = steps->frames ? steps->frames : counts.peak_frames;
    if (steps->count > steps->most_steps ||
        (steps->count && steps->cell_count - steps->steps->cells.count + width > steps->most_cells))
        return too_large(steps, err);
    if (!ARRAY_RESERVE(steps->steps, steps->room, steps->count + 1) ||
        !ARRAY_RESERVE(steps->cells, steps->cell_room, steps->cell_count + width))
        return error_memory(err);
    step.cells = (struct span){steps->cell_count, width};
    for (uint32_t frame = 0; frame < width; frame++)
        player_frame(steps->player, frame, &steps->cells[steps->cell_count++]);
    step.items.first = steps->item_count;
    if (!player_show(steps->player, step.process) || steps->out_of_memory)
        return error_memory(err);
    step.items.count = steps->item_count - step.items.first;
    steps->steps[steps->count++] = step;
    return true;
}

bool steps_begin(struct steps *steps, struct player *player, uint32_t frames, struct error *err)
{
    steps->player = player;
    steps->frames = frames;
    return add_step(steps, (struct step){0}, err);
}

bool steps_tick(struct steps *steps, unsigned ticks, struct error *err)
{
    if (ticks == 0 || !player_tick(steps->player, ticks))
        return true;
    struct step step = steps->steps[--steps->count];
    steps->cell_count = step.cells.first;
    steps->item_count = step.items.first;
    step.ticks += ticks;
    return add_step(steps, step, err);
}

static bool take_step(struct steps *steps, const struct refs *one, struct error *err)
{
    struct player_counts before;
    struct player_counts after;
    size_t first_event = steps->event_count;
    player_totals(steps->player, &before);
    if (!player_feed(steps->player, one, err))
        return false;
    player_totals(steps->player, &after);
    struct step step = {
        .page = one->page[0],
        .process = one->process ? one->process[0] : 0,
        .write = one->write[0],
        .fault = after.faults > before.faults,
        .minor_fault = after.minor_faults > before.minor_faults,
        .tlb_hit = after.tlb_hits > before.tlb_hits,
        .written = (uint32_t)(after.writes - before.writes),
        .ticks = (uint32_t)(after.ticks - before.ticks),
        .events = {first_event, steps->event_count - first_event},
    };
    return add_step(steps, step, err);
}

bool steps_feed(struct steps *steps, const struct refs *batch, struct error *err)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct refs one = refs_part(batch, i, 1);
        one.ticks = NULL;
        if ((batch->ticks && !steps_tick(steps, batch->ticks[i], err)) ||
            !take_step(steps, &one, err))
            return false;
    }
    return true;
}

void steps_rename(struct steps *steps, const struct page_name *names)
{
    for (size_t i = 1; i < steps->count; i++)
        steps->steps[i].page = names[steps->steps[i].page].page;
    for (size_t i = 0; i < steps->cell_count; i++)
        if (steps->cells[i].occupied)
            steps->cells[i].page = names[steps->cells[i].page].page;
    for (size_t i = 0; i < steps->item_count; i++)
        if (steps->items[i].kind == VIEW_PAGE)
            steps->items[i].page = names[steps->items[i].page].page;
}

struct player_frame steps_cell(const struct steps *steps, size_t index, uint32_t frame)
{
    assert(index < steps->count);
    struct span cells = steps->steps[index].cells;
    return frame < cells.count ? steps->cells[cells.first + frame] : (struct player_frame){0};
}

uint32_t steps_frame(const struct steps *steps, size_t index)
{
    const struct step *step = &steps->steps[index];
    for (uint32_t frame = 0; frame < step->cells.count; frame++) {
        struct player_frame cell = steps_cell(steps, index, frame);
        if (cell.occupied && cell.page == step->page && cell.process == step->process)
            return frame;
    }
    return NO_FRAME;
}

void steps_free(struct steps *steps)
{
    free(steps->steps);
    free(steps->cells);
    free(steps->items);
    free(steps->events);
    free(steps->text);
}
