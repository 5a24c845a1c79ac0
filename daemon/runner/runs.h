/*
 * Runs. Each live one has a thread of its own, which advances it in short slices and writes it to
 * the store. Only the functions that say so may be called on the event thread.
 */
#ifndef RUNNER_RUNS_H
#define RUNNER_RUNS_H

#include "store/run_result.h"
#include "store/store.h"

enum { MAX_LIVE_RUNS = 256 };

/* The runs that the daemon holds: the live ones, and ended ones that could not be stored yet. */
struct runs;
struct run;

/* A run at the end of its latest slice. */
struct snapshot {
    struct run_result record; /* without processes; of its strings only `mix` is set */
    char mix[256];
    double pace, fraction; /* 0 for full speed; NaN when its end is not known */
    enum load_control load_control;
    uint64_t window_ns, sample_ns;
    uint64_t saves; /* times that it has been written to the store */
};

/* The progress object of docs/protocol.md. NULL when out of memory. */
json_t *progress_json(const struct snapshot *snapshot);

struct runs *runs_create(struct store *store, struct error *err);
void runs_destroy(struct runs *runs); /* once their threads have ended; takes NULL too */

/* These four are for any thread. */
void runs_stop_all(struct runs *runs); /* and refuses new ones */
size_t runs_count(struct runs *runs);
/* False unless the run is held. Its `record.mix` points into the snapshot. */
bool runs_snapshot(struct runs *runs, uint64_t id, struct snapshot *snapshot);
/* The numbers of the live runs, rising. Gives their count. */
size_t runs_live(struct runs *runs, uint64_t ids[MAX_LIVE_RUNS]);

/* The latest run that this daemon started, or 0. For any thread. */
uint64_t runs_newest(struct runs *runs);

/* Asks a run to save its history often, for the next second. */
void runs_follow(struct runs *runs, uint64_t id);

struct run_request {
    struct mix *mix; /* taken, whatever the result */
    const char *name;
    double pace; /* simulated seconds a second; 0 for full speed */
    bool paused;
    uint64_t study, study_row; /* stored with it; the study is 0 for none */
};

/* Stores a new run. The caller must launch it, and release it. */
struct run *run_create(struct runs *runs, const struct run_request *request, struct error *err);

/* A run that cannot get a thread ends at once, as failed. */
void run_launch(struct run *run);

/* NULL unless the run is held. The caller releases it. */
struct run *run_find(struct runs *runs, uint64_t id);
void run_release(struct run *run); /* the run goes on; takes NULL too */

uint64_t run_id(const struct run *run);
void run_stop(struct run *run); /* soon */

/* Waits up to a tenth of a second. True if it has ended; unless it failed, it is then stored. */
bool run_wait(struct run *run);

/* Makes a result from a record that has its processes. NULL when out of memory. */
typedef json_t *result_reader(const struct run_result *record, void *context);

/* `cancel` may be NULL. Neither is for a run that has not been launched. */
json_t *run_read(struct run *run, const atomic_bool *cancel, result_reader *read, void *context,
                 struct error *err);
json_t *runs_read(struct runs *runs, uint64_t id, const atomic_bool *cancel, result_reader *read,
                  void *context, struct error *err); /* held or stored */

#endif
