#include "results/summary.h"

#include "proto/json.h"
#include <stdlib.h>
#include <string.h>

json_t *json_with_counters(json_t *object, const void *counters, const struct counter_info *info)
{
    for (; info->name; info++)
        object = json_with(object, info->name, json_count(counter_get(counters, info)));
    return object;
}

json_t *json_pid(uint32_t pid)
{
    return pid == NO_PID ? json_null() : json_count(pid);
}

static json_t *share(uint64_t part, uint64_t whole)
{
    return json_ratio((double)part, (double)whole);
}

static json_t *per_second(uint64_t count, uint64_t time_ns)
{
    return json_ratio((double)count * 1e9, (double)time_ns);
}

static json_t *with_access_time(json_t *object, uint64_t references, uint64_t user_ns,
                                struct access_costs costs, uint64_t fault_wait_ns)
{
    double spent = access_time(user_ns, costs, fault_wait_ns);
    object = json_with(object, "eat_ns", json_ratio(spent, (double)references));
    return json_with(object, "slowdown", json_ratio(spent, (double)user_ns));
}

/* Takes the value, and gives null in its place for a run that was stored without it. */
static json_t *if_known(struct access_costs costs, json_t *value)
{
    if (!costs.unknown)
        return value;
    json_decref(value);
    return json_null();
}

/* The parts add up to `eat_ns`. */
static json_t *with_access_parts(json_t *object, uint64_t references, uint64_t user_ns,
                                 struct access_costs costs, uint64_t fault_wait_ns)
{
    object = json_with(object, "walk_ns", if_known(costs, json_count(costs.walk_ns)));
    object = json_with(object, "trap_ns", if_known(costs, json_count(costs.trap_ns)));
    object = json_with(object, "eat_memory_ns", share(user_ns, references));
    object = json_with(object, "eat_walk_ns", if_known(costs, share(costs.walk_ns, references)));
    object = json_with(object, "eat_trap_ns", if_known(costs, share(costs.trap_ns, references)));
    return json_with(object, "eat_fault_ns", share(fault_wait_ns, references));
}

static json_t *seconds_unless_none(uint64_t time_ns)
{
    return time_ns ? json_seconds(time_ns) : json_null();
}

static json_t *with_episodes(json_t *run, const struct run_result *result)
{
    const struct episodes *episodes = &result->verdict.episodes;
    json_t *list = json_array();
    for (const struct episode *one = episodes->list; one < episodes->list + episodes->listed;
         one++) {
        json_t *row = json_with(json_object(), "start_s", json_seconds(one->start_ns));
        row = json_with(row, "end_s", json_seconds(one->end_ns));
        row = json_with(row, "ended_by", json_text(*one->ended_by ? one->ended_by : NULL));
        row = json_with(row, "detail", json_text(*one->detail ? one->detail : NULL));
        list = json_with_item(list, row);
    }
    run = json_with(run, "episode_count", if_known(result->costs, json_count(episodes->count)));
    run = json_with(run, "thrashed_s", if_known(result->costs, json_seconds(episodes->total_ns)));
    return json_with(run, "episodes", if_known(result->costs, list));
}

json_t *run_figures_json(const struct run_result *result)
{
    const struct counters *totals = &result->totals;
    json_t *run = json_with(json_object(), "run", json_count(result->id));
    run = json_with(run, "state", json_text(run_state_names[result->state]));
    run = json_with(run, "mix", json_text(result->mix));
    run = json_with(run, "time_s", json_seconds(totals->time_ns));
    run = json_with(run, "duration_s",
                    result->duration_ns ? json_seconds(result->duration_ns) : json_null());
    run = json_with(run, "page_size", json_count(result->page_size));
    run = json_with(run, "process_count", json_count(result->process_count));
    run = json_with(run, "cpu_utilization", share(totals->user_ns, totals->time_ns));
    run = json_with(run, "disk_utilization", share(totals->disk_busy_ns, totals->time_ns));
    run = with_access_time(run, totals->references, totals->user_ns, result->costs,
                           totals->fault_wait_ns);
    run = json_with(run, "throughput", per_second(totals->references, totals->time_ns));
    run = json_with(run, "fault_rate", share(totals->faults, totals->references));
    run = json_with(run, "pressure_some", share(totals->pressure_some_ns, totals->time_ns));
    run = json_with(run, "pressure_full", share(totals->pressure_full_ns, totals->time_ns));
    run = json_with(run, "thrashing", json_boolean(result->verdict.thrashing));
    run = json_with(run, "verdict", json_text(result->verdict.text));
    return json_with_counters(run, totals, system_counter_info);
}

static json_t *with_process_figures(json_t *object, const struct process_status *status)
{
    const struct process_counters *counters = &status->counters;
    object = json_with_counters(object, counters, process_counter_info);
    object = json_with(object, "mean_working_set", json_figure(status->mean_working_set));
    object = json_with(object, "longest_wait_s", json_seconds(counters->longest_wait_ns));
    return with_access_time(object, counters->references, counters->user_ns, status->costs,
                            counters->fault_wait_ns);
}

static json_t *with_process_details(json_t *object, const struct process_status *status)
{
    const struct process_counters *counters = &status->counters;
    const struct response *response = &status->response;
    object = with_access_parts(object, counters->references, counters->user_ns, status->costs,
                               counters->fault_wait_ns);
    object = json_with(object, "responses", if_known(status->costs, json_count(response->count)));
    object = json_with(object, "response_median_s", seconds_unless_none(response->median_ns));
    object = json_with(object, "response_p99_s", seconds_unless_none(response->p99_ns));
    return json_with(object, "response_worst_s", seconds_unless_none(response->worst_ns));
}

json_t *process_json(const struct process_status *status)
{
    json_t *row = json_with(json_object(), "pid", json_count(status->pid));
    row = json_with(row, "name", json_text(status->name));
    row = json_with(row, "job", json_text(status->job));
    row = json_with(row, "parent", json_pid(status->parent));
    row = json_with(row, "state", json_text(status->state));
    row = json_with(row, "end_reason", json_text(status->end_reason));
    row = json_with(row, "active", json_boolean(status->active));
    row = json_with(row, "size", json_count(status->size));
    row = json_with(row, "priority", json_count(status->priority));
    row = with_process_figures(row, status);
    row = json_with(row, "mean_exact_working_set", json_figure(status->mean_exact_working_set));
    return with_process_details(row, status);
}

/* Several processes taken together. */
struct group {
    const char *name;
    uint64_t count, arrived, measured;
    double references, squares; /* of those that have arrived */
    double working_sets;        /* of those that have been measured */
    struct process_counters sum;
    struct access_costs costs;
};

static void group_add(struct group *group, const struct process_status *status)
{
    uint64_t longest = max_u64(group->sum.longest_wait_ns, status->counters.longest_wait_ns);
#define ADD(name, kind, help) group->sum.name += status->counters.name;
    PROCESS_COUNTERS(ADD)
#undef ADD
    group->sum.longest_wait_ns = longest;
    group->costs.walk_ns += status->costs.walk_ns;
    group->costs.trap_ns += status->costs.trap_ns;
    group->costs.unknown = status->costs.unknown;
    group->name = status->name;
    group->count++;
    if (strcmp(status->state, "new") != 0) {
        double references = (double)status->counters.references;
        group->arrived++;
        group->references += references;
        group->squares += references * references;
    }
    if (!isnan(status->mean_working_set)) {
        group->measured++;
        group->working_sets += status->mean_working_set;
    }
}

/* Jain's index. */
static json_t *fairness(const struct group *group)
{
    return json_ratio(group->references * group->references,
                      (double)group->arrived * group->squares);
}

static json_t *kind_json(const struct run_result *result, size_t kind, const struct group *group)
{
    struct process_status whole = {
        .counters = group->sum,
        .mean_working_set =
            group->measured ? group->working_sets / (double)group->measured : (double)NAN,
        .costs = group->costs,
        .response = kind < result->kind_count ? result->responses[kind] : (struct response){0},
    };
    json_t *row = json_with(json_object(), "name", json_text(group->name));
    row = json_with(row, "count", json_count(group->count));
    row = json_with(row, "fairness", fairness(group));
    row = json_with(row, "throughput", per_second(group->sum.references, result->totals.time_ns));
    return with_process_details(with_process_figures(row, &whole), &whole);
}

static json_t *with_groups(json_t *run, const struct run_result *result)
{
    size_t kind_count = 1;
    for (size_t i = 0; i < result->listed; i++)
        kind_count = max_u64(kind_count, (size_t)result->processes[i].kind + 1);
    struct group all = {0};
    struct group *groups = calloc(kind_count, sizeof *groups);
    json_t *kinds = groups ? json_array() : NULL;
    for (size_t i = 0; groups && i < result->listed; i++) {
        group_add(&all, &result->processes[i]);
        group_add(&groups[result->processes[i].kind], &result->processes[i]);
    }
    for (size_t i = 0; groups && i < kind_count; i++)
        if (groups[i].count > 0)
            kinds = json_with_item(kinds, kind_json(result, i, &groups[i]));
    free(groups);
    return json_with(json_with(run, "fairness", fairness(&all)), "kinds", kinds);
}

json_t *summary_json(const struct run_result *result, void *context)
{
    bool failed = result->state == RUN_FAILED;
    json_t *run = run_figures_json(result);
    run = json_with(run, "error", json_text(failed ? result->error.text : NULL));
    run = json_with(run, "error_code", failed ? json_count(result->error.kind) : json_null());
    run = json_with(run, "version", json_text(result->version));
    run = json_with(run, "seed", json_count(result->seed));
    run = json_with(run, "config", json_parse(result->config, strlen(result->config), NULL));
    run = json_with(run, "mix_text", json_text(result->mix_text));
    run = with_groups(run, result);
    size_t count = min_u64(result->listed, *(const uint64_t *)context);
    json_t *processes = json_array();
    for (size_t i = 0; processes && i < count; i++)
        processes = json_with_item(processes, process_json(&result->processes[i]));
    run = json_with(run, "processes", processes);
    const struct counters *totals = &result->totals;
    run = with_access_parts(run, totals->references, totals->user_ns, result->costs,
                            totals->fault_wait_ns);
    return with_episodes(run, result);
}
