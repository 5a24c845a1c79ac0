#include "store/run_result.h"

#include "base/array.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PROGRESS_COLUMNS                                                                           \
    "state, error, error_code, duration_ns, process_count, thrashing, verdict" SYSTEM_COUNTERS(    \
        SQL_COLUMN)
#define PROCESS_COLUMNS                                                                            \
    "pid, parent, kind, name, job, state, end_reason, active, size, priority, "                    \
    "mean_working_set, mean_exact_working_set" PROCESS_COUNTERS(SQL_COLUMN)

const char *const run_state_names[] = {"running", "paused",      "done",
                                       "stopped", "interrupted", "failed"};

enum run_state run_state_named(const char *name)
{
    for (enum run_state state = RUN_RUNNING; name && state < RUN_FAILED; state++)
        if (strcmp(name, run_state_names[state]) == 0)
            return state;
    return RUN_FAILED;
}

static bool no_such_run(uint64_t id, struct error *err)
{
    return error_input(err, "no run %" PRIu64 "; 'workset runs' lists them", id);
}

bool run_result_insert(sqlite3 *db, struct run_result *result, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_runs (study, study_row, mix, version, seed, page_size, "
                       "config, mix_text) VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    bind_unless(&query, result->study, 0);
    bind_unless(&query, result->study ? result->study_row : UINT64_MAX, UINT64_MAX);
    bind_text(&query, result->mix);
    bind_text(&query, result->version);
    bind_count(&query, result->seed);
    bind_count(&query, result->page_size);
    bind_text(&query, result->config);
    bind_text(&query, result->mix_text);
    query_next(&query);
    result->id = (uint64_t)sqlite3_last_insert_rowid(db);
    return query_close(&query, err) && run_result_update(db, result, err);
}

static bool save_processes(sqlite3 *db, const struct run_result *result, struct error *err)
{
    struct query query = query_open(db, "REPLACE INTO stored_processes (run, " PROCESS_COLUMNS
                                        ") VALUES (?, ?, ?, ?, ?, ?, ?, "
                                        "?, ?, ?, ?, ?, ?" PROCESS_COUNTERS(SQL_PARAMETER) ")");
    for (size_t i = 0; i < result->listed; i++) {
        const struct process_status *process = &result->processes[i];
        bind_count(&query, result->id);
        bind_count(&query, process->pid);
        bind_unless(&query, process->parent, NO_PID);
        bind_count(&query, process->kind);
        bind_text(&query, process->name);
        bind_text(&query, process->job);
        bind_text(&query, process->state);
        bind_text(&query, process->end_reason);
        bind_count(&query, process->active);
        bind_count(&query, process->size);
        bind_count(&query, process->priority);
        bind_real(&query, process->mean_working_set);
        bind_real(&query, process->mean_exact_working_set);
        bind_counters(&query, &process->counters, process_counter_info);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool run_result_update(sqlite3 *db, const struct run_result *result, struct error *err)
{
    struct query query = query_open(
        db, "UPDATE stored_runs SET finished_at = iif(?, strftime('%Y-%m-%dT%H:%M:%SZ'), NULL), "
            "(" PROGRESS_COLUMNS
            ") = (?, ?, ?, ?, ?, ?, ?" SYSTEM_COUNTERS(SQL_PARAMETER) ") WHERE run = ?");
    bind_count(&query, !run_state_live(result->state));
    bind_text(&query, run_state_names[result->state]);
    bind_text(&query, result->error.kind ? result->error.text : NULL);
    bind_unless(&query, result->error.kind, ERROR_NONE);
    bind_unless(&query, result->duration_ns, 0);
    bind_count(&query, result->process_count);
    bind_count(&query, result->verdict.thrashing);
    bind_text(&query, result->verdict.text);
    bind_counters(&query, &result->totals, system_counter_info);
    bind_count(&query, result->id);
    query_next(&query);
    return query_close(&query, err) && (sqlite3_changes(db) > 0 || no_such_run(result->id, err)) &&
           (result->listed == 0 || save_processes(db, result, err));
}

/* The next column, kept once however many rows repeat it. */
static const char *column_kept(struct query *query, struct run_result *result)
{
    const char *text = column_text(query);
    if (text && !json_object_get(result->texts, text))
        query_require(query, json_object_set_new_nocheck(result->texts, text, json_null()) == 0);
    return text ? json_object_iter_key(json_object_iter_at(result->texts, text)) : NULL;
}

static void read_process(struct query *query, struct run_result *result,
                         struct process_status *process)
{
    process->pid = (uint32_t)column_count(query);
    process->parent = (uint32_t)column_or(query, NO_PID);
    process->kind = (uint32_t)column_count(query);
    process->name = column_kept(query, result);
    process->job = column_kept(query, result);
    process->state = column_kept(query, result);
    process->end_reason = column_kept(query, result);
    process->active = column_count(query);
    process->size = column_count(query);
    process->priority = column_count(query);
    process->mean_working_set = column_real(query);
    process->mean_exact_working_set = column_real(query);
    column_counters(query, &process->counters, process_counter_info);
}

static bool load_processes(sqlite3 *db, struct run_result *result, struct error *err)
{
    struct query query =
        query_open(db, "SELECT " PROCESS_COLUMNS " FROM stored_processes WHERE run = ? "
                       "AND state NOT NULL ORDER BY pid");
    bind_count(&query, result->id);
    size_t capacity = 0;
    while (query_next(&query)) {
        bool room = ARRAY_RESERVE(result->processes, capacity, result->listed + 1);
        query_require(&query, room);
        if (room)
            read_process(&query, result, &result->processes[result->listed++]);
    }
    return query_close(&query, err);
}

bool run_result_load(sqlite3 *db, struct run_result *result, bool with_processes, struct error *err)
{
    *result = (struct run_result){.id = result->id, .texts = json_object()};
    struct query query =
        query_open(db, "SELECT study, study_row, mix, version, seed, page_size, config, "
                       "mix_text, " PROGRESS_COLUMNS " FROM stored_runs WHERE run = ?");
    query_require(&query, result->texts != NULL);
    bind_count(&query, result->id);
    bool found = query_next(&query);
    if (found) {
        result->study = column_count(&query);
        result->study_row = column_count(&query);
        result->mix = column_kept(&query, result);
        result->version = column_kept(&query, result);
        result->seed = column_count(&query);
        result->page_size = column_count(&query);
        result->config = column_kept(&query, result);
        result->mix_text = column_kept(&query, result);
        result->state = run_state_named(column_text(&query));
        column_copy(&query, result->error.text, sizeof result->error.text);
        result->error.kind = (enum error_kind)column_count(&query);
        result->duration_ns = column_count(&query);
        result->process_count = (uint32_t)column_count(&query);
        result->verdict.thrashing = column_count(&query);
        column_copy(&query, result->verdict.text, sizeof result->verdict.text);
        column_counters(&query, &result->totals, system_counter_info);
    }
    return query_close(&query, err) && (found || no_such_run(result->id, err)) &&
           (!with_processes || load_processes(db, result, err));
}

void run_result_free(struct run_result *result)
{
    free(result->processes);
    json_decref(result->texts);
}

bool run_result_state(sqlite3 *db, uint64_t id, enum run_state *state, struct error *err)
{
    struct query query = query_open(db, "SELECT state FROM stored_runs WHERE run = ?");
    bind_count(&query, id);
    bool found = query_next(&query);
    *state = run_state_named(found ? column_text(&query) : NULL);
    return query_close(&query, err) && (found || no_such_run(id, err));
}

bool run_result_latest(sqlite3 *db, uint64_t *id, struct error *err)
{
    return sql_count(db, "SELECT max(run) FROM stored_runs", id, err) &&
           (*id > 0 || error_input(err, "there are no runs yet; start one with 'workset run MIX'"));
}

bool run_result_delete(sqlite3 *db, uint64_t id, struct error *err)
{
    struct query query = query_open(db, "DELETE FROM stored_runs WHERE run = ?");
    bind_count(&query, id);
    query_next(&query);
    return query_close(&query, err) && (sqlite3_changes(db) > 0 || no_such_run(id, err));
}

#define LIVE " WHERE state IN ('running', 'paused')"

/* It looks first, so that another program's lock does not keep the daemon from starting. */
bool run_result_mark_interrupted(sqlite3 *db, struct error *err)
{
    uint64_t live = 0;
    return sql_count(db, "SELECT count(*) FROM stored_runs" LIVE, &live, err) &&
           (live == 0 || sql_run(db, "UPDATE stored_runs SET state = 'interrupted'" LIVE, err));
}
