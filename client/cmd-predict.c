#include "base/utf8.h"
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/predict/predict_view.h"
#include "client/record/record.h"
#include "client/trace/trace_call.h"
#include <bsd/string.h>
#include <stdlib.h>
#include <unistd.h>

#define SWAPS "disk|zram|none"
#define RECLAIMS "classic|mglru"
#define DISKS "hdd|ssd|nvme"

enum { MOST_LIMITS = 1000, LEAST_LIMIT = 64 << 10, MAX_SWAPPINESS = 200, NAME_SIZE = 200 };

/* Adds an option's choice to the parameters, as the list spells it. */
static bool add_choice(const struct client *client, const char *name, const char *choices,
                       json_t *params, struct error *err)
{
    char flag[16];
    size_t index;
    const char *text = option_text(client, name);
    snprintf(flag, sizeof flag, "--%s", name);
    if (!text || !argument_choice(flag, text, choices, &index, err))
        return !text;
    for (; index > 0; index--)
        choices += strcspn(choices, "|") + 1;
    return rpc_extend(params, rpc_pack(err, "{ss%}", name, choices, strcspn(choices, "|")), err);
}

/* The daemon checks the list too, but only after the program has been recorded. */
static bool check_limits(const char *text, struct error *err)
{
    struct number_list list = {0};
    bool good = !text || parse_list(text, parse_size, MOST_LIMITS, &list, err);
    for (size_t i = 0; good && i < list.count; i++)
        if (list.values[i] < LEAST_LIMIT)
            good =
                error_input(err, "%s is too small to start a program in; give a unit, as in 512M",
                            format_size(list.values[i]).text);
    if (!good)
        error_prefix(err, "--limit");
    free(list.values);
    return good;
}

static json_t *read_options(const struct client *client, struct error *err)
{
    bool read_ahead = true;
    uint64_t swappiness = 60;
    const char *flag = option_text(client, "read-ahead");
    if (flag && !parse_flag(flag, &read_ahead, err)) {
        error_prefix(err, "--read-ahead");
        return NULL;
    }
    if (!check_limits(option_text(client, "limit"), err) ||
        !option_number(client, "swappiness", 0, MAX_SWAPPINESS, &swappiness, err))
        return NULL;
    json_t *params = rpc_pack(
        err, "{ss?sbsbsI}", "limits", option_text(client, "limit"), "read_ahead", read_ahead,
        "charge_code", option_given(client, "charge-code"), "swappiness", (json_int_t)swappiness);
    if (params && add_choice(client, "swap", SWAPS, params, err) &&
        add_choice(client, "reclaim", RECLAIMS, params, err) &&
        add_choice(client, "disk", DISKS, params, err))
        return params;
    json_decref(params);
    return NULL;
}

static void name_command(char *const *command, char name[NAME_SIZE])
{
    char line[NAME_SIZE] = "";
    for (char *const *word = command; *word; word++) {
        strlcat(line, word > command ? " " : "", sizeof line);
        strlcat(line, *word, sizeof line);
    }
    utf8_printable(name, NAME_SIZE, line);
}

static json_t *predict_trace(struct client *client, json_t *params, struct error *err)
{
    json_t *prediction = trace_call_whole(client, "predict", params, -1, NULL, err);
    const char *name = client->args[0];
    bool like_a_command =
        access(name, X_OK) == 0 || (access(name, F_OK) != 0 && !strpbrk(name, "./-"));
    if (!prediction && err->kind == ERROR_INPUT && like_a_command)
        error_set(err, ERROR_INPUT, "%s; to run a command, put -- before it", err->text);
    return prediction;
}

/* `failure` says how a command ended, if it ended badly. */
static json_t *compute(struct client *client, struct error *failure, struct error *err)
{
    if (client->arg_count == 0 || (client->arg_count > 1 && !client->after_dashes)) {
        error_set(err, ERROR_INPUT,
                  "give one trace, or a command after --, as in "
                  "'workset predict -- sort big.txt'");
        return NULL;
    }
    int fd = -1;
    char name[NAME_SIZE];
    name_command(client->args, name);
    json_t *params = read_options(client, err);
    if (!params)
        return NULL;
    if (!client->after_dashes)
        return predict_trace(client, params, err);
    if (record_to_temporary(client, client->args, &fd, failure, err))
        return trace_call_whole(client, "predict", params, fd, name, err);
    json_decref(params);
    return NULL;
}

/* Calls a method on the stored prediction that an option names. */
static json_t *call_stored(struct client *client, const char *option, const char *method,
                           struct error *err)
{
    uint64_t number = 0;
    bool mixed = client->arg_count > 0;
    for (const struct option_spec *spec = client->command->options; spec->name; spec++)
        mixed = mixed || (strcmp(spec->name, option) != 0 && option_given(client, spec->name));
    if (mixed) {
        error_set(err, ERROR_INPUT, "--%s takes no trace or command, and no other option", option);
        return NULL;
    }
    return option_number(client, option, 1, INT64_MAX, &number, err)
               ? rpc_call(client, err, method, "{sI}", "prediction", (json_int_t)number)
               : NULL;
}

static bool show(const struct client *client, const json_t *prediction, struct error *err)
{
    if (!(client->format == FORMAT_HUMAN
              ? prediction_print(prediction, err)
              : output_rows(client, json_object_get(prediction, "limits"), NULL, err)) ||
        !output_flush(err))
        return false;
    if (!json_is_true(json_object_get(prediction, "has_events")))
        notice("this trace does not tell files and code from data, so all of it is taken for "
               "anonymous memory; 'workset record' makes one that does");
    const char *trouble = field_text(prediction, "store_error");
    return !*trouble || error_failed(err, "the prediction was not stored: %s", trouble);
}

static bool run(struct client *client, struct error *err)
{
    struct error failure = {ERROR_NONE};
    bool removes = option_given(client, "rm");
    json_t *result = removes ? call_stored(client, "rm", "rm_prediction", err)
                     : option_given(client, "stored")
                         ? call_stored(client, "stored", "stored_prediction", err)
                         : compute(client, &failure, err);
    bool done =
        result && (!removes ? show(client, result, err)
                            : client->format == FORMAT_HUMAN || output_object(client, result, err));
    json_decref(result);
    if (done && failure.kind != ERROR_NONE)
        notice("%s, so these figures are for a run that failed", failure.text);
    return done;
}

const struct command cmd_predict = {
    .name = "predict",
    .group = GROUP_TRACE,
    .summary = "predict how a program pages on Linux under memory limits",
    .arguments = "[TRACE | -- COMMAND...]",
    .most = ANY_NUMBER,
    .description =
        "Records a command once, or reads a recording, and works out what Linux 6.1 would do with "
        "it in a cgroup with each memory limit: its major faults, its swapping, its reads of "
        "files, "
        "and whether it is killed. With no `--limit` it covers the useful range, draws the curve, "
        "and says where paging starts, where it gets steep, and what the program needs with no "
        "swap. The prediction is stored, for `report` and `sql`.\n"
        "Data files start cold. The program, its libraries and what else is installed count as "
        "cached and uncharged, unless `--charge-code` is given. `--json` gives an array with an "
        "object for each limit; times are only estimates.",
    .options =
        (const struct option_spec[]){
            {"limit", "LIST", .letter = 'l',
             .help = "the limits, in bytes with units: `256M,1G` or `100M..1G:100M`"},
            {"swap", SWAPS, .help = "where pages are swapped to; default: disk"},
            {"read-ahead", "on|off", .help = "for files and for a swap disk; default: on"},
            {"reclaim", RECLAIMS, .help = "how the kernel chooses pages; default: classic"},
            {"swappiness", "N", .help = "as `vm.swappiness`, from 0 to 200; default: 60"},
            {"charge-code", .help = "the program and its libraries start cold, and are charged"},
            {"disk", DISKS, .help = "the disk that times are estimated for; default: ssd"},
            {"stored", "N", .help = "show stored prediction N, in place of making one"},
            {"rm", "N", .help = "remove stored prediction N"},
            TRACE_FORMAT_OPTIONS,
            {0},
        },
    .example = "workset predict -- sort -o /dev/null big.txt\n"
               "workset predict sort.trace --limit 64M,128M --swap zram --json",
    .run = run,
};
