#include "client/call/rpc.h"
#include "client/output/outfile.h"
#include "client/output/output.h"
#include "client/teach/quiz/exercise.h"
#include "client/teach/quiz/forms.h"
#include "proto/json.h"
#include <string.h>
#include <strings.h>

#define KINDS "replacement|working-set|translation|access-time|table-size"
#define FORMS "text|latex|gift"
#define GOALS "belady|differ"

enum { MOST_EXERCISES = 100, MOST_FRAMES = 20 };

/* In the order of KINDS. A kind's place is part of its exercises' seeds, so a new one goes last. */
static const struct kind {
    const char *name;
    exercise_maker *make;
} kinds[] = {{"replacement", make_replacement},
             {"working-set", make_working_set},
             {"translation", make_translation},
             {"access-time", make_access_time},
             {"table-size", make_table_size}};

/* In the order of FORMS. */
static const struct form {
    const char *ending;
    bool (*put)(FILE *out, const void *quiz);
} forms[] = {{".txt", put_quiz_text}, {".tex", put_quiz_latex}, {".gift", put_quiz_gift}};

static bool choose_form(const struct client *client, size_t *form, struct error *err)
{
    const char *path = option_text(client, "output");
    bool written = path || option_given(client, "format");
    bool asked = option_given(client, "ask");
    if (asked && (written || option_given(client, "key") || client->format != FORMAT_HUMAN))
        return error_input(err, "--ask works at the terminal, and writes no sheet or key");
    if (written && client->format != FORMAT_HUMAN)
        return error_input(err, "--json and --csv go to standard output, with no --format");
    if (option_given(client, "format"))
        return argument_choice("--format", option_text(client, "format"), FORMS, form, err);
    const char *ending = path && strcmp(path, "-") != 0 ? strrchr(path, '.') : forms[0].ending;
    for (*form = 0; ending && *form < COUNT_OF(forms); ++*form)
        if (strcasecmp(ending, forms[*form].ending) == 0)
            return true;
    return error_input(err, "%s: end the name in .txt, .tex or .gift, or give --format", path);
}

static bool read_settings(struct client *client, struct quiz_settings *settings, struct error *err)
{
    const char *goal = option_text(client, "find");
    size_t differ = 0;
    if (goal && !argument_choice("--find", goal, GOALS, &differ, err))
        return false;
    *settings =
        (struct quiz_settings){client, option_text(client, "policy"), option_text(client, "book"),
                               !goal    ? NULL
                               : differ ? "differ"
                                        : "belady",
                               .writes = option_given(client, "writes")};
    return option_number(client, "frames", 1, MOST_FRAMES, &settings->frames, err) &&
           option_number(client, "pages", 2, LONGEST_STRING, &settings->pages, err) &&
           option_number(client, "length", 2, LONGEST_STRING, &settings->length, err) &&
           option_number(client, "window", 1, LONGEST_STRING, &settings->window, err);
}

/* A bit for each kind. With none named it is all, or replacement alone if a string is to be found.
 */
static bool choose_kinds(const struct client *client, unsigned *chosen, struct error *err)
{
    bool finding = option_given(client, "find");
    *chosen = client->arg_count ? 0 : finding ? 1 : ~0U;
    for (size_t i = 0, kind = 0; i < client->arg_count; i++) {
        if (!argument_choice("the kind", client->args[i], KINDS, &kind, err))
            return false;
        *chosen |= 1U << kind;
    }
    return !finding || *chosen & 1 || error_input(err, "--find is for replacement exercises");
}

/* Each exercise has a random stream of its own, so that asking for more changes none. */
static json_t *make_exercises(struct client *client, uint64_t seed, struct error *err)
{
    struct quiz_settings settings;
    unsigned chosen = 0;
    uint64_t count = 1;
    if (!read_settings(client, &settings, err) || !choose_kinds(client, &chosen, err) ||
        !option_number(client, "count", 1, MOST_EXERCISES, &count, err))
        return NULL;
    json_t *exercises = json_array();
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        for (uint64_t i = 0; exercises && chosen & 1U << kind && i < count; i++) {
            struct rng rng = {rng_derive(rng_derive(seed, kind), i)};
            json_t *exercise =
                json_pack("{sIss}", "exercise", (json_int_t)json_array_size(exercises) + 1, "kind",
                          kinds[kind].name);
            exercises = json_with_item(
                exercises, json_with_all(exercise, kinds[kind].make(&settings, &rng, err)));
        }
    }
    if (!exercises && err->kind == ERROR_NONE)
        error_set(err, ERROR_FAILED, "out of memory");
    return exercises;
}

/* A row for each answer. */
static bool print_data(const struct client *client, const json_t *exercises, struct error *err)
{
    json_t *rows = json_array();
    size_t i, j;
    json_t *exercise, *answer;
    json_array_foreach (exercises, i, exercise) {
        json_array_foreach (json_object_get(exercise, "answers"), j, answer) {
            json_t *row = json_pack(
                "{sOsOsOsO?}", "exercise", json_object_get(exercise, "exercise"), "kind",
                json_object_get(exercise, "kind"), "question",
                json_object_get(exercise, "question"), "given", json_object_get(exercise, "given"));
            rows = json_with_item(rows, json_with_all(row, json_incref(answer)));
        }
    }
    bool ok = rows ? output_rows(client, rows, NULL, err) : error_memory(err);
    json_decref(rows);
    return ok;
}

static bool run(struct client *client, struct error *err)
{
    const char *path = option_text(client, "output");
    const char *title = option_text(client, "title");
    struct quiz quiz = {
        .title = title ? title : "Paging exercises", .seed = 1, .key = option_given(client, "key")};
    size_t form = 0;
    json_t *checked_title = rpc_pack(err, "s", quiz.title);
    bool ok = checked_title && choose_form(client, &form, err) &&
              option_number(client, "seed", 0, UINT64_MAX, &quiz.seed, err);
    json_t *exercises = ok ? make_exercises(client, quiz.seed, err) : NULL;
    quiz.exercises = exercises;
    ok = exercises && (option_given(client, "ask") ? ask_quiz(&quiz, err)
                       : client->format != FORMAT_HUMAN
                           ? print_data(client, exercises, err)
                           : outfile_write(path ? path : "-", forms[form].put, &quiz, err));
    json_decref(exercises);
    json_decref(checked_title);
    return ok;
}

const struct command cmd_quiz = {
    .name = "quiz",
    .group = GROUP_TEACH,
    .summary = "make exercises and their worked key, or be asked them",
    .arguments = "[KIND...]",
    .most = ANY_NUMBER,
    .description =
        "A KIND is `replacement`, `working-set`, `translation`, `access-time` or `table-size`; the "
        "default is all. The same options and seed give the same exercises, so the command that "
        "made a sheet makes its key when `--key` is added. LaTeX has empty grids to fill in. GIFT, "
        "which Moodle imports, always has the answers, and so do `--json` and `--csv`.\n"
        "With `--ask` you answer step by step, and are told the first step that is wrong, and why. "
        "For each reference say `hit`, `free` if it faults into a free frame, or the page that "
        "leaves; `h` and `f` will do, and several may go on one line.",
    .options =
        (const struct option_spec[]){
            {"seed", "N", .help = "chooses the exercises; default: 1"},
            {"count", "N", .letter = 'n', .help = "exercises of each kind; default: 1"},
            {"key", .alias = "answers",
             .help = "write the answers and the working; also `--answers`"},
            {"output", "FILE", .letter = 'o', .help = "a file ending in `.txt`, `.tex` or `.gift`"},
            {"format", FORMS, .help = "default: by the file's ending, or else `text`"},
            {"title", "TEXT", .help = "the heading"},
            {"ask", .help = "answer at the terminal"},
            {"find", GOALS,
             .help = "look for strings with Belady's anomaly, or on which the policies "
                     "all take different numbers of faults"},
            {"policy", "LIST", .letter = 'p', .more = MORE_ITEMS,
             .help = "default: `fifo,lru,opt`; `fifo` for `belady`; and `clock` too for `differ`"},
            {"book", "silberschatz|tanenbaum|stallings|ostep",
             .help = "follow its conventions, as `replay` does"},
            {"frames", "N", .letter = 'f', .help = "default: 3"},
            {"pages", "N", .help = "that a string draws from; default: a few more than the frames"},
            {"length", "N",
             .help = "of a string; default: 12, or more for more frames and for `--find`"},
            {"writes", .help = "make a third of the references writes"},
            {"window", "N", .help = "of a working set; default: 3 to 5"},
            {0},
        },
    .example = "workset quiz --seed 7 -o sheet.tex\n"
               "workset quiz --seed 7 --key -o key.tex\n"
               "workset quiz translation --count 20 -o bank.gift\n"
               "workset quiz --find belady --key\n"
               "workset quiz replacement --policy clock --ask",
    .run = run,
};
