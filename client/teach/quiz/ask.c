/* A quiz at the terminal. Several steps may be answered on one line, except where each is a set. */
#include "client/call/field.h"
#include "client/output/terminal.h"
#include "client/replay/print.h"
#include "client/teach/numbers.h"
#include "client/teach/quiz/exercise.h"
#include "client/teach/quiz/forms.h"
#include "client/teach/working.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define SET_MARKS " ,;{}()[]"

enum mark { RIGHT, WRONG, UNCLEAR, NO_MORE };

struct student {
    char *line;
    size_t size;
    const char *unread; /* the rest of the line */
};

/* A word may be cut short, as in `h`; `f` is free or fault, whichever the step is about. */
static enum mark mark_result(const char *word, const json_t *answer)
{
    static const char *const words[] = {"hit", "free", "fault"};
    struct error unused;
    uint64_t number = 0;
    if (read_number(word, 10, &number, &unused))
        return json_is_integer(answer) && (uint64_t)json_integer_value(answer) == number ? RIGHT
                                                                                         : WRONG;
    enum mark mark = UNCLEAR;
    for (size_t i = 0; i < COUNT_OF(words) && mark != RIGHT; i++)
        if (strncasecmp(word, words[i], strlen(word)) == 0)
            mark = strcmp(answer_text(answer).text, words[i]) == 0 ? RIGHT : WRONG;
    return mark;
}

/* The question names the unit, so one that is typed is passed over. A comma may group digits. */
static enum mark mark_number(const char *word, const json_t *step)
{
    char digits[LONGEST_WORD];
    struct error unused;
    double number = 0;
    uint64_t whole = 0;
    size_t length = strspn(word, "0123456789.,_ ");
    const char *unit = word + length;
    if (*unit && strcmp(unit, "%") != 0 && strcasecmp(unit, "ns") != 0 &&
        strcasecmp(unit, "KiB") != 0)
        length = strlen(word);
    snprintf(digits, sizeof digits, "%.*s", (int)length, word);
    if (!strpbrk(digits, "kKmMgG") && parse_count(digits, &whole, &unused))
        number = (double)whole;
    else if (!parse_real(digits, &number, &unused))
        return UNCLEAR;
    return fabs(number - field_real(step, "answer")) <= field_real(step, "tolerance") ? RIGHT
                                                                                      : WRONG;
}

static enum mark mark_set(const char *text, const json_t *answer)
{
    char word[LONGEST_WORD];
    struct error unused;
    bool named[LONGEST_STRING] = {false};
    size_t count = 0, stray = 0;
    for (uint64_t page = 0; next_piece(&text, SET_MARKS, word, sizeof word);) {
        if (!read_number(word, 10, &page, &unused))
            return UNCLEAR;
        size_t at = 0;
        while (at < json_array_size(answer) &&
               (uint64_t)json_integer_value(json_array_get(answer, at)) != page)
            at++;
        if (at == json_array_size(answer)) {
            stray++;
        } else {
            count += !named[at];
            named[at] = true;
        }
    }
    return count == json_array_size(answer) && stray == 0 ? RIGHT : WRONG;
}

/* Takes the next answer, and prompts for a line if none is left. */
static bool take_answer(struct student *student, const json_t *step, char *given, size_t size)
{
    const char *marks = field_count(step, "type") == STEP_RESULT ? " ;" : ";\r\n";
    while (!next_piece(&student->unread, marks, given, size) || !given[strspn(given, " \t")]) {
        printf("%s ", field_text(step, "ask"));
        fflush(stdout);
        bool ended = getline(&student->line, &student->size, stdin) < 0;
        if (ended || !isatty(STDIN_FILENO))
            putchar('\n');
        if (ended)
            return false;
        student->unread = student->line;
    }
    size_t length = strlen(given);
    given[length - (length > 1 && given[length - 1] == ',')] = '\0';
    return strcasecmp(given, "q") != 0 && strcasecmp(given, "quit") != 0;
}

static enum mark ask_step(struct student *student, const json_t *step)
{
    const json_t *answer = json_object_get(step, "answer");
    uint64_t type = field_count(step, "type");
    char given[4 * LONGEST_WORD], verdict[4096];
    while (take_answer(student, step, given, sizeof given)) {
        enum mark mark = type == STEP_SET      ? mark_set(given, answer)
                         : type == STEP_NUMBER ? mark_number(given, step)
                                               : mark_result(given, answer);
        if (mark == RIGHT)
            return RIGHT;
        student->unread = "";
        if (mark == WRONG)
            snprintf(verdict, sizeof verdict,
                     "The first wrong step is \"%s\" You gave %s, and it is %s. %s",
                     field_text(step, "ask"), given, answer_text(answer).text,
                     field_text(step, "why"));
        else
            snprintf(verdict, sizeof verdict,
                     "'%s' is not an answer to that. Try again, or q to stop.", given);
        put_wrapped(verdict, 0, terminal_width());
        if (mark == WRONG)
            return WRONG;
    }
    return NO_MORE;
}

/* Shows the grid or the working that a step belongs to. Each has an equal share of the steps. */
static void show_the_way(const json_t *exercise, size_t step)
{
    struct error unused;
    const json_t *grids = json_object_get(exercise, "grids");
    const json_t *parts = grids ? grids : json_object_get(exercise, "workings");
    size_t steps = max_u64(1, json_array_size(json_object_get(exercise, "steps")));
    json_t *part = json_array_get(parts, step * json_array_size(parts) / steps);
    json_t *rows = json_pack("[O]", part);
    if (grids)
        steps_print(rows, (struct steps_style){.grid = true});
    else if (working_print(part, &unused))
        putchar('\n');
    json_decref(rows);
}

static enum mark ask_exercise(struct student *student, const json_t *exercise)
{
    size_t i;
    const json_t *step;
    student->unread = "";
    json_array_foreach (json_object_get(exercise, "steps"), i, step) {
        enum mark mark = ask_step(student, step);
        if (mark == WRONG) {
            putchar('\n');
            show_the_way(exercise, i);
        }
        if (mark != RIGHT)
            return mark;
    }
    printf("%sRight at every step.%s %s\n\n", colour(GREEN), colour(PLAIN),
           field_text(exercise, "remark"));
    return RIGHT;
}

bool ask_quiz(const struct quiz *quiz, struct error *err)
{
    struct student student = {0};
    size_t counts[NO_MORE + 1] = {0};
    for (size_t i = 0; i < json_array_size(quiz->exercises) && !counts[NO_MORE]; i++) {
        print_question(json_array_get(quiz->exercises, i), i + 1);
        counts[ask_exercise(&student, json_array_get(quiz->exercises, i))]++;
    }
    free(student.line);
    printf("%zu right and %zu wrong, of %zu exercise%s. --seed %" PRIu64 " gives others.\n",
           counts[RIGHT], counts[WRONG], json_array_size(quiz->exercises),
           json_array_size(quiz->exercises) == 1 ? "" : "s", quiz->seed + 1);
    return output_flush(err);
}
