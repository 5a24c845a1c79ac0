/* The CPU scheduler: process states, round robin, and running the chosen process. */
#ifndef SCHED_CPU_H
#define SCHED_CPU_H

#include "sched/state.h"

void cpu_set_state(struct sim *sim, struct pcb *process, enum process_state state);

/* Makes a process ready; or, if it is outside the balance set, has it wait for that. */
void cpu_make_ready(struct sim *sim, struct pcb *process);

/* Blocks a process until that time, unless it has come. */
void cpu_block_until(struct sim *sim, struct pcb *process, uint64_t time);

/* The swapper's hold on a process: see `struct swapper_host`. The context is the simulation. */
void cpu_suspend(void *context, uint32_t pid);
void cpu_resume(void *context, uint32_t pid, uint64_t time);
void cpu_block(void *context, uint32_t pid, bool blocked);

/* A process's timer has run out. */
void cpu_wake(struct sim *sim, struct pcb *process);

/*
 * True if the running process can make a reference now. Otherwise it takes one step towards that,
 * such as a scan, an exit or a switch; or none, if no process can run.
 */
bool cpu_schedule(struct sim *sim);

/* Whether nothing can happen before the next timer. */
static inline bool cpu_is_idle(const struct sim *sim)
{
    return !sim->running && TAILQ_EMPTY(&sim->ready) &&
           (TAILQ_EMPTY(&sim->frameless) || vm_takeable(sim->vm) == 0);
}

/* Runs at most that many references of the running process, that start before `until`. */
void cpu_run(struct sim *sim, uint64_t most, uint64_t until);

#endif
