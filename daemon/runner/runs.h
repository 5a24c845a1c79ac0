/*
 * The runs that the daemon holds: the live ones, and ended ones that could not be stored yet. Each
 * has a snapshot, so that other threads can learn how it stands without waiting for its sim_lock.
 */
#ifndef RUNNER_RUNS_H
#define RUNNER_RUNS_H

#include "runner/run.h"

enum { MAX_LIVE_RUNS = 256 };

struct runs {
    struct store *store;
    struct monitor monitor; /* held only for moments: the event thread takes it */
    TAILQ_HEAD(, run) held;
    size_t count;
    uint64_t newest;
    bool closed;
};

struct runs *runs_create(struct store *store, struct error *err);
void runs_destroy(struct runs *runs); /* once their threads have ended; takes NULL too */

/* These do not wait, so the event thread may call them too. */

void runs_stop_all(struct runs *runs); /* and refuses new ones */
size_t runs_count(struct runs *runs);

/* False unless the run is held. Its `result.mix` points into the snapshot. */
bool runs_snapshot(struct runs *runs, uint64_t id, struct snapshot *snapshot);

/* The progress object of docs/protocol.md. NULL when out of memory. */
json_t *progress_json(const struct snapshot *snapshot);

/* The numbers of the live runs, rising. Gives their count. */
size_t runs_live(struct runs *runs, uint64_t ids[MAX_LIVE_RUNS]);

/* The latest run that this daemon started, or 0. */
uint64_t runs_newest(struct runs *runs);

/* These are for tasks. */

/* Asks a run to save its history often, for the next second. */
void runs_follow(struct runs *runs, uint64_t id);

/* NULL unless the run is held. The caller releases it. */
struct run *run_find(struct runs *runs, uint64_t id);
void run_release(struct run *run); /* the run goes on; takes NULL too */

/* Waits up to a tenth of a second. True if it has ended; unless it failed, it is then stored. */
bool run_wait(struct run *run);

/* As run_read, for a run that is held or stored. */
json_t *runs_read(struct runs *runs, uint64_t id, const atomic_bool *cancel, result_reader *read,
                  void *context, struct error *err);

/* These are for the holder of a run's sim_lock. */

/* Lists a new run, which the caller then releases. Somebody must hold it until runs_remove. */
bool runs_add(struct runs *runs, struct run *run, struct error *err);

/* Publishes the run's last snapshot in the same moment. */
void runs_remove(struct run *run);

/* Takes a new snapshot. True while somebody follows the run's history. */
bool run_publish(struct run *run);

/* Sleeps until a time. False, and sooner, if the daemon is shutting down. */
bool runs_rest(struct runs *runs, uint64_t until);

#endif
