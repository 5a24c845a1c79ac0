/* One run: a simulation with its result so far, and the history that waits to be stored. */
#ifndef RUNNER_RUN_H
#define RUNNER_RUN_H

#include "runner/sampler.h"
#include "runner/sim_lock.h"
#include "store/recipes.h"
#include "store/run_result.h"
#include "store/store.h"
#include <bsd/sys/queue.h>

#define FOLLOWED_SAVE_INTERVAL (50 * MILLISECOND)

struct run_request {
    struct mix *mix; /* taken, even on failure */
    const char *name;
    double pace; /* simulated seconds a second; 0 for full speed */
    bool paused;
    uint64_t study, study_row; /* stored with it; the study is 0 for none */
};

/* A run at the end of its latest slice. */
struct snapshot {
    struct run_result result; /* without processes; of its strings only `mix` is set */
    char mix[256];
    double pace, fraction; /* 0 for full speed; NaN when its end is not known */
    bool endless;
    enum load_control load_control;
    uint64_t window_ns, sample_ns;
    uint64_t saves; /* times that it has been written to the store */
};

typedef void narrator(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                      const char *text);

struct run {
    struct store *store;
    struct run_request request; /* its name is not kept */
    char *config, *mix_text;
    char name[sizeof((struct snapshot){0}.mix)];
    uint64_t planned_references; /* 0 when not known */
    bool endless_process;        /* its mix has a process that never ends */
    atomic_bool stop, shut_down; /* it is asked to end; and that by the daemon's own end */
    atomic_bool saving;
    struct sim_lock sim_lock;

    /* For runs.c, under the monitor of `runs`. */
    struct runs *runs;
    TAILQ_ENTRY(run) link;
    size_t holders;
    struct snapshot snapshot;
    uint64_t followed_at;

    /* For the holder of the sim_lock. Once that is closed, `result` no longer changes. */
    struct sim *sim; /* NULL after the end, and if it could not be made */
    struct run_result result;
    struct sampler sampler;
    bool done;                     /* the simulation has reached its end */
    double pace;                   /* 0 for full speed */
    uint64_t paced_at, paced_from; /* a host time, 0 to start afresh, and the simulated time then */
    bool unsettled;                /* its latest slice ran out of work: see runner/steering.h */
    uint64_t act_count;
    struct acts acts; /* not yet stored */
    uint64_t saves, saved_at, processes_saved_at, retry_at;
    bool unsaved;
    narrator *narrate;
    void *narrate_context;
};

/* A run with no simulation yet. The caller holds its sim_lock. */
struct run *run_new(struct store *store, const struct run_request *request, struct error *err);
void run_free(struct run *run);

uint64_t run_id(const struct run *run);

/* Asks it to end soon. For any thread. */
void run_stop(struct run *run);

/* Takes the sim_lock. False with no error if the run has ended. `cancel` may be NULL. */
bool run_visit(struct run *run, const atomic_bool *cancel, struct error *err);

/* Makes an answer from a result that has its processes. NULL when out of memory. */
typedef json_t *result_reader(const struct run_result *result, void *context);

/* For a run that has been launched, live or ended. NULL with no error when out of memory. */
json_t *run_read(struct run *run, const atomic_bool *cancel, result_reader *read, void *context,
                 struct error *err);

/* The rest need the sim_lock. */

/* False for wrong input. If the host is to blame, it gives true and fails the run. */
bool run_make_simulation(struct run *run, struct error *err);

/* One slice, within `limit`. True if that limit was met. */
bool run_advance(struct run *run, struct sim_limit limit);

/* Brings the result's totals up to date. */
void run_refresh(struct run *run);

/* Gives a copy of the result its processes, which the caller frees. */
bool run_list_processes(const struct run *run, struct run_result *result, struct error *err);

/* Whether it can still advance. */
bool run_going(const struct run *run);

/* With no process yet and no duration, nothing but the end of simulated time would stop it. */
bool run_awaits_spawn(const struct run *run);

/* Makes it end as failed. The first reason is the one kept. */
void run_fail(struct run *run, const struct error *err);

void run_log(struct run *run, const struct sim_event *event);

/*
 * Writes what is new to the store. A failure fails the run. While the database is merely busy, the
 * run keeps its history in memory, up to a limit, and goes on.
 */
void run_save(struct run *run);
void run_save_if_free(struct run *run); /* below that limit it does not wait */

/* Writes a run that has ended. If that fails, so does the run, and it is salvaged. */
bool run_store_ending(struct run *run);

/*
 * Writes a failed run: all of it if that can be, else less, down to its totals and the reason. True
 * too if it has been removed meanwhile, as with its study.
 */
bool run_salvage(struct run *run);

#endif
