/* The counters of a simulation and of its processes, and the check that they add up. */
#include "sched/state.h"
#include "vm/wset.h"
#include <inttypes.h>
#include <stdlib.h>

static uint64_t time_mean(const struct sim *sim, __uint128_t area)
{
    uint64_t now = sim_now(sim);
    return now ? (uint64_t)((area + now / 2) / now) : 0;
}

void sim_counters(const struct sim *sim, struct counters *counters)
{
    const uint32_t *in_state = sim->in_state;
    vm_counters(sim->vm, counters);
    counters->time_ns = sim_now(sim);
    counters->fault_wait_ns = sim->fault_wait < INT64_MAX ? (uint64_t)sim->fault_wait : INT64_MAX;
    counters->pressure_full_ns = counters->wait_ns;
    counters->swap_ins = sim->swapper.swap_ins;
    counters->swap_outs = sim->swapper.swap_outs;
    counters->holds = sim->swapper.holds;
    counters->runnable = in_state[PROCESS_RUNNING] + in_state[PROCESS_READY];
    counters->blocked = stalled_count(sim);
    counters->sleeping = in_state[PROCESS_SLEEPING];
    counters->held = in_state[PROCESS_HELD];
    counters->swapped = sim->process_count - in_state[PROCESS_NEW] - in_state[PROCESS_ENDED] -
                        in_state[PROCESS_HELD] - sim->swapper.active_count;
    counters->mean_working_set = time_mean(sim, sim->wanted_area);
    counters->mean_demand = time_mean(sim, sim->demand_area);
}

struct access_costs sim_access_costs(const struct sim *sim)
{
    struct access_costs costs = sim->costs;
    uint64_t paid = sim->vm->counters.system_ns;
    costs.walk_ns = min_u64(costs.walk_ns, paid);
    costs.trap_ns = min_u64(costs.trap_ns, paid - costs.walk_ns);
    return costs;
}

/* How long its burst has taken so far, or had when the process was killed. */
static uint64_t unfinished_burst(const struct sim *sim, const struct pcb *process)
{
    uint64_t until = process->state == PROCESS_ENDED ? process->since : sim_now(sim);
    return process->woke == NO_TIME ? 0 : until - process->woke;
}

static struct response response_of_process(const struct sim *sim, const struct pcb *process)
{
    struct response_bucket burst = {unfinished_burst(sim, process), 1};
    size_t count = burst.longest_ns > 0;
    return response_of(&process->responses,
                       &(struct response_times){.buckets = &burst, .used = count, .count = count});
}

bool sim_responses(const struct sim *sim, struct response *by_kind)
{
    struct response_times *unfinished = calloc(sim->mix->kind_count + 1, sizeof *unfinished);
    bool ok = unfinished != NULL;
    for (size_t pid = 0; ok && pid < sim->process_count; pid++) {
        const struct pcb *process = sim->processes[pid];
        uint64_t time = unfinished_burst(sim, process);
        ok = time == 0 || response_add(&unfinished[process->first_kind], time);
    }
    for (size_t kind = 0; unfinished && kind < sim->mix->kind_count; kind++) {
        by_kind[kind] = response_of(&sim->kinds[kind].responses, &unfinished[kind]);
        free(unfinished[kind].buckets);
    }
    free(unfinished);
    return ok;
}

size_t sim_kind_count(const struct sim *sim)
{
    return sim->mix->kind_count;
}

uint32_t sim_process_count(const struct sim *sim)
{
    return (uint32_t)sim->process_count;
}

static uint64_t time_in(const struct sim *sim, const struct pcb *process, enum process_state state)
{
    return process->time_in[state] + (process->state == state ? sim_now(sim) - process->since : 0);
}

static void fill_counters(const struct sim *sim, const struct pcb *process,
                          struct process_counters *counters)
{
    const struct space *space = process->space;
    *counters = space->counters;
    counters->faults = FAULTS_OF(*counters);
    counters->user_ns = counters->references * sim->settings.access_time;
    counters->fault_wait_ns =
        time_in(sim, process, PROCESS_BLOCKED) + time_in(sim, process, PROCESS_FRAMELESS);
    counters->ready_ns = time_in(sim, process, PROCESS_READY);
    counters->sleep_ns = time_in(sim, process, PROCESS_SLEEPING);
    counters->swapped_ns =
        time_in(sim, process, PROCESS_SWAPPED) + time_in(sim, process, PROCESS_HELD);
    counters->elapsed_ns = time_in(sim, process, PROCESS_RUNNING) + counters->fault_wait_ns +
                           counters->ready_ns + counters->sleep_ns + counters->swapped_ns;
    counters->longest_wait_ns = swapper_longest_wait(&sim->swapper, &process->swap_state);
    counters->frame_limit = space->active ? pool_compute_quota(&sim->vm->pools, space->pool) : 0;
    counters->working_set = space->working_set.size;
    counters->exact_working_set = space->working_set.exact;
}

void sim_process(const struct sim *sim, uint32_t pid, struct process_status *status)
{
    static const char *const states[PROCESS_STATES] = {
        [PROCESS_NEW] = "new",           [PROCESS_RUNNING] = "running",
        [PROCESS_READY] = "ready",       [PROCESS_BLOCKED] = "blocked",
        [PROCESS_FRAMELESS] = "blocked", [PROCESS_SLEEPING] = "sleeping",
        [PROCESS_SWAPPED] = "swapped",   [PROCESS_HELD] = "held",
        [PROCESS_ENDED] = "ended",
    };
    const struct pcb *process = sim->processes[pid];
    const struct process_kind *first = &sim->mix->kinds[process->first_kind];
    *status = (struct process_status){
        .pid = pid,
        .parent = process->parent,
        .kind = process->first_kind,
        .name = first->name,
        .job = first->job_name,
        .state = states[process->state],
        .end_reason = process->end_reason,
        .active = process->space->active,
        .size = process->kind->size,
        .priority = process->kind->priority,
        .mean_working_set = wset_mean(process->space),
        .mean_exact_working_set =
            sim->settings.exact_working_set ? wset_exact_mean(process->space) : (double)NAN,
        .costs = process->costs,
        .response = response_of_process(sim, process),
    };
    fill_counters(sim, process, &status->counters);
}

static bool agree(const char *what, uint64_t kept, uint64_t recounted, struct error *err)
{
    return kept == recounted ||
           error_failed(err, "broken invariant: %s is %" PRIu64 ", but adds up to %" PRIu64, what,
                        kept, recounted);
}

static uint64_t length_of(const struct pcb_queue *queue)
{
    uint64_t length = 0;
    const struct pcb *process;
    TAILQ_FOREACH (process, queue, link)
        length++;
    return length;
}

bool sim_check(const struct sim *sim, struct error *err)
{
    struct counters kept;
    struct process_counters sum = {0};
    uint64_t active = 0;
    uint64_t granted = 0;
    uint64_t misplaced = 0;
    sim_counters(sim, &kept);
    for (size_t pid = 0; pid < sim->process_count; pid++) {
        const struct pcb *process = sim->processes[pid];
        struct process_counters own;
        fill_counters(sim, process, &own);
        sum.references += own.references;
        sum.faults += own.faults;
        sum.page_ins += own.page_ins;
        sum.fault_wait_ns = min_u64(sum.fault_wait_ns + own.fault_wait_ns, INT64_MAX);
        active += process->space->active;
        granted += process->granted;
        if (process->state == PROCESS_SWAPPED || process->state == PROCESS_HELD)
            misplaced += process->space->active || !process->swap_state.waiting;
        else if (process->state == PROCESS_READY || process->state == PROCESS_FRAMELESS)
            misplaced += !process->space->active && !process->pinned;
        misplaced += process->awaits_swapper && !process->swap_state.loading &&
                     sim->swapper.borrower != &process->swap_state;
    }
    return vm_check(sim->vm, err) && swapper_check(&sim->swapper, err) &&
           agree("time", kept.time_ns, kept.user_ns + kept.system_ns + kept.idle_ns + kept.wait_ns,
                 err) &&
           agree("user time", kept.user_ns + sim->owed_user,
                 sum.references * sim->settings.access_time, err) &&
           agree("time blocked", kept.fault_wait_ns, sum.fault_wait_ns, err) &&
           agree("the count of references", kept.references, sum.references, err) &&
           agree("the count of faults", kept.faults, sum.faults, err) &&
           agree("the count of page-ins", kept.page_ins, sum.page_ins, err) &&
           agree("the balance set", sim->swapper.active_count, active, err) &&
           agree("the count of promised frames", sim->granted, granted, err) &&
           agree("the ready queue", sim->in_state[PROCESS_READY], length_of(&sim->ready), err) &&
           agree("the count of misplaced processes", 0, misplaced, err);
}
