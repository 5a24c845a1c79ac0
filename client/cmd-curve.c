#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/curve/curve_view.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"
#include <string.h>

#define TABLES "frames|windows"

static bool print_as_json(const json_t *curve, const bool *shown, struct error *err)
{
    static const char *const heads[] = {"curve", "trace", "knee", "knee_faults"};
    static const char *const tables[] = {"sizes", "windows"};
    bool printed = true;
    for (size_t i = 0; printed && i < COUNT_OF(heads); i++) {
        printf("%c \"%s\": ", i ? ',' : '{', heads[i]);
        printed = print_json(json_object_get(curve, heads[i]), err);
    }
    for (enum curve_table table = CURVE_SIZES; printed && table <= CURVE_WINDOWS; table++) {
        if (shown[table]) {
            printf(", \"%s\": ", tables[table]);
            printed = curve_export(curve, table, false, err);
        }
    }
    if (printed && json_object_size(json_object_get(curve, "policies")) > 0) {
        json_t *anomalies = curve_anomalies(curve);
        fputs(", \"anomalies\": ", stdout);
        printed = (anomalies || error_memory(err)) && print_json(anomalies, err);
        json_decref(anomalies);
    }
    if (printed && json_object_get(curve, "warnings")) {
        fputs(", \"warnings\": ", stdout);
        printed = print_json(json_object_get(curve, "warnings"), err);
    }
    if (printed)
        puts("}");
    return printed;
}

static bool print_for_people(const struct client *client, const json_t *curve, const bool *shown,
                             struct error *err)
{
    const json_t *trace = json_object_get(curve, "trace");
    trace_print_heading(trace);
    if (!field_count(trace, "references"))
        return true;
    if ((shown[CURVE_SIZES] &&
         !curve_print(client, curve, CURVE_SIZES, option_given(client, "frames"), err)) ||
        (shown[CURVE_WINDOWS] &&
         !curve_print(client, curve, CURVE_WINDOWS, option_given(client, "windows"), err)))
        return false;
    if (field_count(curve, "curve")) {
        putchar('\n');
        print_paragraph("Stored as curve %s.", format_count(field_count(curve, "curve")).text);
    }
    return true;
}

/* Says what was left out without the user's asking. */
static void note_omissions(const struct client *client, const json_t *curve)
{
    uint64_t pages = field_count(json_object_get(curve, "trace"), "pages");
    if (option_given(client, "stored"))
        return;
    if (!option_given(client, "no-opt") && !option_given(client, "policy") &&
        json_is_null(json_object_get(json_object_get(curve, "sizes"), "opt")))
        notice("opt is left out, as it is slow on a trace this long; --opt adds it");
    if (client->format != FORMAT_HUMAN && !option_given(client, "frames") &&
        curve_length(curve, CURVE_SIZES) < pages)
        notice("these are %s of the %s sizes; --frames all gives every one",
               format_count(curve_length(curve, CURVE_SIZES)).text, format_count(pages).text);
}

/* Calls a method on the stored curve that an option names. */
static json_t *call_stored(struct client *client, const char *option, const char *method,
                           struct error *err)
{
    static const struct option_spec others[] = {
        TRACE_OPTIONS,   {.name = "frames"}, {.name = "windows"}, {.name = "policy"},
        {.name = "opt"}, {.name = "no-opt"}, {.name = "stored"}};
    uint64_t number = 0;
    bool mixed = client->arg_count > 0;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        mixed |= strcmp(others[i].name, option) != 0 && option_given(client, others[i].name);
    if (mixed) {
        error_set(err, ERROR_INPUT, "--%s takes no trace, nor the options for reading one", option);
        return NULL;
    }
    if (!option_number(client, option, 1, INT64_MAX, &number, err))
        return NULL;
    return rpc_call(client, err, method, "{sI}", "curve", (json_int_t)number);
}

static bool remove_stored(struct client *client, struct error *err)
{
    json_t *result = call_stored(client, "rm", "rm_curve", err);
    bool done = result && (client->format == FORMAT_HUMAN || output_object(client, result, err));
    json_decref(result);
    return done;
}

static json_t *compute(struct client *client, bool sizes_shown, struct error *err)
{
    bool with = option_given(client, "opt");
    bool without = option_given(client, "no-opt");
    if (with && without) {
        error_set(err, ERROR_INPUT, "--opt and --no-opt contradict each other");
        return NULL;
    }
    json_t *opt = with ? json_true() : without || !sizes_shown ? json_false() : json_null();
    json_t *params = rpc_pack(err, "{ss?ss?soss*}", "frames", option_text(client, "frames"),
                              "windows", option_text(client, "windows"), "opt", opt, "policy",
                              option_text(client, "policy"));
    return trace_call(client, "curve", params, err);
}

/* CSV holds one table: the one that a list was given for, and otherwise the sizes. */
static bool choose_tables(const struct client *client, bool *shown, struct error *err)
{
    bool frames = option_given(client, "frames");
    bool windows = option_given(client, "windows");
    const char *only = option_text(client, "only");
    bool policy = option_given(client, "policy");
    size_t table = windows && !policy ? CURVE_WINDOWS : CURVE_SIZES;
    if (only && !argument_choice("--only", only, TABLES, &table, err))
        return false;
    if (!only && (frames || policy) && windows && client->format == FORMAT_CSV)
        return error_input(err, "CSV holds one table: add --only frames or --only windows");
    if (policy && table == CURVE_WINDOWS)
        return error_input(err, "--policy draws against frames, which --only windows leaves out");
    shown[CURVE_SIZES] = shown[CURVE_WINDOWS] = !only && client->format != FORMAT_CSV;
    shown[CURVE_WINDOWS] &= !policy || windows || client->format == FORMAT_JSON;
    shown[table] = true;
    return true;
}

static bool run(struct client *client, struct error *err)
{
    bool shown[2];
    if (option_given(client, "rm"))
        return remove_stored(client, err);
    if (!choose_tables(client, shown, err))
        return false;
    json_t *curve = option_given(client, "stored")
                        ? call_stored(client, "stored", "stored_curve", err)
                        : compute(client, shown[CURVE_SIZES], err);
    if (!curve)
        return false;
    bool done =
        client->format == FORMAT_HUMAN ? print_for_people(client, curve, shown, err)
        : client->format == FORMAT_JSON
            ? print_as_json(curve, shown, err)
            : curve_export(curve, shown[CURVE_SIZES] ? CURVE_SIZES : CURVE_WINDOWS, true, err);
    done = done && output_flush(err);
    if (done && shown[CURVE_SIZES])
        note_omissions(client, curve);
    if (done && *field_text(curve, "store_error"))
        done = error_failed(err, "the curve was not stored: %s", field_text(curve, "store_error"));
    json_decref(curve);
    return done;
}

const struct command cmd_curve = {
    .name = "curve",
    .group = GROUP_TRACE,
    .summary = "chart a trace's faults at every size, and its working set",
    .arguments = "[TRACE]",
    .most = 1,
    .description =
        "Reads a trace once and gives the exact faults of `lru` and `opt` in every number of "
        "frames, with the knee, and the mean working set and fault rate for every window. The "
        "curve is stored, for `report` and `sql`.\n"
        "`--policy` draws other policies, by a replay at each size, and points out Belady's "
        "anomaly: more faults in more frames.\n"
        "`--csv` writes faults against frames; with `--windows` or `--only windows`, the working "
        "set against the window.",
    .options =
        (const struct option_spec[]){
            {"policy", "LIST", .letter = 'p', .more = MORE_ITEMS,
             .help = "draw these policies, as `fifo,clock`; by default at every size up to 32, "
                     "then 20 a decade"},
            {"frames", "LIST", .letter = 'f', .more = MORE_ITEMS,
             .help = "the sizes to give, or `all`; default: all up to 20,000, then 900 a decade"},
            {"windows", "LIST", .more = MORE_ITEMS,
             .help = "the windows to give, or `all`; default: all up to 1,000, then 900 a decade"},
            {"only", TABLES, .help = "show one of the two curves"},
            {"opt", .help = "work out `opt` even past 5 million references"},
            {"no-opt", .help = "leave `opt` out"},
            {"log", .help = "draw the upright axis on a log scale"},
            {"linear", .help = "draw the level axis on a linear scale, however long it is"},
            {"stored", "N", .help = "show stored curve N, in place of reading a trace"},
            {"rm", "N", .help = "remove stored curve N"},
            TRACE_OPTIONS,
            {0},
        },
    .example = "workset curve gcc.trace.gz\n"
               "workset curve --refs '1 2 3 4 1 2 5 1 2 3 4 5' --policy fifo,lru\n"
               "workset curve gcc.trace.gz --csv --windows 1000..100000:1000",
    .run = run,
};
