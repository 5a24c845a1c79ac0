/* The inside of a run, for its driver and for the methods that steer it or look into it. */
#ifndef RUNNER_RUN_H
#define RUNNER_RUN_H

#include "runner/runs.h"
#include "runner/sampler.h"
#include "runner/sim_lock.h"
#include <sys/queue.h>

struct runs {
    struct store *store;
    struct monitor monitor; /* held only for moments: the event thread takes it */
    TAILQ_HEAD(, run) held;
    size_t count;
    uint64_t newest;
    bool closed;
};

typedef void narrator(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                      const char *text);

struct run {
    struct runs *runs;
    struct run_request request; /* its name is not kept */
    char *config, *mix_text;
    char name[sizeof((struct snapshot){0}.mix)];
    uint64_t planned_references; /* 0 when not known */
    atomic_bool stop;
    struct sim_lock sim_lock;

    /* Under the monitor of `runs`. */
    TAILQ_ENTRY(run) link;
    size_t holders;
    struct snapshot snapshot;
    uint64_t followed_at;

    /* For whoever has the turn. Once that is closed, `record` is whole and no longer changes. */
    struct sim *sim; /* NULL after the end, and if it could not be made */
    struct run_result record;
    struct sampler sampler;
    bool done;                     /* the simulation has reached its end */
    double pace;                   /* 0 for full speed */
    uint64_t paced_at, paced_from; /* a host time, 0 to start afresh, and the simulated time then */
    uint64_t saves, saved_at, processes_saved_at;
    bool unsaved;
    narrator *narrate;
    void *narrate_context;
};

/* runs.c */

/* Lists a new run. Somebody must hold it until runs_remove. */
bool runs_add(struct runs *runs, struct run *run, struct error *err);

/* Publishes the run's last snapshot in the same moment. */
void runs_remove(struct run *run);

/* Shows the run's state to other threads. True while somebody follows its history. */
bool run_publish(struct run *run);

/* Sleeps until a time. False, and sooner, if the daemon is shutting down. */
bool runs_rest(struct runs *runs, uint64_t until);

/* run.c */

void run_free(struct run *run);

/* Takes the turn. False with no error if the run has ended. */
bool run_visit(struct run *run, const atomic_bool *cancel, struct error *err);

/* The rest need the turn. */

/* Brings the record's totals up to date. */
void run_refresh(struct run *run);

/* Gives a copy of the record its processes, which the caller frees. */
bool run_list_processes(const struct run *run, struct run_result *record, struct error *err);

/* Whether it can still advance. */
bool run_going(const struct run *run);

/* With no process yet and no duration, nothing but the end of simulated time would stop it. */
bool run_awaits_spawn(const struct run *run);

/* Makes it end as failed. The first reason is the one kept. */
void run_fail(struct run *run, const struct error *err);

void run_log(struct run *run, const struct sim_event *event);

/* driver.c */

/* One slice, within `limit`. True if that limit was met. */
bool run_advance(struct run *run, struct sim_limit limit);

/* Writes what is new to the store. A failure fails the run. */
void run_save(struct run *run);

#endif
