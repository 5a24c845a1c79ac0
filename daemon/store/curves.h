/* Stored curves. Each function is a `store_work`, whose context is a `stored_curve`. */
#ifndef STORE_CURVES_H
#define STORE_CURVES_H

#include "replay/curve/curve.h"
#include "store/query.h"
#include <jansson.h>

struct stored_curve {
    uint64_t number;
    struct trace_facts trace;
    uint64_t knee, knee_faults; /* 0 for none */
    bool has_opt;
    struct size_point *sizes;
    struct window_point *windows;
    size_t size_count, window_count;
    json_t *policies, *picture; /* as docs/protocol.md has them, or NULL */
};

/* Sets `number`. Of very many windows, it keeps evenly spaced ones and the last. */
bool curve_insert(sqlite3 *db, void *stored, struct error *err);

/* Reads curve `number`, or the latest for 0. Call stored_curve_free in either case. */
bool curve_select(sqlite3 *db, void *stored, struct error *err);

void stored_curve_free(struct stored_curve *stored);

bool curve_delete(sqlite3 *db, void *stored, struct error *err);

#endif
