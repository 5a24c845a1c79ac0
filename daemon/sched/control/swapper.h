/* The swapper hears what happens to processes, and has the load control in force act on it. */
#ifndef SCHED_CONTROL_SWAPPER_H
#define SCHED_CONTROL_SWAPPER_H

#include "sched/state.h"

void swapper_init(struct sim *sim);

/* The load control, the window or the size of memory has changed. */
void swapper_reconfigured(struct sim *sim);

/* `next_tick` has come. */
void swapper_tick(struct sim *sim);

void swapper_arrive(struct sim *sim, struct pcb *process);
void swapper_faulted(struct sim *sim, struct pcb *process);
void swapper_scanned(struct sim *sim, struct pcb *process);
void swapper_slept(struct sim *sim, struct pcb *process);
void swapper_woke(struct sim *sim, struct pcb *process);
void swapper_execed(struct sim *sim, struct pcb *process);

/* A process is about to end; and then, its memory is free. */
void swapper_forget(struct sim *sim, struct pcb *process);
void swapper_room_made(struct sim *sim);

#endif
