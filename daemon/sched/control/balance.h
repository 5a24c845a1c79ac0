/* The balance set: moving processes in and out, and what it needs. The load controls decide. */
#ifndef SCHED_CONTROL_BALANCE_H
#define SCHED_CONTROL_BALANCE_H

#include "sched/state.h"

/* The frames that working sets may fill. */
uint64_t balance_memory(const struct sim *sim);

/* The pages of its working sets, without the bulges of phase changes. */
uint64_t balance_load(const struct sim *sim);

/* The pages that a process from outside would add to the load and the deficit. */
uint64_t balance_need(const struct sim *sim, const struct pcb *process);

/* The disk time to write that many pages out and read as many in. */
uint64_t balance_swap_time(const struct sim *sim, uint64_t pages);

/* The quantum, or what stands for it in the swapper's sums if it is tiny. */
uint64_t balance_quantum(const struct sim *sim);

/* How long a process stays while others wait. */
uint64_t balance_turn(const struct sim *sim);

/* Brings the load and the deficit up to date with a process's working set. */
void balance_update(struct sim *sim, struct pcb *process);

/* Takes in a process that has just arrived, or has it wait. */
void balance_admit(struct sim *sim, struct pcb *process);
void balance_defer(struct sim *sim, struct pcb *process, enum process_state state);

/* Queues an inactive process for the balance set. */
void balance_enqueue(struct sim *sim, struct pcb *process);

/* Takes in a process that waits; its pages are the caller's to load. */
void balance_activate(struct sim *sim, struct pcb *process);

/* An active process falls asleep; true if that makes it dormant. And any process wakes. */
bool balance_note_sleep(struct sim *sim, struct pcb *process);
void balance_note_waking(struct sim *sim, struct pcb *process);

/* Takes a process out of the balance set or the queue, and leaves its memory alone. */
void balance_remove(struct sim *sim, struct pcb *process);

/* The swapper's two decisions. They log `reason`, and the sentence `why`. */
void balance_swap_out(struct sim *sim, struct pcb *process, const char *reason, const char *why);
void balance_swap_in(struct sim *sim, struct pcb *process, const char *reason, const char *why);

/* The process to shed: one that has had its turn, else the one that came last. */
struct pcb *balance_victim(struct sim *sim);

/* A process's own turn. One larger than memory gains little from a long one, while all wait. */
uint64_t balance_turn_of(const struct sim *sim, const struct pcb *process);

/* A turn starts once its pages are loaded, and is not over before it has made a reference. */
bool balance_had_turn(const struct sim *sim, const struct pcb *process);

#endif
