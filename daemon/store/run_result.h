/* All that a run's summary is made from. A live run fills one in, and the database keeps it. */
#ifndef STORE_RUN_RESULT_H
#define STORE_RUN_RESULT_H

#include "sched/sim.h"
#include "sched/verdict.h"
#include "store/query.h"
#include <jansson.h>

enum run_state { RUN_RUNNING, RUN_PAUSED, RUN_DONE, RUN_STOPPED, RUN_INTERRUPTED, RUN_FAILED };

extern const char *const run_state_names[RUN_FAILED + 1];

/* A name that this version does not know is taken for `failed`. */
enum run_state run_state_named(const char *name);

static inline bool run_state_live(enum run_state state)
{
    return state <= RUN_PAUSED;
}

struct run_result {
    /* Fixed at the start. */
    uint64_t id;
    uint64_t study, study_row; /* the study is 0 for none */
    const char *mix, *version, *mix_text;
    const char *config; /* a JSON object */
    uint64_t seed, page_size;

    enum run_state state;
    struct error error; /* why it failed */
    uint64_t duration_ns;
    uint32_t process_count;
    struct counters totals;
    struct access_costs costs;
    struct verdict verdict;

    struct process_status *processes; /* by pid; NULL where they were not asked for */
    size_t listed;                    /* fewer than `process_count` if it was cut short */
    struct response *responses;       /* by kind; they come and go with the processes */
    size_t kind_count;
    json_t *texts; /* holds the strings of a loaded result */
};

/* Brings all but the state and the processes up to date. Takes constant time. */
void run_result_refresh(struct run_result *result, const struct sim *sim);

/* Gives the processes to a result that has none. Call run_result_free whatever this returns. */
bool run_result_list(struct run_result *result, const struct sim *sim, struct error *err);

/* Stores a new run, and sets its `id`. */
bool run_result_insert(sqlite3 *db, struct run_result *result, struct error *err);

/* Stores its state and totals, and its processes if it has them. A removed run is wrong input. */
bool run_result_update(sqlite3 *db, const struct run_result *result, struct error *err);

/* Loads the run whose `id` is set. Call run_result_free whatever the result. */
bool run_result_load(sqlite3 *db, struct run_result *result, bool with_processes,
                     struct error *err);
void run_result_free(struct run_result *result);

bool run_result_state(sqlite3 *db, uint64_t id, enum run_state *state, struct error *err);
bool run_result_latest(sqlite3 *db, uint64_t *id, struct error *err);

/* With its samples and events. */
bool run_result_delete(sqlite3 *db, uint64_t id, struct error *err);

/* For start-up, when no run can be live. */
bool run_result_mark_interrupted(sqlite3 *db, struct error *err);

#endif
