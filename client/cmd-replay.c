#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/replay/grid.h"
#include "client/trace/trace_call.h"
#include <inttypes.h>
#include <string.h>

enum { MOST_PROCESS_ROWS = 100, MOST_ANOMALIES = 5 }; /* shown unasked */

static const struct column process_columns[] = {
    {.key = "policy"},
    {"frames", .style = STYLE_COUNT, .flags = COLUMN_IF_USED},
    {.key = "pid"},
    {"references", .style = STYLE_COUNT},
    {"pages", .style = STYLE_COUNT, .flags = COLUMN_EXTRA},
    {"faults", .style = STYLE_COUNT},
    {"fault_rate", "rate", .style = STYLE_PERCENT},
    {"writes", .style = STYLE_COUNT},
    {"mean_frames", "mean frames", STYLE_REAL, COLUMN_IF_USED | COLUMN_EXTRA},
    {0},
};

static bool any_row_has(const json_t *rows, const char *key)
{
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (json_is_number(json_object_get(json_array_get(rows, i), key)))
            return true;
    return false;
}

/* Each item of each row's array `key`, as a row of its own under that policy and size. */
static json_t *unfold(const json_t *rows, const char *key, struct error *err)
{
    json_t *all = rpc_pack(err, "[]");
    size_t i, j;
    json_t *row, *item;
    json_array_foreach (rows, i, row) {
        json_array_foreach (json_object_get(row, key), j, item) {
            json_t *one = json_pack("{sOsO}", "policy", json_object_get(row, "policy"),
                                    strcmp(key, "steps") == 0 ? "size" : "frames",
                                    json_object_get(row, "frames"));
            if (json_array_append_new(all, one) != 0 || json_object_update(one, item) != 0) {
                json_decref(all);
                error_set(err, ERROR_FAILED, "out of memory");
                return NULL;
            }
        }
    }
    return all;
}

static bool print_totals(const json_t *rows, struct error *err)
{
    static const struct column all[] = {
        {.key = "policy"},
        {"frames", .style = STYLE_COUNT},
        {"faults", .style = STYLE_COUNT},
        {"fault_rate", "rate", .style = STYLE_PERCENT},
        {"writes", .style = STYLE_COUNT},
        {"minor_faults", "minor", STYLE_COUNT, COLUMN_IF_USED},
        {"over_opt", "over opt", .style = STYLE_PERCENT},
        {"mean_frames", "mean frames", .style = STYLE_REAL},
        {"space_time", "space-time", STYLE_COUNT, COLUMN_EXTRA},
        {"compulsory_misses", "compulsory", STYLE_COUNT, COLUMN_EXTRA},
        {"capacity_misses", "capacity", STYLE_COUNT, COLUMN_EXTRA},
        {"policy_misses", "by policy", STYLE_COUNT, COLUMN_EXTRA},
    };
    struct column columns[COUNT_OF(all) + 1] = {all[0]};
    for (size_t i = 1, count = 1; i < COUNT_OF(all); i++)
        if (any_row_has(rows, all[i].key))
            columns[count++] = all[i];
    return print_table(rows, columns, err);
}

static void print_anomalies(const json_t *rows)
{
    size_t found = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *anomaly = json_object_get(row, "anomaly");
        if (!json_is_object(anomaly) || found++ >= MOST_ANOMALIES)
            continue;
        fputs(found == 1 ? "\n" : "", stdout);
        print_paragraph("Belady's anomaly: %s takes %s faults in %s frames, but only %s in %s.",
                        field_text(row, "policy"), format_count(field_count(row, "faults")).text,
                        format_count(field_count(row, "frames")).text,
                        format_count(field_count(anomaly, "faults")).text,
                        format_count(field_count(anomaly, "frames")).text);
    }
    if (found > MOST_ANOMALIES)
        print_paragraph("There are %zu more; --json and --csv mark each.", found - MOST_ANOMALIES);
}

static bool print_processes(const struct client *client, const json_t *rows, struct error *err)
{
    json_t *processes = unfold(rows, "processes", err);
    size_t count = json_array_size(processes);
    bool asked = option_given(client, "by-process");
    bool printed = processes != NULL;
    if (count > 0 && (asked || count > json_array_size(rows))) {
        putchar('\n');
        if (asked || count <= MOST_PROCESS_ROWS)
            printed = print_table(processes, process_columns, err);
        else
            print_paragraph("--by-process adds %s rows of counts for each process.",
                            format_count(count).text);
    }
    json_decref(processes);
    return printed;
}

static bool print_for_people(const struct client *client, const json_t *result, struct error *err)
{
    const json_t *trace = json_object_get(result, "trace");
    const json_t *rows = json_object_get(result, "results");
    trace_print_heading(trace);
    putchar('\n');
    if (option_given(client, "steps") && field_count(trace, "references"))
        grids_print(rows, field_count(trace, "page_size") != 0);
    if (!print_totals(rows, err))
        return false;
    print_anomalies(rows);
    return print_processes(client, rows, err);
}

/* CSV is one flat table: of the steps, of the processes, or of the totals. */
static bool print_flat(const struct client *client, json_t *rows, struct error *err)
{
    bool steps = option_given(client, "steps");
    if (steps || option_given(client, "by-process")) {
        json_t *flat = unfold(rows, steps ? "steps" : "processes", err);
        bool printed = flat && print_csv(flat, steps ? NULL : process_columns, err);
        json_decref(flat);
        return printed;
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        bool anomaly = json_is_object(json_object_get(row, "anomaly"));
        json_object_del(row, "processes");
        if (json_object_set(row, "anomaly", json_boolean(anomaly)) != 0)
            return error_memory(err);
    }
    return print_csv(rows, NULL, err);
}

static bool run(struct client *client, struct error *err)
{
    uint64_t seed = 1;
    if (!option_number(client, "seed", 0, UINT64_MAX, &seed, err))
        return false;
    char seed_text[24];
    snprintf(seed_text, sizeof seed_text, "%" PRIu64, seed);
    json_t *policies = option_joined(client, "policy", err);
    json_t *frames = policies ? option_joined(client, "frames", err) : NULL;
    json_t *params =
        frames ? rpc_pack(err, "{sOsOss?sssbsb}", "policy", policies, "frames", frames, "scope",
                          option_text(client, "scope"), "seed", seed_text, "classes",
                          option_given(client, "classes"), "steps", option_given(client, "steps"))
               : NULL;
    json_decref(policies);
    json_decref(frames);
    json_t *result = trace_call(client, "replay", params, err);
    json_t *rows = json_object_get(result, "results");
    bool done = result && (client->format == FORMAT_JSON  ? print_json(rows, err)
                           : client->format == FORMAT_CSV ? print_flat(client, rows, err)
                                                          : print_for_people(client, result, err));
    json_decref(result);
    return done;
}

const struct command cmd_replay = {
    .name = "replay",
    .group = GROUP_TRACE,
    .summary = "count a trace's faults under lists of policies and sizes",
    .arguments = "[TRACE]",
    .most = 1,
    .description =
        "Reads a trace once, from a file, from standard input (`-`) or from `--refs`, and replays "
        "it without a clock under each policy in each number of frames. It prints faults, their "
        "rate, dirty pages written and the miss classes, and points out Belady's anomaly.\n"
        "A list is `4,8`, `1..16`, `10..100:10` or `1..1024:x2`, and repeating an option adds to "
        "its list. The policies `ws` and `vmin` "
        "size their own memory, from a window: `ws:window=1000`.",
    .options =
        (const struct option_spec[]){
            {"policy", "LIST", .help = "the policies; default: `fifo,lru,clock,opt`", .letter = 'p',
             .repeats = true},
            {"frames", "LIST",
             .help =
                 "the sizes of memory; default: `4..1024:x4`, or `3,4` with `--refs` or `--steps`",
             .letter = 'f', .repeats = true},
            {"steps", .help = "draw the frames after each reference"},
            {"classes", .help = "compare with `opt` even if it is not among the policies"},
            {"scope", "global|process", .help = "where a victim comes from in a trace with pids"},
            {"by-process",
             .help = "list every process's counts; with `--csv`, in place of the totals"},
            {"seed", "N", .help = "for the policy `random`; default: 1"},
            TRACE_OPTIONS,
            {0},
        },
    .example = "workset replay --refs \"1 2 3 4 1 2 5 1 2 3 4 5\" --policy fifo --steps\n"
               "workset replay gcc.trace.gz --frames 4..64:x2 --policy lru,clock,opt",
    .run = run,
};
