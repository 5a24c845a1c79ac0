/*
 * A quiz in GIFT, the text format that Moodle imports. Each answer becomes a question of its own,
 * on one line, with the working as its general feedback:
 *
 *     ::name::[html]text{#answer:tolerance####feedback}
 *     ::name::[html]text{=answer =another spelling####feedback}
 */
#include "client/call/field.h"
#include "client/replay/grid.h"
#include "client/teach/quiz/forms.h"
#include <inttypes.h>
#include <string.h>

/* Escapes for GIFT, and before that for HTML. */
static void put_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&", *text))
            fputs(*text == '<' ? "&lt;" : *text == '>' ? "&gt;" : "&amp;", out);
        else if (strchr("~=#{}:\\", *text))
            fprintf(out, "\\%c", *text);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
    }
}

static void put_element(FILE *out, const char *tag, const char *text)
{
    fprintf(out, "<%s>", tag);
    put_escaped(out, text);
    fprintf(out, "</%s>", tag);
}

static void put_grid(FILE *out, const json_t *result)
{
    struct grid grid = grid_of(result, false);
    fputs("<table cellpadding\\=\"4\" border\\=\"1\">", out);
    for (struct grid_row row = {.end = grid.columns}; grid_next_row(&grid, &row);) {
        fputs("<tr>", out);
        put_element(out, "th", row.title);
        for (size_t column = 0; column < grid.columns; column++) {
            struct cell cell = grid_cell(&grid, &row, column);
            put_element(out, row.group == ROW_REFERENCE ? "th" : "td", cell_text(&cell).text);
        }
        fputs("</tr>", out);
    }
    fputs("</table>", out);
    put_element(out, "p", grid_key(grid.marks, "[A]").text);
}

/* The grid or working for an answer: its own, or the one for all. */
static const json_t *part_of(const json_t *list, size_t part)
{
    return json_array_get(list, min_u64(part, json_array_size(list) - 1));
}

static void put_feedback(FILE *out, const json_t *exercise, size_t part)
{
    const json_t *grids = json_object_get(exercise, "grids");
    size_t i;
    const json_t *line;
    fputs("####", out);
    if (grids) {
        put_grid(out, part_of(grids, part));
        if (*field_text(exercise, "remark"))
            put_element(out, "p", field_text(exercise, "remark"));
        return;
    }
    fputs("<pre>", out);
    json_array_foreach (part_of(json_object_get(exercise, "workings"), part), i, line) {
        fprintf(out, "%s%-15s", i ? "\\n" : "", field_text(line, "label"));
        put_escaped(out, field_text(line, "text"));
    }
    fputs("</pre>", out);
}

/* Every translation is a short answer, or the type of the question would tell which one faults. */
static void put_answer(FILE *out, const json_t *exercise, const json_t *part)
{
    const json_t *answer = json_object_get(part, "answer");
    uint64_t whole = field_count(part, "answer");
    if (!field_is(exercise, "kind", "translation"))
        fprintf(out, "#%s:%s", answer_text(answer).text,
                answer_text(json_object_get(part, "tolerance")).text);
    else if (json_is_string(answer))
        fputs("=fault =page fault =a page fault", out);
    else
        fprintf(out, "=%" PRIu64 " =0x%" PRIx64 "%s%s", whole, whole, whole < 1000 ? "" : " =",
                whole < 1000 ? "" : format_count(whole).text);
}

bool put_quiz_gift(FILE *out, const void *context)
{
    const struct quiz *quiz = context;
    size_t i, j;
    const json_t *exercise, *part;
    fprintf(out, "// Made by workset quiz from seed %" PRIu64 ". It holds the answers.\n",
            quiz->seed);
    json_array_foreach (quiz->exercises, i, exercise) {
        json_array_foreach (json_object_get(exercise, "answers"), j, part) {
            fputs("\n::", out);
            put_escaped(out, quiz->title);
            fprintf(out, ", %s %zu%c::[html]", field_text(exercise, "kind"), i + 1,
                    (int)('a' + j % 26));
            put_element(out, "p", field_text(exercise, "question"));
            if (*field_text(exercise, "given"))
                put_element(out, "pre", field_text(exercise, "given"));
            put_element(out, "p", field_text(part, "ask"));
            fputc('{', out);
            put_answer(out, exercise, part);
            put_feedback(out, exercise, j);
            fputs("}\n", out);
        }
    }
    return true;
}
