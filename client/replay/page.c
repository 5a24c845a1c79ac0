/* The page to project. Its data are the grids' cells; page/types.d.ts describes them. */
#include "client/report/page.h"
#include "base/embedded.h"
#include "client/call/field.h"
#include "client/replay/export.h"
#include "proto/json.h"

extern const struct embedded replay_page_files[];

static json_t *cell_json(const struct cell *cell)
{
    static const char *const tones[] = {
        [TONE_PLAIN] = "",        [TONE_EMPTY] = "empty",     [TONE_LOADED] = "loaded",
        [TONE_HIT] = "hit",       [TONE_INVALID] = "invalid", [TONE_FAULT] = "fault",
        [TONE_VICTIM] = "victim",
    };
    char marks[8];
    snprintf(marks, sizeof marks, "%s%s%s%s", cell->hand ? ">" : "", cell->used ? "'" : "",
             cell->dirty ? "*" : "", cell->tick ? "|" : "");
    return json_pack("[oss]", json_text(cell->text), tones[cell->tone], marks);
}

static json_t *rows_json(const struct grid *grid)
{
    static const char *const groups[] = {
        [ROW_REFERENCE] = "reference", [ROW_FRAMES] = "frames", [ROW_FAULT] = "fault",
        [ROW_VICTIMS] = "victims",     [ROW_TLB] = "tlb",       [ROW_LIST] = "list",
        [ROW_NOTES] = "notes",         [ROW_FIGURE] = "figure",
    };
    json_t *rows = json_array();
    for (struct grid_row row = {.end = grid->columns}; rows && grid_next_row(grid, &row);) {
        json_t *cells = json_array();
        for (size_t column = 0; column < grid->columns; column++) {
            struct cell cell = grid_cell(grid, &row, column);
            cells = json_with_item(cells, cell_json(&cell));
        }
        rows = json_with_item(rows, json_pack("{ssssso}", "group", groups[row.group], "title",
                                              row.title, "cells", cells));
    }
    return rows;
}

static json_t *step_json(const json_t *step)
{
    json_t *victims = json_array();
    size_t i;
    const json_t *victim;
    json_array_foreach (json_object_get(step, "victims"), i, victim)
        victims = json_with_item(victims, json_count(field_count(victim, "frame")));
    return json_pack("{sssososo}", "explanation", field_text(step, "explanation"), "victims",
                     victims, "writes", json_count(field_count(step, "writes")), "cleared",
                     json_count(json_array_size(json_object_get(step, "cleared"))));
}

/* A page always opens on the start, even an empty one. */
static json_t *panel_json(const json_t *result)
{
    struct grid grid = grid_of(result, false);
    grid.columns += !grid.has_start;
    grid.has_start = true;
    json_t *steps = json_array();
    for (size_t column = 0; column < grid.columns; column++)
        steps = json_with_item(steps, step_json(grid_step(&grid, column)));
    return json_pack("{sssOsssssbsoso}", "name", grid_name(&grid).text, "frames",
                     json_object_get(result, "frames"), "caption", export_caption(&grid).text,
                     "key", grid_key(grid.marks, "A shaded page").text, "useBits",
                     grid.marks & HAS_USE, "rows", rows_json(&grid), "steps", steps);
}

bool export_page(FILE *out, const struct export *export)
{
    json_t *panels = json_array();
    size_t i;
    const json_t *result;
    json_array_foreach (json_object_get(export->answer, "results"), i, result)
        panels = json_with_item(panels, panel_json(result));
    json_t *data =
        json_pack("{sosO}", "panels", panels, "book", json_object_get(export->answer, "book"));
    bool written = data && page_put(out, replay_page_files, NULL, data);
    json_decref(data);
    return written;
}
