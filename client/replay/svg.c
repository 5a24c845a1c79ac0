/*
 * The grid as a picture for slides. It has no style sheet, which office programs ignore. It is laid
 * out twice: first without output, to learn the size that its first line must give.
 */
#include "client/call/field.h"
#include "client/output/terminal.h"
#include "client/replay/export.h"
#include <stdarg.h>
#include <string.h>

enum {
    FONT = 20,
    LETTER = 12, /* the height and the width of a cell's letters */
    NOTE_FONT = 15,
    NOTE_LETTER = 8,
    NOTE_LINE = 20,
    ROW = 32,
    BASELINE = 23,
    GAP = 8,
    EDGE = 16,
    MARGIN = 124,
    WIDEST = 1500,
    NARROWEST = 640,
};

struct canvas {
    FILE *out; /* NULL while measuring */
    size_t y, width;
};

static PRINTF_LIKE(2, 3) void draw(const struct canvas *canvas, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (canvas->out)
        vfprintf(canvas->out, format, arguments);
    va_end(arguments);
}

static void draw_text(const struct canvas *canvas, size_t x, const char *attributes,
                      const char *text, size_t length)
{
    if (length == 0)
        return;
    draw(canvas, "<text x=\"%zu\" y=\"%zu\"%s>", x, canvas->y + BASELINE, attributes);
    for (size_t i = 0; i < length; i++)
        draw(canvas, strchr("<>&", text[i]) ? "&#%d;" : "%c", text[i]);
    draw(canvas, "</text>\n");
}

static void draw_cell(const struct canvas *canvas, const struct grid_row *row, struct cell cell,
                      size_t x, size_t width)
{
    enum tone tone = cell.tone;
    bool red = tone == TONE_LOADED || tone == TONE_FAULT;
    bool bold = red || row->group == ROW_REFERENCE;
    if (row->group == ROW_FRAMES ||
        (row->group != ROW_REFERENCE && tone == TONE_PLAIN && *cell.text))
        draw(canvas,
             "<rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%d\" fill=\"%s\" stroke=\"%s\"/>\n",
             x + 2, canvas->y, width - 4, ROW,
             tone == TONE_LOADED        ? "#ffd9d2"
             : row->group == ROW_FRAMES ? "#fff"
                                        : "#eef1f5",
             row->group == ROW_FRAMES ? "#333" : "#fff");
    if (cell.tick)
        draw(canvas, "<path d=\"M%zu %zuv%d\" stroke=\"#111\" stroke-width=\"2\"/>\n", x + width,
             canvas->y + 2, ROW - 6);
    if (tone == TONE_EMPTY && row->group == ROW_FRAMES)
        return;
    char attributes[96];
    snprintf(attributes, sizeof attributes, " text-anchor=\"middle\"%s%s",
             bold ? " font-weight=\"bold\"" : "",
             red                ? " fill=\"#b3200e\""
             : tone == TONE_HIT ? " fill=\"#0b6b2f\""
                                : "");
    cell.tone = tone == TONE_LOADED ? TONE_PLAIN : tone; /* the shading stands for its brackets */
    struct grid_text shown = cell_text(&cell);
    draw_text(canvas, x + width / 2, attributes, shown.text, strlen(shown.text));
}

static void draw_band(struct canvas *canvas, const struct grid *grid, struct grid_row row,
                      size_t width)
{
    canvas->width = max_u64(canvas->width, 2 * EDGE + MARGIN + (row.end - row.first) * width);
    while (grid_next_row(grid, &row)) {
        canvas->y += row.index == 0 && row.group >= ROW_LIST ? GAP : 0;
        draw_text(canvas, EDGE, " fill=\"#555\"", row.title, strlen(row.title));
        for (size_t column = row.first; column < row.end; column++)
            draw_cell(canvas, &row, grid_cell(grid, &row, column),
                      EDGE + MARGIN + (column - row.first) * width, width);
        canvas->y += ROW;
    }
    canvas->y += GAP;
}

/* Notes are in ASCII, and are broken between words. */
static void draw_note(struct canvas *canvas, const char *text)
{
    size_t room = (canvas->width - 2 * EDGE) / NOTE_LETTER;
    char attributes[64];
    snprintf(attributes, sizeof attributes, " font-size=\"%d\" fill=\"#555\"", NOTE_FONT);
    for (; *text; canvas->y += NOTE_LINE) {
        size_t length = strnlen(text, room);
        while (length > 1 && text[length] && text[length] != ' ')
            length--;
        draw_text(canvas, EDGE, attributes, text, length);
        text += length + (text[length] == ' ');
    }
}

static void draw_grid(struct canvas *canvas, const struct grid *grid)
{
    size_t marks =
        (size_t)__builtin_popcount(grid->marks & (HAS_HAND | HAS_USE | HAS_DIRTY | HAS_MINOR));
    size_t letters = max_u64(max_u64(2, grid->name_width + marks), grid->text_width);
    size_t width = letters * LETTER + 2 * GAP + 4;
    size_t columns = grid_band(grid, (WIDEST - MARGIN) / width);
    struct grid_text title = grid_title(grid);
    canvas->width = max_u64(canvas->width, 2 * EDGE + strlen(title.text) * LETTER);
    draw_text(canvas, EDGE, " font-weight=\"bold\"", title.text, strlen(title.text));
    canvas->y += ROW;
    for (size_t first = 0; first < grid->columns; first += columns)
        draw_band(canvas, grid,
                  (struct grid_row){.first = first, .end = min_u64(first + columns, grid->columns)},
                  width);
    draw_note(canvas, export_caption(grid).text);
    canvas->y += EDGE;
}

static struct canvas draw_all(FILE *out, const struct export *export)
{
    struct canvas canvas = {out, EDGE, NARROWEST};
    unsigned marks = 0;
    size_t i;
    const json_t *result;
    json_array_foreach (json_object_get(export->answer, "results"), i, result) {
        struct grid grid = grid_of(result, export->style.blank);
        marks |= grid.marks;
        draw_grid(&canvas, &grid);
    }
    draw_note(&canvas, grid_key(marks, "A shaded page").text);
    canvas.y += 2 * EDGE;
    return canvas;
}

bool export_svg(FILE *out, const struct export *export)
{
    struct canvas size = draw_all(NULL, export);
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
            "viewBox=\"0 0 %zu %zu\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"%d\" "
            "fill=\"#111\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            size.width, size.y, size.width, size.y, FONT);
    draw_all(out, export);
    fputs("</svg>\n", out);
    return true;
}
