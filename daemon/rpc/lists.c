/* The methods that list runs, and the processes of one. */
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include <stdlib.h>
#include <string.h>

enum { MAX_LISTED_RUNS = 100000 };

struct listing {
    struct call *call;
    json_t *result;
};

/* A held run is ahead of its row. */
static json_t *run_row(struct call *call, struct query *query)
{
    struct snapshot snapshot;
    struct run_result *result = &snapshot.result;
    struct counters *totals = &result->totals;
    uint64_t id = column_count(query);
    json_t *row = json_pack("{sI sn}", "run", (json_int_t)id, "state");
    row = json_with(row, "mix", json_text(column_text(query)));
    uint64_t study = column_count(query);
    row = json_with(row, "study", study ? json_count(study) : json_null());
    row = json_with(row, "started_at", json_text(column_text(query)));
    row = json_with(row, "finished_at", json_text(column_text(query)));
    result->state = run_state_named(column_text(query));
    const char *error = column_text(query);
    result->process_count = (uint32_t)column_count(query);
    result->verdict.thrashing = column_count(query);
    totals->time_ns = column_count(query);
    totals->user_ns = column_count(query);
    totals->references = column_count(query);
    totals->faults = column_count(query);
    if (run_state_live(result->state) && runs_snapshot(call_runs(call), id, &snapshot))
        error = result->error.text;
    row = json_with(row, "state", json_text(run_state_names[result->state]));
    row = json_with(row, "process_count", json_count(result->process_count));
    row = json_with(row, "time_s", json_seconds(totals->time_ns));
    row = json_with(row, "references", json_count(totals->references));
    row = json_with(row, "faults", json_count(totals->faults));
    row = json_with(row, "cpu_utilization",
                    json_ratio((double)totals->user_ns, (double)totals->time_ns));
    row = json_with(row, "thrashing", json_boolean(result->verdict.thrashing));
    return json_with(row, "error", json_text(result->state == RUN_FAILED ? error : NULL));
}

static bool read_runs(sqlite3 *db, void *context, struct error *err)
{
    struct listing *listing = context;
    struct query query = query_open(
        db, "SELECT run, mix, study, started_at, finished_at, state, error, process_count, "
            "thrashing, time_ns, user_ns, \"references\", faults FROM stored_runs WHERE run > "
            "ifnull((SELECT run FROM stored_runs ORDER BY run DESC LIMIT 1 OFFSET ?), 0) "
            "ORDER BY run");
    bind_count(&query, call_count(listing->call, "limit", MAX_LISTED_RUNS));
    while (listing->result && query_next(&query))
        listing->result = json_with_item(listing->result, run_row(listing->call, &query));
    return query_close(&query, err);
}

/* Takes `start`, which the reader adds to. */
static json_t *list(struct call *call, store_work *read, json_t *start, struct error *err)
{
    struct listing listing = {call, start};
    if (store_read(call_store(call), read, &listing, err))
        return listing.result;
    json_decref(listing.result);
    return NULL;
}

static json_t *list_runs(struct call *call, struct error *err)
{
    return list(call, read_runs, json_array(), err);
}

const struct method runs_method = {
    "runs", PARAMS({"limit", .type = PARAM_COUNT, .most = MAX_LISTED_RUNS}), .task = list_runs};

static bool count_states(sqlite3 *db, void *context, struct error *err)
{
    struct listing *listing = context;
    uint64_t counts[COUNT_OF(run_state_names)] = {0};
    struct query query = query_open(db, "SELECT run, state FROM stored_runs");
    while (query_next(&query)) {
        struct snapshot snapshot;
        uint64_t id = column_count(&query);
        enum run_state state = run_state_named(column_text(&query));
        if (run_state_live(state) && runs_snapshot(call_runs(listing->call), id, &snapshot))
            state = snapshot.result.state;
        counts[state]++;
    }
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        listing->result = json_with(listing->result, run_state_names[i], json_count(counts[i]));
    return query_close(&query, err);
}

static json_t *metrics(struct call *call, struct error *err)
{
    uint64_t ids[MAX_LIVE_RUNS];
    size_t count = runs_live(call_runs(call), ids);
    if (count == 0 && call_run_id(call, &ids[0], err))
        count = 1;
    if (err->kind == ERROR_FAILED)
        return NULL;
    err->kind = ERROR_NONE; /* that there are no runs */
    json_t *runs = json_array();
    for (size_t i = 0; runs && i < count; i++)
        runs = json_with_item(runs, call_progress(call, ids[i], err));
    json_t *result = json_with(json_object(), "runs", runs);
    return result ? json_with(result, "states", list(call, count_states, json_object(), err))
                  : NULL;
}

const struct method metrics_method = {"metrics", .task = metrics};

struct selection {
    const struct counter_info *sort; /* NULL for pid order */
    bool ended;
    uint64_t offset, limit;
};

struct ranked {
    uint64_t key;
    const struct process_status *process;
};

static int largest_first(const void *a, const void *b)
{
    const struct ranked *first = a;
    const struct ranked *second = b;
    if (first->key != second->key)
        return first->key < second->key ? 1 : -1;
    return (first->process > second->process) - (first->process < second->process);
}

static json_t *select_processes(const struct run_result *run, void *context)
{
    const struct selection *selection = context;
    struct ranked *ranks = calloc(run->listed + 1, sizeof *ranks);
    if (!ranks)
        return NULL;
    size_t total = 0;
    for (size_t i = 0; i < run->listed; i++) {
        const struct process_status *status = &run->processes[i];
        uint64_t key = selection->sort ? counter_get(&status->counters, selection->sort) : 0;
        if (selection->ended || !status->end_reason)
            ranks[total++] = (struct ranked){key, status};
    }
    if (selection->sort)
        qsort(ranks, total, sizeof *ranks, largest_first);
    json_t *rows = json_array();
    for (uint64_t i = selection->offset; i < total && i - selection->offset < selection->limit; i++)
        rows = json_with_item(rows, process_json(ranks[i].process));
    free(ranks);
    json_t *result = json_with(json_object(), "run", json_count(run->id));
    result = json_with(result, "state", json_text(run_state_names[run->state]));
    result = json_with(result, "time_s", json_seconds(run->totals.time_ns));
    result = json_with(result, "page_size", json_count(run->page_size));
    return json_with(json_with(result, "total", json_count(total)), "processes", rows);
}

static json_t *list_processes(struct call *call, struct error *err)
{
    struct selection selection = {.ended = !json_is_false(call_param(call, "ended")),
                                  .offset = call_count(call, "offset", 0),
                                  .limit = call_count(call, "limit", MAX_LISTED_PROCESSES)};
    const char *sort = call_text(call, "sort");
    if (sort && strcmp(sort, "pid") != 0 &&
        !(selection.sort = counter_named(process_counter_info, sort, err)))
        return NULL;
    uint64_t id = 0;
    if (!call_run_id(call, &id, err))
        return NULL;
    return runs_read(call_runs(call), id, call_cancel(call), select_processes, &selection, err);
}

const struct method processes_method = {
    "processes",
    PARAMS(RUN_PARAM, {"sort", .type = PARAM_TEXT}, {"ended", .type = PARAM_FLAG},
           {"offset", .type = PARAM_COUNT},
           {"limit", .type = PARAM_COUNT, .most = MAX_LISTED_PROCESSES}),
    .task = list_processes};
