#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/replay/export.h"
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

/* The hits are dropped first from a narrow terminal, unless a TLB or the book makes them the point.
 */
static bool print_totals(const json_t *rows, const json_t *book, struct error *err)
{
    bool hits_wanted = any_row_has(rows, "tlb_hits") || field_is(book, "figure", "hit_rate");
    unsigned hit_flags = hits_wanted ? 0 : COLUMN_EXTRA;
    unsigned other_flags = hits_wanted ? COLUMN_EXTRA : 0;
    const struct column all[] = {
        {.key = "policy"},
        {"frames", .style = STYLE_COUNT},
        {"faults", .style = STYLE_COUNT},
        {field_is(book, "figure", "replacements") ? "replacements" : "", .style = STYLE_COUNT},
        {"fault_rate", "rate", STYLE_PERCENT, other_flags},
        {"writes", .style = STYLE_COUNT},
        {"minor_faults", "minor", STYLE_COUNT, COLUMN_IF_USED},
        {"over_opt", "over opt", STYLE_PERCENT, other_flags},
        {"mean_frames", "mean frames", .style = STYLE_REAL},
        {"space_time", "space-time", STYLE_COUNT, COLUMN_EXTRA},
        {"compulsory_misses", "compulsory", STYLE_COUNT, COLUMN_EXTRA},
        {"capacity_misses", "capacity", STYLE_COUNT, COLUMN_EXTRA},
        {"policy_misses", "by policy", STYLE_COUNT, COLUMN_EXTRA},
        {"hits", NULL, STYLE_COUNT, hit_flags},
        {"hit_rate", "hit ratio", STYLE_PERCENT, hit_flags},
        {"tlb_hits", "TLB hits", .style = STYLE_COUNT},
        {"tlb_hit_rate", "TLB ratio", .style = STYLE_PERCENT},
    };
    struct column columns[COUNT_OF(all) + 1] = {all[0]};
    for (size_t i = 1, count = 1; i < COUNT_OF(all); i++)
        if (any_row_has(rows, all[i].key))
            columns[count++] = all[i];
    return print_table(rows, columns, err);
}

/* Says by which conventions the counts were made, so that another book's answer can be explained.
 */
static void print_rules(const json_t *rows, const json_t *book)
{
    const char *last = NULL;
    if (json_is_object(book)) {
        putchar('\n');
        print_paragraph("By the rules of %s.%s%s", field_text(book, "title"),
                        *field_text(book, "note") ? " " : "", field_text(book, "note"));
        last = "";
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (!*field_text(row, "rule") || (last && field_is(row, "policy", last)))
            continue;
        fputs(last ? "" : "\n", stdout);
        last = field_text(row, "policy");
        print_paragraph("%.*s: %s.", (int)strcspn(last, ":"), last, field_text(row, "rule"));
    }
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

static struct steps_style style_of(const struct client *client)
{
    bool blank = option_given(client, "blank");
    return (struct steps_style){
        .grid = option_given(client, "steps") || (blank && !option_given(client, "output")),
        .explain = option_given(client, "explain"),
        .blank = blank,
    };
}

static bool print_for_people(const struct client *client, const json_t *result, struct error *err)
{
    const json_t *trace = json_object_get(result, "trace");
    const json_t *rows = json_object_get(result, "results");
    const json_t *book = json_object_get(result, "book");
    struct steps_style style = style_of(client);
    trace_print_heading(trace);
    putchar('\n');
    if ((style.grid || style.explain) && field_count(trace, "references"))
        steps_print(rows, style);
    if (style.grid && style.blank)
        return true;
    if (!print_totals(rows, book, err))
        return false;
    if (style.grid || style.explain || option_given(client, "refs") || json_is_object(book))
        print_rules(rows, book);
    print_anomalies(rows);
    return print_processes(client, rows, err);
}

/* Without --explain, a line of CSV has only what memory holds. */
static bool print_flat_steps(json_t *rows, bool explain, struct error *err)
{
    static const char *const explaining[] = {"ticks", "state", "cleared", "explanation"};
    json_t *flat = unfold(rows, "steps", err);
    for (size_t i = 0; !explain && i < json_array_size(flat); i++)
        for (size_t j = 0; j < COUNT_OF(explaining); j++)
            json_object_del(json_array_get(flat, i), explaining[j]);
    bool printed = flat && print_csv(flat, NULL, err);
    json_decref(flat);
    return printed;
}

/* CSV is one flat table: of the steps, of the processes, or of the totals. */
static bool print_flat(const struct client *client, json_t *rows, struct error *err)
{
    if (json_object_get(json_array_get(rows, 0), "steps"))
        return print_flat_steps(rows, option_given(client, "explain"), err);
    if (option_given(client, "by-process")) {
        json_t *flat = unfold(rows, "processes", err);
        bool printed = flat && print_csv(flat, process_columns, err);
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

static json_t *make_params(const struct client *client, struct error *err)
{
    uint64_t seed = 1;
    uint64_t tlb = 0;
    if (!option_number(client, "seed", 0, UINT64_MAX, &seed, err) ||
        !option_parsed(client, "tlb", parse_pages, &tlb, err))
        return NULL;
    char seed_text[24];
    snprintf(seed_text, sizeof seed_text, "%" PRIu64, seed);
    struct steps_style style = style_of(client);
    bool steps = style.grid || style.explain || option_given(client, "output");
    json_t *policies = option_joined(client, "policy", err);
    json_t *frames = policies ? option_joined(client, "frames", err) : NULL;
    json_t *params =
        frames ? rpc_pack(err, "{sOsOss?sssbsbss*ss*ss*sI}", "policy", policies, "frames", frames,
                          "scope", option_text(client, "scope"), "seed", seed_text, "classes",
                          option_given(client, "classes"), "steps", steps, "start",
                          option_text(client, "start"), "book", option_text(client, "book"),
                          "tlb_policy", option_text(client, "tlb-policy"), "tlb",
                          (json_int_t)min_u64(tlb, INT64_MAX))
               : NULL;
    json_decref(policies);
    json_decref(frames);
    return params;
}

static bool check_outputs(const struct client *client, struct error *err)
{
    struct steps_style style = style_of(client);
    if (style.blank && style.explain)
        return error_input(err, "--explain would give away what --blank leaves out");
    for (size_t i = 0; option_nth(client, "output", i); i++)
        if (!export_check(option_nth(client, "output", i), style.blank, err))
            return false;
    return true;
}

static bool write_outputs(const struct client *client, const json_t *result, struct error *err)
{
    const struct export export = {result, style_of(client)};
    const char *path = NULL;
    for (size_t i = 0; (path = option_nth(client, "output", i)); i++) {
        if (!field_count(json_object_get(result, "trace"), "references"))
            return error_input(err, "the trace has no references, so there is nothing to draw");
        if (!export_write(path, &export, err))
            return false;
        if (client->format == FORMAT_HUMAN)
            print_paragraph("Wrote %s", path);
    }
    return true;
}

static bool run(struct client *client, struct error *err)
{
    if (!check_outputs(client, err))
        return false;
    json_t *result = trace_call(client, "replay", make_params(client, err), err);
    json_t *rows = json_object_get(result, "results");
    bool done = result && write_outputs(client, result, err) &&
                (client->format == FORMAT_JSON  ? print_json(rows, err)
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
        "it without a clock under each policy in each number of frames. It prints faults, hits, "
        "dirty pages written and the miss classes, and points out Belady's anomaly.\n"
        "A list is `4,8`, `3-5`, `10..100:10` or `1..1024:x2`, and repeating an option adds to "
        "its list. The policies `ws`, `vmin` and `pff` size their own memory, from a window: "
        "`ws:window=1000`.\n"
        "`--start` takes pages as the grid prints them: `A'` has its use bit set, `A*` is dirty, "
        "and `>A` is under the hand. `A@126/280` was loaded at time 126 and last used at 280, and "
        "`A=5` has a count or register of 5.",
    .options =
        (const struct option_spec[]){
            {"policy", "LIST", .help = "the policies; default: `fifo,lru,clock,opt`", .letter = 'p',
             .repeats = true, .more = MORE_ITEMS},
            {"frames", "LIST",
             .help = "the sizes of memory; default: `4..1024:x4`, or `3,4` with `--refs` or "
                     "`--steps`, or that of `--start`",
             .letter = 'f', .repeats = true, .more = MORE_ITEMS},
            {"steps",
             .help = "draw the frames after each reference, and what the policy decides by"},
            {"explain", .help = "give a sentence for each fault"},
            {"output", "FILE", .letter = 'o', .repeats = true,
             .help = "write a page that plays (`.html`), or the grid (`.svg`, `.tex`, `.md`)"},
            {"blank", .help = "leave the grid empty, for an exam"},
            {"start", "PAGES", .more = MORE_WORDS,
             .help = "the pages in memory at the start, oldest first: `\"3 5 2\"`"},
            {"book", "silberschatz|tanenbaum|stallings|ostep",
             .help = "follow a textbook's conventions"},
            {"tlb", "N", .help = "add a TLB of N entries, and count its hits"},
            {"tlb-policy", "lru|fifo", .help = "the entry that the TLB replaces; default: `lru`"},
            {"classes", .help = "compare with `opt` even if it is not among the policies"},
            {"scope", "global|process", .help = "where a victim comes from in a trace with pids"},
            {"by-process",
             .help = "list every process's counts; with `--csv`, in place of the totals"},
            {"seed", "N", .help = "for the policy `random`; default: 1"},
            TRACE_OPTIONS,
            {0},
        },
    .example = "workset replay --refs \"1 2 3 4 1 2 5 1 2 3 4 5\" --policy fifo --steps\n"
               "workset replay --refs \"4 2* 1 4\" --start \"3' >5 2\" --policy clock --explain\n"
               "workset replay --refs \"7 0 1 2 0 3 0 4\" --frames 3 -o lecture.html\n"
               "workset replay gcc.trace.gz --frames 4..64:x2 --policy lru,clock,opt",
    .run = run,
};
