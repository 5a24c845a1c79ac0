#include "client/replay/grid.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const json_t *item(const json_t *object, const char *key, size_t index)
{
    return json_array_get(json_object_get(object, key), index);
}

static size_t length_of(const json_t *object, const char *key)
{
    return json_array_size(json_object_get(object, key));
}

static bool flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static struct cell text_cell(const char *text, enum tone tone)
{
    struct cell cell = {.tone = tone};
    snprintf(cell.text, sizeof cell.text, "%s", text ? text : "");
    return cell;
}

/* A number above 2^63 comes as a string of digits, and no name starts with a digit. */
static struct cell number_cell(const json_t *value, bool hex)
{
    struct cell cell = text_cell(json_string_value(value), TONE_PLAIN);
    bool digits = cell.text[0] >= '0' && cell.text[0] <= '9';
    if (json_is_integer(value) || digits)
        snprintf(cell.text, sizeof cell.text, hex ? "0x%" PRIx64 : "%" PRIu64,
                 digits ? (uint64_t)strtoull(json_string_value(value), NULL, 10)
                        : (uint64_t)json_integer_value(value));
    return cell;
}

static struct cell page_cell(const struct grid *grid, const json_t *pid, const json_t *page)
{
    struct cell name = number_cell(page, grid->hex);
    if (!pid || json_is_null(pid))
        return name;
    struct cell whole = {0};
    snprintf(whole.text, sizeof whole.text, "%.20s:%.70s", number_cell(pid, false).text, name.text);
    return whole;
}

/* Of a step, which is a reference, or of a victim. */
static struct cell subject_cell(const struct grid *grid, const json_t *object, const char *dirty)
{
    struct cell cell =
        page_cell(grid, json_object_get(object, "pid"), json_object_get(object, "page"));
    cell.dirty = flag(object, dirty);
    return cell;
}

static struct cell frame_cell(const struct grid *grid, const json_t *step, size_t frame)
{
    const json_t *page = item(step, "frames", frame);
    struct cell cell = text_cell(".", TONE_EMPTY);
    if (page && !json_is_null(page)) {
        bool current = json_object_get(step, "frame") && field_count(step, "frame") == frame;
        cell = page_cell(grid, item(step, "pids", frame), page);
        cell.used = json_is_true(item(step, "used", frame));
        cell.dirty = json_is_true(item(step, "dirty", frame));
        if (current)
            cell.tone = flag(step, "fault") ? TONE_LOADED : TONE_HIT;
        else if (json_is_true(item(step, "invalid", frame)))
            cell.tone = TONE_INVALID;
    }
    for (size_t i = 0; item(step, "hands", i); i++)
        cell.hand |= json_integer_value(item(step, "hands", i)) == (json_int_t)frame;
    return cell;
}

const json_t *grid_step(const struct grid *grid, size_t column)
{
    const json_t *start = json_object_get(grid->result, "start");
    if (grid->has_start && column == 0)
        return json_is_object(start) ? start : NULL;
    return item(grid->result, "steps", column - grid->has_start);
}

/* The policy's part of a step that a row shows. */
static const json_t *state_of(const json_t *step, const struct grid_row *row)
{
    return item(step, "state", row->groups - 1 - ROW_LIST);
}

struct cell grid_cell(const struct grid *grid, const struct grid_row *row, size_t column)
{
    const json_t *step = grid_step(grid, column);
    bool is_start = grid->has_start && column == 0;
    struct cell cell = {0};
    if (grid->blank && !is_start && row->group != ROW_REFERENCE)
        return cell;
    switch (row->group) {
    case ROW_REFERENCE:
        cell = is_start ? text_cell("start", TONE_EMPTY) : subject_cell(grid, step, "write");
        cell.tick = field_count(step, "ticks") > 0;
        return cell;
    case ROW_FRAMES:
        return frame_cell(grid, step, row->index);
    case ROW_FAULT:
        return text_cell(flag(step, "fault")         ? "F"
                         : flag(step, "minor_fault") ? "m"
                                                     : "",
                         TONE_FAULT);
    case ROW_VICTIMS:
        cell = subject_cell(grid, item(step, "victims", row->index), "dirty");
        cell.tone = TONE_VICTIM;
        return cell;
    case ROW_TLB:
        return text_cell(flag(step, "tlb_hit") ? "hit" : "", TONE_HIT);
    case ROW_LIST:
        return page_cell(grid, item(state_of(step, row), "pids", row->index),
                         item(state_of(step, row), "pages", row->index));
    case ROW_NOTES:
        return text_cell(json_string_value(item(state_of(step, row), "frames", row->index)),
                         TONE_PLAIN);
    case ROW_FIGURE:
        return text_cell(field_text(state_of(step, row), "value"), TONE_PLAIN);
    }
    return cell;
}

/* The rows that a list needs in these columns. In a blank grid that would give answers away. */
static size_t longest_list(const struct grid *grid, const struct grid_row *row)
{
    size_t longest = 1;
    for (size_t column = row->first; column < row->end && !grid->blank; column++) {
        const json_t *step = grid_step(grid, column);
        longest = max_u64(longest, row->group == ROW_LIST ? length_of(state_of(step, row), "pages")
                                                          : length_of(step, "victims"));
    }
    return longest;
}

/* False if there is none. A group that this grid does not need has no height. */
static bool begin_group(const struct grid *grid, struct grid_row *row)
{
    static const char *const titles[] = {"page", "", "fault", "victim", "TLB"};
    size_t number = row->groups++;
    row->index = 0;
    row->height = 1;
    if (number < ROW_LIST) {
        row->group = (enum row_group)number;
        snprintf(row->title, sizeof row->title, "%s", titles[number]);
    } else {
        const json_t *state = state_of(item(grid->result, "steps", 0), row);
        if (!state || grid->blank)
            return false;
        row->group = json_object_get(state, "pages")    ? ROW_LIST
                     : json_object_get(state, "frames") ? ROW_NOTES
                                                        : ROW_FIGURE;
        snprintf(row->title, sizeof row->title, "%s", field_text(state, "name"));
    }
    if (row->group == ROW_FRAMES || row->group == ROW_NOTES)
        row->height = grid->frames;
    else if (row->group == ROW_LIST || row->group == ROW_VICTIMS)
        row->height = longest_list(grid, row);
    if ((row->group == ROW_VICTIMS && !(grid->marks & HAS_VICTIMS)) ||
        (row->group == ROW_TLB && !(grid->marks & HAS_TLB)))
        row->height = 0;
    return true;
}

bool grid_next_row(const struct grid *grid, struct grid_row *row)
{
    row->index++;
    row->title[0] = '\0';
    while (row->index >= row->height)
        if (!begin_group(grid, row))
            return false;
    if (row->group == ROW_FRAMES)
        snprintf(row->title, sizeof row->title, row->index < 1000 ? "frame %zu" : "%zu",
                 row->index);
    return true;
}

size_t grid_band(const struct grid *grid, size_t most)
{
    size_t columns = max_u64(grid->columns, 1);
    size_t bands = (columns - 1) / max_u64(most, 1) + 1;
    return (columns - 1) / bands + 1;
}

static unsigned marks_of(const json_t *step)
{
    bool dirty = false;
    for (size_t frame = 0; item(step, "dirty", frame); frame++)
        dirty |= json_is_true(item(step, "dirty", frame));
    return (item(step, "hands", 0) ? HAS_HAND : 0U) | (item(step, "used", 0) ? HAS_USE : 0U) |
           (dirty || flag(step, "write") ? HAS_DIRTY : 0U) |
           (item(step, "invalid", 0) ? HAS_MINOR : 0U) |
           (json_object_get(step, "pid") ? HAS_PIDS : 0U) |
           (item(step, "victims", 0) ? HAS_VICTIMS : 0U) |
           (field_count(step, "ticks") ? HAS_TICKS : 0U) |
           (json_object_get(step, "tlb_hit") ? HAS_TLB : 0U);
}

struct grid grid_of(const json_t *result, bool blank)
{
    struct grid grid = {
        .result = result,
        .has_start = json_is_object(json_object_get(result, "start")),
        .blank = blank,
        .hex = flag(result, "hex"),
        .name_width = 1,
    };
    grid.columns = length_of(result, "steps") + grid.has_start;
    for (size_t column = 0; column < grid.columns; column++) {
        grid.frames = max_u64(grid.frames, length_of(grid_step(&grid, column), "frames"));
        grid.marks |= marks_of(grid_step(&grid, column));
    }
    for (struct grid_row row = {.end = grid.columns}; grid_next_row(&grid, &row);) {
        grid.marks |= row.group == ROW_NOTES ? HAS_NOTES : 0U;
        for (size_t column = 0; column < grid.columns; column++) {
            struct cell cell = grid_cell(&grid, &row, column);
            bool is_name = row.group <= ROW_FRAMES && cell.tone != TONE_EMPTY;
            size_t *width = is_name ? &grid.name_width : &grid.text_width;
            *width = max_u64(*width, text_width(cell.text));
        }
    }
    return grid;
}

struct grid_text cell_text(const struct cell *cell)
{
    const char *around = cell->tone == TONE_LOADED    ? "[]"
                         : cell->tone == TONE_INVALID ? "()"
                                                      : "\0";
    struct grid_text out;
    snprintf(out.text, sizeof out.text, "%s%.1s%s%s%s%s", cell->hand ? ">" : "", around, cell->text,
             cell->used ? "'" : "", cell->dirty ? "*" : "", around + 1);
    return out;
}

struct grid_text grid_name(const struct grid *grid)
{
    uint64_t frames = field_count(grid->result, "frames");
    struct grid_text out;
    int length = snprintf(out.text, sizeof out.text, "%.256s", field_text(grid->result, "policy"));
    if (frames)
        snprintf(out.text + length, sizeof out.text - (size_t)length, ", %s frame%s",
                 format_count(frames).text, plural(frames));
    return out;
}

struct grid_text grid_title(const struct grid *grid)
{
    uint64_t faults = field_count(grid->result, "faults");
    struct grid_text out = grid_name(grid);
    size_t length = strlen(out.text);
    if (!grid->blank)
        snprintf(out.text + length, sizeof out.text - length, ": %s fault%s",
                 format_count(faults).text, plural(faults));
    return out;
}

struct grid_text grid_key(unsigned marks, const char *loaded)
{
    struct grid_text out;
    snprintf(out.text, sizeof out.text,
             "Each column shows memory after its reference. %s was just loaded%s%s%s%s%s%s.%s",
             loaded, marks & HAS_USE ? "; A' has its use bit set" : "",
             marks & HAS_DIRTY ? "; A* is written, or dirty" : "",
             marks & HAS_HAND ? "; > is the hand" : "",
             marks & HAS_TICKS ? "; | is a clock tick, and the column before it shows its effect"
                               : "",
             marks & HAS_MINOR ? "; (A) is resident but invalid, and m a minor fault" : "",
             marks & HAS_PIDS ? "; 2:A is page A of process 2" : "",
             marks & HAS_NOTES ? " A policy's numbers have a row for each frame." : "");
    return out;
}

bool step_needs_explaining(const json_t *step)
{
    return flag(step, "fault") || flag(step, "minor_fault") || item(step, "victims", 0);
}
