/*
 * The methods that give a run's samples and events. A follower reads the store as the run writes
 * it, so it can miss nothing, and one that falls behind costs the run nothing.
 */
#include "store/history.h"
#include "net/server.h"
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include <poll.h>

enum {
    MAX_PAGE_ROWS = 2000,
    FOLLOWED_PAGE_ROWS = 32,
    LEAST_REST_MS = 40,
    MOST_REST_MS = 500,
    REST_MS_A_FOLLOWER = 3,
    PAGE_PROCESSES = 10000, /* a page ends with the sample that passes this */
    SYSTEM_COUNTER_COUNT = sizeof(struct counters) / sizeof(uint64_t),
};

struct reader {
    struct call *call;
    const char *singular, *plural;
    store_work *read;
    struct history_range range;
    struct counter_info fields[SYSTEM_COUNTER_COUNT + 1];
    enum run_state state;

    /* One page. */
    json_t *rows;      /* NULL once out of memory */
    json_t *processes; /* of the latest row, which owns it */
    size_t room, process_count;
};

static bool has_room(const struct reader *reader)
{
    return reader->rows && json_array_size(reader->rows) < reader->room &&
           reader->process_count < PAGE_PROCESSES;
}

static bool add_sample(void *context, const struct sample_row *sample)
{
    struct reader *reader = context;
    if (!has_room(reader))
        return false;
    json_t *row = json_with(json_object(), "sample", json_count(sample->number));
    row = json_with(row, "time_s", json_seconds(sample->counters.time_ns));
    row = json_with_counters(row, &sample->counters, reader->fields);
    if (call_flag(reader->call, "processes")) {
        reader->processes = json_array();
        row = json_with(row, "processes", reader->processes);
    }
    reader->rows = json_with_item(reader->rows, row);
    return reader->rows != NULL;
}

static void add_process(void *context, const struct process_row *process)
{
    struct reader *reader = context;
    if (!reader->rows)
        return;
    json_t *row = json_with(json_object(), "pid", json_count(process->pid));
    row = json_with(row, "name", json_text(process->name));
    row = json_with(row, "state", json_text(process->state));
    row = json_with(row, "active", json_boolean(process->active));
    row = json_with_counters(row, &process->counters, process_counter_info);
    reader->process_count++;
    if (json_array_append_new(reader->processes, row) != 0) {
        json_decref(reader->rows);
        reader->rows = NULL;
    }
}

static bool add_event(void *context, uint64_t number, const struct sim_event *event)
{
    struct reader *reader = context;
    if (!has_room(reader))
        return false;
    json_t *row = json_with(json_object(), "event", json_count(number));
    row = json_with(row, "time_ns", json_count(event->time_ns));
    row = json_with(row, "time_s", json_seconds(event->time_ns));
    row = json_with(row, "kind", json_text(event->kind));
    row = json_with(row, "pid", json_pid(event->pid));
    row = json_with(row, "name", json_text(event->name));
    row = json_with(row, "reason", json_text(event->reason));
    row = json_with(row, "detail", json_text(event->detail));
    row = json_with(row, "working_set", json_count(event->working_set));
    row = json_with(row, "balance_set", json_count(event->balance_set));
    row = json_with(row, "frames", json_count(event->frames));
    reader->rows = json_with_item(reader->rows, row);
    return true;
}

static bool read_samples(sqlite3 *db, void *context, struct error *err)
{
    struct reader *reader = context;
    if (!run_result_state(db, reader->range.run, &reader->state, err))
        return false;
    reader->range.ended = !run_state_live(reader->state);
    return history_samples(db, &reader->range, add_sample,
                           call_flag(reader->call, "processes") ? add_process : NULL, reader, err);
}

static bool read_events(sqlite3 *db, void *context, struct error *err)
{
    struct reader *reader = context;
    return run_result_state(db, reader->range.run, &reader->state, err) &&
           history_events(db, &reader->range, add_event, reader, err);
}

/* On success the caller has `rows` to release. */
static bool read_page(struct reader *reader, uint64_t room, struct error *err)
{
    reader->rows = json_array();
    reader->room = room;
    reader->process_count = 0;
    if (store_read(call_store(reader->call), reader->read, reader, err))
        return reader->rows || error_memory(err);
    json_decref(reader->rows);
    return false;
}

static bool send_page(struct reader *reader, uint64_t *left, struct error *err)
{
    if (!read_page(reader, min_u64(*left, FOLLOWED_PAGE_ROWS), err))
        return false;
    size_t count = json_array_size(reader->rows);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = call_notify(reader->call, reader->singular,
                         json_incref(json_array_get(reader->rows, i)));
    json_decref(reader->rows);
    *left -= count;
    return ok;
}

/*
 * Followers poll: waking a crowd at once would make the event thread queue for a lock. The more
 * there are, the longer each rests, so that together they read the store at a bounded rate.
 */
static void rest(const struct reader *reader)
{
    uint64_t crowd = (uint64_t)call_server(reader->call)->followers;
    runs_follow(call_runs(reader->call), reader->range.run);
    poll(NULL, 0, (int)min_u64(max_u64(crowd * REST_MS_A_FOLLOWER, LEAST_REST_MS), MOST_REST_MS));
}

/* Whether the run was live is read before its rows, so that its last ones are not missed. */
static bool follow(struct reader *reader, struct error *err)
{
    struct runs *runs = call_runs(reader->call);
    uint64_t left = call_count(reader->call, "limit", UINT64_MAX);
    uint64_t saves_read = UINT64_MAX;
    while (!call_cancelled(reader->call, err)) {
        struct snapshot run;
        bool live =
            runs_snapshot(runs, reader->range.run, &run) && run_state_live(run.result.state);
        if ((!live || run.saves != saves_read) && !send_page(reader, &left, err))
            return false;
        if (left == 0 || (!live && !reader->range.more))
            return true;
        if (!reader->range.more) {
            saves_read = run.saves;
            rest(reader);
        }
    }
    return false;
}

static json_t *read_history(struct reader *reader, struct error *err)
{
    struct call *call = reader->call;
    struct history_range *range = &reader->range;
    range->after = call_count(call, "after", 0);
    range->last = call_count(call, "last", UINT64_MAX);
    range->interval_ns = call_count(call, "interval_ns", 0);
    bool following = call_flag(call, "follow");
    uint64_t room = min_u64(call_count(call, "limit", MAX_PAGE_ROWS), MAX_PAGE_ROWS);
    if (!call_run_id(call, &range->run, err))
        return NULL;
    call_server(call)->followers += following;
    bool ok = following ? follow(reader, err) : read_page(reader, room, err);
    call_server(call)->followers -= following;
    if (!ok)
        return NULL;
    struct snapshot run;
    if (run_state_live(reader->state) && runs_snapshot(call_runs(call), range->run, &run))
        reader->state = run.result.state;
    json_t *result = json_with(json_object(), "run", json_count(range->run));
    result = json_with(result, "state", json_text(run_state_names[reader->state]));
    result = json_with(result, reader->plural, following ? json_array() : reader->rows);
    return json_with(result, "more", json_boolean(range->more));
}

static bool choose_fields(struct reader *reader, struct error *err)
{
    const json_t *names = call_param(reader->call, "fields");
    bool wanted[SYSTEM_COUNTER_COUNT] = {0};
    for (size_t i = 0; i < json_array_size(names); i++) {
        const struct counter_info *info =
            counter_named(system_counter_info, json_string_value(json_array_get(names, i)), err);
        if (!info)
            return false;
        wanted[info - system_counter_info] = true;
    }
    for (size_t i = 0, count = 0; i < SYSTEM_COUNTER_COUNT; i++)
        if (!names || wanted[i])
            reader->fields[count++] = system_counter_info[i];
    return true;
}

static json_t *samples(struct call *call, struct error *err)
{
    struct reader reader = {call, "sample", "samples", .read = read_samples};
    return choose_fields(&reader, err) ? read_history(&reader, err) : NULL;
}

static json_t *events(struct call *call, struct error *err)
{
    return read_history(&(struct reader){call, "event", "events", .read = read_events}, err);
}

/* clang-format off */
#define RANGE_PARAMS RUN_PARAM, {"after", .type = PARAM_COUNT}, {"last", .type = PARAM_COUNT}, \
    {"limit", .type = PARAM_COUNT}, {"follow", .type = PARAM_FLAG}
/* clang-format on */

const struct method samples_method = {"samples",
                                      PARAMS(RANGE_PARAMS, {"interval_ns", .type = PARAM_COUNT},
                                             {"fields", .type = PARAM_TEXTS},
                                             {"processes", .type = PARAM_FLAG}),
                                      .task = samples};

const struct method events_method = {"events", PARAMS(RANGE_PARAMS), .task = events};
