/* The life of a process: arrival, its references, scans and sleeps, fork, exec and its end. */
#ifndef SCHED_PROCESS_H
#define SCHED_PROCESS_H

#include "sched/state.h"

/* A process that arrives at that time. NULL on failure, which sets the machine's `failed`. */
struct pcb *process_create(struct sim *sim, uint32_t kind, uint64_t arrival);
void process_free(struct pcb *process);

/* Gives a new process its address space, a copy of its parent's if it has one. */
void process_arrive(struct sim *sim, struct pcb *process, struct pcb *parent);

/* A duty is what comes between references: a fork, exec, exit, scan, request, sleep or refill. */
static inline bool process_has_duties(const struct pcb *process)
{
    return references_of(process) >= process->milestone ||
           process->lookahead.at == process->lookahead.count;
}

/* Does the first of the running process's duties. */
void process_attend(struct sim *sim, struct pcb *process);

/* Sets its next scan from the settings in force. */
void process_plan_scan(struct sim *sim, struct pcb *process);

/* Ends a process that has made all its references and has nothing else to do. */
bool process_exit_if_done(struct sim *sim, struct pcb *process);

void process_end(struct sim *sim, struct pcb *process, const char *reason);

#endif
