/* A load control decides who is in the balance set. */
#ifndef SCHED_CONTROL_CONTROL_H
#define SCHED_CONTROL_CONTROL_H

#include "sched/control/balance.h"

enum { REASON_SIZE = 256 };

/* Each function may be NULL but `arrive` and `eased`. */
struct control {
    /* Admits a new process, or defers it. */
    void (*arrive)(struct sim *, struct pcb *);
    /* A working set has grown, or memory has shrunk. */
    void (*on_pressure)(struct sim *);
    /* There may be room for a process that waits. */
    void (*on_relief)(struct sim *);

    /* The time of its next `tick`, when none is set; or NO_TIME. */
    uint64_t (*next_tick)(struct sim *);
    void (*tick)(struct sim *);
};

extern const struct control control_working_set, control_measured, control_pure;

/* The frames that a job takes under pure paging: its pages, and its PMT. */
uint64_t pure_frames(const struct system_config *settings, const struct process_kind *kind);

/* Whether a rotation is due. Rotations are spread over a turn, so that their I/O does not bunch. */
bool rotation_is_due(const struct sim *sim);

/* Swaps the longest resident out, in favour of the first who waits. */
void rotation_swap_out(struct sim *sim);

/* Brings in the first who waits if the balance set is empty. */
void control_keep_busy(struct sim *sim);

/* Logs, once, a process that runs alone and still does not fit. */
void control_report_oversize(struct sim *sim);

#endif
