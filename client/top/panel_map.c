/* The map of memory: a cell for each frame or stretch of frames, marked by its owner. */
#include "client/call/field.h"
#include "client/top/model.h"
#include "client/top/panels.h"
#include <stdlib.h>

enum { OWNED, RECLAIMABLE };

static const struct use {
    const char *name, *unicode, *ascii, *meaning;
} uses[] = {
    [OWNED] = {"owned", "", "", ""}, [RECLAIMABLE] = {"reclaimable", "~", "~", "reclaimable"},
    {"shared", "&", "&", "shared"},  {"transit", "*", "*", "in transit"},
    {"os", "#", "#", "OS"},          {"free", "·", ".", "free"},
};

struct cell {
    size_t use;
    uint64_t pid;
    bool active;
};

/* The pages that a waiting process has left behind are reclaimable, but are shown as its own. */
static struct cell read_cell(const struct top *top, const json_t *json)
{
    struct cell cell = {0};
    while (cell.use + 1 < COUNT_OF(uses) && !field_is(json, "use", uses[cell.use].name))
        cell.use++;
    uint64_t pid = field_count(json, "pid");
    bool active = !json_is_integer(json_object_get(json, "pid")) || model_is_active(top, pid);
    if (cell.use == OWNED || (cell.use == RECLAIMABLE && !active))
        return (struct cell){OWNED, pid, active};
    return cell;
}

static int by_owner(const void *a, const void *b)
{
    const struct cell *first = a;
    const struct cell *second = b;
    if (first->use != second->use)
        return first->use < second->use ? -1 : 1;
    if (first->active != second->active)
        return first->active ? -1 : 1;
    return (first->pid > second->pid) - (first->pid < second->pid);
}

static void put_cell(struct pen *pen, struct cell cell, int width)
{
    const struct use *use = &uses[cell.use];
    int before = (width - 1) / 2;
    if (cell.use == OWNED)
        pen_put(pen, owner_style(cell.pid, cell.active), "%*s%-*c", before, "", width - before,
                owner_letter(cell.pid, cell.active));
    else
        pen_put(pen, A_NORMAL, "%*s%s%*s", before, "", glyph(use->unicode, use->ascii),
                width - before - 1, "");
}

static void put_legend(struct pen pen, const struct cell *cells, size_t count)
{
    bool seen[COUNT_OF(uses)] = {0};
    bool outside = false;
    for (size_t i = 0; i < count; i++) {
        seen[cells[i].use] = true;
        outside = outside || (cells[i].use == OWNED && !cells[i].active);
    }
    pen_legend(&pen, A_BOLD, "A-Z", "owner");
    if (outside)
        pen_legend(&pen, A_BOLD, "a-z", "waiting");
    for (size_t i = COUNT_OF(uses) - 1; i > OWNED; i--)
        if (seen[i])
            pen_legend(&pen, A_BOLD, glyph(uses[i].unicode, uses[i].ascii), uses[i].meaning);
}

static void put_heading(const struct top *top, struct pen pen, size_t cells)
{
    uint64_t frames = field_count(top->progress, "frames");
    pen_put(&pen, A_BOLD, "Memory");
    pen_put(&pen, A_NORMAL, " %s frame%s", format_count(frames).text, plural(frames));
    if (cells > 0 && cells < frames)
        pen_put(&pen, A_NORMAL, ", %s a cell", format_figures((double)frames / (double)cells).text);
    if (top->grouped)
        pen_put(&pen, A_NORMAL, ", grouped");
    pen_rule(&pen);
}

/* A small memory gets wider cells. */
static int cell_width(struct area area, size_t count)
{
    int width = 3;
    while (width > 1 && (size_t)(area.columns / width) * (size_t)(area.rows - MAP_MARGIN) < count)
        width--;
    return width;
}

void draw_map(const struct top *top, struct area area)
{
    size_t count = min_u64(json_array_size(top->cells),
                           (size_t)(area.rows - MAP_MARGIN) * (size_t)area.columns);
    put_heading(top, pen_at(area, 0), count);
    if (!top->grouped && draw_frames(top, area))
        return;
    struct cell *cells = calloc(count + 1, sizeof *cells);
    if (!cells) {
        put_paragraph(area, 1, tone(TONE_BAD), "out of memory");
        return;
    }
    for (size_t i = 0; i < count; i++)
        cells[i] = read_cell(top, json_array_get(top->cells, i));
    if (top->grouped)
        qsort(cells, count, sizeof *cells, by_owner);
    int width = cell_width(area, count);
    int row = 0;
    struct pen pen = {0};
    for (size_t i = 0; i < count; i++) {
        if (pen.column + width > pen.end)
            pen = pen_at(area, ++row);
        put_cell(&pen, cells[i], width);
    }
    put_legend(pen_at(area, row + 1), cells, count);
    free(cells);
}
