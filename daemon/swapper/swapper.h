/*
 * The swapper decides which processes may run: the balance set. The others wait in a queue, and
 * their frames go to those inside.
 *
 *                      fits, or its turn has come
 *        the queue  ------------------------------>  the balance set
 *                   <------------------------------
 *                    overload, rotation, long sleep
 *
 * It knows only what a kernel could: the machine's tables and clock, the speed of its disk, and
 * what the scheduler has told it below. This folder lies beneath workload/ and sched/, so it cannot
 * include a mix's description of a process.
 *
 *     balance.c      the two sets, and moving a process between them
 *     loading.c      bringing its working set back
 *     need.c         how many frames a process is reckoned to need
 *     worth.c        what it makes of them
 *     window.c       how far back its working set reaches, under `window = auto`
 *     limit.c        whether a slight overcommit pays
 *     lending.c      how processes share frames under it
 *     turn.c         how long a turn lasts
 *     working_set.c  the default load control; measured.c and pure.c have the others
 */
#ifndef SWAPPER_SWAPPER_H
#define SWAPPER_SWAPPER_H

#include "swapper/config.h"
#include "vm/vm.h"
#include <bsd/sys/queue.h>

/* How the working-set control treats a process. The other controls know only the first. */
enum role {
    ROLE_ORDINARY,  /* takes turns */
    ROLE_STREAMING, /* larger than memory, and no better off with all of it: runs in what is left */
    ROLE_SMALL,     /* needs no more than an equal share: leaves only if nothing else makes room */
    ROLE_INTERACTIVE, /* sleeps far more than the others: stays */
    ROLES
};

/* The disk time that moving a working set of so many pages took. With no pages it is unknown. */
struct swap_measure {
    uint64_t disk_ns, pages;
};

/* What the swapper knows of a process. It starts as zeros, but for `space`. Sizes are in pages. */
struct swap_state {
    struct space *space;
    TAILQ_ENTRY(swap_state) link; /* in the balance set, or in the queue */
    TAILQ_ENTRY(swap_state) sleeper_link, loading_link;
    enum role role;
    bool waiting, loading, asleep;
    bool has_run;  /* it has been in the balance set */
    bool reported; /* as larger than memory, since it last came in */

    /* Its present stay, or its present wait. */
    uint64_t since;
    uint64_t loaded;             /* when its pages were in */
    uint64_t references, faults; /* that it had made when it came in */
    uint64_t longest_wait;
    struct prepaging prepaging; /* while it is loading */

    /* Its last swap-out, and its return, with the faults that brought its `absent` pages back. */
    struct swap_measure out, in;
    uint64_t absent;
    uint64_t cost; /* of a swap, as reckoned when it began to wait */

    /* How it has divided its time. Its CPU time is its count of references. */
    uint64_t sleeps, slept_ns, fell_asleep;
    uint64_t paging_ns; /* the disk time of its faults that a smaller load would not have saved */
    uint32_t appetite, worth; /* see worth.c. A worth of 0 is unknown */

    /* It is young until its working set has stopped growing. */
    bool grown;
    bool growing; /* it was, at the following age and size */
    uint64_t growth_age, growth_size;
    uint64_t program_start; /* its references before its last exec */

    uint64_t settled; /* its working set without the bulge of a phase change */
    bool bulging;
    uint64_t bulge_references, bulge_faults; /* the bulge is forgiven until it has made these */
    uint32_t next_review;   /* of its window: when so many aged pages have been used again */
    bool reviewed_oversize; /* it was, since it outgrew memory */

    bool streams;  /* it is larger than memory, and worth far less than the others */
    bool confined; /* to the frames that the others leave */

    uint64_t discount, reserve, counted; /* its parts of the swapper's totals */
    uint64_t granted;                    /* frames, under pure paging */
};

TAILQ_HEAD(swap_queue, swap_state);

/* What the swapper asks of the scheduler. */
struct swapper_host {
    void *context;
    /* A process has left the balance set or been kept out; and one may run from that time. */
    void (*suspend)(void *context, uint32_t pid);
    void (*resume)(void *context, uint32_t pid, uint64_t time);
    /* One of the balance set must wait for memory, unless it has a fault under way; or no longer.
     */
    void (*block)(void *context, uint32_t pid, bool blocked);
    void (*log)(void *context, uint32_t pid, const char *kind, const char *reason,
                const char *text);
};

/* How much load the machine has been found to bear. */
struct load_limit {
    uint64_t grace;    /* faults that only bring back what a process since shed had taken */
    uint64_t stall_ns; /* of processes on each other's account, */
    uint64_t since, user_ns, wait_ns, swap_work; /* since this time, when the totals were these */
    double debt;           /* CPU time that a smaller load would have used, before then */
    uint64_t strict_until; /* there is no slack before this */
    uint64_t ceiling;  /* nor is anybody let in above this, if a load that fitted was too high */
    bool on_trial;     /* measured.c: the load was raised, and that has not been taken back */
    unsigned failures; /* times that a higher load was found not to pay */
};

struct swapper_totals {
    uint64_t time, user_ns, wait_ns, major_faults, disk_ns;
};

struct swapper {
    struct vm *vm;
    struct swapper_config config;
    struct swapper_host host;
    uint64_t next_tick, next_lot; /* when swapper_tick and swapper_load are due; or NO_TIME */
    uint64_t swap_ins, swap_outs, holds;
    uint64_t effort; /* the host's, in references */

    struct swap_queue active[ROLES], waiting; /* oldest first */
    struct swap_queue sleepers; /* of the balance set; those known to sleep long are first */
    struct swap_queue loading;  /* of the balance set: those whose pages come in lots */
    uint32_t in_role[ROLES], active_count, sleeper_count, waiting_count, process_count;
    uint64_t appetites, worths;
    uint32_t valued; /* processes whose worth is known */

    uint64_t discount;      /* pages of the active working sets that are not counted as load */
    uint64_t deficit;       /* pages reserved for processes that have yet to show their needs */
    uint64_t interactive;   /* pages of the processes in that role */
    uint64_t typical_need;  /* of the latest process that has shown it */
    uint64_t largest_young; /* the most pages that a young one has wanted since */
    uint64_t confined;      /* pages of the active working sets that are larger than memory */
    uint32_t confined_count;
    uint64_t granted; /* frames, under pure paging */

    struct swap_state *borrower; /* it has woken, and waits for the frames of the next to sleep */
    uint64_t borrower_since;

    double strain, strain_total; /* the CPU's wait for pages less its work: lately, and in all */

    uint64_t queued_since; /* others have had to wait since then */
    uint64_t last_rotation;
    uint64_t calm_until; /* nobody is added before this */
    uint64_t swap_work;  /* disk time spent on swapping */

    const struct swap_state *last_out, *last_in; /* whose measures stand for those who have none */
    uint64_t swaps_done; /* when the disk will have finished the latest swap */
    struct load_limit limit;
    struct swapper_totals last; /* when a control last looked */
    bool was_short_of_memory;
};

void swapper_init(struct swapper *swapper, struct vm *vm, const struct swapper_config *config,
                  const struct swapper_host *host);

/* The control, the window, the turn or the size of memory has changed. */
void swapper_rebalance(struct swapper *swapper);

void swapper_tick(struct swapper *swapper);
void swapper_load(struct swapper *swapper);

/* What happens to a process. `wait` is how long its fault blocks it. */
void swapper_arrive(struct swapper *swapper, struct swap_state *process);
void swapper_faulted(struct swapper *swapper, struct swap_state *process, uint64_t wait);
void swapper_scanned(struct swapper *swapper, struct swap_state *process);
void swapper_slept(struct swapper *swapper, struct swap_state *process);
void swapper_woke(struct swapper *swapper, struct swap_state *process);
void swapper_execed(struct swapper *swapper, struct swap_state *process);

/* A process is about to end; and then, its memory is free. */
void swapper_forget(struct swapper *swapper, struct swap_state *process);
void swapper_room_made(struct swapper *swapper);

/* Its longest time in the queue, with the present one. */
uint64_t swapper_longest_wait(const struct swapper *swapper, const struct swap_state *process);

/* The frames that a job of that many pages takes under pure paging, with its PMT. */
uint64_t pure_frames(uint64_t pages, uint64_t page_size);

/* Recounts the totals from the balance set. Takes linear time. */
bool swapper_check(const struct swapper *swapper, struct error *err);

#endif
