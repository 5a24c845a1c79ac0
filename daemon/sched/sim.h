/*
 * A timed run of a mix. One thread at a time may use a simulation. Its results do not depend on
 * how the run is cut into calls of sim_advance, nor on what is read between them.
 */
#ifndef SCHED_SIM_H
#define SCHED_SIM_H

#include "sched/response.h"
#include "vm/counters.h"
#include "workload/mix.h"
#include <stdatomic.h>

#define NO_PID UINT32_MAX

struct sim;

/* A decision of the swapper, or a change in a process's life. The strings last for the call. */
struct sim_event {
    uint64_t time_ns;
    const char *kind; /* swap-out, swap-in, admit, defer, hold, thrashing, fork, exec, exit, kill */
    uint32_t pid;
    const char *name;                          /* of the process */
    const char *reason;                        /* one word, such as overload, rotation or fits */
    const char *detail;                        /* a sentence with the figures */
    uint64_t working_set, balance_set, frames; /* pages: the process's, all active ones', memory */
};

/* Each function may be NULL. They may read the simulation, but not advance or steer it. */
struct sim_observer {
    void *context;
    void (*sample)(void *context); /* every `sample` of simulated time; not at 0, nor at the end */
    void (*event)(void *context, const struct sim_event *event);
    /* What happened, while a limit asks for narration. `kind` is one word: tlb, walk, fault... */
    void (*narrate)(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                    const char *text);
    const atomic_bool *cancel; /* once set, a wait for a trace's pipe fails the run */
};

/* Where sim_advance stops: at the first of these that is set. */
struct sim_limit {
    uint64_t until_ns;   /* simulated time; a reference under way is finished */
    uint64_t references; /* this many more */
    uint64_t work;       /* about this much host effort; a million is a few milliseconds */
    bool fault;          /* when the next fault to begin is over: its reference has been made */
    bool narrate;        /* with `fault`: only that fault, however many others overlap it */
};

enum sim_status {
    SIM_YIELDED, /* `work` ran out */
    SIM_REACHED, /* another limit was met */
    SIM_DONE,    /* the duration is over, or every process has ended */
    SIM_FAILED,
};

/*
 * The parts of system time that references themselves cost. A trap has all the CPU time of its
 * handling, such as finding a victim or decompressing a page. Switches and periodic scans are the
 * rest.
 */
struct access_costs {
    uint64_t walk_ns, trap_ns;
    bool unknown; /* stored by a version that had none, nor episodes or response times */
};

/* All the time that went into making some references, by which they are slower than memory. */
static inline double access_time(uint64_t user_ns, struct access_costs costs,
                                 uint64_t fault_wait_ns)
{
    return (double)user_ns + (double)costs.walk_ns + (double)costs.trap_ns + (double)fault_wait_ns;
}

struct process_status {
    uint32_t pid, parent; /* NO_PID unless forked */
    uint32_t kind;        /* index in the mix of the section that it started as */
    const char *name, *job;
    const char *state;      /* new, running, ready, blocked, sleeping, swapped, held, ended */
    const char *end_reason; /* exit, killed, protection, addressing, out-of-swap; or NULL */
    bool active;            /* in the balance set */
    uint64_t size, priority;
    struct process_counters counters;
    double mean_working_set, mean_exact_working_set; /* over its own CPU time; NaN with none */
    struct access_costs costs;
    struct response response;
};

/* The mix must outlive the simulation, which does not change it. */
struct sim *sim_create(const struct mix *mix, const struct sim_observer *observer,
                       struct error *err);
void sim_destroy(struct sim *sim);

enum sim_status sim_advance(struct sim *sim, const struct sim_limit *limit, struct error *err);

/* Takes constant time. */
void sim_counters(const struct sim *sim, struct counters *counters);

struct access_costs sim_access_costs(const struct sim *sim);

/* One for each kind of the mix, over the processes that started as it. False when out of memory. */
bool sim_responses(const struct sim *sim, struct response *by_kind);
size_t sim_kind_count(const struct sim *sim);

/* Pids count from 0 in order of creation, and are never used again. */
uint32_t sim_process_count(const struct sim *sim);
void sim_process(const struct sim *sim, uint32_t pid, struct process_status *status);

/* Checks that the tables agree and that frames, slots and time add up. Takes linear time. */
bool sim_check(const struct sim *sim, struct error *err);

/* Steering. A refusal changes nothing. */
bool sim_spawn(struct sim *sim, uint32_t kind, uint32_t count, struct error *err);
bool sim_kill(struct sim *sim, uint32_t pid, struct error *err);

/* The settings now in force. */
const struct system_config *sim_settings(const struct sim *sim);

/*
 * Takes frames, load-control, window, scan, quantum, prepage, turn, min-free, sample and duration
 * from `settings`, and ignores the rest.
 */
bool sim_configure(struct sim *sim, const struct system_config *settings, struct error *err);

#endif
