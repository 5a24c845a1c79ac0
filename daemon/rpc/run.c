/* The methods that start one run, wait for it, stop it, show it and remove it. */
#include "net/server.h"
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/mix_source.h"
#include "rpc/subject.h"
#include "runner/driver.h"
#include <inttypes.h>
#include <stdlib.h>

/* clang-format off */
#define PROCESSES_PARAM {"processes", .type = PARAM_COUNT, .most = MAX_LISTED_PROCESSES}
/* clang-format on */

static uint64_t processes_wanted(const struct call *call)
{
    return call_count(call, "processes", MAX_LISTED_PROCESSES);
}

static void send_progress(struct call *call, const struct run *run)
{
    struct snapshot snapshot;
    if (call_progress_due(call) && runs_snapshot(call_runs(call), run_id(run), &snapshot))
        call_notify(call, "progress", progress_json(&snapshot));
}

enum purpose { WATCH, OWN, STOP };

/* Releases the run. One that is ending anyway is waited for even when the call is cancelled. */
static json_t *see_to_the_end(struct call *call, struct run *run, enum purpose purpose,
                              struct error *err)
{
    do {
        if (purpose == STOP || (purpose == OWN && *call_cancel(call)))
            run_stop(run);
        else
            send_progress(call, run);
        if (!run->stop && purpose == WATCH && call_cancelled(call, err)) {
            run_release(run);
            return NULL;
        }
    } while (!run_wait(run));
    uint64_t most = processes_wanted(call);
    json_t *summary = run_read(run, NULL, summary_json, &most, err);
    run_release(run);
    return summary;
}

/* Summarises the run before it starts: its first slice might wait for a pipe. */
static json_t *detach(struct call *call, struct run *run, struct error *err)
{
    uint64_t most = processes_wanted(call);
    struct run_result result = run->result;
    json_t *summary = run_list_processes(run, &result, err) ? summary_json(&result, &most) : NULL;
    run_result_free(&result);
    if (!summary)
        run_stop(run); /* its owner would never learn its number */
    run_launch(run);
    run_release(run);
    return summary;
}

static bool check_private(struct call *call, const struct mix *mix, struct error *err)
{
    if (call_server(call)->options.socket)
        return true;
    if (!store_check(call_store(call), err))
        return false;
    if (call_flag(call, "detach"))
        return error_input(err, "--detach needs the shared daemon: under --standalone the run "
                                "would end with the command");
    return mix_can_end(mix) ||
           error_input(err, "this mix is endless, so under --standalone it would never finish; "
                            "give it a duration, as in --set duration=10s");
}

static struct run *create(struct call *call, const struct mix_input *input, struct error *err)
{
    struct run_request request = {.mix = mix_load(input, err),
                                  .name = input->name,
                                  .pace = call_number(call, "pace", 0),
                                  .paused = call_flag(call, "paused")};
    if (!request.mix)
        return NULL;
    if (check_private(call, request.mix, err))
        return run_create(call_runs(call), &request, err);
    mix_free(request.mix);
    return NULL;
}

static json_t *launch(struct call *call, struct run *run, struct error *err)
{
    if (call_flag(call, "detach") && run_going(run))
        return detach(call, run, err);
    send_progress(call, run);
    run_launch(run);
    return see_to_the_end(call, run, OWN, err);
}

/* The source is freed last, since it passes on the warnings of traces as the run reads them. */
static json_t *start(struct call *call, struct error *err)
{
    struct mix_source source;
    struct run *run = call_mix(call, &source, err) ? create(call, &source.input, err) : NULL;
    json_t *summary = run ? launch(call, run, err) : NULL;
    mix_source_free(&source);
    return summary;
}

const struct method run_method = {
    "run",
    PARAMS(MIX_PARAMS, PROCESSES_PARAM, {"pace", .type = PARAM_NUMBER},
           {"paused", .type = PARAM_FLAG}, {"detach", .type = PARAM_FLAG}),
    .task = start};

static json_t *summarise(struct call *call, uint64_t id, struct error *err)
{
    uint64_t most = processes_wanted(call);
    return runs_read(call_runs(call), id, call_cancel(call), summary_json, &most, err);
}

static json_t *show(struct call *call, struct error *err)
{
    uint64_t id = 0;
    return call_run_id(call, &id, err) ? summarise(call, id, err) : NULL;
}

const struct method show_method = {"show", PARAMS(RUN_PARAM, PROCESSES_PARAM), .task = show};

static json_t *attend(struct call *call, uint64_t id, enum purpose purpose, struct error *err)
{
    struct run *run = run_find(call_runs(call), id);
    return run ? see_to_the_end(call, run, purpose, err) : summarise(call, id, err);
}

static json_t *wait_for(struct call *call, struct error *err)
{
    uint64_t id = 0;
    return call_run_id(call, &id, err) ? attend(call, id, WATCH, err) : NULL;
}

const struct method wait_method = {"wait", PARAMS(RUN_PARAM, PROCESSES_PARAM), .task = wait_for};

static json_t *stop(struct call *call, struct error *err)
{
    uint64_t live[MAX_LIVE_RUNS];
    size_t count = call_param(call, "run") ? 0 : runs_live(call_runs(call), live);
    uint64_t id = count ? live[count - 1] : 0;
    return id || call_run_id(call, &id, err) ? attend(call, id, STOP, err) : NULL;
}

const struct method stop_method = {"stop", PARAMS(RUN_PARAM, PROCESSES_PARAM), .task = stop};

static json_t *progress_now(struct call *call, struct error *err)
{
    (void)err;
    struct runs *runs = call_runs(call);
    struct snapshot snapshot;
    return runs_snapshot(runs, call_count(call, "run", runs_newest(runs)), &snapshot)
               ? progress_json(&snapshot)
               : NULL;
}

static json_t *progress(struct call *call, struct error *err)
{
    uint64_t id = 0;
    return call_run_id(call, &id, err) ? call_progress(call, id, err) : NULL;
}

const struct method progress_method = {"progress", PARAMS(RUN_PARAM), progress_now, progress};

static bool delete_run(sqlite3 *db, void *context, struct error *err)
{
    struct call *call = context;
    uint64_t id = call_count(call, "run", 0);
    struct snapshot snapshot;
    if (runs_snapshot(call_runs(call), id, &snapshot) && run_state_live(snapshot.result.state))
        return error_input(err, "run %" PRIu64 " is live; stop it first", id);
    return run_result_delete(db, id, err);
}

static json_t *remove_run(struct call *call, struct error *err)
{
    return call_remove(call, delete_run, call, err)
               ? json_with(json_object(), "run", json_count(call_count(call, "run", 0)))
               : NULL;
}

const struct method rm_method = {"rm", PARAMS({"run", .type = PARAM_COUNT, .required = true}),
                                 .task = remove_run};
