/* The inside of a simulation, for the files of this folder: the PCB, and the scheduler's state. */
#ifndef SCHED_STATE_H
#define SCHED_STATE_H

#include "sched/episodes.h"
#include "sched/sim.h"
#include "sched/timers.h"
#include "swapper/swapper.h"
#include "vm/machine.h"
#include <bsd/sys/queue.h>

/*
 *                    its quantum ends
 *                   +----------------+
 *                   v                |
 *     NEW ------> READY --------> RUNNING ------> ENDED
 *      |          ^   ^              |
 *      v          |   |              v
 *   SWAPPED, HELD +   +--- BLOCKED, FRAMELESS, SLEEPING
 *
 * A process that would become READY while outside the balance set becomes SWAPPED instead, unless
 * it has yet to restart a reference whose page it holds pinned.
 */
enum process_state {
    PROCESS_NEW, /* before its `start` */
    PROCESS_RUNNING,
    PROCESS_READY,
    PROCESS_BLOCKED,   /* until the disk has its pages, or a sleeper lends it frames */
    PROCESS_FRAMELESS, /* until a frame can be taken */
    PROCESS_SLEEPING,
    PROCESS_SWAPPED, /* would run if it were in the balance set */
    PROCESS_HELD,
    PROCESS_ENDED,
    PROCESS_STATES
};

/* What a stalled process waits for. */
enum stall {
    STALL_OTHER,
    STALL_FIRST_READ, /* of a page, which no amount of memory would have spared */
    STALL_SHORTAGE,   /* a page that it had before, a frame to be emptied, or its swap-in */
    STALLS
};

/* A process's next references, drawn and looked up ahead. */
struct lookahead {
    struct source *source;
    uint64_t *page;
    uint32_t *entry;
    uint8_t *write;
    uint32_t at, count, capacity;
};

struct pcb {
    struct space *space; /* its PMT, FMT and counters; its CPU time is its count of references */
    const struct process_kind *kind;
    TAILQ_ENTRY(pcb) link; /* while ready or frameless */
    enum process_state state;
    bool pinned;         /* it holds a page for a reference that it has yet to restart */
    bool awaits_swapper; /* it is blocked with no timer */
    bool granted;        /* a frame is promised to it */
    uint64_t since;      /* it entered its state */
    uint64_t time_in[PROCESS_STATES];
    enum stall stall; /* STALL_OTHER too when it is not stalled */
    struct lookahead lookahead;

    /* When its duties fall due, as counts of its own references. `milestone` is the earliest. */
    uint64_t milestone, program_start, next_scan, next_sleep, next_request, next_fork;
    uint64_t *forked; /* children so far, for each kind that it forks */

    struct swap_state swap_state;
    uint64_t seed;
    struct rng rng; /* for bursts and sleeps */
    uint32_t pid, parent, first_kind;
    const char *end_reason;

    struct access_costs costs;
    struct response_times responses;
    uint64_t woke; /* when its burst began; NO_TIME while it sleeps, and before its first sleep */
};

TAILQ_HEAD(pcb_queue, pcb);

struct kind_state {
    uint32_t first_child, next_sibling, child_kinds; /* the kinds that it forks */
    uint64_t started;
    struct response_times responses;
};

struct sim {
    struct vm *vm; /* which holds the clock */
    const struct mix *mix;
    struct system_config settings;
    struct sim_observer observer;

    struct pcb **processes; /* by pid */
    size_t process_count, process_capacity;
    struct kind_state *kinds;
    uint32_t in_state[PROCESS_STATES];
    uint32_t stalls[STALLS];

    struct pcb *running, *last_run;
    struct pcb_queue ready, frameless;
    uint32_t granted; /* frames promised to processes that have waited for one */
    uint64_t quantum_end;
    uint64_t owed_user, owed_system; /* work that is done, and whose time has yet to pass */
    bool owed_for_refault;           /* the system time went on bringing an old page back */
    struct access_costs costs;       /* of all processes, with what is still owed */
    struct timers timers;
    uint64_t next_sample;
    struct swapper swapper;

    __uint128_t fault_wait, wanted_area, demand_area; /* sums over time */
    struct episode_finder episodes;

    /* Under a limit of one fault. The narrator is given to the machine only for that fault. */
    struct following {
        bool wanted, over;
        struct pcb *process; /* NULL until the fault has begun */
        vm_narrator *narrate;
    } following;

    uint64_t work, next_check; /* host effort: so far, and when `verify` next checks */
    struct slab pcb_slab;
};

static inline uint64_t sim_now(const struct sim *sim)
{
    return sim->vm->now;
}

static inline uint64_t time_after(const struct sim *sim, uint64_t delay)
{
    return sim_now(sim) + min_u64(delay, END_OF_TIME);
}

static inline uint64_t references_of(const struct pcb *process)
{
    return process->space->counters.references;
}

/* Of the machine's or a process's live counters, whose `faults` is filled in only when read out. */
#define FAULTS_OF(counters) ((counters).major_faults + (counters).minor_faults)

/* The processes that wait for a page, or for a frame to put one in. */
static inline uint32_t stalled_count(const struct sim *sim)
{
    return sim->in_state[PROCESS_BLOCKED] + sim->in_state[PROCESS_FRAMELESS];
}

/* Sets `next_sample` to the next multiple of the interval. */
static inline void sim_plan_sample(struct sim *sim)
{
    uint64_t interval = sim->settings.sample;
    sim->next_sample = (sim_now(sim) / interval + 1) * interval;
}

/* The process of that pid, unless there is none or it has ended. */
struct pcb *sim_live_process(const struct sim *sim, uint32_t pid, struct error *err);

/* Tells the observer of an event. */
void sim_log(struct sim *sim, const struct pcb *process, const char *kind, const char *reason,
             const char *format, ...) PRINTF_LIKE(5, 6);

#endif
