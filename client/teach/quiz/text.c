/* A quiz as plain text. */
#include "client/call/field.h"
#include "client/output/terminal.h"
#include "client/replay/print.h"
#include "client/teach/quiz/forms.h"
#include "client/teach/working.h"
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

struct answer_text answer_text(const json_t *answer)
{
    struct answer_text out = {""};
    if (json_is_string(answer))
        snprintf(out.text, sizeof out.text, "%s", json_string_value(answer));
    else if (json_is_number(answer))
        snprintf(out.text, sizeof out.text, "%.12g", json_number_value(answer));
    for (size_t i = 0, used = 0; i < json_array_size(answer); i++, used = strlen(out.text))
        snprintf(out.text + used, sizeof out.text - used, "%s%.12g", i ? " " : "",
                 json_number_value(json_array_get(answer, i)));
    return out;
}

void print_question(const json_t *exercise, size_t number)
{
    fputs(colour(BOLD), stdout);
    size_t indent = (size_t)printf("%zu. ", number);
    fputs(colour(PLAIN), stdout);
    put_wrapped(field_text(exercise, "question"), indent, terminal_width());
    if (*field_text(exercise, "given")) {
        putchar('\n');
        put_spaces(2 * indent);
        put_wrapped(field_text(exercise, "given"), 2 * indent, terminal_width());
        putchar('\n');
    }
}

static void print_solution(const json_t *exercise)
{
    struct error unused;
    const json_t *grids = json_object_get(exercise, "grids");
    if (grids) {
        steps_print(grids, (struct steps_style){.grid = true, .explain = true});
        return;
    }
    const json_t *workings = json_object_get(exercise, "workings");
    for (size_t i = 0; i < json_array_size(workings); i++) {
        working_print(json_array_get(workings, i), &unused);
        putchar('\n');
    }
}

static void print_asks(const json_t *exercise, bool key)
{
    size_t i;
    const json_t *answer;
    if (*field_text(exercise, "task"))
        printf("   %s\n", field_text(exercise, "task"));
    json_array_foreach (json_object_get(exercise, "answers"), i, answer) {
        char line[1024];
        snprintf(line, sizeof line, "%s %s", field_text(answer, "ask"),
                 key ? answer_text(json_object_get(answer, "answer")).text : "______");
        put_wrapped(line, (size_t)printf("   (%c) ", (int)('a' + i % 26)), terminal_width());
    }
    if (key && *field_text(exercise, "remark"))
        printf("   %s\n", field_text(exercise, "remark"));
    putchar('\n');
}

bool put_quiz_text(FILE *out, const void *context)
{
    const struct quiz *quiz = context;
    if (dup2(fileno(out), STDOUT_FILENO) < 0)
        return false;
    put_text(quiz->title);
    if (quiz->key)
        printf(": the key to seed %" PRIu64, quiz->seed);
    puts("\n");
    size_t i;
    const json_t *exercise;
    json_array_foreach (quiz->exercises, i, exercise) {
        print_question(exercise, i + 1);
        print_asks(exercise, quiz->key);
        if (quiz->key)
            print_solution(exercise);
    }
    return fflush(stdout) == 0 && !ferror(stdout);
}
