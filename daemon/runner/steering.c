#include "runner/steering.h"

#include "workload/behaviour.h"
#include <inttypes.h>
#include <stdio.h>

static bool reads_a_pipe(const struct mix *mix)
{
    for (size_t i = 0; i < mix->kind_count; i++)
        if (mix->kinds[i].behaviour->trace && mix->kinds[i].behaviour->trace->is_pipe)
            return true;
    return false;
}

/* A run on a pipe cannot be repeated anyway, and settling it might wait for the pipe. */
void run_settle(struct run *run)
{
    const struct sim_limit next = {.until_ns = run->result.totals.time_ns + 1};
    while (run->unsettled && run_going(run) && !reads_a_pipe(run->request.mix))
        run_advance(run, next);
}

static void log_steering(struct run *run, const char *kind, uint32_t pid, const char *name,
                         const char *detail)
{
    run_refresh(run);
    const struct counters *now = &run->result.totals;
    run_log(run, &(struct sim_event){now->time_ns, kind, pid, name, "user", detail,
                                     .balance_set = now->working_set, .frames = now->frames});
}

static bool spawn(struct run *run, const char *name, uint32_t count, struct error *err)
{
    uint32_t kind = mix_find_kind(run->request.mix, name, err);
    uint32_t first = sim_process_count(run->sim);
    if (kind == NO_KIND || !sim_spawn(run->sim, kind, count, err))
        return false;
    name = run->request.mix->kinds[kind].name;
    char detail[MAX_NAME + 64];
    snprintf(detail, sizeof detail, "started %" PRIu32 " more of %s, from pid %" PRIu32, count,
             name, first);
    log_steering(run, "spawn", first, name, detail);
    return true;
}

static bool configure(struct run *run, const json_t *assignments, struct error *err)
{
    struct system_config settings = *sim_settings(run->sim);
    for (size_t i = 0; i < json_array_size(assignments); i++) {
        const char *assignment = json_string_value(json_array_get(assignments, i));
        if (!mix_steer(&settings, assignment ? assignment : "", err))
            return false;
    }
    if (!sim_configure(run->sim, &settings, err))
        return false;
    run->sampler.interval_ns = settings.sample;
    for (size_t i = 0; i < json_array_size(assignments); i++)
        log_steering(run, "set", NO_PID, NULL, json_string_value(json_array_get(assignments, i)));
    return true;
}

static void set_pace(struct run *run, double pace)
{
    char detail[64];
    run->pace = pace;
    run->paced_at = 0;
    snprintf(detail, sizeof detail, "pace=%g", pace);
    log_steering(run, "set", NO_PID, NULL, detail);
}

static uint32_t count_in(const json_t *request, const char *key)
{
    return (uint32_t)json_integer_value(json_object_get(request, key));
}

static bool carry_out(struct run *run, const json_t *request, struct error *err)
{
    const char *name = json_string_value(json_object_get(request, "spawn"));
    if (name || json_object_get(request, "kill")) {
        bool ok = name ? spawn(run, name, count_in(request, "count"), err)
                       : sim_kill(run->sim, count_in(request, "kill"), err);
        if (ok)
            run->planned_references = 0;
        return ok;
    }
    const json_t *assignments = json_object_get(request, "set");
    const json_t *pace = json_object_get(request, "pace");
    if (assignments && !configure(run, assignments, err))
        return false;
    if (pace)
        set_pace(run, json_number_value(pace));
    return true;
}

/* The act is noted first, so that no save has its events without it. */
bool run_steer(struct run *run, json_t *request, struct error *err)
{
    const struct counters *now = &run->result.totals;
    if (!acts_add(&run->acts,
                  (struct act){run->act_count + 1, now->time_ns, now->references, request}))
        return error_memory(err);
    json_incref(request); /* a save would release it */
    bool ok = carry_out(run, request, err);
    json_decref(request);
    if (ok)
        run->act_count++;
    else
        acts_drop_last(&run->acts);
    run_refresh(run);
    return ok;
}
