/*
 * A stored study as JSON. docs/protocol.md lists every field; the shapes nest like this:
 *
 *     study    {kind, varied: [axis], kinds: [name], points: [point], verdict}
 *     point    {point, settings, runs: [number], thrashing, mean: {figure}, ci95: {figure}}
 *     row      {settings, ...the run's summary}, and in a comparison what needs its baselines
 *
 * Nothing of this is stored: it is worked out from the runs each time, so merged shards need no
 * care.
 */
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
