/* A quiz as a LaTeX document that needs no package. The sheet has empty grids to fill in. */
#include "client/call/field.h"
#include "client/replay/export.h"
#include "client/teach/quiz/forms.h"
#include <inttypes.h>
#include <string.h>

static void put_between(FILE *out, const char *before, const char *text, const char *after)
{
    fputs(before, out);
    put_latex(out, text);
    fputs(after, out);
}

static void put_asks(FILE *out, const json_t *exercise, bool key)
{
    size_t i;
    const json_t *answer;
    fputs("\\begin{enumerate}\\raggedright\\renewcommand{\\labelenumi}{(\\alph{enumi})}\\setlength{"
          "\\itemsep}{"
          "0pt}\n",
          out);
    json_array_foreach (json_object_get(exercise, "answers"), i, answer) {
        put_between(out, "\\item ", field_text(answer, "ask"), "\\quad");
        if (key)
            put_between(out, "\\textbf{", answer_text(json_object_get(answer, "answer")).text,
                        "}\n");
        else
            fputs("\\rule{5em}{0.4pt}\n", out);
    }
    fputs("\\end{enumerate}\n", out);
    if (key)
        put_between(out, "", field_text(exercise, "remark"), "\\par\n");
}

static void put_grids(FILE *out, const json_t *grids, bool key)
{
    unsigned marks = 0;
    size_t i, j;
    const json_t *row, *step;
    json_array_foreach (grids, i, row) {
        struct grid grid = grid_of(row, !key);
        marks |= grid.marks;
        put_between(out, "\\medbreak\\textbf{", grid_title(&grid).text, "}\\par\\nobreak\n");
        put_grid_latex(out, row, !key);
        json_array_foreach (key ? json_object_get(row, "steps") : NULL, j, step) {
            if (!step_needs_explaining(step))
                continue;
            fprintf(out, "{\\small Step %zu. ", j + 1);
            put_between(out, "", field_text(step, "explanation"), "\\par}\n");
        }
    }
    if (key && grids)
        put_between(out, "\\smallskip{\\footnotesize ", grid_key(marks, "An underlined page").text,
                    "\\par}\n");
}

/* The working holds no text of the user's. Its one letter outside ASCII would need another font. */
static void put_working(FILE *out, const json_t *working)
{
    size_t i;
    const json_t *line;
    fputs("{\\small\\begin{verbatim}\n", out);
    json_array_foreach (working, i, line) {
        const char *text = field_text(line, "text");
        const char *micro = strstr(text, "µ");
        fprintf(out, "%-15s%.*s%s%s\n", field_text(line, "label"),
                (int)(micro ? (size_t)(micro - text) : strlen(text)), text, micro ? "u" : "",
                micro ? micro + strlen("µ") : "");
    }
    fputs("\\end{verbatim}}\n", out);
}

bool put_quiz_latex(FILE *out, const void *context)
{
    const struct quiz *quiz = context;
    fputs("\\documentclass{article}\n"
          "\\setlength{\\parindent}{0pt}\\raggedbottom\n"
          "\\addtolength{\\textwidth}{1in}\\addtolength{\\oddsidemargin}{-0.5in}\n"
          "\\addtolength{\\textheight}{1.2in}\\addtolength{\\topmargin}{-0.7in}\n"
          "\\begin{document}\n",
          out);
    put_between(out, "\\section*{", quiz->title, "");
    if (quiz->key)
        fprintf(out, ": the key to seed %" PRIu64, quiz->seed);
    fputs("}\n", out);
    size_t i;
    const json_t *exercise;
    json_array_foreach (quiz->exercises, i, exercise) {
        const json_t *workings = json_object_get(exercise, "workings");
        fprintf(out, "\n\\subsection*{Exercise %zu}\n", i + 1);
        put_between(out, "", field_text(exercise, "question"), "\n");
        if (*field_text(exercise, "given"))
            put_between(out, "\\begin{quote}\\raggedright\\spaceskip=0.8em ",
                        field_text(exercise, "given"), "\\end{quote}\n");
        put_between(out, "", field_text(exercise, "task"), "\n");
        put_asks(out, exercise, quiz->key);
        put_grids(out, json_object_get(exercise, "grids"), quiz->key);
        for (size_t j = 0; quiz->key && j < json_array_size(workings); j++)
            put_working(out, json_array_get(workings, j));
        if (workings && !quiz->key)
            fputs("\\vspace{5\\baselineskip}\n", out);
    }
    fputs("\\end{document}\n", out);
    return true;
}
