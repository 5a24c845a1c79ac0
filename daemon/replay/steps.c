#include "replay/steps.h"

#include "base/array.h"
#include "base/units.h"
#include "replay/reading.h"
#include <assert.h>
#include <stdlib.h>

static bool too_large(const struct steps *steps, struct error *err)
{
    return error_input(err,
                       "too much to show step by step: the limits are %s references and %s cells "
                       "(references times frames) over all grids; --limit %zu shows the start",
                       format_count(MAX_STEPS).text, format_count(MAX_STEP_CELLS).text,
                       steps->count);
}

/* The frames that a policy of variable space has had in use so far. */
static uint32_t frames_in_use(const struct steps *steps, const struct player *player, uint64_t peak)
{
    uint32_t width = steps->count ? steps->steps[steps->count - 1].width : 1;
    for (uint32_t frame = width; frame <= peak; frame++) {
        struct player_frame view;
        player_frame(player, frame, &view);
        if (view.occupied)
            width = frame + 1;
    }
    return width;
}

static bool take_step(struct steps *steps, struct player *player, uint32_t frames,
                      const struct refs *one, struct error *err)
{
    struct player_counts before;
    struct player_counts after;
    player_totals(player, &before);
    if (!player_feed(player, one, err))
        return false;
    player_totals(player, &after);
    uint32_t width = frames ? frames : frames_in_use(steps, player, after.peak_frames);
    if (steps->count == steps->most_steps || steps->cell_count + width > steps->most_cells)
        return too_large(steps, err);
    if (!ARRAY_RESERVE(steps->steps, steps->room, steps->count + 1) ||
        !ARRAY_RESERVE(steps->cells, steps->cell_room, steps->cell_count + width))
        return error_memory(err);
    steps->steps[steps->count++] = (struct step){
        .page = one->page[0],
        .process = one->process ? one->process[0] : 0,
        .write = one->write[0],
        .fault = after.faults > before.faults,
        .minor_fault = after.minor_faults > before.minor_faults,
        .written = (uint32_t)(after.writes - before.writes),
        .first = steps->cell_count,
        .width = width,
    };
    for (uint32_t frame = 0; frame < width; frame++)
        player_frame(player, frame, &steps->cells[steps->cell_count++]);
    return true;
}

bool steps_feed(struct steps *steps, struct player *player, uint32_t frames,
                const struct refs *batch, struct error *err)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct refs one = refs_part(batch, i, 1);
        if (!take_step(steps, player, frames, &one, err))
            return false;
    }
    return true;
}

void steps_rename(struct steps *steps, const struct page_name *names)
{
    for (size_t i = 0; i < steps->count; i++)
        steps->steps[i].page = names[steps->steps[i].page].page;
    for (size_t i = 0; i < steps->cell_count; i++)
        if (steps->cells[i].occupied)
            steps->cells[i].page = names[steps->cells[i].page].page;
}

struct player_frame steps_cell(const struct steps *steps, size_t index, uint32_t frame)
{
    assert(index < steps->count);
    const struct step *step = &steps->steps[index];
    return frame < step->width ? steps->cells[step->first + frame] : (struct player_frame){0};
}

bool steps_victim(const struct steps *steps, size_t index, uint32_t frame,
                  struct player_frame *victim)
{
    if (index == 0)
        return false;
    *victim = steps_cell(steps, index - 1, frame);
    struct player_frame now = steps_cell(steps, index, frame);
    return victim->occupied &&
           (!now.occupied || now.page != victim->page || now.process != victim->process);
}

void steps_free(struct steps *steps)
{
    free(steps->steps);
    free(steps->cells);
}
