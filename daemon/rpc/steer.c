/* The methods that steer a live run. */
#include "base/units.h"
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include "runner/driver.h"
#include "runner/rebuild.h"
#include "runner/steering.h"
#include <inttypes.h>

enum { DEFAULT_LINES = 200, MAX_LINES = 10000 };

/* Ends a visit that changed the run. Gives its progress, once the change is stored. */
static json_t *steered(struct call *call, struct run *run, struct error *err)
{
    uint64_t id = run_id(run);
    bool going = run_going(run);
    if (going) {
        run_save(run);
        going = run_going(run);
    }
    run_publish(run);
    json_t *progress = going ? call_progress(call, id, err) : NULL;
    sim_lock_poke(&run->sim_lock);
    sim_lock_leave(&run->sim_lock);
    while (!going && !run_wait(run))
        continue;
    run_release(run);
    return going ? progress : call_progress(call, id, err);
}

static json_t *refused(struct run *run)
{
    visit_end(run);
    return NULL;
}

static json_t *enter_state(struct call *call, enum run_state state, struct error *err)
{
    struct run *run = call_visit(call, err);
    if (!run)
        return NULL;
    run->result.state = state;
    run->paced_at = 0;
    return steered(call, run, err);
}

static json_t *pause_run(struct call *call, struct error *err)
{
    return enter_state(call, RUN_PAUSED, err);
}

static bool report_rebuild(void *call, double share, struct error *err)
{
    if (call_progress_due(call))
        call_notify(call, "progress", json_with(json_object(), "fraction", json_figure(share)));
    return !call_cancelled(call, err);
}

/* The run that has to be rebuilt, or 0 if the call is not about one. */
static bool choose_ended(struct call *call, uint64_t *id, struct error *err)
{
    struct snapshot held;
    uint64_t live[MAX_LIVE_RUNS];
    *id = call_count(call, "run", 0);
    if (runs_snapshot(call_runs(call), *id, &held))
        *id = 0;
    return call_param(call, "run") || runs_live(call_runs(call), live) > 0 ||
           call_cut_short(call, id, err);
}

static json_t *resume_run(struct call *call, struct error *err)
{
    struct rebuild_request request = {0, call_flag(call, "paused"), report_rebuild, call};
    if (!choose_ended(call, &request.id, err))
        return NULL;
    if (request.id == 0)
        return enter_state(call, request.paused ? RUN_PAUSED : RUN_RUNNING, err);
    struct run *run = run_rebuild(call_runs(call), &request, err);
    if (!run)
        return NULL;
    json_t *progress = call_progress(call, request.id, err);
    run_launch(run);
    run_release(run);
    return json_with(progress, "rebuilt", json_true());
}

const struct method pause_method = {"pause", PARAMS(RUN_PARAM), .task = pause_run};
const struct method resume_method = {"resume", PARAMS(RUN_PARAM, {"paused", .type = PARAM_FLAG}),
                                     .task = resume_run};

struct step {
    uint64_t references, time_ns; /* its length, then where it ends; 0 for not by this */
    bool fault;
    json_t *narration;
    uint64_t lines;
    bool cut;
};

static bool read_step(struct call *call, struct step *step, struct error *err)
{
    const char *time = call_text(call, "time");
    *step = (struct step){.fault = call_flag(call, "fault"),
                          .lines = call_count(call, "lines", DEFAULT_LINES)};
    if (step->fault + (time != NULL) + (call_param(call, "references") != NULL) > 1)
        return error_input(err, "step by one of references, fault and time");
    if (time && !parse_time(time, &step->time_ns, err))
        return false;
    if (!time && !step->fault)
        step->references = call_count(call, "references", 1);
    return step->fault || step->time_ns || step->references ||
           error_input(err, "a step of 0 would not advance");
}

static void narrate(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                    const char *text)
{
    struct step *step = context;
    step->cut = json_array_size(step->narration) >= step->lines;
    if (step->cut)
        return;
    json_t *line = json_with(json_object(), "time_ns", json_count(time_ns));
    line = json_with(json_with(line, "pid", json_pid(pid)), "kind", json_text(kind));
    step->narration = json_with_item(step->narration, json_with(line, "text", json_text(text)));
}

/* True when the step is over. */
static bool step_slice(struct run *run, struct step *step)
{
    uint64_t done = run->result.totals.references;
    if (step->references && done >= step->references)
        return true;
    run->narrate = narrate;
    run->narrate_context = step;
    bool reached = run_advance(
        run, (struct sim_limit){.until_ns = step->time_ns,
                                .references = step->references ? step->references - done : 0,
                                .fault = step->fault,
                                .narrate = !step->cut});
    run->narrate = NULL;
    return reached || !run_going(run);
}

static uint64_t beyond(uint64_t start, uint64_t length)
{
    return length ? start + min_u64(length, UINT64_MAX - start) : 0;
}

/* Other visitors get in between slices, and one that resumes the run ends the step. */
static json_t *take_step(struct call *call, struct run *run, struct step *step, struct error *err)
{
    step->references = beyond(run->result.totals.references, step->references);
    step->time_ns = beyond(run->result.totals.time_ns, step->time_ns);
    run->result.state = RUN_PAUSED;
    while (run->result.state == RUN_PAUSED && !step_slice(run, step) && !*call_cancel(call)) {
        run_publish(run);
        sim_lock_poke(&run->sim_lock);
        sim_lock_leave(&run->sim_lock);
        if (!call_revisit(call, run, err)) {
            uint64_t id = run_id(run);
            run_release(run);
            bool ended = err->kind == ERROR_INPUT;
            return ended ? call_progress(call, id, err) : NULL;
        }
    }
    return steered(call, run, err);
}

static json_t *step_run(struct call *call, struct error *err)
{
    struct step step;
    struct run *run = read_step(call, &step, err) ? call_visit(call, err) : NULL;
    if (!run)
        return NULL;
    if (!step.time_ns && run_awaits_spawn(run)) {
        error_set(err, ERROR_INPUT,
                  "run %" PRIu64 " has no process yet; spawn one, or step by time", run_id(run));
        return refused(run);
    }
    step.narration = json_array();
    json_t *result = take_step(call, run, &step, err);
    return json_with(json_with(result, "narration", step.narration), "more",
                     json_boolean(step.cut));
}

const struct method step_method = {
    "step",
    PARAMS(RUN_PARAM, {"references", .type = PARAM_COUNT}, {"fault", .type = PARAM_FLAG},
           {"time", .type = PARAM_TEXT}, {"lines", .type = PARAM_COUNT, .most = MAX_LINES}),
    .task = step_run};

/* Gives a settled run. A row of a study must stay the run that its settings describe. */
static struct run *visit_to_change(struct call *call, struct error *err)
{
    struct run *run = call_visit(call, err);
    if (!run)
        return NULL;
    if (run->result.study) {
        error_set(err, ERROR_INPUT,
                  "run %" PRIu64 " is part of study %" PRIu64 ", so it cannot be changed",
                  run_id(run), run->result.study);
    } else {
        run_settle(run);
        if (run_going(run))
            return run;
        error_set(err, ERROR_INPUT,
                  "run %" PRIu64 " has ended (just now), and this needs a live run", run_id(run));
        sim_lock_poke(&run->sim_lock);
    }
    visit_end(run);
    return NULL;
}

/* Takes the request, and ends the visit. */
static json_t *change(struct call *call, struct run *run, json_t *request, struct error *err)
{
    return run_steer(run, request, err) ? steered(call, run, err) : refused(run);
}

static json_t *spawn(struct call *call, struct error *err)
{
    uint64_t count = call_count(call, "count", 1);
    if (count == 0 && !error_input(err, "the count to spawn must be at least 1"))
        return NULL;
    struct run *run = visit_to_change(call, err);
    if (!run)
        return NULL;
    const struct mix *mix = run->request.mix;
    const char *name = call_text(call, "name");
    if (!name && mix->kind_count > 1) {
        error_set(err, ERROR_INPUT, "the mix has several kinds of process: name one, such as '%s'",
                  mix->kinds[0].name);
        return refused(run);
    }
    uint32_t first = sim_process_count(run->sim);
    json_t *request =
        json_pack("{ss sI}", "spawn", name ? name : mix->kinds[0].name, "count", (json_int_t)count);
    json_t *result = json_with(change(call, run, request, err), "first_pid", json_count(first));
    return json_with(result, "count", json_count(count));
}

const struct method spawn_method = {"spawn",
                                    PARAMS(RUN_PARAM, {"name", .type = PARAM_TEXT},
                                           {"count", .type = PARAM_COUNT, .most = MAX_PROCESSES}),
                                    .task = spawn};

static json_t *kill_process(struct call *call, struct error *err)
{
    json_int_t pid = (json_int_t)call_count(call, "pid", 0);
    struct run *run = visit_to_change(call, err);
    return run ? change(call, run, json_pack("{sI}", "kill", pid), err) : NULL;
}

const struct method kill_method = {
    "kill", PARAMS(RUN_PARAM, {"pid", .type = PARAM_COUNT, .required = true, .most = NO_PID - 1}),
    .task = kill_process};

static json_t *set(struct call *call, struct error *err)
{
    const json_t *assignments = call_param(call, "set");
    if (json_array_size(assignments) == 0 && !call_param(call, "pace") &&
        !error_input(err, "nothing to set: give KEY=VALUE or a pace"))
        return NULL;
    struct run *run = visit_to_change(call, err);
    if (!run)
        return NULL;
    /* A copy, since the run may keep it after the event thread has freed the call's own. */
    json_t *request = json_object();
    if (assignments)
        request = json_with(request, "set", json_deep_copy(assignments));
    if (call_param(call, "pace"))
        request = json_with(request, "pace", json_real(call_number(call, "pace", 0)));
    return change(call, run, request, err);
}

const struct method set_method = {
    "set", PARAMS(RUN_PARAM, {"set", .type = PARAM_TEXTS}, {"pace", .type = PARAM_NUMBER}),
    .task = set};
