#include "client/replay/grid.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"
#include <inttypes.h>
#include <string.h>

enum { LONGEST_NAME = 96, MARGIN = 9, LEAST_HEX = 100000 };

/* The marks that a grid has used. */
enum { HAS_HAND = 1, HAS_USE = 2, HAS_DIRTY = 4, HAS_MINOR = 8, HAS_PIDS = 16, HAS_VICTIMS = 32 };

struct grid {
    const json_t *steps;
    size_t frames;
    size_t name_width; /* of the longest page name */
    unsigned marks;
    bool hex; /* the pages come from addresses, and are too high to read in decimal */
};

struct name {
    char text[LONGEST_NAME];
};

/* The rows of a grid; the frames' come between the first two. */
enum line { LINE_REFERENCE, LINE_FRAME, LINE_FAULT, LINE_VICTIM };

static const json_t *item(const json_t *step, const char *key, size_t index)
{
    return json_array_get(json_object_get(step, key), index);
}

static struct name number_text(const json_t *value, bool hex)
{
    struct name name;
    if (json_is_integer(value))
        snprintf(name.text, LONGEST_NAME, hex ? "0x%" PRIx64 : "%" PRIu64,
                 (uint64_t)json_integer_value(value));
    else
        snprintf(name.text, LONGEST_NAME, "%s",
                 json_is_string(value) ? json_string_value(value) : "");
    return name;
}

static struct name page_name(const struct grid *grid, const json_t *pid, const json_t *page)
{
    struct name name = number_text(page, grid->hex);
    struct name whole;
    if (!pid || json_is_null(pid))
        return name;
    snprintf(whole.text, LONGEST_NAME, "%.20s:%.70s", number_text(pid, false).text, name.text);
    return whole;
}

static struct name referenced(const struct grid *grid, const json_t *step)
{
    return page_name(grid, json_object_get(step, "pid"), json_object_get(step, "page"));
}

static bool flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static struct grid measure(const json_t *steps, bool addresses)
{
    struct grid grid = {.steps = steps, .name_width = 1};
    size_t i;
    const json_t *step;
    json_array_foreach (steps, i, step) {
        grid.hex |= addresses && field_count(step, "page") >= LEAST_HEX;
        grid.frames = max_u64(grid.frames, json_array_size(json_object_get(step, "frames")));
        grid.marks |= (item(step, "hands", 0) ? HAS_HAND : 0U) |
                      (json_object_get(step, "used") ? HAS_USE : 0U) |
                      (flag(step, "write") ? HAS_DIRTY : 0U) |
                      (json_object_get(step, "invalid") ? HAS_MINOR : 0U) |
                      (json_object_get(step, "pid") ? HAS_PIDS : 0U) |
                      (item(step, "victims", 0) ? HAS_VICTIMS : 0U);
    }
    json_array_foreach (steps, i, step)
        grid.name_width = max_u64(grid.name_width, text_width(referenced(&grid, step).text));
    return grid;
}

static size_t cell_width(const struct grid *grid)
{
    return grid->name_width + 2 +
           (size_t)__builtin_popcount(grid->marks & (HAS_HAND | HAS_USE | HAS_DIRTY));
}

/* What one cell shows: the hand, an opening mark, the name, its two bits and a closing mark. */
struct cell {
    struct name name;
    const char *around; /* two characters, or NULL */
    bool hand, used, dirty;
    enum colour colour;
};

static bool lists(const json_t *step, const char *key, size_t frame)
{
    for (size_t i = 0; item(step, key, i); i++)
        if (json_integer_value(item(step, key, i)) == (json_int_t)frame)
            return true;
    return false;
}

static struct cell frame_cell(const struct grid *grid, const json_t *step, size_t frame)
{
    const json_t *page = item(step, "frames", frame);
    struct cell cell = {.name = {"."}, .hand = lists(step, "hands", frame), .colour = DIM};
    if (!page || json_is_null(page))
        return cell;
    bool current = field_count(step, "frame") == frame;
    cell.name = page_name(grid, item(step, "pids", frame), page);
    cell.used = json_is_true(item(step, "used", frame));
    cell.dirty = json_is_true(item(step, "dirty", frame));
    cell.colour = !current ? PLAIN : flag(step, "fault") ? RED : GREEN;
    if (current && flag(step, "fault"))
        cell.around = "[]";
    else if (json_is_true(item(step, "invalid", frame)))
        cell.around = "()";
    return cell;
}

static struct cell cell_at(const struct grid *grid, const json_t *step, enum line line,
                           size_t index)
{
    const json_t *victim = item(step, "victims", index);
    if (line == LINE_REFERENCE)
        return (struct cell){referenced(grid, step), .dirty = flag(step, "write"), .colour = BOLD};
    if (line == LINE_FRAME)
        return frame_cell(grid, step, index);
    if (line == LINE_VICTIM)
        return (struct cell){
            page_name(grid, json_object_get(victim, "pid"), json_object_get(victim, "page")),
            .dirty = flag(victim, "dirty"), .colour = YELLOW};
    struct cell cell = {.colour = RED};
    cell.name.text[0] = (char)(flag(step, "fault") ? 'F' : flag(step, "minor_fault") ? 'm' : '\0');
    return cell;
}

/* Blanks are owed until something follows them, so that no line ends in any. */
static void put_cell(const struct grid *grid, const struct cell *cell, size_t *owed)
{
    char before[3] = "";
    char after[4] = "";
    size_t width = text_width(cell->name.text);
    size_t lead = grid->name_width - width + 1 + !!(grid->marks & HAS_HAND);
    if (width > 0) {
        snprintf(before, sizeof before, "%s%.1s", cell->hand ? ">" : "",
                 cell->around ? cell->around : "");
        snprintf(after, sizeof after, "%s%s%s", cell->used ? "'" : "", cell->dirty ? "*" : "",
                 cell->around ? cell->around + 1 : "");
        put_spaces(*owed + lead - strlen(before));
        printf("%s%s", colour(cell->colour), before);
        put_text(cell->name.text);
        printf("%s%s", after, colour(PLAIN));
        *owed = cell_width(grid) - lead - width - strlen(after) + 1;
    } else {
        *owed += cell_width(grid) + 1;
    }
}

static void print_line(const struct grid *grid, size_t first, size_t end, const char *title,
                       enum line line, size_t index)
{
    size_t owed = MARGIN - min_u64(MARGIN, strlen(title));
    fputs(title, stdout);
    for (size_t i = first; i < end; i++) {
        struct cell cell = cell_at(grid, json_array_get(grid->steps, i), line, index);
        put_cell(grid, &cell, &owed);
    }
    putchar('\n');
}

/* The references from `first` up to `end`. */
static void print_band(const struct grid *grid, size_t first, size_t end)
{
    size_t victims = 1;
    for (size_t i = first; i < end; i++)
        while (item(json_array_get(grid->steps, i), "victims", victims))
            victims++;
    if (end - first < json_array_size(grid->steps))
        printf("%sfrom step %zu%s\n", colour(DIM), first + 1, colour(PLAIN));
    print_line(grid, first, end, "page", LINE_REFERENCE, 0);
    for (size_t frame = 0; frame < grid->frames; frame++) {
        char title[32];
        snprintf(title, sizeof title, frame < 1000 ? "frame %zu" : "%zu", frame);
        print_line(grid, first, end, title, LINE_FRAME, frame);
    }
    print_line(grid, first, end, "fault", LINE_FAULT, 0);
    for (size_t i = 0; grid->marks & HAS_VICTIMS && i < victims; i++)
        print_line(grid, first, end, i ? "" : "victim", LINE_VICTIM, i);
    putchar('\n');
}

static unsigned print_grid(const json_t *row, bool addresses)
{
    struct grid grid = measure(json_object_get(row, "steps"), addresses);
    uint64_t frames = field_count(row, "frames");
    uint64_t faults = field_count(row, "faults");
    char size[64] = "";
    if (frames)
        snprintf(size, sizeof size, ", %s frame%s", format_count(frames).text, plural(frames));
    fputs(colour(BOLD), stdout);
    print_paragraph("%s%s: %s fault%s", field_text(row, "policy"), size, format_count(faults).text,
                    plural(faults));
    fputs(colour(PLAIN), stdout);
    size_t count = json_array_size(grid.steps);
    size_t room = terminal_width() + 1 - min_u64(terminal_width(), MARGIN);
    size_t columns = max_u64(1, room / (cell_width(&grid) + 1));
    for (size_t first = 0; first < count; first += columns)
        print_band(&grid, first, min_u64(first + columns, count));
    return grid.marks;
}

void grids_print(const json_t *rows, bool addresses)
{
    unsigned marks = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        marks |= print_grid(json_array_get(rows, i), addresses);
    print_paragraph("Each column shows memory after its reference. [A] was just loaded%s%s%s%s%s.",
                    marks & HAS_USE ? "; A' has its use bit set" : "",
                    marks & HAS_DIRTY ? "; A* is written, or dirty" : "",
                    marks & HAS_HAND ? "; > is the hand" : "",
                    marks & HAS_MINOR ? "; (A) is resident but invalid, and m a minor fault" : "",
                    marks & HAS_PIDS ? "; 2:A is page A of process 2" : "");
    putchar('\n');
}
