#include "store/curves.h"

#include "base/array.h"
#include <inttypes.h>
#include <stdlib.h>

enum { MOST_WINDOWS = 10000 };

#define CURVE_COLUMNS                                                                              \
    "trace, format, compression, page_size, \"references\", pages, processes, knee, knee_faults, " \
    "has_opt, policies, picture"

static bool insert_sizes(sqlite3 *db, const struct stored_curve *stored, struct error *err)
{
    struct query query = query_open(db, "INSERT INTO stored_curve_sizes VALUES (?, ?, ?, ?)");
    for (size_t i = 0; i < stored->size_count; i++) {
        bind_count(&query, stored->number);
        bind_count(&query, stored->sizes[i].frames);
        bind_count(&query, stored->sizes[i].lru);
        bind_unless(&query, stored->sizes[i].opt, 0);
        query_next(&query);
    }
    return query_close(&query, err);
}

static bool insert_windows(sqlite3 *db, const struct stored_curve *stored, struct error *err)
{
    struct query query = query_open(db, "INSERT INTO stored_curve_windows VALUES (?, ?, ?, ?)");
    size_t stride = ceil_div(stored->window_count, MOST_WINDOWS);
    for (size_t i = 0; i < stored->window_count; i++) {
        if (i % stride && i + 1 < stored->window_count)
            continue;
        bind_count(&query, stored->number);
        bind_count(&query, stored->windows[i].window);
        bind_count(&query, stored->windows[i].faults);
        bind_count(&query, stored->windows[i].space_time);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool curve_insert(sqlite3 *db, void *context, struct error *err)
{
    struct stored_curve *stored = context;
    const struct trace_facts *trace = &stored->trace;
    struct query query =
        query_open(db, "INSERT INTO stored_curves (version, " CURVE_COLUMNS ") "
                       "VALUES (?, ?, ?, nullif(?, ''), ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    bind_text(&query, PACKAGE_VERSION);
    bind_text(&query, trace->name);
    bind_text(&query, trace->format);
    bind_text(&query, trace->compression);
    bind_unless(&query, trace->page_size, 0);
    bind_count(&query, trace->references);
    bind_count(&query, trace->pages);
    bind_count(&query, trace->processes);
    bind_unless(&query, stored->knee, 0);
    bind_unless(&query, stored->knee_faults, 0);
    bind_count(&query, stored->has_opt);
    bind_value(&query, stored->policies);
    bind_value(&query, stored->picture);
    query_next(&query);
    stored->number = (uint64_t)sqlite3_last_insert_rowid(db);
    return query_close(&query, err) && insert_sizes(db, stored, err) &&
           insert_windows(db, stored, err);
}

static bool refuse_missing(uint64_t number, struct error *err)
{
    return number ? error_input(err, "there is no curve %" PRIu64, number)
                  : error_input(err, "no curve is stored; 'workset curve TRACE' makes one");
}

static bool select_head(sqlite3 *db, struct stored_curve *stored, struct error *err)
{
    struct trace_facts *trace = &stored->trace;
    struct query query = query_open(db, "SELECT curve, " CURVE_COLUMNS " FROM stored_curves "
                                        "WHERE ? IN (0, curve) ORDER BY curve DESC LIMIT 1");
    bind_count(&query, stored->number);
    if (!query_next(&query))
        return query_close(&query, err) && refuse_missing(stored->number, err);
    stored->number = column_count(&query);
    column_copy(&query, trace->name, sizeof trace->name);
    column_copy(&query, trace->format, sizeof trace->format);
    column_copy(&query, trace->compression, sizeof trace->compression);
    trace->page_size = column_or(&query, 0);
    trace->references = column_count(&query);
    trace->pages = column_count(&query);
    trace->processes = column_count(&query);
    stored->knee = column_or(&query, 0);
    stored->knee_faults = column_or(&query, 0);
    stored->has_opt = column_count(&query);
    stored->policies = column_value(&query);
    stored->picture = column_value(&query);
    return query_close(&query, err);
}

static bool select_sizes(sqlite3 *db, struct stored_curve *stored, struct error *err)
{
    struct query query = query_open(
        db, "SELECT frames, lru, opt FROM stored_curve_sizes WHERE curve = ? ORDER BY frames");
    bind_count(&query, stored->number);
    for (size_t room = 0; query_next(&query);) {
        if (!ARRAY_RESERVE(stored->sizes, room, stored->size_count + 1)) {
            query_require(&query, false);
            break;
        }
        struct size_point *point = &stored->sizes[stored->size_count++];
        point->frames = column_count(&query);
        point->lru = column_count(&query);
        point->opt = column_or(&query, 0);
    }
    return query_close(&query, err);
}

static bool select_windows(sqlite3 *db, struct stored_curve *stored, struct error *err)
{
    struct query query = query_open(db, "SELECT \"window\", faults, space_time "
                                        "FROM stored_curve_windows WHERE curve = ? ORDER BY 1");
    bind_count(&query, stored->number);
    for (size_t room = 0; query_next(&query);) {
        if (!ARRAY_RESERVE(stored->windows, room, stored->window_count + 1)) {
            query_require(&query, false);
            break;
        }
        struct window_point *point = &stored->windows[stored->window_count++];
        point->window = column_count(&query);
        point->faults = column_count(&query);
        point->space_time = column_count(&query);
    }
    return query_close(&query, err);
}

bool curve_select(sqlite3 *db, void *stored, struct error *err)
{
    return select_head(db, stored, err) && select_sizes(db, stored, err) &&
           select_windows(db, stored, err);
}

void stored_curve_free(struct stored_curve *stored)
{
    free(stored->sizes);
    free(stored->windows);
    json_decref(stored->policies);
    json_decref(stored->picture);
}

bool curve_delete(sqlite3 *db, void *context, struct error *err)
{
    struct stored_curve *stored = context;
    if (!select_head(db, stored, err))
        return false;
    struct query query = query_open(db, "DELETE FROM stored_curves WHERE curve = ?");
    bind_count(&query, stored->number);
    query_next(&query);
    return query_close(&query, err);
}
