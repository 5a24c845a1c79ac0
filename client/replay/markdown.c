/* The grid as Markdown tables. */
#include "client/call/field.h"
#include "client/replay/export.h"
#include <string.h>

enum { WIDEST = 24 }; /* columns */

static void put_markdown(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\`*_[]<>|&~$#", *text))
            putc('\\', out);
        putc(*text, out);
    }
}

static void put_row(FILE *out, const struct grid *grid, const struct grid_row *row)
{
    fprintf(out, "| %s |", row->title);
    for (size_t column = row->first; column < row->end; column++) {
        struct cell cell = grid_cell(grid, row, column);
        putc(' ', out);
        put_markdown(out, cell_text(&cell).text);
        fputs(cell.tick ? " \\| |" : " |", out);
    }
    putc('\n', out);
    if (row->group != ROW_REFERENCE)
        return;
    fputs("|---|", out);
    for (size_t column = row->first; column < row->end; column++)
        fputs(":-:|", out);
    putc('\n', out);
}

static void put_paragraph(FILE *out, const char *opening, const char *text)
{
    if (!*text)
        return;
    fputs(opening, out);
    put_markdown(out, text);
    fputs("\n\n", out);
}

static void put_explanations(FILE *out, const json_t *steps)
{
    size_t i;
    const json_t *step;
    json_array_foreach (steps, i, step) {
        if (!step_needs_explaining(step))
            continue;
        fprintf(out, "- **Step %zu.** ", i + 1);
        put_markdown(out, field_text(step, "explanation"));
        putc('\n', out);
    }
    putc('\n', out);
}

bool export_markdown(FILE *out, const struct export *export)
{
    unsigned marks = 0;
    size_t i;
    const json_t *result;
    json_array_foreach (json_object_get(export->answer, "results"), i, result) {
        struct grid grid = grid_of(result, export->style.blank);
        marks |= grid.marks;
        put_paragraph(out, "### ", grid_title(&grid).text);
        size_t band = grid_band(&grid, WIDEST);
        for (size_t first = 0; first < grid.columns; first += band) {
            struct grid_row row = {.first = first, .end = min_u64(first + band, grid.columns)};
            while (grid_next_row(&grid, &row))
                put_row(out, &grid, &row);
            putc('\n', out);
        }
        put_paragraph(out, "", export_caption(&grid).text);
        if (export->style.explain)
            put_explanations(out, json_object_get(result, "steps"));
    }
    put_markdown(out, grid_key(marks, "[A]").text);
    putc('\n', out);
    return true;
}
