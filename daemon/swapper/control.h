/* The inside of the swapper: what a load control is, and what it has to work with. */
#ifndef SWAPPER_CONTROL_H
#define SWAPPER_CONTROL_H

#include "swapper/swapper.h"
#include "vm/machine.h"

#define SECOND_NS 1000000000ULL
#define LONGEST_WAIT (24 * SECOND_NS) /* that turns are planned for */

enum {
    REASON_SIZE = 256,
    SLACK_PART = 16,
    LOOK_AHEAD = 8, /* places of a queue that any one decision looks at */
};

/* Declares `process`, and takes it through the first LOOK_AHEAD places of a queue. */
#define FOR_FIRST_FEW(process, queue)                                                              \
    for (unsigned place_ = 0; place_ == 0; place_ = 1)                                             \
        for (struct swap_state * (process) = TAILQ_FIRST(queue);                                   \
             (process) && place_++ < LOOK_AHEAD; (process) = TAILQ_NEXT(process, link))

/* A load control decides who is in the balance set. Only `arrive` and `on_relief` are required. */
struct control {
    /* Admits a new process, or defers it. */
    void (*arrive)(struct swapper *, struct swap_state *);
    /* A working set has grown, or memory has shrunk. */
    void (*on_pressure)(struct swapper *);
    /* A process must wait that long for a page, because memory is crowded. */
    void (*on_stall)(struct swapper *, struct swap_state *, uint64_t wait);
    /* There may be room for a process that waits. */
    void (*on_relief)(struct swapper *);

    /* The time of its next `tick`, when none is set; or NO_TIME. */
    uint64_t (*next_tick)(struct swapper *);
    void (*tick)(struct swapper *);
};

extern const struct control control_working_set, control_measured, control_pure;

static inline uint64_t now_of(const struct swapper *swapper)
{
    return swapper->vm->now;
}

static inline uint64_t after(const struct swapper *swapper, uint64_t delay)
{
    return now_of(swapper) + min_u64(delay, END_OF_TIME);
}

/* The frames that working sets may fill. */
static inline uint64_t memory_of(const struct swapper *swapper)
{
    const struct vm *vm = swapper->vm;
    return vm_usable(vm) > vm->config.free_pool ? vm_usable(vm) - vm->config.free_pool : 1;
}

/* The slight overcommit that is allowed until it is measured not to pay. */
static inline uint64_t slack_of(const struct swapper *swapper)
{
    return swapper->config.auto_window ? memory_of(swapper) / SLACK_PART : 0;
}

static inline uint64_t slack_limit(const struct swapper *swapper)
{
    return memory_of(swapper) + slack_of(swapper);
}

/* The CPU time for which it computes between sleeps. */
static inline uint64_t usual_burst(const struct swapper *swapper, const struct swap_state *process)
{
    return process->space->counters.references * swapper->config.access_time /
           (process->sleeps + 1);
}

/* Whether one long request is much cheaper than many short ones. */
static inline bool clustering_pays(const struct swapper *swapper)
{
    return swapper->vm->timing.disk.further < swapper->vm->timing.disk.first / 2;
}

/* Nothing says which part of a set larger than memory is worth loading, so that must be cheap. */
static inline bool is_prepaged(const struct swapper *swapper, const struct swap_state *process)
{
    return swapper->config.prepage && (process->settled <= memory_of(swapper) ||
                                       (clustering_pays(swapper) && !process->streams));
}

static inline bool goes_by_working_sets(const struct swapper *swapper)
{
    return swapper->config.control == LOAD_WORKING_SET && !swapper->config.pure;
}

/* Whether it also goes by what it measures, as it does unless the user has set a window. */
static inline bool tunes_itself(const struct swapper *swapper)
{
    return swapper->config.auto_window && goes_by_working_sets(swapper);
}

/* Whether a swap's pages move between faults, since one long request would save nothing. */
static inline bool swaps_gradually(const struct swapper *swapper)
{
    return tunes_itself(swapper) && !clustering_pays(swapper) &&
           swapper->vm->config.reclaim == RECLAIM_POLICY && !swapper->vm->zram;
}

/* Whether it streams beside others who do not. Its faults then say nothing of their load. */
static inline bool streams_aside(const struct swapper *swapper, enum role role)
{
    return role == ROLE_STREAMING && swapper->in_role[ROLE_STREAMING] == 1;
}

/* balance.c */

void balance_log(struct swapper *swapper, const struct swap_state *process, const char *kind,
                 const char *reason, const char *format, ...) PRINTF_LIKE(5, 6);

/* Takes in a process that has just arrived, or has it wait. */
void balance_admit(struct swapper *swapper, struct swap_state *process);
void balance_defer(struct swapper *swapper, struct swap_state *process);

/* Queues an inactive process: last, or first if it has lost its place before it had its turn. */
void balance_enqueue(struct swapper *swapper, struct swap_state *process, bool first);

/* Takes in a process that waits; its pages are the caller's to load. */
void balance_activate(struct swapper *swapper, struct swap_state *process);

/* Takes a process out of the balance set or the queue, and leaves its memory alone. */
void balance_remove(struct swapper *swapper, struct swap_state *process);

/* The swapper's two decisions. They log `reason`, and the sentence `why`. */
void balance_swap_out(struct swapper *swapper, struct swap_state *process, const char *reason,
                      const char *why);
void balance_swap_in(struct swapper *swapper, struct swap_state *process, const char *reason,
                     const char *why);

/*
 * Keep a process's frames in step with its working set: the first gives up the pages that have aged
 * out, and the second reads in those that are missing, each in one request where that pays.
 */
void balance_trim(struct swapper *swapper, struct swap_state *process);
void balance_reload(struct swapper *swapper, struct swap_state *process);

/* Counts the disk's work since its total was `work` as swapping, and gives the measure of it. */
struct swap_measure balance_note_swap(struct swapper *swapper, const struct swap_state *process,
                                      uint64_t work);

/* Brings in the first who waits if the balance set is empty. */
void balance_keep_busy(struct swapper *swapper);

/* The process of that role to shed: one that has had its turn, else the one that came last. */
struct swap_state *balance_victim(struct swapper *swapper, enum role role);

/* Logs, once in each stay, that a process of the balance set is larger than memory. */
void balance_report_oversize(struct swapper *swapper, struct swap_state *process);

/* loading.c */

/* Prepages a process that has been taken in, where that is done, and lets it run afterwards. */
void loading_start(struct swapper *swapper, struct swap_state *process);

/* For one that is `loading`, whether or not all its pages are in. */
void loading_stop(struct swapper *swapper, struct swap_state *process);

/* need.c */

/* Brings a process's role, and its part of the load, up to date with its working set. */
void need_update(struct swapper *swapper, struct swap_state *process);

/* A process comes into the balance set, or leaves it. */
void need_join(struct swapper *swapper, struct swap_state *process);
void need_leave(struct swapper *swapper, struct swap_state *process);

/* The frames that the balance set needs. */
uint64_t need_of_all(const struct swapper *swapper);

/* What a process adds, or would add, to the load and the deficit. */
uint64_t need_of(const struct swapper *swapper, const struct swap_state *process);

/* Whether its address space is so small that it can be let in untried. */
bool need_is_surely_small(const struct swapper *swapper, const struct swap_state *process);

bool need_is_oversize(const struct swapper *swapper, const struct swap_state *process);

/* worth.c */

/* The part of its time that it would compute with the CPU and the disk to itself. */
double worth_busy_share(const struct swapper *swapper, const struct swap_state *process);

/* Has its appetite follow its sleeps; and its worth, its faults and its need too. */
void worth_note_appetite(struct swapper *swapper, struct swap_state *process);
void worth_update(struct swapper *swapper, struct swap_state *process);
void worth_forget(struct swapper *swapper, struct swap_state *process);

/* Whether it wants far less of the CPU than the others do. */
bool worth_is_sleepy(const struct swapper *swapper, const struct swap_state *process);

/* Whether the others make far better use of memory. */
bool worth_is_slight(const struct swapper *swapper, const struct swap_state *process);

/* The square of its worth over another; or 1 where the two are much alike, or one is unknown. */
double worth_weight_over(const struct swapper *swapper, const struct swap_state *process,
                         double worth);

/* What its turns are multiplied by: its weight over the first who wait. */
double worth_weight(const struct swapper *swapper, const struct swap_state *process);

/* limit.c */

/* The load at which a process is shed, and that up to which one is let in. */
uint64_t limit_of(const struct swapper *swapper);
uint64_t limit_for_entry(const struct swapper *swapper);

/* Notes a stall for want of memory. True once fewer processes would have done clearly better. */
bool limit_is_too_high(struct swapper *swapper, const struct swap_state *process, uint64_t stall);

/* Takes the slack away for a time, and keeps the load under the one that failed. */
void limit_lower(struct swapper *swapper, const struct swap_state *victim);

/* lending.c */

/* Makes a process that has woken the `borrower`, if memory cannot hold it beside those awake. */
void lending_woke(struct swapper *swapper, struct swap_state *process);

/* Let the borrower run: if there is one and it need wait no longer; and in any case. */
void lending_review(struct swapper *swapper);
void lending_release(struct swapper *swapper);

/* window.c */

/* Doubles the window of a process that is still growing. False if it may not be longer. */
bool window_stretch(struct swapper *swapper, struct swap_state *process);

/* Doubles or halves a process's window, if its faults say that another would cost less. */
void window_review(struct swapper *swapper, struct swap_state *process);

/* turn.c */

/* The disk time to write that many pages out and read as many in. */
uint64_t swap_time(const struct swapper *swapper, uint64_t pages);

/* The disk time of swapping this process out and in. */
uint64_t swap_cost(const struct swapper *swapper, const struct swap_state *process);

/* The disk time of a fault, which writes a page as often as this process's have. */
uint64_t fault_time(const struct swapper *swapper, const struct space *space);

/* Brings the swapper's `strain` up to date. */
void turn_note_sleep(struct swapper *swapper, const struct swap_state *process);

/* Whether a sleeper takes turns, and has slept or usually sleeps long enough to repay a swap. */
bool sleep_repays_swap(const struct swapper *swapper, const struct swap_state *process);

/* The quantum, or what stands for it in the swapper's sums if it is tiny. */
uint64_t turn_quantum(const struct swapper *swapper);

/* The time from one rotation to the next, when this process is the next to leave. */
uint64_t turn_interval(const struct swapper *swapper, const struct swap_state *process);

/* Whether it has had at least half of a turn. */
bool turn_was_had(const struct swapper *swapper, const struct swap_state *process);

/* Whether it must now make way for the first who waits. */
bool turn_is_over(const struct swapper *swapper, const struct swap_state *process);

/* The process of that role whose turn ends next. There must be one. */
struct swap_state *turn_next_to_leave(const struct swapper *swapper, enum role role);

/* Starts the wait for the next rotation. */
void turn_note_rotation(struct swapper *swapper, const struct swap_state *process);

/* Swaps a process out in favour of one that waits. */
void turn_end(struct swapper *swapper, struct swap_state *process, const struct swap_state *next);

#endif
