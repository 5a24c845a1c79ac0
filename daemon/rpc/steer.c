/* The methods that steer a live run. */
#include "base/units.h"
#include "proto/json.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include "runner/run.h"
#include <inttypes.h>
#include <stdio.h>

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

static void log_steering(struct run *run, const char *kind, uint32_t pid, const char *name,
                         const char *detail)
{
    run_refresh(run);
    const struct counters *now = &run->result.totals;
    run_log(run, &(struct sim_event){now->time_ns, kind, pid, name, "user", detail,
                                     .balance_set = now->working_set, .frames = now->frames});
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

static json_t *resume_run(struct call *call, struct error *err)
{
    return enter_state(call, RUN_RUNNING, err);
}

const struct method pause_method = {"pause", PARAMS(RUN_PARAM), .task = pause_run};
const struct method resume_method = {"resume", PARAMS(RUN_PARAM), .task = resume_run};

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

/* A row of a study must stay the run that its settings describe. */
static struct run *visit_to_change(struct call *call, struct error *err)
{
    struct run *run = call_visit(call, err);
    if (!run || run->result.study == 0)
        return run;
    error_set(err, ERROR_INPUT,
              "run %" PRIu64 " is part of study %" PRIu64 ", so it cannot be changed", run_id(run),
              run->result.study);
    visit_end(run);
    return NULL;
}

static uint32_t choose_kind(const struct mix *mix, const char *name, struct error *err)
{
    if (name)
        return mix_find_kind(mix, name, err);
    if (mix->kind_count == 1)
        return 0;
    error_set(err, ERROR_INPUT, "the mix has several kinds of process: name one, such as '%s'",
              mix->kinds[0].name);
    return NO_KIND;
}

static json_t *spawn(struct call *call, struct error *err)
{
    uint32_t count = (uint32_t)call_count(call, "count", 1);
    if (count == 0 && !error_input(err, "the count to spawn must be at least 1"))
        return NULL;
    struct run *run = visit_to_change(call, err);
    if (!run)
        return NULL;
    uint32_t kind = choose_kind(run->request.mix, call_text(call, "name"), err);
    uint32_t first = sim_process_count(run->sim);
    if (kind == NO_KIND || !sim_spawn(run->sim, kind, count, err))
        return refused(run);
    const char *name = run->request.mix->kinds[kind].name;
    char detail[MAX_NAME + 64];
    snprintf(detail, sizeof detail, "started %" PRIu32 " more of %s, from pid %" PRIu32, count,
             name, first);
    log_steering(run, "spawn", first, name, detail);
    run->planned_references = 0;
    json_t *result = json_with(steered(call, run, err), "first_pid", json_count(first));
    return json_with(result, "count", json_count(count));
}

const struct method spawn_method = {"spawn",
                                    PARAMS(RUN_PARAM, {"name", .type = PARAM_TEXT},
                                           {"count", .type = PARAM_COUNT, .most = MAX_PROCESSES}),
                                    .task = spawn};

static json_t *kill_process(struct call *call, struct error *err)
{
    struct run *run = visit_to_change(call, err);
    if (!run)
        return NULL;
    if (!sim_kill(run->sim, (uint32_t)call_count(call, "pid", 0), err))
        return refused(run);
    run->planned_references = 0;
    return steered(call, run, err);
}

const struct method kill_method = {
    "kill", PARAMS(RUN_PARAM, {"pid", .type = PARAM_COUNT, .required = true, .most = NO_PID - 1}),
    .task = kill_process};

static bool configure(struct run *run, const json_t *assignments, struct error *err)
{
    struct system_config settings = *sim_settings(run->sim);
    for (size_t i = 0; i < json_array_size(assignments); i++)
        if (!mix_steer(&settings, json_string_value(json_array_get(assignments, i)), err))
            return false;
    if (!sim_configure(run->sim, &settings, err))
        return false;
    run->sampler.interval_ns = settings.sample;
    for (size_t i = 0; i < json_array_size(assignments); i++)
        log_steering(run, "set", NO_PID, NULL, json_string_value(json_array_get(assignments, i)));
    return true;
}

static json_t *set(struct call *call, struct error *err)
{
    const json_t *assignments = call_param(call, "set");
    if (json_array_size(assignments) == 0 && !call_param(call, "pace") &&
        !error_input(err, "nothing to set: give KEY=VALUE or a pace"))
        return NULL;
    struct run *run = visit_to_change(call, err);
    if (!run)
        return NULL;
    if (assignments && !configure(run, assignments, err))
        return refused(run);
    if (call_param(call, "pace")) {
        char detail[64];
        run->pace = call_number(call, "pace", 0);
        run->paced_at = 0;
        snprintf(detail, sizeof detail, "pace=%g", run->pace);
        log_steering(run, "set", NO_PID, NULL, detail);
    }
    return steered(call, run, err);
}

const struct method set_method = {
    "set", PARAMS(RUN_PARAM, {"set", .type = PARAM_TEXTS}, {"pace", .type = PARAM_NUMBER}),
    .task = set};
