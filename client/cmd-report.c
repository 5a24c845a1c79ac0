#include "base/ascii.h"
#include "base/utf8.h"
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/report/chartjs.h"
#include "client/report/gather.h"
#include "client/report/page.h"
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_RUNS = 32, LONGEST_ENDING = 4 };

struct choice {
    enum { RUNS, STUDY, CURVE, PREDICTION } kind;
    uint64_t number; /* of anything but runs; 0 for the latest */
};

static const char *const nouns[] = {"run", "study", "curve", "prediction"};

static bool choose_latest(struct client *client, struct choice *choice, struct error *err)
{
    json_t *latest = rpc_call(client, err, "latest", NULL);
    if (!latest)
        return false;
    *choice = (struct choice){field_is(latest, "kind", "study")        ? STUDY
                              : field_is(latest, "kind", "curve")      ? CURVE
                              : field_is(latest, "kind", "prediction") ? PREDICTION
                                                                       : RUNS,
                              field_count(latest, "id")};
    json_decref(latest);
    if (choice->kind == RUNS)
        client->pinned_run = choice->number;
    return choice->number > 0 ||
           error_input(err, "there is nothing to report yet; try 'workset run thrash' first");
}

static bool choose(struct client *client, struct choice *choice, struct error *err)
{
    bool study = option_given(client, "study");
    bool curve = option_given(client, "curve");
    bool prediction = option_given(client, "prediction");
    if (study + curve + prediction + (client->arg_count > 0) > 1)
        return error_input(err, "a report is of runs, or of one --study, --curve or --prediction");
    *choice = (struct choice){study ? STUDY : curve ? CURVE : prediction ? PREDICTION : RUNS, 0};
    if (choice->kind == RUNS)
        return client->arg_count > 0 || choose_latest(client, choice, err);
    const char *noun = nouns[choice->kind];
    return strcmp(option_text(client, noun), "latest") == 0 ||
           option_number(client, noun, 1, INT64_MAX, &choice->number, err);
}

static json_t *gather_runs(struct client *client, struct error *err)
{
    json_t *runs = rpc_pack(err, "[]");
    bool ok = runs != NULL;
    for (size_t i = 0; ok && i < max_u64(client->arg_count, 1); i++) {
        json_t *run = gather_run(client, client->args[i], err);
        ok = run && (json_array_append_new(runs, run) == 0 || error_memory(err));
    }
    json_t *counters = ok ? rpc_call(client, err, "counters", NULL) : NULL;
    json_t *data = counters ? rpc_pack(err, "{sssOsO}", "version", PACKAGE_VERSION, "runs", runs,
                                       "counters", json_object_get(counters, "system"))
                            : NULL;
    json_decref(runs);
    json_decref(counters);
    return data;
}

static json_t *gather(struct client *client, struct choice choice, struct error *err)
{
    const char *metric = option_text(client, "metric");
    if (metric && choice.kind != STUDY && !error_input(err, "--metric is only for a study"))
        return NULL;
    if (choice.kind == RUNS)
        return gather_runs(client, err);
    json_t *subject = choice.kind == CURVE ? gather_curve(client, choice.number, err)
                      : choice.kind == PREDICTION
                          ? rpc_call(client, err, "stored_prediction", "{sI}", "prediction",
                                     (json_int_t)choice.number)
                          : rpc_call(client, err, "study", choice.number ? "{ss*sI}" : "{ss*}",
                                     "metric", metric, "study", (json_int_t)choice.number);
    return subject ? rpc_pack(err, "{sssoss*}", "version", PACKAGE_VERSION, nouns[choice.kind],
                              subject, "metric", metric)
                   : NULL;
}

static bool confirm(const struct client *client, const json_t *data, struct choice choice,
                    struct error *err)
{
    char path[PATH_MAX];
    const char *noun = nouns[choice.kind];
    const json_t *runs = json_object_get(data, "runs");
    const json_t *subject =
        runs ? json_object_get(json_array_get(runs, 0), "summary") : json_object_get(data, noun);
    utf8_printable(path, sizeof path, option_text(client, "output"));
    if (client->format != FORMAT_HUMAN) {
        json_t *result = rpc_pack(err, "{sssssO}", "file", path, "kind", noun, "id",
                                  json_object_get(subject, noun));
        bool ok = result && output_object(client, result, err);
        json_decref(result);
        return ok;
    }
    if (json_array_size(runs) > 1)
        printf("Wrote the report of %zu runs to ", json_array_size(runs));
    else
        printf("Wrote the report of %s %" PRIu64 " to ", noun, field_count(subject, noun));
    puts(path);
    return true;
}

/* A name with no ending, or with one too long to be a format's, says nothing, and is taken. */
static bool check_ending(const char *path, struct error *err)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    if (!dot || dot == name || !dot[1] || is_digit(dot[1]) || strlen(dot + 1) > LONGEST_ENDING ||
        strcasecmp(dot, ".html") == 0 || strcasecmp(dot, ".htm") == 0)
        return true;
    return error_input(
        err,
        "a report is HTML, not %s: name it %.*s.html; a browser can print it to PDF, "
        "and each chart has a button that saves a PNG",
        dot, (int)(dot - path), path);
}

static bool run(struct client *client, struct error *err)
{
    const char *path = option_text(client, "output");
    if (!path)
        return error_input(err, "report needs a file to write: add -o report.html");
    if (!check_ending(path, err))
        return false;
    bool piped = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    if (piped && client->format != FORMAT_HUMAN)
        return error_input(err, "with --json or --csv, -o must name a file");
    if (client->arg_count > MOST_RUNS)
        return error_input(err,
                           "a report holds at most %d runs; 'workset sweep' makes a study of "
                           "more",
                           MOST_RUNS);
    struct choice choice;
    char *chartjs = chartjs_read(option_text(client, "chartjs"), err);
    json_t *data = chartjs && choose(client, &choice, err) ? gather(client, choice, err) : NULL;
    bool ok = data && page_write(path, chartjs, data, err) &&
              (piped || confirm(client, data, choice, err));
    json_decref(data);
    free(chartjs);
    return ok;
}

const struct command cmd_report = {
    .name = "report",
    .group = GROUP_STUDY,
    .summary = "chart runs, a study, a curve or a prediction on one page",
    .arguments = "[RUN...]",
    .most = ANY_NUMBER,
    .description =
        "The page holds its own data and scripts, so it works offline and can be mailed or "
        "printed. One run is shown in full, with the command that repeats it; several are laid "
        "over each other. With nothing named, it reports the latest run, study, curve or "
        "prediction. `--json` "
        "and `--csv` give the `file`, and the `kind` and `id` of the first thing in it.",
    .options =
        (const struct option_spec[]){
            {"output", "FILE", .letter = 'o',
             .help = "the `.html` page to write, or `-`; required"},
            {"study", "N", .help = "report a sweep or a comparison: its number, or `latest`"},
            {"curve", "N", .help = "report a stored curve: its number, or `latest`"},
            {"prediction", "N", .help = "report a stored prediction: its number, or `latest`"},
            {"metric", "NAME", .help = "the figure of a study to chart first, such as `page_outs`"},
            {"chartjs", "FILE",
             .help = "the Chart.js to inline; default: `WORKSET_CHARTJS`, or the system's"},
            {0},
        },
    .example = "workset report -o latest.html\n"
               "workset report 1 2 -o both.html\n"
               "workset report --study 1 -o cliff.html",
    .run = run,
};
