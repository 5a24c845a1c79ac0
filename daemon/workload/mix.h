/* A mix, checked and with every default filled in. Times are in nanoseconds. */
#ifndef WORKLOAD_MIX_H
#define WORKLOAD_MIX_H

#include "swapper/config.h"
#include "vm/config.h"

#define NO_KIND UINT32_MAX

enum { MAX_REQUEST_AHEAD = 65536, MAX_SCANS_PER_WINDOW = 10000 };

enum disk_distribution { DISK_FIXED, DISK_EXPONENTIAL };
enum paging { PAGING_DEMAND, PAGING_PURE };

struct system_config {
    struct vm_config vm;
    uint64_t access_time, quantum;
    uint64_t disk_time, disk_transfer; /* `disk = hdd, ssd or nvme` gives defaults for both */
    enum disk_distribution disk_distribution;
    uint64_t trap_time;   /* trap-time: each fault, emulation trap and TLB refill trap */
    uint64_t switch_time; /* switch-time: each context switch */
    uint64_t scan_time;   /* scan-time: each page that the scanner or a policy examines */
    uint64_t walk_time;   /* walk-time: each memory access of a page-table walk */
    enum load_control load_control;
    uint64_t window, scan;  /* a window of 0 is auto */
    bool prepage;           /* prepage: default yes */
    bool exact_working_set; /* exact-working-set */
    uint64_t turn;     /* turn: stay in the balance set while others wait; 0 (auto) derives it */
    uint64_t min_free; /* min-free: frames, for free-memory; 0 (auto) derives it */
    uint64_t pff_interval; /* pff-interval: CPU time between faults that pff aims at; default 1ms */
    enum paging paging;
    uint64_t duration; /* 0: until every process ends */
    uint64_t seed, sample;
};

/* The window, or the least that `auto` gives. */
static inline uint64_t system_window(const struct system_config *system)
{
    return system->window ? system->window : FIRST_WINDOW;
}

struct behaviour; /* which pages a process uses: workload/source.h reads it */

/* A [process NAME] section. */
struct process_kind {
    const char *name, *job_name;
    uint32_t job;      /* from 0; a kind with no `job` key is a job of its own name */
    uint64_t count;    /* may be 0, for a kind that is only spawned or exec'd */
    uint64_t priority; /* at least 1; a weight for `allocation = priority` */
    uint64_t start;
    uint64_t references;    /* 0: endless, or to the end of its trace */
    uint64_t frames;        /* 0: by `allocation` */
    uint64_t limit;         /* memory-limit: its job's, in pages; 0 for none */
    uint64_t size;          /* pages in all regions; 0 for a trace of unknown size */
    uint64_t burst, sleep;  /* both 0: never sleeps */
    uint64_t request_ahead; /* request-ahead: names the pages of its next N references */

    /* parent, fork-after, fork-every: each process of kind `parent` forks `count` of this kind,
     * the first after `fork_after` of its own references, then one each `fork_every`. */
    uint32_t parent;
    uint64_t fork_after, fork_every;
    /* exec, exec-after: after that many references the process becomes one of kind `exec`. */
    uint32_t exec;
    uint64_t exec_after;

    /* In rising order, without overlap. A forked kind has its parent's. A trace has one data
     * region of every page. */
    struct region *regions;
    size_t region_count;
    struct behaviour *behaviour;
};

struct mix {
    struct system_config system;
    struct process_kind *kinds;
    size_t kind_count;
    uint32_t job_count;
    const char **file_names;
    uint32_t file_count;
};

#endif
