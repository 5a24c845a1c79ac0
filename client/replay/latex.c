/* The grid as LaTeX tables, which need no package. */
#include "client/call/field.h"
#include "client/replay/export.h"
#include <string.h>

/* In halves of a digit's width at 10 points; the line is that of the standard article class. */
enum { LINE = 152, TITLE = 22, PADDING = 3, BLANK_CELL = 3, MOST_ROWS = 40 };

void put_latex(FILE *out, const char *text)
{
    static const char specials[] = "\\~^<>|\"'`";
    static const char *const spelt[] = {
        "\\textbackslash{}",
        "\\textasciitilde{}",
        "\\textasciicircum{}",
        "$<$",
        "$>$",
        "$|$",
        "''",
        "$'$",
        "{`}",
    };
    for (const char *at = text; *at; at++) {
        const char *special = strchr(specials, *at);
        bool apostrophe = *at == '\'' && at[1] >= 'a' && at[1] <= 'z';
        if (special && !apostrophe)
            fputs(spelt[special - specials], out);
        else if (strchr("[]*", *at)) /* or it may be read as an argument of what came before */
            fprintf(out, "{%c}", *at);
        else
            fprintf(out, strchr("#$%&_{}", *at) ? "\\%c" : "%c", *at);
    }
}

static void put_cell(FILE *out, const struct grid *grid, const struct grid_row *row, size_t column)
{
    struct cell cell = grid_cell(grid, row, column);
    fputs(" & ", out);
    if (grid->blank && row->group == ROW_FAULT)
        fprintf(out, "\\hspace{%zuex}", grid->name_width + 2);
    if (cell.tone == TONE_EMPTY && row->group == ROW_FRAMES)
        return;
    fputs(cell.hand ? "$\\triangleright$" : "", out);
    fputs(cell.tone == TONE_LOADED ? "\\underline{\\bfseries " : "", out);
    fputs(cell.tone == TONE_INVALID ? "(" : "", out);
    put_latex(out, cell.text);
    fputs(cell.tone == TONE_LOADED ? "}" : cell.tone == TONE_INVALID ? ")" : "", out);
    if (cell.used || cell.dirty)
        fprintf(out, "$^{%s%s}$", cell.used ? "\\prime" : "", cell.dirty ? "\\ast" : "");
    fputs(cell.tick ? "\\,$|$" : "", out);
}

/* A table cannot break across pages, so a tall one is several. */
static void put_band(FILE *out, const struct grid *grid, size_t first, size_t end)
{
    size_t rows = 0;
    for (struct grid_row row = {.first = first, .end = end}; grid_next_row(grid, &row); rows++) {
        if (rows % MOST_ROWS == 0)
            fprintf(out,
                    "%s\\noindent{\\small\\setlength{\\tabcolsep}{3pt}"
                    "\\renewcommand{\\arraystretch}{%s}%%\n"
                    "\\begin{tabular}{l|*{%zu}{c|}}\n",
                    rows ? "\\end{tabular}}\\par\n" : "", grid->blank ? "1.6" : "1.15",
                    end - first);
        put_latex(out, row.title);
        for (size_t column = first; column < end; column++)
            put_cell(out, grid, &row, column);
        bool ruled = row.index + 1 == row.height || row.group == ROW_FRAMES;
        fputs(ruled ? " \\\\ \\hline\n" : " \\\\\n", out);
    }
    fputs("\\end{tabular}}\\par\\medskip\n", out);
}

void put_grid_latex(FILE *out, const json_t *row, bool blank)
{
    struct grid grid = grid_of(row, blank);
    unsigned drawn = grid.marks & (blank && !grid.has_start ? HAS_DIRTY | HAS_TICKS : ~0U);
    size_t marks =
        2 * (size_t) !!(drawn & HAS_HAND) +
        (size_t)__builtin_popcount(drawn & (HAS_USE | HAS_DIRTY | HAS_TICKS | HAS_MINOR));
    size_t width = max_u64(3 * grid.name_width + marks, 2 * grid.text_width);
    width = PADDING + max_u64(width, blank ? BLANK_CELL + 2 * grid.name_width : 0);
    size_t columns = grid_band(&grid, (LINE - TITLE) / width);
    for (size_t first = 0; first < grid.columns; first += columns)
        put_band(out, &grid, first, min_u64(first + columns, grid.columns));
}

static void put_note(FILE *out, const char *text)
{
    if (!*text)
        return;
    fputs("\\noindent{\\footnotesize ", out);
    put_latex(out, text);
    fputs("\\par}\n", out);
}

static void put_explanations(FILE *out, const json_t *steps)
{
    size_t i;
    const json_t *step;
    json_array_foreach (steps, i, step) {
        if (!step_needs_explaining(step))
            continue;
        fprintf(out, "\\smallskip\\noindent\\textbf{Step %zu.} ", i + 1);
        put_latex(out, field_text(step, "explanation"));
        fputs("\\par\n", out);
    }
}

/* Inside a document LaTeX has made \@nodocument a no-op, which tells how the file is being read. */
bool export_latex(FILE *out, const struct export *export)
{
    fputs("% Made by workset replay. Compile it as it is, or \\input it in a document or a slide.\n"
          "\\expandafter\\ifx\\csname @nodocument\\endcsname\\relax\n"
          "  \\def\\worksetend{}\n"
          "\\else\n"
          "  \\def\\worksetend{\\end{document}}\n"
          "  \\documentclass{article}\\pagestyle{empty}\\begin{document}\n"
          "\\fi\n",
          out);
    unsigned marks = 0;
    size_t i;
    const json_t *result;
    json_array_foreach (json_object_get(export->answer, "results"), i, result) {
        struct grid grid = grid_of(result, export->style.blank);
        marks |= grid.marks;
        fputs("\n\\par\\bigbreak\\noindent\\textbf{", out);
        put_latex(out, grid_title(&grid).text);
        fputs("}\\par\\nobreak\n", out);
        put_grid_latex(out, result, grid.blank);
        put_note(out, export_caption(&grid).text);
        if (export->style.explain)
            put_explanations(out, json_object_get(result, "steps"));
    }
    fputs("\n\\medskip\n", out);
    put_note(out, grid_key(marks, "An underlined page").text);
    fputs("\\worksetend\n", out);
    return true;
}
