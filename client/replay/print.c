#include "client/replay/print.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include "client/replay/grid.h"
#include "client/trace/trace_call.h"
#include <string.h>
#include <unistd.h>

enum { LEAST_MARGIN = 9 };

struct layout {
    size_t margin;
    size_t width;    /* of a cell, without the blank after it */
    size_t name_end; /* where in its cell a page's name ends */
};

static struct layout layout_of(const struct grid *grid)
{
    size_t marks = (size_t)__builtin_popcount(grid->marks & (HAS_HAND | HAS_USE | HAS_DIRTY));
    size_t named = grid->name_width + 2 + marks;
    struct layout layout = {.margin = LEAST_MARGIN, .width = max_u64(named, grid->text_width)};
    layout.name_end =
        (layout.width - named) / 2 + !!(grid->marks & HAS_HAND) + 1 + grid->name_width;
    for (struct grid_row row = {0}; grid_next_row(grid, &row);)
        if (row.group >= ROW_LIST)
            layout.margin = max_u64(layout.margin, strlen(row.title) + 1);
    return layout;
}

/* Blanks are owed until something follows them, so that no line ends in any. */
static void put_cell(struct layout layout, const struct cell *cell, bool heading, size_t *owed)
{
    static const enum colour colours[] = {
        [TONE_PLAIN] = PLAIN,   [TONE_EMPTY] = DIM, [TONE_LOADED] = RED,    [TONE_HIT] = GREEN,
        [TONE_INVALID] = PLAIN, [TONE_FAULT] = RED, [TONE_VICTIM] = YELLOW,
    };
    struct grid_text shown = cell_text(cell);
    size_t width = text_width(shown.text);
    size_t opening = (size_t)cell->hand + (cell->tone == TONE_LOADED || cell->tone == TONE_INVALID);
    size_t lead = layout.name_end - min_u64(layout.name_end, text_width(cell->text) + opening);
    size_t trail = layout.width - min_u64(layout.width, lead + width);
    if (width == 0) {
        *owed += layout.width + 1;
        return;
    }
    put_spaces(*owed + lead);
    fputs(colour(heading ? BOLD : colours[cell->tone]), stdout);
    put_text(shown.text);
    fputs(colour(PLAIN), stdout);
    *owed = trail + 1;
    if (cell->tick) {
        put_spaces(trail);
        putchar('|');
        *owed = 0;
    }
}

static void print_band(const struct grid *grid, struct layout layout, size_t first, size_t end)
{
    if (end - first < grid->columns)
        printf("%sfrom step %zu%s\n", colour(DIM), first + !grid->has_start, colour(PLAIN));
    for (struct grid_row row = {.first = first, .end = end}; grid_next_row(grid, &row);) {
        size_t owed = layout.margin - min_u64(layout.margin, strlen(row.title));
        fputs(row.title, stdout);
        for (size_t column = first; column < end; column++) {
            struct cell cell = grid_cell(grid, &row, column);
            put_cell(layout, &cell, row.group == ROW_REFERENCE, &owed);
        }
        putchar('\n');
    }
    putchar('\n');
}

static void print_grid(const struct grid *grid)
{
    struct layout layout = layout_of(grid);
    size_t room = terminal_width() + 1 -
                  min_u64(terminal_width(), layout.margin + !!(grid->marks & HAS_TICKS));
    size_t columns = max_u64(1, room / (layout.width + 1));
    for (size_t first = 0; first < grid->columns; first += columns)
        print_band(grid, layout, first, min_u64(first + columns, grid->columns));
    if (*field_text(grid->result, "legend") && !grid->blank) {
        fputs(colour(DIM), stdout);
        print_paragraph("%s.", field_text(grid->result, "legend"));
        printf("%s\n", colour(PLAIN));
    }
}

static void print_explanations(const json_t *steps)
{
    size_t i;
    const json_t *step;
    int digits = snprintf(NULL, 0, "%zu", json_array_size(steps));
    json_array_foreach (steps, i, step) {
        if (!step_needs_explaining(step))
            continue;
        size_t indent = (size_t)printf("step %*zu  ", digits, i + 1);
        put_wrapped(field_text(step, "explanation"), indent,
                    isatty(STDOUT_FILENO) ? terminal_width() : SIZE_MAX / 2);
    }
    putchar('\n');
}

void steps_print(const json_t *rows, struct steps_style style)
{
    unsigned marks = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        struct grid grid = grid_of(json_array_get(rows, i), style.blank);
        marks |= grid.marks;
        fputs(colour(BOLD), stdout);
        print_paragraph("%s", grid_title(&grid).text);
        fputs(colour(PLAIN), stdout);
        if (style.grid)
            print_grid(&grid);
        if (style.explain)
            print_explanations(json_object_get(grid.result, "steps"));
    }
    if (style.grid) {
        print_paragraph("%s", grid_key(marks, "[A]").text);
        putchar('\n');
    }
}
