/* Stored studies: their plans, and which of their rows have been run. */
#ifndef STORE_STUDIES_H
#define STORE_STUDIES_H

#include "plan/plan.h"
#include "store/run_result.h"

/* The rows of one shard of a study, counted from 1; with no `shards`, all of them. */
struct study_part {
    uint64_t study, shard, shards;
};

/* The latest study with this fingerprint, or 0. */
bool study_find(sqlite3 *db, const char *fingerprint, uint64_t *id, struct error *err);

bool study_insert(sqlite3 *db, const struct plan *plan, uint64_t *id, struct error *err);

/* Makes it the one used last, and notes its count of shards unless that is 0. */
bool study_touch(sqlite3 *db, uint64_t id, uint64_t shards, struct error *err);

/* False when out of memory. */
typedef bool study_row_taker(void *context, uint64_t row);

/* Deletes the part's runs that are not done, hands their rows over, and counts the others. */
bool study_reopen(sqlite3 *db, const struct study_part *part, study_row_taker *take, void *context,
                  uint64_t *done, struct error *err);

/* Its members down to `missing_shards`, and `mix_text` if wanted. `state` is never `running`. */
json_t *study_load(sqlite3 *db, uint64_t id, bool with_text, struct error *err);
json_t *study_load_all(sqlite3 *db, struct error *err);

static inline uint64_t study_number(const json_t *study)
{
    return (uint64_t)json_integer_value(json_object_get(study, "study"));
}

/* Checks that a study exists; for an `*id` of UINT64_MAX, finds the one used last. */
bool study_resolve(sqlite3 *db, uint64_t *id, struct error *err);

/* With its runs. */
bool study_delete(sqlite3 *db, uint64_t id, struct error *err);

/* Lasts for the visit. */
struct study_row {
    uint64_t row, point, run;
    bool done; /* or else failed */
    json_t *settings;
    json_t *baselines; /* NULL in a sweep */
};

/* False ends the visits, which then give false too. */
typedef bool study_row_visitor(sqlite3 *db, const struct study_row *row, void *context,
                               struct error *err);

/* The rows past `after` that are done or failed, in order, without the runs alone. */
bool study_visit_ended(sqlite3 *db, const struct study_part *part, uint64_t after,
                       study_row_visitor *visit, void *context, struct error *err);

/* The time awake for each reference of the kind that is alone in a row; NaN if not known. */
bool study_baseline_time(sqlite3 *db, uint64_t id, uint64_t row, double *time_ns,
                         struct error *err);

/* An object with the `kind` and `id` of the latest run, study or curve. */
json_t *latest_load(sqlite3 *db, struct error *err);

#endif
