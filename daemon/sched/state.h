/* The inside of a simulation, for the files of this folder: the PCB, and the scheduler's state. */
#ifndef SCHED_STATE_H
#define SCHED_STATE_H

#include "sched/episodes.h"
#include "sched/sim.h"
#include "sched/timers.h"
#include "vm/machine.h"
#include <bsd/sys/queue.h>

/* No run goes past this, about 146 years, so sums of times cannot overflow. */
#define END_OF_TIME (1ULL << 62)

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
    PROCESS_BLOCKED,   /* until the disk has its pages */
    PROCESS_FRAMELESS, /* until a frame can be taken */
    PROCESS_SLEEPING,
    PROCESS_SWAPPED, /* would run if it were in the balance set */
    PROCESS_HELD,
    PROCESS_ENDED,
    PROCESS_STATES
};

/* What a stalled process waits for. An old page is one that it has had in memory before. */
enum stall { STALL_OTHER, STALL_NEW_PAGE, STALL_OLD_PAGE };

/* A process's next references, drawn and looked up ahead. */
struct lookahead {
    struct source *source;
    uint64_t *page;
    uint32_t *entry;
    uint8_t *write;
    uint32_t at, count, capacity;
};

/* What the swapper knows of a process. Sizes are in pages. */
struct swap_state {
    TAILQ_ENTRY(pcb) link; /* in the balance set, or among those waiting for it */
    TAILQ_ENTRY(pcb) dormant_link;
    bool waiting, dormant;
    bool jumps_queue;    /* it lost its place before it had had its turn */
    bool has_run;        /* it has been in the balance set */
    bool reported;       /* as thrashing, since it last came in */
    uint64_t since;      /* it came in, or began to wait */
    uint64_t loaded;     /* when its pages were in */
    uint64_t references; /* that it had made when it came in */
    uint64_t settled;    /* its working set without the bulge of a phase change */
    bool bulging;
    uint64_t bulge_references, bulge_faults; /* the bulge is forgiven until it has made these */
    uint64_t forgiven, reserved;             /* its parts of the swapper's totals */
    uint64_t frames;                         /* under pure paging: those that it was granted */
};

struct pcb {
    struct space *space; /* its PMT, FMT and counters; its CPU time is its count of references */
    const struct process_kind *kind;
    TAILQ_ENTRY(pcb) link; /* while ready or frameless */
    enum process_state state;
    bool pinned;    /* it holds a page for a reference that it has yet to restart */
    bool granted;   /* a frame is promised to it */
    uint64_t since; /* it entered its state */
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
    uint64_t longest_wait;

    struct access_costs costs;
    struct response_times responses;
    uint64_t woke; /* when its burst began; NO_TIME while it sleeps, and before its first sleep */
};

TAILQ_HEAD(pcb_queue, pcb);

struct kind_state {
    uint32_t first_child, next_sibling, child_kinds; /* the kinds that it forks */
    uint64_t started;
    struct response_times responses;
    uint64_t working_set; /* what its processes have been seen to need, without shared pages */
};

struct swapper {
    struct pcb_queue active, waiting; /* oldest first */
    struct pcb_queue dormant;         /* active, but asleep for long enough to be worth swapping */
    uint32_t active_count, waiting_count;
    uint64_t forgiven; /* pages of bulges */
    uint64_t deficit;  /* pages reserved for processes that have yet to show their needs */
    uint64_t granted;  /* frames, under pure paging */
    uint64_t next_tick, next_rotation;
    uint64_t calm_until; /* nobody is added before this */
    uint64_t swap_ins, swap_outs, holds;
    uint64_t swap_work; /* disk time spent on swapping */

    /* For the controls that go by measurements: the totals when they last looked. */
    struct {
        uint64_t time, user_ns, major_faults, disk_ns;
        bool short_of_memory, added;
        unsigned failures; /* additions in a row that had to be taken back */
    } last;
};

struct sim {
    struct vm *vm; /* which holds the clock */
    const struct mix *mix;
    struct system_config settings;
    struct sim_observer observer;
    uint64_t scan_references;

    struct pcb **processes; /* by pid */
    size_t process_count, process_capacity;
    struct kind_state *kinds;
    uint32_t in_state[PROCESS_STATES];
    uint32_t new_page_stalls, old_page_stalls;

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
