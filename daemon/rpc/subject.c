#include "rpc/subject.h"

#include "base/suggest.h"
#include "net/server.h"
#include "proto/json.h"
#include "results/summary.h"
#include "runner/run.h"
#include <inttypes.h>
#include <string.h>

struct runs *call_runs(const struct call *call)
{
    return call_server(call)->runs;
}

struct store *call_store(const struct call *call)
{
    return call_server(call)->store;
}

static bool read_latest(sqlite3 *db, void *context, struct error *err)
{
    return run_result_latest(db, context, err);
}

bool call_run_id(struct call *call, uint64_t *id, struct error *err)
{
    struct snapshot held;
    *id = call_count(call, "run", runs_newest(call_runs(call)));
    return call_param(call, "run") || runs_snapshot(call_runs(call), *id, &held) ||
           store_read(call_store(call), read_latest, id, err);
}

static bool read_cut_short(sqlite3 *db, void *id, struct error *err)
{
    return recipe_latest_cut_short(db, id, err);
}

bool call_cut_short(struct call *call, uint64_t *id, struct error *err)
{
    return store_read(call_store(call), read_cut_short, id, err);
}

static bool load_totals(sqlite3 *db, void *context, struct error *err)
{
    return run_result_load(db, context, false, err);
}

/* Free its result whatever the result. */
static bool find_snapshot(struct call *call, uint64_t id, struct snapshot *snapshot,
                          struct error *err)
{
    *snapshot = (struct snapshot){.result.id = id, .fraction = (double)NAN};
    return runs_snapshot(call_runs(call), id, snapshot) ||
           store_read(call_store(call), load_totals, &snapshot->result, err);
}

json_t *call_progress(struct call *call, uint64_t id, struct error *err)
{
    struct snapshot snapshot;
    json_t *progress = find_snapshot(call, id, &snapshot, err) ? progress_json(&snapshot) : NULL;
    run_result_free(&snapshot.result);
    return progress;
}

static bool not_live(struct call *call, uint64_t id, struct error *err)
{
    struct snapshot snapshot;
    if (find_snapshot(call, id, &snapshot, err)) {
        enum run_state state = snapshot.result.state;
        error_set(err, ERROR_INPUT, "run %" PRIu64 " has ended (%s), and this needs a live run", id,
                  run_state_live(state) ? "just now" : run_state_names[state]);
        if (state == RUN_INTERRUPTED)
            error_set(err, ERROR_INPUT, "%s; 'workset resume %" PRIu64 "' takes it up again",
                      err->text, id);
    }
    run_result_free(&snapshot.result);
    return false;
}

bool call_revisit(struct call *call, struct run *run, struct error *err)
{
    while (run_visit(run, call_cancel(call), err)) {
        if (run_going(run))
            return true;
        sim_lock_leave(&run->sim_lock);
        run_wait(run);
    }
    return err->kind == ERROR_NONE && not_live(call, run_id(run), err);
}

static void none_live(struct call *call, struct error *err)
{
    uint64_t id = 0;
    if (call_cut_short(call, &id, err) && id > 0)
        error_set(err, ERROR_INPUT,
                  "no run is live; 'workset resume' takes run %" PRIu64 " up again", id);
    else
        error_set(err, ERROR_INPUT,
                  "no run is live; start one with 'workset run MIX --detach --pace 1'");
}

struct run *call_visit(struct call *call, struct error *err)
{
    uint64_t id = call_count(call, "run", 0);
    if (!call_param(call, "run")) {
        uint64_t live[MAX_LIVE_RUNS];
        size_t count = runs_live(call_runs(call), live);
        if (count == 0) {
            none_live(call, err);
            return NULL;
        }
        id = live[count - 1];
    }
    struct run *run = run_find(call_runs(call), id);
    if (run ? call_revisit(call, run, err) : not_live(call, id, err))
        return run;
    run_release(run);
    return NULL;
}

void visit_end(struct run *run)
{
    sim_lock_leave(&run->sim_lock);
    run_release(run);
}

static void report_removal(void *call, uint64_t rows)
{
    if (call_progress_due(call))
        call_notify(call, "progress", json_with(json_object(), "rows", json_count(rows)));
}

struct removal call_removal(struct call *call, bool with_progress)
{
    return (struct removal){call_store(call), &call_server(call)->stopping,
                            with_progress ? report_removal : NULL, .context = call};
}

bool call_remove(struct call *call, store_work *delete_owner, void *context, struct error *err)
{
    struct removal removal = call_removal(call, true);
    return store_write_as(removal.store, WRITE_FROM_RESERVE, delete_owner, context, err) ==
               WRITE_DONE &&
           remove_orphans(&removal, err);
}

const struct counter_info *counter_named(const struct counter_info *list, const char *name,
                                         struct error *err)
{
    struct suggestion near = {.typed = name};
    for (const struct counter_info *info = list; info->name; info++)
        if (strcmp(info->name, name) == 0)
            return info;
    for (const struct counter_info *info = list; info->name; info++)
        suggestion_offer(&near, info->name);
    error_set(err, ERROR_INPUT, "no counter '%.64s'%s", name, suggestion_hint(&near));
    return NULL;
}
