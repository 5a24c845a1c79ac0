/* Which samples vmstat shows, and its totals. The rows themselves are in vmstat.c. */
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/terminal.h"
#include "client/run/vmstat.h"
#include <inttypes.h>
#include <string.h>

#define UNITS "k|K|m|M"

struct playback {
    struct vmstat vmstat;
    uint64_t delay_ns; /* 0: only the row since the start */
    uint64_t wanted;   /* rows yet to make */
    uint64_t due_ns;   /* the next row ends at the first sample from here on */
    json_t *before;    /* the sample that it starts at; NULL for time 0 */
    json_t *latest;    /* a later one, that was not due */
    json_t *held;      /* the rows so far, until the columns are chosen; then NULL */
    bool warned;
};

static bool read_unit(const struct client *client, uint64_t *unit, struct error *err)
{
    static const uint64_t bytes[] = {1000, 1024, 1000000, 1048576};
    static const char letters[] = "kKmM";
    const char *text = option_given(client, "unit") ? option_text(client, "unit") : "K";
    const char *letter = strlen(text) == 1 ? strchr(letters, *text) : NULL;
    if (!letter)
        return error_input(err, "--unit: '%s' is not one of " UNITS, text);
    *unit = bytes[letter - letters];
    return true;
}

static bool read_delay(const char *text, uint64_t *delay_ns, struct error *err)
{
    struct error not_bare;
    double seconds = 0;
    if (parse_real(text, &seconds, &not_bare)) {
        *delay_ns = seconds < 1e9 ? (uint64_t)(seconds * 1e9 + 0.5) : UINT64_MAX;
    } else if (!parse_time(text, delay_ns, err)) {
        error_prefix(err, "DELAY");
        return false;
    }
    if (*delay_ns == 0 || *delay_ns > UINT64_C(1000000000000000000))
        return error_input(err, "DELAY: %s is not between 1 ns and a billion seconds", text);
    return true;
}

static bool add_row(struct playback *play, const json_t *before, const json_t *after,
                    struct error *err)
{
    json_t *row = vmstat_row(&play->vmstat, before, after);
    bool ok = row && (!play->held || json_array_append(play->held, row) == 0);
    ok = (ok || error_memory(err)) && (play->held || vmstat_put(&play->vmstat, row, err));
    json_decref(row);
    play->wanted--;
    return ok;
}

static bool release_rows(struct playback *play, const json_t *now, bool more, struct error *err)
{
    bool ok = true;
    vmstat_lay_out(&play->vmstat, play->held, field_count(now, "frames"), more);
    for (size_t i = 0; ok && i < json_array_size(play->held); i++)
        ok = vmstat_put(&play->vmstat, json_array_get(play->held, i), err);
    json_decref(play->held);
    play->held = NULL;
    return ok;
}

static bool on_sample(void *context, const char *method, json_t *sample, struct error *err)
{
    struct playback *play = context;
    uint64_t time_ns = field_count(sample, "time_ns");
    uint64_t start_ns = field_count(play->before, "time_ns");
    if (strcmp(method, "sample") != 0 || time_ns <= start_ns)
        return true;
    json_decref(play->latest);
    play->latest = json_incref(sample);
    if (time_ns < play->due_ns)
        return true;
    if (!play->warned && time_ns - start_ns >= 2 * play->delay_ns) {
        notice("rows are %s apart here, like the samples (see the mix's 'sample')",
               format_time(time_ns - start_ns).text);
        play->warned = true;
    }
    bool ok = add_row(play, play->before, sample, err);
    play->due_ns += ((time_ns - play->due_ns) / play->delay_ns + 1) * play->delay_ns;
    json_decref(play->before);
    play->before = play->latest;
    play->latest = NULL;
    return ok && (play->wanted > 0 || rpc_end_quietly(NULL, err));
}

/* Makes a row for each DELAY from the sample `after` on, and one for what is left at the end. */
static bool follow(struct client *client, struct playback *play, uint64_t after, struct error *err)
{
    struct rpc_request request = {.method = "samples",
                                  .streams = true,
                                  .context = play,
                                  .notified = on_sample,
                                  .interrupted = rpc_end_quietly};
    play->due_ns = field_count(play->before, "time_ns") + play->delay_ns;
    request.params = subject_params(client, NULL, err, "{sbsIso}", "follow", true, "after",
                                    (json_int_t)after, "fields", vmstat_counters());
    json_t *result = request.params ? rpc_perform(client, &request, err) : NULL;
    bool ok = result ? !play->latest || add_row(play, play->before, play->latest, err)
                     : err->kind == ERROR_NONE;
    json_decref(result);
    json_decref(request.params);
    return ok;
}

/* A live run is followed from now; one that has ended is played back from its start. */
static bool play_rows(struct client *client, struct playback *play, json_t *now, uint64_t sample,
                      struct error *err)
{
    bool live = run_is_live(now);
    play->vmstat.page_size = field_count(now, "page_size");
    if (!option_given(client, "no-first") && !add_row(play, NULL, now, err))
        return false;
    if (play->wanted == 0)
        return release_rows(play, now, false, err);
    if (!live)
        return follow(client, play, 0, err) && release_rows(play, now, false, err);
    play->before = json_incref(now);
    return release_rows(play, now, true, err) && follow(client, play, sample, err);
}

/*
 * The run's figures now. Averages over its first microseconds mean nothing, so a run that has just
 * started is given until its first sample, if that is less than a second away. One with no
 * process may be waiting for `spawn`.
 */
static json_t *present(struct client *client, struct error *err)
{
    json_t *now = subject_call(client, NULL, err, "progress", "{}");
    double sample_s = field_real(now, "sample_s");
    if (!field_is(now, "state", "running") || field_real(now, "time_s") >= sample_s ||
        field_real(now, "pace") < sample_s || field_count(now, "process_count") == 0)
        return now;
    json_decref(now);
    json_t *first =
        subject_call(client, NULL, err, "samples", "{sbsi}", "follow", true, "limit", 1);
    now = first ? subject_call(client, NULL, err, "progress", "{}") : NULL;
    json_decref(first);
    return now;
}

/* The latest sample is asked for before the present, so that none is missed between the two. */
static bool print_rows(struct client *client, struct playback *play, struct error *err)
{
    json_t *stored =
        subject_call(client, NULL, err, "samples", "{sis[s]}", "last", 1, "fields", "time_ns");
    uint64_t sample = field_count(json_array_get(json_object_get(stored, "samples"), 0), "sample");
    subject_pin(client, stored);
    json_t *now = stored ? present(client, err) : NULL;
    if (now && (play->held = rpc_pack(err, "[]")))
        play_rows(client, play, now, sample, err);
    json_decref(play->held);
    json_decref(play->before);
    json_decref(play->latest);
    json_decref(now);
    json_decref(stored);
    return row_stream_end(&play->vmstat.stream, err);
}

static void put_totals(const json_t *now, const json_t *counters, uint64_t unit, const char *letter)
{
    uint64_t frames = field_count(now, "frames");
    uint64_t free_frames = field_count(now, "free_frames");
    const struct {
        uint64_t pages;
        const char *name;
    } sizes[] = {{frames, "total memory"},
                 {frames - free_frames, "used memory"},
                 {free_frames, "free memory"},
                 {field_count(now, "swap_used"), "used swap"}};
    uint64_t page_size = field_count(now, "page_size");
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        printf("%13" PRIu64 " %s %s\n", sizes[i].pages * page_size / unit, letter, sizes[i].name);
    printf("%13" PRIu64 " bytes per page\n", page_size);
    for (size_t i = 0; i < json_array_size(counters); i++) {
        const json_t *counter = json_array_get(counters, i);
        const char *name = field_text(counter, "name");
        const char *suffix = strrchr(name, '_');
        if (suffix && strcmp(suffix, "_ns") == 0)
            printf("%13.3f ms ", field_real(now, name) / 1e6);
        else
            printf("%13" PRIu64 " ", field_count(now, name));
        puts(field_text(counter, "help"));
    }
}

static bool print_totals(struct client *client, uint64_t unit, struct error *err)
{
    const char *letter = option_text(client, "unit");
    if (client->arg_count > 0)
        return error_input(err, "-s prints once, so it takes no DELAY; name a run with --run");
    json_t *now = subject_call(client, NULL, err, "progress", "{}");
    json_t *counters = now ? rpc_call(client, err, "counters", NULL) : NULL;
    bool ok = counters && (client->format == FORMAT_HUMAN || output_object(client, now, err));
    if (ok && client->format == FORMAT_HUMAN)
        put_totals(now, json_object_get(counters, "system"), unit, letter ? letter : "K");
    json_decref(counters);
    json_decref(now);
    return ok;
}

static bool run(struct client *client, struct error *err)
{
    struct playback play = {.vmstat = {.active = option_given(client, "active"),
                                       .wide = option_given(client, "wide"),
                                       .one_header = option_given(client, "one-header"),
                                       .timestamp = option_given(client, "timestamp"),
                                       .stream = {.format = client->format}},
                            .delay_ns = 1000000000,
                            .wanted = client->arg_count > 0 ? UINT64_MAX : 1};
    if (!read_unit(client, &play.vmstat.unit, err))
        return false;
    if (option_given(client, "stats"))
        return print_totals(client, play.vmstat.unit, err);
    return (client->arg_count < 1 || read_delay(client->args[0], &play.delay_ns, err)) &&
           (client->arg_count < 2 ||
            argument_number("COUNT", client->args[1], 1, INT64_MAX, &play.wanted, err)) &&
           print_rows(client, &play, err);
}

const struct command cmd_vmstat = {
    .name = "vmstat",
    .group = GROUP_INSPECT,
    .summary = "report memory, paging and CPU activity, as vmstat(8) does",
    .arguments = "[DELAY [COUNT]]",
    .most = 2,
    .description =
        "The first row has the averages since the run started. With a DELAY, in simulated seconds "
        "(`0.5` and `500ms` work too), a row follows for each such interval, up to COUNT rows in "
        "all. A live run is followed from now until it ends; a run that has ended is played back "
        "from its start, at once. Rows are no closer than the mix's `sample`.\n"
        "Processes: `r` running or ready, `b` waiting for a page, `w` swapped out or on hold.\n"
        "Memory, in KiB or as `-S` says: `swpd` swap in use, `free` unused, `buff` on the modified "
        "list, `cache` in the free pool, `inact` of swapped-out processes, `active` of the "
        "others.\n"
        "Each second: `si` and `so` memory read from and written to swap, in the same unit; `bi` "
        "and `bo` KiB paged in and out, swap included; `flt` faults; `fr` pages freed; `sr` pages "
        "examined by the policy; `in` interrupts, from the disk and the working-set scanner; `cs` "
        "context switches.\n"
        "Percent of the time: `us` on references, `sy` in the system, `id` idle, `wa` idle while "
        "a process waits for a page.\n"
        "A narrow terminal leaves some columns out; `-w` and pipes keep them. JSON and CSV have "
        "every column, with rates not rounded.",
    .options =
        (const struct option_spec[]){
            RUN_OPTION,
            {.name = "stats", .letter = 's', .help = "print every total instead, once"},
            {.name = "active", .letter = 'a', .help = "show `inact` and `active` memory"},
            {.name = "wide", .letter = 'w', .help = "show every column, with room to spare"},
            {.name = "one-header", .letter = 'n', .help = "print the header only once"},
            {.name = "timestamp", .letter = 't', .help = "add the simulated time, in seconds"},
            {.name = "no-first", .letter = 'y', .help = "leave out the row since the start"},
            {.name = "unit",
             .letter = 'S',
             .value = UNITS,
             .help = "memory in units of 1,000, 1,024, 1,000,000 or 1,048,576 bytes"},
            {0},
        },
    .example = "workset vmstat 1\n"
               "workset vmstat --run 3 -y -t 0.5 10\n"
               "workset vmstat -s",
    .run = run,
};
