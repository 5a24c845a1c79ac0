#include "store/run_result.h"

#include "base/array.h"
#include "proto/json.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PROGRESS_COLUMNS                                                                           \
    "state, error, error_code, duration_ns, process_count, thrashing, verdict, "                   \
    "walk_ns, trap_ns, episode_count, thrashed_ns, episodes" SYSTEM_COUNTERS(SQL_COLUMN)
#define PROCESS_COLUMNS                                                                            \
    "pid, parent, kind, name, job, state, end_reason, active, size, priority, "                    \
    "mean_working_set, mean_exact_working_set, walk_ns, trap_ns, responses, "                      \
    "response_median_ns, response_p99_ns, response_worst_ns" PROCESS_COUNTERS(SQL_COLUMN)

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

void run_result_refresh(struct run_result *result, const struct sim *sim)
{
    sim_counters(sim, &result->totals);
    sim_verdict(sim, &result->verdict);
    result->costs = sim_access_costs(sim);
    result->process_count = sim_process_count(sim);
    result->duration_ns = sim_settings(sim)->duration;
}

bool run_result_list(struct run_result *result, const struct sim *sim, struct error *err)
{
    uint32_t count = sim_process_count(sim);
    if (count == 0)
        return true;
    result->processes = array_zeroed(count, sizeof *result->processes);
    result->responses = calloc(sim_kind_count(sim), sizeof *result->responses);
    if (!result->processes || !result->responses || !sim_responses(sim, result->responses))
        return error_memory(err);
    for (uint32_t pid = 0; pid < count; pid++)
        sim_process(sim, pid, &result->processes[pid]);
    result->listed = count;
    result->kind_count = sim_kind_count(sim);
    return true;
}

/* Takes the value, which is NULL when memory ran out. */
static void bind_made(struct query *query, json_t *value)
{
    query_require(query, value != NULL);
    bind_value(query, value);
    json_decref(value);
}

static json_t *pack_episodes(const struct episodes *episodes)
{
    json_t *list = json_array();
    for (const struct episode *one = episodes->list; one < episodes->list + episodes->listed; one++)
        list = json_with_item(list, json_pack("[IIss]", (json_int_t)one->start_ns,
                                              (json_int_t)one->end_ns, one->ended_by, one->detail));
    return list;
}

static json_t *pack_responses(const struct run_result *result)
{
    json_t *list = json_array();
    for (size_t kind = 0; kind < result->kind_count; kind++) {
        const struct response *one = &result->responses[kind];
        if (one->worst_ns > 0)
            list =
                json_with_item(list, json_pack("[IIIII]", (json_int_t)kind, (json_int_t)one->count,
                                               (json_int_t)one->median_ns, (json_int_t)one->p99_ns,
                                               (json_int_t)one->worst_ns));
    }
    return list;
}

static uint64_t count_at(const json_t *row, size_t index)
{
    return (uint64_t)json_integer_value(json_array_get(row, index));
}

static void copy_at(const json_t *row, size_t index, char *out, size_t size)
{
    const char *text = json_string_value(json_array_get(row, index));
    strlcpy(out, text ? text : "", size);
}

static void read_episodes(struct query *query, struct episodes *episodes)
{
    episodes->count = column_count(query);
    episodes->total_ns = column_count(query);
    json_t *list = column_value(query);
    episodes->listed = min_u64(json_array_size(list), MAX_EPISODES);
    for (size_t i = 0; i < episodes->listed; i++) {
        const json_t *row = json_array_get(list, i);
        struct episode *one = &episodes->list[i];
        *one = (struct episode){.start_ns = count_at(row, 0), .end_ns = count_at(row, 1)};
        copy_at(row, 2, one->ended_by, sizeof one->ended_by);
        copy_at(row, 3, one->detail, sizeof one->detail);
    }
    json_decref(list);
}

static void read_responses(struct query *query, struct run_result *result)
{
    json_t *list = column_value(query);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *row = json_array_get(list, i);
        uint64_t kind = count_at(row, 0);
        if (kind >= MAX_PROCESSES ||
            !ARRAY_RESERVE_ZEROED(result->responses, result->kind_count, kind + 1)) {
            query_require(query, kind >= MAX_PROCESSES);
            break;
        }
        result->responses[kind] = (struct response){count_at(row, 1), count_at(row, 2),
                                                    count_at(row, 3), count_at(row, 4)};
    }
    json_decref(list);
}

static bool save_responses(sqlite3 *db, const struct run_result *result, struct error *err)
{
    struct query query = query_open(db, "UPDATE stored_runs SET kind_responses = ? WHERE run = ?");
    bind_made(&query, pack_responses(result));
    bind_count(&query, result->id);
    query_next(&query);
    return query_close(&query, err);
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
    struct query query = query_open(
        db, "REPLACE INTO stored_processes (run, " PROCESS_COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?, "
            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?" PROCESS_COUNTERS(SQL_PARAMETER) ")");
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
        bind_count(&query, process->costs.walk_ns);
        bind_count(&query, process->costs.trap_ns);
        bind_count(&query, process->response.count);
        bind_unless(&query, process->response.median_ns, 0);
        bind_unless(&query, process->response.p99_ns, 0);
        bind_unless(&query, process->response.worst_ns, 0);
        bind_counters(&query, &process->counters, process_counter_info);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool run_result_update(sqlite3 *db, const struct run_result *result, struct error *err)
{
    struct query query = query_open(
        db,
        "UPDATE stored_runs SET finished_at = iif(?, strftime('%Y-%m-%dT%H:%M:%SZ'), NULL), "
        "(" PROGRESS_COLUMNS
        ") = (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?" SYSTEM_COUNTERS(SQL_PARAMETER) ") WHERE run = ?");
    bind_count(&query, !run_state_live(result->state));
    bind_text(&query, run_state_names[result->state]);
    bind_text(&query, result->error.kind ? result->error.text : NULL);
    bind_unless(&query, result->error.kind, ERROR_NONE);
    bind_unless(&query, result->duration_ns, 0);
    bind_count(&query, result->process_count);
    bind_count(&query, result->verdict.thrashing);
    bind_text(&query, result->verdict.text);
    bind_count(&query, result->costs.walk_ns);
    bind_count(&query, result->costs.trap_ns);
    bind_count(&query, result->verdict.episodes.count);
    bind_count(&query, result->verdict.episodes.total_ns);
    bind_made(&query, pack_episodes(&result->verdict.episodes));
    bind_counters(&query, &result->totals, system_counter_info);
    bind_count(&query, result->id);
    query_next(&query);
    return query_close(&query, err) && (sqlite3_changes(db) > 0 || no_such_run(result->id, err)) &&
           (result->listed == 0 ||
            (save_processes(db, result, err) && save_responses(db, result, err)));
}

/* The next column, kept once however many rows repeat it. */
static const char *column_kept(struct query *query, struct run_result *result)
{
    const char *text = column_text(query);
    if (text && !json_object_get(result->texts, text))
        query_require(query, json_object_set_new_nocheck(result->texts, text, json_null()) == 0);
    return text ? json_object_iter_key(json_object_iter_at(result->texts, text)) : NULL;
}

static struct access_costs column_costs(struct query *query)
{
    uint64_t walk_ns = column_or(query, UINT64_MAX);
    bool unknown = walk_ns == UINT64_MAX;
    return (struct access_costs){unknown ? 0 : walk_ns, column_count(query), unknown};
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
    process->costs = column_costs(query);
    process->response.count = column_count(query);
    process->response.median_ns = column_count(query);
    process->response.p99_ns = column_count(query);
    process->response.worst_ns = column_count(query);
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
    struct query query = query_open(
        db, "SELECT study, study_row, mix, version, seed, page_size, config, "
            "mix_text, " PROGRESS_COLUMNS ", kind_responses FROM stored_runs WHERE run = ?");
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
        result->costs = column_costs(&query);
        read_episodes(&query, &result->verdict.episodes);
        column_counters(&query, &result->totals, system_counter_info);
        read_responses(&query, result);
    }
    return query_close(&query, err) && (found || no_such_run(result->id, err)) &&
           (!with_processes || load_processes(db, result, err));
}

void run_result_free(struct run_result *result)
{
    free(result->processes);
    free(result->responses);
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
