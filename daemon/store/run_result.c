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

bool record_insert(sqlite3 *db, struct run_result *record, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_runs (study, study_row, mix, version, seed, page_size, "
                       "config, mix_text) VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    bind_unless(&query, record->study, 0);
    bind_unless(&query, record->study ? record->study_row : UINT64_MAX, UINT64_MAX);
    bind_text(&query, record->mix);
    bind_text(&query, record->version);
    bind_count(&query, record->seed);
    bind_count(&query, record->page_size);
    bind_text(&query, record->config);
    bind_text(&query, record->mix_text);
    query_next(&query);
    record->id = (uint64_t)sqlite3_last_insert_rowid(db);
    return query_close(&query, err) && record_update(db, record, err);
}

static bool save_processes(sqlite3 *db, const struct run_result *record, struct error *err)
{
    struct query query = query_open(db, "REPLACE INTO stored_processes (run, " PROCESS_COLUMNS
                                        ") VALUES (?, ?, ?, ?, ?, ?, ?, "
                                        "?, ?, ?, ?, ?, ?" PROCESS_COUNTERS(SQL_PARAMETER) ")");
    for (size_t i = 0; i < record->listed; i++) {
        const struct process_report *process = &record->processes[i];
        bind_count(&query, record->id);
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

bool record_update(sqlite3 *db, const struct run_result *record, struct error *err)
{
    struct query query = query_open(
        db, "UPDATE stored_runs SET finished_at = iif(?, strftime('%Y-%m-%dT%H:%M:%SZ'), NULL), "
            "(" PROGRESS_COLUMNS
            ") = (?, ?, ?, ?, ?, ?, ?" SYSTEM_COUNTERS(SQL_PARAMETER) ") WHERE run = ?");
    bind_count(&query, !run_state_live(record->state));
    bind_text(&query, run_state_names[record->state]);
    bind_text(&query, record->error.kind ? record->error.text : NULL);
    bind_unless(&query, record->error.kind, ERROR_NONE);
    bind_unless(&query, record->duration_ns, 0);
    bind_count(&query, record->process_count);
    bind_count(&query, record->verdict.thrashing);
    bind_text(&query, record->verdict.text);
    bind_counters(&query, &record->totals, system_counter_info);
    bind_count(&query, record->id);
    query_next(&query);
    return query_close(&query, err) && (sqlite3_changes(db) > 0 || no_such_run(record->id, err)) &&
           (record->listed == 0 || save_processes(db, record, err));
}

/* The next column, kept once however many rows repeat it. */
static const char *column_kept(struct query *query, struct run_result *record)
{
    const char *text = column_text(query);
    if (text && !json_object_get(record->texts, text))
        query_require(query, json_object_set_new_nocheck(record->texts, text, json_null()) == 0);
    return text ? json_object_iter_key(json_object_iter_at(record->texts, text)) : NULL;
}

static void read_process(struct query *query, struct run_result *record,
                         struct process_report *process)
{
    process->pid = (uint32_t)column_count(query);
    process->parent = (uint32_t)column_or(query, NO_PID);
    process->kind = (uint32_t)column_count(query);
    process->name = column_kept(query, record);
    process->job = column_kept(query, record);
    process->state = column_kept(query, record);
    process->end_reason = column_kept(query, record);
    process->active = column_count(query);
    process->size = column_count(query);
    process->priority = column_count(query);
    process->mean_working_set = column_real(query);
    process->mean_exact_working_set = column_real(query);
    column_counters(query, &process->counters, process_counter_info);
}

static bool load_processes(sqlite3 *db, struct run_result *record, struct error *err)
{
    struct query query =
        query_open(db, "SELECT " PROCESS_COLUMNS " FROM stored_processes WHERE run = ? "
                       "AND state NOT NULL ORDER BY pid");
    bind_count(&query, record->id);
    size_t capacity = 0;
    while (query_next(&query)) {
        bool room = ARRAY_RESERVE(record->processes, capacity, record->listed + 1);
        query_require(&query, room);
        if (room)
            read_process(&query, record, &record->processes[record->listed++]);
    }
    return query_close(&query, err);
}

bool record_load(sqlite3 *db, struct run_result *record, bool with_processes, struct error *err)
{
    *record = (struct run_result){.id = record->id, .texts = json_object()};
    struct query query =
        query_open(db, "SELECT study, study_row, mix, version, seed, page_size, config, "
                       "mix_text, " PROGRESS_COLUMNS " FROM stored_runs WHERE run = ?");
    query_require(&query, record->texts != NULL);
    bind_count(&query, record->id);
    bool found = query_next(&query);
    if (found) {
        record->study = column_count(&query);
        record->study_row = column_count(&query);
        record->mix = column_kept(&query, record);
        record->version = column_kept(&query, record);
        record->seed = column_count(&query);
        record->page_size = column_count(&query);
        record->config = column_kept(&query, record);
        record->mix_text = column_kept(&query, record);
        record->state = run_state_named(column_text(&query));
        column_copy(&query, record->error.text, sizeof record->error.text);
        record->error.kind = (enum error_kind)column_count(&query);
        record->duration_ns = column_count(&query);
        record->process_count = (uint32_t)column_count(&query);
        record->verdict.thrashing = column_count(&query);
        column_copy(&query, record->verdict.text, sizeof record->verdict.text);
        column_counters(&query, &record->totals, system_counter_info);
    }
    return query_close(&query, err) && (found || no_such_run(record->id, err)) &&
           (!with_processes || load_processes(db, record, err));
}

void record_free(struct run_result *record)
{
    free(record->processes);
    json_decref(record->texts);
}

bool record_state(sqlite3 *db, uint64_t id, enum run_state *state, struct error *err)
{
    struct query query = query_open(db, "SELECT state FROM stored_runs WHERE run = ?");
    bind_count(&query, id);
    bool found = query_next(&query);
    *state = run_state_named(found ? column_text(&query) : NULL);
    return query_close(&query, err) && (found || no_such_run(id, err));
}

bool record_latest(sqlite3 *db, uint64_t *id, struct error *err)
{
    return sql_count(db, "SELECT max(run) FROM stored_runs", id, err) &&
           (*id > 0 || error_input(err, "there are no runs yet; start one with 'workset run MIX'"));
}

bool record_delete(sqlite3 *db, uint64_t id, struct error *err)
{
    struct query query = query_open(db, "DELETE FROM stored_runs WHERE run = ?");
    bind_count(&query, id);
    query_next(&query);
    return query_close(&query, err) && (sqlite3_changes(db) > 0 || no_such_run(id, err));
}

#define LIVE " WHERE state IN ('running', 'paused')"

/* It looks first, so that another program's lock does not keep the daemon from starting. */
bool record_mark_interrupted(sqlite3 *db, struct error *err)
{
    uint64_t live = 0;
    return sql_count(db, "SELECT count(*) FROM stored_runs" LIVE, &live, err) &&
           (live == 0 || sql_run(db, "UPDATE stored_runs SET state = 'interrupted'" LIVE, err));
}
