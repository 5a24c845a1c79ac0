#include "sched/cpu.h"

#include "sched/process.h"
#include "vm/mmu/mmu.h"
#include <assert.h>
#include <inttypes.h>

enum { FAULT_WORK = 50 }; /* the host's effort for a fault, in references */

static struct pcb_queue *queue_for(struct sim *sim, enum process_state state)
{
    return state == PROCESS_READY       ? &sim->ready
           : state == PROCESS_FRAMELESS ? &sim->frameless
                                        : NULL;
}

static void return_grant(struct sim *sim, struct pcb *process)
{
    sim->granted -= process->granted;
    process->granted = false;
}

static void set_stall(struct sim *sim, struct pcb *process, enum stall stall)
{
    sim->stalls[process->stall] -= process->stall != STALL_OTHER;
    sim->stalls[stall] += stall != STALL_OTHER;
    process->stall = stall;
}

void cpu_set_state(struct sim *sim, struct pcb *process, enum process_state state)
{
    set_stall(sim, process, STALL_OTHER);
    struct pcb_queue *from = queue_for(sim, process->state);
    struct pcb_queue *to = queue_for(sim, state);
    if (from)
        TAILQ_REMOVE(from, process, link);
    if (to)
        TAILQ_INSERT_TAIL(to, process, link);
    if (state != PROCESS_READY && state != PROCESS_RUNNING)
        return_grant(sim, process);
    if (state == PROCESS_RUNNING)
        sim->running = process;
    else if (sim->running == process)
        sim->running = NULL;
    process->time_in[process->state] += sim_now(sim) - process->since;
    process->since = sim_now(sim);
    assert(sim->in_state[process->state] > 0);
    sim->in_state[process->state]--;
    sim->in_state[state]++;
    process->state = state;
}

void cpu_make_ready(struct sim *sim, struct pcb *process)
{
    cpu_set_state(sim, process,
                  process->space->active || process->pinned ? PROCESS_READY : PROCESS_SWAPPED);
}

void cpu_block_until(struct sim *sim, struct pcb *process, uint64_t time)
{
    if (time <= sim_now(sim)) {
        cpu_make_ready(sim, process);
        return;
    }
    cpu_set_state(sim, process, PROCESS_BLOCKED);
    timers_add(&sim->timers, time, process->pid);
}

/* One that runs, sleeps or has a fault under way learns of it when it would next be ready. */
void cpu_suspend(void *context, uint32_t pid)
{
    struct sim *sim = context;
    struct pcb *process = sim->processes[pid];
    if (sim->settings.paging == PAGING_PURE)
        cpu_set_state(sim, process, PROCESS_HELD);
    else if (process->state == PROCESS_NEW || process->state == PROCESS_FRAMELESS ||
             (process->state == PROCESS_READY && !process->pinned))
        cpu_set_state(sim, process, PROCESS_SWAPPED);
}

void cpu_resume(void *context, uint32_t pid, uint64_t time)
{
    struct sim *sim = context;
    struct pcb *process = sim->processes[pid];
    if (process->state != PROCESS_NEW && process->state != PROCESS_SWAPPED &&
        sim->settings.paging != PAGING_PURE)
        return;
    cpu_block_until(sim, process, time);
    if (process->state == PROCESS_BLOCKED && process->space->counters.swap_ins > 0)
        set_stall(sim, process, STALL_SHORTAGE);
}

void cpu_block(void *context, uint32_t pid, bool blocked)
{
    struct sim *sim = context;
    struct pcb *process = sim->processes[pid];
    bool could_run = process->state == PROCESS_SWAPPED || process->state == PROCESS_READY;
    if (blocked && could_run && !process->pinned) {
        process->awaits_swapper = true;
        cpu_set_state(sim, process, PROCESS_BLOCKED);
        set_stall(sim, process, STALL_SHORTAGE);
    } else if (!blocked && process->awaits_swapper) {
        process->awaits_swapper = false;
        cpu_make_ready(sim, process);
    }
}

void cpu_wake(struct sim *sim, struct pcb *process)
{
    enum process_state state = process->state;
    if (state == PROCESS_NEW) {
        process_arrive(sim, process, NULL);
    } else if (state != PROCESS_ENDED) {
        cpu_make_ready(sim, process);
        if (state == PROCESS_SLEEPING) {
            process->woke = sim_now(sim);
            swapper_woke(&sim->swapper, &process->swap_state);
        }
    }
}

/* Those who wait for a frame get one in order, and no later fault may take it from them. */
static void grant_frames(struct sim *sim)
{
    while (!TAILQ_EMPTY(&sim->frameless) && vm_takeable(sim->vm) > sim->granted) {
        struct pcb *process = TAILQ_FIRST(&sim->frameless);
        cpu_set_state(sim, process, PROCESS_READY);
        process->granted = true;
        sim->granted++;
    }
}

/* With thousands of processes, the state of the next to run is no longer in the host's cache. */
static ALWAYS_INLINE void prefetch(const struct pcb *process)
{
    if (!process)
        return;
    const struct lookahead *lookahead = &process->lookahead;
    PREFETCH(process->space);
    PREFETCH(&process->space->counters);
    PREFETCH(&process->space->working_set);
    PREFETCH(&process->swap_state);
    PREFETCH(TAILQ_NEXT(process, link));
    if (lookahead->page) {
        PREFETCH(lookahead->page + lookahead->at);
        PREFETCH(lookahead->entry + lookahead->at);
        PREFETCH(lookahead->write + lookahead->at);
    }
}

static void dispatch(struct sim *sim, struct pcb *process)
{
    uint64_t cost = 0;
    cpu_set_state(sim, process, PROCESS_RUNNING);
    if (sim->last_run && sim->last_run != process) {
        sim->vm->counters.context_switches++;
        cost = sim->settings.switch_time;
        NARRATE(sim->vm, "switch", "the CPU switches from process %" PRIu32 " to process %" PRIu32,
                sim->last_run->pid, process->pid);
    }
    prefetch(TAILQ_FIRST(&sim->ready));
    sim->last_run = process;
    sim->owed_system += cost;
    sim->quantum_end = time_after(sim, cost + sim->settings.quantum);
}

bool cpu_schedule(struct sim *sim)
{
    struct pcb *process = sim->running;
    if (process && !process->pinned && !process->space->active) {
        if (!process_exit_if_done(sim, process))
            cpu_set_state(sim, process, PROCESS_SWAPPED);
    } else if (process && process_has_duties(process)) {
        process_attend(sim, process);
    } else if (process && sim_now(sim) < sim->quantum_end) {
        return true;
    } else {
        grant_frames(sim);
        if (process)
            cpu_set_state(sim, process, PROCESS_READY);
        if (!TAILQ_EMPTY(&sim->ready))
            dispatch(sim, TAILQ_FIRST(&sim->ready));
    }
    return false;
}

static void end_for_fault(struct sim *sim, struct pcb *process, enum outcome outcome)
{
    uint64_t page = process->lookahead.page[process->lookahead.at];
    if (outcome == OUTCOME_PROTECTION) {
        sim->vm->counters.protection_faults++;
        sim_log(sim, process, "kill", "protection",
                "it wrote to page %" PRIu64 " of its read-only region %s", page,
                space_region(process->space, page)->name);
        process_end(sim, process, "protection");
    } else {
        sim->vm->counters.addressing_faults++;
        sim_log(sim, process, "kill", "addressing", "it used page %" PRIu64 ", which is %s", page,
                page > sim->vm->pmtar.last ? "past the end of its page table"
                                           : "in none of its regions");
        process_end(sim, process, "addressing");
    }
}

static void note_stall(struct sim *sim, struct pcb *process)
{
    const struct pmt *pmt = &process->space->pmt;
    struct pte pte = pmt->entries[pmt_find(pmt, process->lookahead.page[process->lookahead.at])];
    bool first = (pte.flags & (PTE_SEEN | PTE_MAPPED)) == PTE_MAPPED &&
                 sim->vm->mbt.rows[pte.frame].state == FRAME_TRANSIT;
    set_stall(sim, process, first ? STALL_FIRST_READ : STALL_SHORTAGE);
}

static void follow_outcome(struct sim *sim, struct pcb *process, enum outcome outcome)
{
    struct vm *vm = sim->vm;
    process->pinned = outcome == OUTCOME_WAIT;
    if (outcome != OUTCOME_TRAP)
        return_grant(sim, process);
    if (outcome == OUTCOME_WAIT) {
        NARRATE(vm, "block", "process %" PRIu32 " waits %.6g ms for the disk", process->pid,
                (double)(vm->ready_at - vm->now) / 1e6);
        cpu_block_until(sim, process, vm->ready_at);
    } else if (outcome == OUTCOME_NO_FRAME) {
        NARRATE(vm, "block",
                "every frame is in transit or spoken for, so process %" PRIu32 " waits",
                process->pid);
        cpu_set_state(sim, process, process->space->active ? PROCESS_FRAMELESS : PROCESS_SWAPPED);
    } else if (outcome == OUTCOME_PROTECTION || outcome == OUTCOME_ADDRESSING) {
        end_for_fault(sim, process, outcome);
    }
    if (process->state == PROCESS_BLOCKED || process->state == PROCESS_FRAMELESS)
        note_stall(sim, process);
}

/*
 * A reference that costs system time is the last of its batch, so that its time passes in order.
 * But the order shows only if a timer or an episode comes between, so otherwise the batch may be
 * as many hits as are sure to be over within `time`, and they are paid for together.
 */
static void allow_paying_later(struct sim *sim, struct reference_run *run, uint64_t time)
{
    struct vm *vm = sim->vm;
    __uint128_t each = mmu_dearest_hit(vm, vm->pmtar.base) + sim->settings.access_time;
    vm->pays_later = sim->episodes.climb.height == 0 && each < time;
    if (vm->pays_later)
        run->count = min_u64(run->count, time / (uint64_t)each);
}

/* vm_run, with the walks and traps that it takes charged to the process. */
static enum outcome run_charged(struct sim *sim, struct pcb *process,
                                const struct reference_run *run, size_t *done)
{
    struct vm *vm = sim->vm;
    uint64_t overhead = vm_overhead(vm);
    uint64_t accesses = vm->layout.accesses;
    uint64_t refaults = vm->counters.refaults;
    enum outcome outcome = vm_run(vm, run, done);
    uint64_t walk_ns = (vm->layout.accesses - accesses) * vm->timing.walk;
    uint64_t trap_ns = vm_overhead(vm) - overhead - walk_ns;
    process->costs.walk_ns += walk_ns;
    process->costs.trap_ns += trap_ns;
    sim->costs.walk_ns += walk_ns;
    sim->costs.trap_ns += trap_ns;
    sim->owed_for_refault = trap_ns > 0 && (vm->counters.refaults > refaults ||
                                            process->space->attempt & ATTEMPT_REREAD);
    return outcome;
}

void cpu_run(struct sim *sim, uint64_t most, uint64_t until)
{
    struct vm *vm = sim->vm;
    struct pcb *process = sim->running;
    struct space *space = process->space;
    struct lookahead *lookahead = &process->lookahead;
    uint64_t access_time = sim->settings.access_time;
    most = min_u64(most, lookahead->count - lookahead->at);
    most = min_u64(most, process->milestone - references_of(process));
    uint64_t time = min_u64(until, sim->quantum_end) - vm->now;
    if ((__uint128_t)most * access_time > time)
        most = ceil_div(time, access_time);

    uint64_t faults = FAULTS_OF(space->counters);
    uint32_t wanted = space->working_set.size;

    struct reference_run run = {lookahead->page + lookahead->at, lookahead->write + lookahead->at,
                                lookahead->entry + lookahead->at, most, 0};
    size_t done;
    vm_switch(vm, space);
    vm->promised = process->granted ? 0 : sim->granted + sim->in_state[PROCESS_FRAMELESS];
    if (vm->costs && vm->hardware)
        allow_paying_later(sim, &run, time);
    enum outcome outcome =
        vm->costs ? run_charged(sim, process, &run, &done) : vm_run(vm, &run, &done);
    vm->promised = 0;
    lookahead->at += (uint32_t)done;
    sim->owed_user += done * access_time;
    sim->work += vm->slow_path ? 8 * done : vm->hardware ? 4 * done : done;

    bool faulted = FAULTS_OF(space->counters) != faults;

    follow_outcome(sim, process, outcome);
    if ((faulted || outcome == OUTCOME_WAIT || space->working_set.size != wanted) &&
        process->state != PROCESS_ENDED && !vm->failed) {
        sim->work += FAULT_WORK;
        swapper_faulted(&sim->swapper, &process->swap_state,
                        outcome == OUTCOME_WAIT ? vm->ready_at - vm->now : 0);
    }
}
