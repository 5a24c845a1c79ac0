#include "client/call/field.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/run/steering.h"
#include <inttypes.h>

enum { USUAL_LINES = 200, MOST_LINES = 10000 };

static const struct column columns[] = {
    {.key = "time_ns"}, {.key = "pid"}, {.key = "kind"}, {.key = "text"}, {0},
};

static void put_narration(const json_t *answer)
{
    const json_t *narration = json_object_get(answer, "narration");
    for (size_t i = 0; i < json_array_size(narration); i++) {
        const json_t *line = json_array_get(narration, i);
        char who[32] = "";
        char text[1024];
        if (json_is_integer(json_object_get(line, "pid")))
            snprintf(who, sizeof who, "pid %" PRIu64 ": ", field_count(line, "pid"));
        snprintf(text, sizeof text, "%s%s", who, field_text(line, "text"));
        put_happening(field_count(line, "time_ns"), 9, field_text(line, "kind"), text);
    }
    if (json_is_true(json_object_get(answer, "more")) && json_array_size(narration) > 0)
        puts("...and more, which --lines would show");
}

/* A debugger's `step 5` makes five steps, but here the number is a run's. */
static void hint_at_count(const char *word, struct error *err)
{
    if (err->kind == ERROR_INPUT && subject_is_run(word) && word[0] >= '1' && word[0] <= '9')
        error_set(err, ERROR_INPUT, "%s; for a number of references, say 'workset step -n %.20s'",
                  err->text, word);
}

static bool run(struct client *client, struct error *err)
{
    const char *time = option_text(client, "time");
    bool fault = option_given(client, "fault");
    uint64_t references = 0;
    uint64_t lines = USUAL_LINES;
    if (!option_number(client, "references", 1, INT64_MAX, &references, err) ||
        !option_number(client, "lines", 0, MOST_LINES, &lines, err))
        return false;
    if ((references > 0) + fault + (time != NULL) > 1)
        return error_input(err, "step takes only one of --references, --fault and --time");
    json_t *answer =
        subject_call(client, client->args[0], err, "step",
                     references ? "{siss*sO*sI}" : "{siss*sO*}", "lines", (int)lines, "time", time,
                     "fault", fault ? json_true() : NULL, "references", (json_int_t)references);
    if (!answer && !references && !fault && !time)
        hint_at_count(client->args[0], err);
    if (answer && client->format == FORMAT_CSV) {
        bool ok = print_csv(json_object_get(answer, "narration"), columns, err);
        json_decref(answer);
        return ok;
    }
    char totals[128];
    uint64_t faults = field_count(answer, "faults");
    references = field_count(answer, "references");
    snprintf(totals, sizeof totals, "%s reference%s and %s fault%s so far",
             format_count(references).text, plural(references), format_count(faults).text,
             plural(faults));
    if (client->format == FORMAT_HUMAN)
        put_narration(answer);
    return steering_report(client, answer, totals, err);
}

const struct command cmd_step = {
    .name = "step",
    .group = GROUP_STEER,
    .summary = "advance a run a little, and tell what happens",
    .arguments = "[RUN]",
    .most = 1,
    .description =
        "It pauses the run, makes one reference unless told otherwise, and narrates "
        "each TLB miss, walk, fault, victim, write-back, read and restart, with its "
        "simulated time in seconds. With `--fault` it tells of that one fault, though other "
        "processes run and fault meanwhile. `workset run --paused` starts a run to step from "
        "its beginning.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "references",
             .letter = 'n',
             .value = "N",
             .alias = "refs",
             .help = "make N references; also `--refs`"},
            {.name = "fault",
             .letter = 'f',
             .help = "follow the next fault from its trap to its restart"},
            {.name = "time",
             .letter = 't',
             .value = "TIME",
             .help = "go on for so long, as `10ms`"},
            {.name = "lines", .value = "N", .help = "narrate at most N lines; default: 200"},
            {0},
        },
    .example = "workset step --fault\n"
               "workset step --time 2s --lines 0",
    .flags = COMMAND_SHARED,
    .run = run,
};
