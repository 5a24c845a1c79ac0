/* A stored study as JSON, in the shapes that docs/protocol.md describes. */
#ifndef RESULTS_STUDY_H
#define RESULTS_STUDY_H

#include "store/studies.h"
#include <stdatomic.h>

/* Adds `points` and `verdict` to what study_load gave. `metric` may be NULL. */
bool results_summarise(sqlite3 *db, json_t *study, const char *metric, const atomic_bool *cancel,
                       struct error *err);

struct results_page {
    struct study_part part;
    uint64_t after, limit, processes;
};

/* An object with `study`, `rows`, `after` and `more`. */
json_t *results_rows(sqlite3 *db, const struct results_page *page, struct error *err);

#endif
