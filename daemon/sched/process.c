#include "sched/process.h"

#include "base/array.h"
#include "base/ascii.h"
#include "sched/cpu.h"
#include "vm/io/fetch.h"
#include "vm/wset.h"
#include "workload/source.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define NOT_DUE UINT64_MAX

enum { FIRST_BATCH = 32, BATCH = 256 };
enum { STREAM_PAGES, STREAM_SLEEPS, STREAM_EXEC };

static uint64_t saturating_add(uint64_t a, uint64_t b)
{
    return a + b < a ? NOT_DUE : a + b;
}

/* A seed comes from the kind's name and an ordinal, not the pid, which other processes would shift.
 */
static uint64_t derive_seed(uint64_t seed, const struct process_kind *kind, uint64_t ordinal)
{
    for (const char *c = kind->name; *c; c++)
        seed = rng_derive(seed, (unsigned char)to_lower(*c));
    return rng_derive(seed, ordinal);
}

static struct claim claim_of(const struct process_kind *kind)
{
    return (struct claim){kind->job, kind->size, kind->priority, kind->frames, kind->limit};
}

static struct pcb *add_process(struct sim *sim, uint32_t number, uint64_t seed)
{
    struct vm *vm = sim->vm;
    const struct process_kind *kind = &sim->mix->kinds[number];
    if (sim->process_count >= MAX_PROCESSES) {
        vm->failed = true;
        error_set(&vm->error, ERROR_INPUT, "the run needs more than the limit of %d processes",
                  MAX_PROCESSES);
        return NULL;
    }
    struct claim claim = claim_of(kind);
    struct pcb *process = slab_take(&sim->pcb_slab, sizeof *process);
    if (process && ARRAY_RESERVE(sim->processes, sim->process_capacity, sim->process_count + 1) &&
        timers_reserve(&sim->timers, sim->process_count + 1))
        process->space = space_create(vm, &claim);
    if (!process || !process->space) {
        vm_out_of_memory(vm);
        return NULL;
    }
    process->pid = process->space->pid;
    process->swap_state.space = process->space;
    process->parent = NO_PID;
    process->kind = kind;
    process->first_kind = number;
    process->seed = seed;
    process->since = vm->now;
    process->woke = NO_TIME;
    sim->in_state[PROCESS_NEW]++;
    return sim->processes[sim->process_count++] = process;
}

struct pcb *process_create(struct sim *sim, uint32_t kind, uint64_t arrival)
{
    uint64_t ordinal = sim->kinds[kind].started++;
    struct pcb *process =
        add_process(sim, kind, derive_seed(sim->settings.seed, &sim->mix->kinds[kind], ordinal));
    if (process)
        timers_add(&sim->timers, arrival, process->pid);
    return process;
}

static void close_program(struct pcb *process)
{
    if (process->lookahead.source)
        source_close(process->lookahead.source);
    free(process->lookahead.page);
    free(process->forked);
    process->lookahead = (struct lookahead){0};
    process->forked = NULL;
}

void process_free(struct pcb *process)
{
    close_program(process);
    free(process->responses.buckets);
}

static const struct kind_state *kind_state_of(const struct sim *sim, const struct pcb *process)
{
    return &sim->kinds[process->kind - sim->mix->kinds];
}

static uint64_t exit_point(const struct pcb *process)
{
    uint64_t length = process->kind->references;
    return length ? saturating_add(process->program_start, length) : NOT_DUE;
}

static uint64_t exec_point(const struct pcb *process)
{
    const struct process_kind *kind = process->kind;
    return kind->exec == NO_KIND ? NOT_DUE
                                 : saturating_add(process->program_start, kind->exec_after);
}

/* Sets the milestone, after one of the duties has moved. */
static void plan(struct pcb *process)
{
    uint64_t own = min_u64(process->next_scan, min_u64(process->next_sleep, process->next_request));
    uint64_t life = min_u64(process->next_fork, min_u64(exec_point(process), exit_point(process)));
    process->milestone = min_u64(own, life);
}

void process_plan_scan(struct sim *sim, struct pcb *process)
{
    process->next_scan =
        saturating_add(references_of(process), wset_scan_period(sim->vm, process->space));
    plan(process);
}

static uint64_t draw(struct pcb *process, double mean)
{
    return (uint64_t)fmin(rng_exponential(&process->rng, mean) + 0.5, (double)END_OF_TIME);
}

static void plan_sleep(const struct sim *sim, struct pcb *process)
{
    double mean = (double)process->kind->burst / (double)sim->settings.access_time;
    process->next_sleep =
        process->kind->sleep ? references_of(process) + max_u64(draw(process, mean), 1) : NOT_DUE;
}

/* Sets `next_fork`, and gives the kind that is due then, with its place in `forked`. */
static uint32_t plan_fork(const struct sim *sim, struct pcb *process, uint32_t *place)
{
    uint32_t due = NO_KIND;
    process->next_fork = NOT_DUE;
    uint32_t number = kind_state_of(sim, process)->first_child;
    for (uint32_t i = 0; process->forked && number != NO_KIND;
         i++, number = sim->kinds[number].next_sibling) {
        const struct process_kind *child = &sim->mix->kinds[number];
        __uint128_t when = (__uint128_t)process->forked[i] * child->fork_every + child->fork_after +
                           process->program_start;
        if (process->forked[i] < child->count && when < process->next_fork) {
            process->next_fork = (uint64_t)when;
            due = number;
            *place = i;
        }
    }
    return due;
}

static bool start_program(struct sim *sim, struct pcb *process)
{
    uint32_t child_kinds = kind_state_of(sim, process)->child_kinds;
    if (child_kinds && !ARRAY_EXTEND(process->forked, 0, child_kinds))
        return vm_out_of_memory(sim->vm);
    uint32_t place;
    process->program_start = references_of(process);
    process->rng.state = rng_derive(process->seed, STREAM_SLEEPS);
    process->next_request = process->kind->request_ahead ? process->program_start : NOT_DUE;
    plan_sleep(sim, process);
    plan_fork(sim, process, &place);
    process_plan_scan(sim, process);
    return true;
}

static bool open_space(struct sim *sim, struct pcb *process)
{
    const struct process_kind *kind = process->kind;
    return space_open(sim->vm, process->space, &(struct image){kind->regions, kind->region_count});
}

void process_arrive(struct sim *sim, struct pcb *process, struct pcb *parent)
{
    if ((parent ? space_fork(sim->vm, process->space, parent->space) : open_space(sim, process)) &&
        start_program(sim, process))
        swapper_arrive(&sim->swapper, &process->swap_state);
}

void process_end(struct sim *sim, struct pcb *process, const char *reason)
{
    if (process->state != PROCESS_NEW)
        swapper_forget(&sim->swapper, &process->swap_state);
    cpu_set_state(sim, process, PROCESS_ENDED);
    space_end(sim->vm, process->space);
    close_program(process);
    process->pinned = false;
    process->end_reason = reason;
    bool exited = strcmp(reason, "exit") == 0;
    episodes_note(&sim->episodes, exited ? RELIEF_EXIT : RELIEF_KILL, sim_now(sim), process->pid);
    sim->vm->counters.exits++;
    swapper_room_made(&sim->swapper);
}

static void end_burst(struct sim *sim, struct pcb *process)
{
    if (process->woke == NO_TIME)
        return;
    uint64_t time = sim_now(sim) - process->woke;
    process->woke = NO_TIME;
    if (!response_add(&process->responses, time) ||
        !response_add(&sim->kinds[process->first_kind].responses, time))
        vm_out_of_memory(sim->vm);
}

static void exit_process(struct sim *sim, struct pcb *process)
{
    end_burst(sim, process);
    sim_log(sim, process, "exit", "done", "it ended after %" PRIu64 " references",
            references_of(process));
    process_end(sim, process, "exit");
}

bool process_exit_if_done(struct sim *sim, struct pcb *process)
{
    uint64_t references = references_of(process);
    if (references < exit_point(process) ||
        references >= min_u64(process->next_fork, exec_point(process)))
        return false;
    exit_process(sim, process);
    return true;
}

static void fork_child(struct sim *sim, struct pcb *parent)
{
    uint32_t place = 0;
    uint32_t kind = plan_fork(sim, parent, &place);
    uint64_t seed = derive_seed(parent->seed, &sim->mix->kinds[kind], parent->forked[place]++);
    plan_fork(sim, parent, &place);
    plan(parent);
    struct pcb *child = add_process(sim, kind, seed);
    if (!child)
        return;
    child->parent = parent->pid;
    sim->vm->counters.forks++;
    sim->work += parent->space->pmt.count;
    sim_log(sim, child, "fork", "fork",
            "process %" PRIu32 " forked it, and shares %zu pages with it", parent->pid,
            parent->space->pmt.count - 1);
    process_arrive(sim, child, parent);
}

static void exec_program(struct sim *sim, struct pcb *process)
{
    const struct process_kind *kind = &sim->mix->kinds[process->kind->exec];
    sim->vm->counters.execs++;
    sim_log(sim, process, "exec", "exec", "it gave up %" PRIu64 " resident pages to run %s",
            process->space->counters.resident, kind->name);
    space_close(sim->vm, process->space);
    close_program(process);
    process->kind = kind;
    process->seed = rng_derive(process->seed, STREAM_EXEC);
    uint32_t job = process->space->claim.job;
    process->space->claim = claim_of(kind);
    process->space->claim.job = job;
    if (open_space(sim, process) && start_program(sim, process))
        swapper_execed(&sim->swapper, &process->swap_state);
}

/*
 * A batch is a whole number of requests, so that each can see all the pages that it names. A
 * program's batches start short, since any number of processes may wait for their first pages.
 */
static bool size_lookahead(struct sim *sim, struct pcb *process)
{
    struct lookahead *lookahead = &process->lookahead;
    uint64_t request = max_u64(process->kind->request_ahead, 1);
    uint64_t made = references_of(process) - process->program_start;
    uint64_t wanted = made < 2 * FIRST_BATCH ? FIRST_BATCH : BATCH;
    if (lookahead->capacity >= wanted)
        return true;
    free(lookahead->page);
    lookahead->capacity = (uint32_t)(ceil_div(wanted, request) * request);
    lookahead->page =
        malloc(lookahead->capacity *
               (sizeof *lookahead->page + sizeof *lookahead->entry + sizeof *lookahead->write));
    if (!lookahead->page)
        return vm_out_of_memory(sim->vm);
    lookahead->entry = (uint32_t *)(lookahead->page + lookahead->capacity);
    lookahead->write = (uint8_t *)(lookahead->entry + lookahead->capacity);
    return true;
}

static bool open_source(struct sim *sim, struct pcb *process)
{
    process->lookahead.source =
        source_open(sim->mix, process->kind, rng_derive(process->seed, STREAM_PAGES),
                    sim->observer.cancel, &sim->vm->error);
    sim->vm->failed = !process->lookahead.source;
    return !sim->vm->failed;
}

static void refill(struct sim *sim, struct pcb *process)
{
    struct lookahead *lookahead = &process->lookahead;
    if (!size_lookahead(sim, process) || (!lookahead->source && !open_source(sim, process)))
        return;
    uint64_t left = min_u64(exit_point(process), exec_point(process)) - references_of(process);
    size_t count;
    if (!source_fill(lookahead->source, lookahead->page, lookahead->write,
                     min_u64(lookahead->capacity, left), &count, &sim->vm->error)) {
        sim->vm->failed = true;
        return;
    }
    lookahead->at = 0;
    lookahead->count = (uint32_t)count;
    vm_look_up(sim->vm, process->space, lookahead->page, lookahead->entry, count);
    if (count == 0)
        exit_process(sim, process);
}

static void scan(struct sim *sim, struct pcb *process)
{
    sim->work += process->space->working_set.count;
    wset_scan(sim->vm, process->space);
    process_plan_scan(sim, process);
    swapper_scanned(&sim->swapper, &process->swap_state);
}

static void request(struct sim *sim, struct pcb *process)
{
    const struct lookahead *lookahead = &process->lookahead;
    uint64_t count = process->kind->request_ahead;
    fetch_requested(sim->vm, process->space, lookahead->page + lookahead->at,
                    min_u64(count, lookahead->count - lookahead->at));
    process->next_request += count;
    plan(process);
}

static void fall_asleep(struct sim *sim, struct pcb *process)
{
    uint64_t length = draw(process, (double)process->kind->sleep);
    NARRATE(sim->vm, "sleep", "process %" PRIu32 " sleeps for %.6g ms", process->pid,
            (double)length / 1e6);
    end_burst(sim, process);
    plan_sleep(sim, process);
    plan(process);
    cpu_set_state(sim, process, PROCESS_SLEEPING);
    timers_add(&sim->timers, time_after(sim, length), process->pid);
    swapper_slept(&sim->swapper, &process->swap_state);
}

void process_attend(struct sim *sim, struct pcb *process)
{
    uint64_t references = references_of(process);
    if (references >= process->next_fork)
        fork_child(sim, process);
    else if (references >= exec_point(process))
        exec_program(sim, process);
    else if (references >= exit_point(process))
        exit_process(sim, process);
    else if (process->lookahead.at == process->lookahead.count)
        refill(sim, process);
    else if (references >= process->next_scan)
        scan(sim, process);
    else if (references >= process->next_request)
        request(sim, process);
    else
        fall_asleep(sim, process);
}
