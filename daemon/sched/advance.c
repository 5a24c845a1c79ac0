/*
 * The clock.
 *
 * To be fast, references are not made one tick at a time. The running process makes a whole batch
 * at once, as many as start before the next timer, and the time that they took is noted as owed.
 * Traps, walks and switches add to the debt. The clock then moves on by paying it, and stops on the
 * way at each timer: a transfer that ends, a process that wakes, the swapper's tick, a sample.
 *
 *     references    [r r r r r]              made at once, at t0
 *     clock         t0 ------- t1 --- t2     pays the debt, and fires the timer at t1
 *                              ^      ^
 *                            timer    nothing is owed: the next batch starts
 *
 * No reference is made while anything is owed, and every timer fires at its exact time. So the same
 * things happen at the same times however the batches are cut, and a run may be stopped anywhere.
 */
#include "sched/cpu.h"
#include "sched/process.h"
#include <assert.h>
#include <inttypes.h>

enum {
    STEP_WORK = 16,  /* the host's effort for one pass of the loop, in references */
    CHECK_WORK = 64, /* `verify` checks again after this much for each frame and page it checks */
};

static uint64_t end_time(const struct sim *sim)
{
    return sim->settings.duration ? min_u64(sim->settings.duration, END_OF_TIME) : END_OF_TIME;
}

static uint64_t next_timer(const struct sim *sim)
{
    uint64_t machine = min_u64(disk_next_time(&sim->vm->disk), timers_next(&sim->timers));
    uint64_t swapper = min_u64(sim->swapper.next_tick, sim->swapper.next_lot);
    return min_u64(min_u64(machine, swapper), min_u64(sim->next_sample, end_time(sim)));
}

/* Lets time pass. `kind` is the counter that it goes to: user, system, wait or idle. */
static void pass(struct sim *sim, uint64_t *kind, enum slope slope, uint64_t length)
{
    struct vm *vm = sim->vm;
    uint32_t stalled = stalled_count(sim);
    *kind += length;
    vm->now += length;
    vm->counters.pressure_some_ns += stalled ? length : 0;
    sim->fault_wait += (__uint128_t)stalled * length;
    sim->wanted_area += (__uint128_t)vm->wanted_active * length;
    sim->demand_area += (__uint128_t)vm->wanted * length;
    episodes_follow(&sim->episodes, slope, length, vm->now);
}

static void pay(struct sim *sim, uint64_t *owed, uint64_t *kind, enum slope slope)
{
    assert(next_timer(sim) > sim_now(sim));
    uint64_t length = min_u64(*owed, next_timer(sim) - sim_now(sim));
    *owed -= length;
    pass(sim, kind, slope, length);
}

/* With swap in compressed memory, a machine thrashes with its CPU busy. */
static void pay_system(struct sim *sim)
{
    pay(sim, &sim->owed_system, &sim->vm->counters.system_ns,
        sim->owed_for_refault ? SLOPE_THRASHING : SLOPE_NEUTRAL);
    sim->owed_for_refault &= sim->owed_system > 0;
}

/* Waiting mostly for first reads is progress, however slow. Loading a whole job tells nothing. */
static enum slope idle_slope(const struct sim *sim)
{
    const uint32_t *stalls = sim->stalls;
    if (stalls[STALL_SHORTAGE] + stalls[STALL_FIRST_READ] == 0)
        return SLOPE_NEUTRAL;
    return stalls[STALL_SHORTAGE] >= stalls[STALL_FIRST_READ] ? SLOPE_THRASHING : SLOPE_PROGRESS;
}

static void idle(struct sim *sim, uint64_t until)
{
    struct counters *counters = &sim->vm->counters;
    pass(sim, stalled_count(sim) ? &counters->wait_ns : &counters->idle_ns, idle_slope(sim),
         until - sim_now(sim));
}

/* Ends the processes that needed a swap slot when none was left. */
static void end_doomed(struct sim *sim)
{
    struct vm *vm = sim->vm;
    while (vm->doomed && !vm->failed) {
        struct pcb *process = sim->processes[vm->doomed->pid];
        vm->doomed = vm->doomed->next_doomed;
        if (process->state == PROCESS_ENDED)
            continue;
        vm->counters.out_of_swap_faults++;
        if (vm->config.reclaim != RECLAIM_POLICY)
            sim_log(sim, process, "kill", "out-of-swap",
                    "memory ran out, with no swap left to take its pages, and it was the largest "
                    "process");
        else
            sim_log(sim, process, "kill", "out-of-swap",
                    "one of its dirty pages had to be written, and all %" PRIu32
                    " swap slots were in use",
                    vm->swap.limit);
        process_end(sim, process, "out-of-swap");
    }
}

/* Does one thing that is due now, other than running a process. False when there is none. */
static bool fire(struct sim *sim)
{
    struct vm *vm = sim->vm;
    if (UNLIKELY(vm->doomed))
        end_doomed(sim);
    else if (vm_disk_needs_serving(vm))
        vm_serve_disk(vm);
    else if (timers_next(&sim->timers) <= vm->now)
        cpu_wake(sim, sim->processes[timers_pop(&sim->timers)]);
    else if (sim->swapper.next_lot <= vm->now)
        swapper_load(&sim->swapper);
    else if (sim->swapper.next_tick <= vm->now)
        swapper_tick(&sim->swapper);
    else
        return false;
    return true;
}

static void sample(struct sim *sim)
{
    if (sim->observer.sample)
        sim->observer.sample(sim->observer.context);
    sim->work += 64 * STEP_WORK;
    sim_plan_sample(sim);
}

static bool is_over(const struct sim *sim)
{
    bool all_ended = sim->process_count > 0 && sim->in_state[PROCESS_ENDED] == sim->process_count;
    return sim_now(sim) >= end_time(sim) || (all_ended && !sim->owed_user && !sim->owed_system);
}

/* Under `verify` the tables are checked as often as keeps that a modest part of the work. */
static void verify(struct sim *sim, bool at_end)
{
    struct vm *vm = sim->vm;
    if (!at_end && sim->work < sim->next_check)
        return;
    uint64_t size = vm->mbt.room + sim->process_count + vm->tlb[0].size + vm->tlb[1].size;
    for (size_t pid = 0; pid < sim->process_count; pid++)
        size += vm->spaces[pid]->pmt.count;
    sim->next_check = sim->work + CHECK_WORK * size;
    vm->failed = !sim_check(sim, &vm->error);
}

/* The host's effort so far, in references: `work`, and an estimate of the memory system's part. */
static uint64_t effort(const struct sim *sim)
{
    const struct vm *vm = sim->vm;
    return sim->work + sim->swapper.effort + STEP_WORK * vm->counters.page_ins + vm->host.examined +
           vm->counters.peak_table_bytes / 8;
}

/* A limit, turned into totals. */
struct goal {
    uint64_t time, references, work;
};

static struct goal goal_of(const struct sim *sim, const struct sim_limit *limit)
{
    uint64_t references = sim->vm->host.now;
    return (struct goal){
        .time = limit->until_ns ? limit->until_ns : NO_TIME,
        .references =
            limit->references ? references + min_u64(limit->references, END_OF_TIME) : UINT64_MAX,
        .work = limit->work ? effort(sim) + min_u64(limit->work, END_OF_TIME) : UINT64_MAX,
    };
}

static bool has_followed_fault(const struct sim *sim)
{
    const struct pcb *process = sim->following.process;
    return sim->following.over || (process && process->state == PROCESS_ENDED);
}

static bool has_reached(const struct sim *sim, const struct goal *goal)
{
    return sim_now(sim) >= goal->time || sim->vm->host.now >= goal->references ||
           has_followed_fault(sim);
}

/* Runs the process as cpu_run does, and follows its fault if that is the first to begin. */
static void run_following(struct sim *sim, uint64_t most, uint64_t until)
{
    struct pcb *process = sim->running;
    const struct space *space = process->space;
    uint64_t faults = FAULTS_OF(space->counters);
    if (!sim->following.process && !space->attempt)
        sim->following.process = process;
    bool followed = sim->following.process == process;
    sim->vm->narrate = followed ? sim->following.narrate : NULL;
    cpu_run(sim, most, until);
    sim->vm->narrate = NULL;
    if (followed && FAULTS_OF(space->counters) > faults)
        sim->following.over = true;
    else if (followed && !space->attempt && process->state != PROCESS_ENDED)
        sim->following.process = NULL; /* they were all hits */
}

/* Runs the references that start before the next timer, and are over by the end of the run. */
static void run(struct sim *sim, const struct goal *goal)
{
    uint64_t now = sim_now(sim);
    uint64_t until = min_u64(next_timer(sim), goal->time);
    if (end_time(sim) - now < sim->settings.access_time) {
        idle(sim, until);
        return;
    }
    uint64_t most = goal->references - sim->vm->host.now;
    until = min_u64(until, end_time(sim) - sim->settings.access_time + 1);
    if (UNLIKELY(sim->following.wanted))
        run_following(sim, most, until);
    else
        cpu_run(sim, most, until);
}

static enum sim_status advance(struct sim *sim, const struct goal *goal)
{
    struct vm *vm = sim->vm;
    for (;; sim->work += STEP_WORK) {
        if (UNLIKELY(vm->host.out_of_memory))
            vm_out_of_memory(vm);
        if (UNLIKELY(vm->config.verify) && !vm->failed)
            verify(sim, false);
        if (UNLIKELY(vm->failed))
            return SIM_FAILED;
        /* A reference that meets a limit is finished first, or the next call would miss it. */
        if (effort(sim) >= goal->work && !has_reached(sim, goal))
            return SIM_YIELDED;
        if (fire(sim))
            continue;
        if (UNLIKELY(vm->costs))
            sim->owed_system += vm_take_overhead(vm);
        if (is_over(sim))
            return SIM_DONE;
        if (sim->next_sample <= vm->now)
            sample(sim);

        bool owes = sim->owed_system || sim->owed_user;
        if (!owes && has_reached(sim, goal))
            return SIM_REACHED;
        if (sim->owed_user)
            pay(sim, &sim->owed_user, &vm->counters.user_ns, SLOPE_PROGRESS);
        else if (sim->owed_system)
            pay_system(sim);
        else if (cpu_is_idle(sim))
            idle(sim, min_u64(next_timer(sim), goal->time));
        else if (cpu_schedule(sim))
            run(sim, goal);
    }
}

static void narrate(void *context, const char *kind, const char *text)
{
    struct sim *sim = context;
    sim->observer.narrate(sim->observer.context, sim_now(sim),
                          sim->running ? sim->running->pid : NO_PID, kind, text);
}

enum sim_status sim_advance(struct sim *sim, const struct sim_limit *limit, struct error *err)
{
    struct vm *vm = sim->vm;
    struct goal goal = goal_of(sim, limit);
    if (!limit->fault || has_followed_fault(sim))
        sim->following = (struct following){0};
    sim->following.wanted = limit->fault;
    sim->following.narrate = limit->narrate && sim->observer.narrate ? narrate : NULL;
    vm->narrate = limit->fault ? NULL : sim->following.narrate;
    vm->narrate_faults_only = limit->fault;
    vm->narrate_context = sim;
    enum sim_status status = advance(sim, &goal);
    vm->narrate = sim->following.narrate = NULL;
    if (status == SIM_DONE && vm->config.verify)
        verify(sim, true);
    if (status == SIM_DONE && sim_now(sim) >= END_OF_TIME && !vm->failed) {
        vm->failed = true;
        error_set(&vm->error, ERROR_INPUT,
                  "the run has reached the limit of 146 years of simulated time");
    }
    if (!vm->failed)
        return status;
    *err = vm->error;
    return SIM_FAILED;
}
