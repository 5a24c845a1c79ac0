/* The summary of a run as people read it: the machine, its counters, its processes, a verdict. */
#include "client/run/summary.h"

#include "client/call/field.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

enum { LABEL_WIDTH = 12, WIDEST = 100, MOST_KINDS = 20 };

/* A labelled list of phrases, which breaks between them. With no phrase it prints nothing. */
struct line {
    const char *label;
    size_t column;
};

static size_t page_width(void)
{
    return min_u64(terminal_width(), WIDEST) - 1;
}

PRINTF_LIKE(2, 3) static void phrase(struct line *line, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    size_t width = text_width(text);
    if (line->column == 0) {
        printf("%s%-*s%s", colour(BOLD), LABEL_WIDTH, line->label, colour(PLAIN));
        line->column = LABEL_WIDTH;
    } else if (line->column + width + 3 > page_width()) {
        printf(",\n%*s", LABEL_WIDTH, "");
        line->column = LABEL_WIDTH;
    } else {
        line->column += (size_t)printf(", ");
    }
    put_text(text);
    line->column += width;
}

/* Ends a line and names the next. */
static void new_line(struct line *line, const char *label)
{
    if (line->column > 0)
        putchar('\n');
    *line = (struct line){.label = label};
}

static struct unit_text count_of(const json_t *summary, const char *key)
{
    return format_count(field_count(summary, key));
}

static struct unit_text time_share(const json_t *summary, const char *key)
{
    return format_percent(ratio(field_real(summary, key), field_real(summary, "time_ns")));
}

static void put_title(const json_t *summary)
{
    bool live = run_is_live(summary);
    printf("%sRun %" PRIu64 ", ", colour(BOLD), field_count(summary, "run"));
    put_text(field_text(summary, "mix"));
    printf(": %s %s %s%s\n", field_text(summary, "state"), live ? "at" : "after",
           format_time(field_count(summary, "time_ns")).text, colour(PLAIN));
}

static void put_machine(struct line *line, const json_t *summary)
{
    const json_t *config = json_object_get(summary, "config");
    uint64_t frames = field_count(summary, "frames");
    new_line(line, "Memory");
    phrase(line, "%s frame%s of %s", format_count(frames).text, plural(frames),
           format_size(field_count(summary, "page_size")).text);
    if (field_is(config, "paging", "pure")) {
        phrase(line, "pure paging");
        return;
    }
    if (json_object_get(config, "reclaim") && !field_is(config, "reclaim", "policy")) {
        phrase(line, "Linux's %s reclaim", field_text(config, "reclaim"));
        phrase(line, "load control %s", field_text(config, "load-control"));
        return;
    }
    if (field_is(config, "scope", "global"))
        phrase(line, "global %s", field_text(config, "policy"));
    else
        phrase(line, "%s per %s", field_text(config, "policy"), field_text(config, "scope"));
    if (!field_is(config, "scope", "global") && !field_is(config, "allocation", "equal"))
        phrase(line, "allocation %s", field_text(config, "allocation"));
    phrase(line, "load control %s", field_text(config, "load-control"));
}

static void put_steering(struct line *line, const json_t *summary)
{
    const json_t *changes = json_object_get(summary, "steering");
    new_line(line, "Later set");
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        phrase(line, "%s at %s", json_string_value(json_array_get(change, 0)),
               format_time((uint64_t)json_integer_value(json_array_get(change, 1))).text);
    }
}

static void put_use(struct line *line, const json_t *summary)
{
    static const char *const modes[][2] = {{"user_ns", "on references"},
                                           {"system_ns", "system"},
                                           {"wait_ns", "waiting for pages"},
                                           {"idle_ns", "idle"}};
    new_line(line, "CPU");
    for (size_t i = 0; i < COUNT_OF(modes); i++)
        if (i == 0 || field_count(summary, modes[i][0]) > 0)
            phrase(line, "%s %s", time_share(summary, modes[i][0]).text, modes[i][1]);
    new_line(line, "Disk");
    phrase(line, "%s busy", time_share(summary, "disk_busy_ns").text);
    phrase(line, "%s page%s in", count_of(summary, "page_ins").text,
           plural(field_count(summary, "page_ins")));
    phrase(line, "%s out", count_of(summary, "page_outs").text);
    new_line(line, "Pressure");
    phrase(line, "some %s", time_share(summary, "pressure_some_ns").text);
    phrase(line, "full %s", time_share(summary, "pressure_full_ns").text);
    new_line(line, "Faults");
    phrase(line, "%s in %s reference%s (%s)", count_of(summary, "faults").text,
           count_of(summary, "references").text, plural(field_count(summary, "references")),
           format_percent(field_real(summary, "fault_rate")).text);
    if (field_count(summary, "minor_faults") > 0)
        phrase(line, "%s major, %s minor", count_of(summary, "major_faults").text,
               count_of(summary, "minor_faults").text);
    new_line(line, "Access");
    phrase(line, "%s effective", format_seconds(field_real(summary, "eat_ns") / 1e9).text);
    phrase(line, "slowdown %s", format_figures(field_real(summary, "slowdown")).text);
    phrase(line, "%s references/s", count_of(summary, "throughput").text);
}

static void put_access_parts(struct line *line, const json_t *summary)
{
    static const char *const parts[][2] = {{"eat_memory_ns", "memory"},
                                           {"eat_walk_ns", "walks"},
                                           {"eat_trap_ns", "traps"},
                                           {"eat_fault_ns", "waiting for pages"}};
    new_line(line, "  made of");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (field_real(summary, parts[i][0]) > 0)
            phrase(line, "%s %s", format_seconds(field_real(summary, parts[i][0]) / 1e9).text,
                   parts[i][1]);
}

/* The counters of the optional mechanisms. One at zero is left out, and so is a line of them. */
static const struct {
    const char *label; /* NULL continues the line */
    const char *key, *one, *many;
} mechanisms[] = {
    {"Swapper", "swap_outs", "swap-out", "swap-outs"},
    {NULL, "swap_ins", "swap-in", "swap-ins"},
    {"Hold queue", "holds", "job held", "jobs held"},
    {"Free pool", "daemon_wakeups", "daemon wakeup", "daemon wakeups"},
    {NULL, "reclaims", "page reclaimed", "pages reclaimed"},
    {NULL, "idle_writes", "written while idle", "written while idle"},
    {"Fetching", "read_ahead_pages", "page read ahead", "pages read ahead"},
    {NULL, "read_ahead_used", "used", "used"},
    {NULL, "read_ahead_wasted", "wasted", "wasted"},
    {NULL, "requested_pages", "page read on request", "pages read on request"},
    {NULL, "prepaged_pages", "page prepaged", "pages prepaged"},
    {"Regions", "zero_fills", "page zero-filled", "pages zero-filled"},
    {NULL, "stack_growths", "page of stack growth", "pages of stack growth"},
    {"Forks", "forks", "fork", "forks"},
    {NULL, "execs", "exec", "execs"},
    {"Sharing", "shared_frames", "frame shared", "frames shared"},
    {NULL, "shared_maps", "fault on a shared copy", "faults on a shared copy"},
    {NULL, "cow_copies", "page copied on write", "pages copied on write"},
    {"Ended by", "protection_faults", "protection fault", "protection faults"},
    {NULL, "addressing_faults", "addressing fault", "addressing faults"},
    {NULL, "out_of_swap_faults", "want of swap", "wants of swap"},
    {"Bit traps", "use_traps", "for a use bit", "for use bits"},
    {NULL, "dirty_traps", "for a dirty bit", "for dirty bits"},
    {"Verified", "verified_references", "reference", "references"},
    {"TLB", "tlb_hits", "hit", "hits"},
    {NULL, "tlb2_hits", "second-level hit", "second-level hits"},
    {NULL, "tlb_misses", "miss", "misses"},
    {NULL, "tlb_flushes", "flush", "flushes"},
    {NULL, "tlb_invalidations", "invalidation", "invalidations"},
    {NULL, "tlb_traps", "refill trap", "refill traps"},
};

static void put_mechanisms(struct line *line, const json_t *summary)
{
    for (size_t i = 0; i < COUNT_OF(mechanisms); i++) {
        uint64_t count = field_count(summary, mechanisms[i].key);
        if (mechanisms[i].label)
            new_line(line, mechanisms[i].label);
        if (count > 0)
            phrase(line, "%s %s", format_count(count).text,
                   count == 1 ? mechanisms[i].one : mechanisms[i].many);
    }
    double misses = field_real(summary, "tlb_misses");
    double hits = field_real(summary, "tlb_hits") + field_real(summary, "tlb2_hits");
    if (misses > 0)
        phrase(line, "miss rate %s", format_percent(misses / (hits + misses)).text);
    new_line(line, "Page tables");
    if (field_count(summary, "walks") == 0)
        return;
    phrase(line, "%s", field_text(json_object_get(summary, "config"), "page-table"));
    phrase(line, "%s at most", format_size(field_count(summary, "peak_table_bytes")).text);
    phrase(
        line, "%s walks of %s accesses", count_of(summary, "walks").text,
        format_figures(field_real(summary, "walk_accesses") / field_real(summary, "walks")).text);
}

static const struct column process_columns[] = {
    {"pid", NULL, STYLE_PLAIN, 0},
    {"name", "process", STYLE_PLAIN, COLUMN_CLIP},
    {"references", NULL, STYLE_COUNT, 0},
    {"faults", NULL, STYLE_COUNT, 0},
    {"mean_working_set", "working set", STYLE_COUNT, 0},
    {"mean_exact_working_set", "exact", STYLE_COUNT, COLUMN_IF_USED},
    {"slowdown", NULL, STYLE_REAL, 0},
    {"longest_wait_s", "max wait", STYLE_SECONDS, COLUMN_IF_USED | COLUMN_EXTRA},
    {"resident", NULL, STYLE_COUNT, COLUMN_IF_USED | COLUMN_EXTRA},
    {0},
};

static const struct column kind_columns[] = {
    {"name", "process", STYLE_PLAIN, COLUMN_CLIP},
    {"count", NULL, STYLE_COUNT, 0},
    {"references", NULL, STYLE_COUNT, 0},
    {"faults", NULL, STYLE_COUNT, 0},
    {"mean_working_set", "working set", STYLE_COUNT, 0},
    {"slowdown", NULL, STYLE_REAL, 0},
    {"longest_wait_s", "max wait", STYLE_SECONDS, COLUMN_IF_USED | COLUMN_EXTRA},
    {"fairness", NULL, STYLE_REAL, COLUMN_EXTRA},
    {0},
};

static bool put_processes(const json_t *summary, struct error *err)
{
    bool grouped = field_count(summary, "process_count") > SUMMARY_PROCESSES;
    json_t *rows = json_object_get(summary, grouped ? "kinds" : "processes");
    size_t count = json_array_size(rows);
    if (count == 0)
        return true;
    for (size_t i = count; i > MOST_KINDS; i--)
        json_array_remove(rows, i - 1);
    putchar('\n');
    if (!print_table_within(rows, grouped ? kind_columns : process_columns, page_width(), err))
        return false;
    if (count > MOST_KINDS)
        printf("and %zu more kinds; 'workset ps' lists every process\n", count - MOST_KINDS);
    return true;
}

static bool put_responses(const json_t *summary, struct error *err)
{
    static const struct column columns[] = {
        {"name", "response time", STYLE_PLAIN, COLUMN_CLIP},
        {"responses", "bursts", STYLE_COUNT, 0},
        {"response_median_s", "median", STYLE_SECONDS, 0},
        {"response_p99_s", "p99", STYLE_SECONDS, 0},
        {"response_worst_s", "worst", STYLE_SECONDS, 0},
        {0},
    };
    const json_t *kinds = json_object_get(summary, "kinds");
    json_t *rows = json_array();
    bool ok = rows || error_memory(err);
    for (size_t i = 0; ok && i < json_array_size(kinds) && json_array_size(rows) < MOST_KINDS; i++)
        if (field_real(json_array_get(kinds, i), "response_worst_s") > 0)
            ok = json_array_append(rows, json_array_get(kinds, i)) == 0 || error_memory(err);
    if (ok && json_array_size(rows) > 0) {
        putchar('\n');
        ok = print_table_within(rows, columns, page_width(), err);
    }
    json_decref(rows);
    return ok;
}

static void put_verdict(const json_t *summary)
{
    if (!*field_text(summary, "verdict"))
        return;
    bool thrashing = json_is_true(json_object_get(summary, "thrashing"));
    printf("\n%s", colour(thrashing ? RED : field_count(summary, "episode_count") ? PLAIN : GREEN));
    put_wrapped(field_text(summary, "verdict"), 0, page_width());
    fputs(colour(PLAIN), stdout);
}

bool summary_print(const struct client *client, json_t *summary, struct error *err)
{
    struct line line = {0};
    if (client->format == FORMAT_CSV)
        json_object_del(summary, "mix_text");
    if (client->format != FORMAT_HUMAN)
        return output_object(client, summary, err);
    put_title(summary);
    if (*field_text(summary, "error")) {
        printf("%s%-*s%s", colour(RED), LABEL_WIDTH, "Error", colour(PLAIN));
        put_wrapped(field_text(summary, "error"), LABEL_WIDTH, page_width());
    }
    put_machine(&line, summary);
    if (field_count(summary, "time_ns") == 0) {
        new_line(&line, NULL);
        return true;
    }
    put_steering(&line, summary);
    put_use(&line, summary);
    put_access_parts(&line, summary);
    put_mechanisms(&line, summary);
    new_line(&line, NULL);
    if (!put_processes(summary, err) || !put_responses(summary, err))
        return false;
    put_verdict(summary);
    return true;
}

bool summary_conclude(const struct client *client, json_t *summary, struct error *err)
{
    uint64_t run = field_count(summary, "run");
    bool failed = field_is(summary, "state", "failed");
    if (!(failed && client->format == FORMAT_HUMAN) && !summary_print(client, summary, err))
        return false;
    if (field_is(summary, "state", "interrupted"))
        return error_failed(err, "run %" PRIu64 " was cut short when its daemon died", run);
    if (failed)
        error_set(err,
                  field_count(summary, "error_code") == ERROR_INPUT ? ERROR_INPUT : ERROR_FAILED,
                  "run %" PRIu64 " failed: %s", run, field_text(summary, "error"));
    return !failed;
}
