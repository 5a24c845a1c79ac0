#include "store/remove.h"

#include "host/threads.h"
#include "store/studies.h"
#include "store/tables.h"

enum {
    LEAST_ROWS = 32, /* in a step: so few that the reserve has room for its journal */
    MOST_ROWS = 32768,
    OWNER_ROWS = 32, /* an owner's own row counts as so many */
};

#define QUICK_STEP (20 * MILLISECOND)

struct step {
    struct removal *removal;
    uint64_t study;
    struct tables tables;
    uint64_t allowed, deleted; /* rows */
    bool last;
};

/*
 * Steps grow while they are quick, and to a fair size even where every commit is slow. One that
 * fails may have lacked room, so it is tried again at the least size.
 */
static bool take_steps(struct step *step, store_work *work, struct error *err)
{
    struct removal *removal = step->removal;
    for (step->allowed = LEAST_ROWS; !*removal->cancel;) {
        uint64_t started = host_now();
        enum write_status status =
            store_write_as(removal->store, WRITE_FROM_RESERVE, work, step, err);
        if (status != WRITE_DONE) {
            if (status == WRITE_BUSY || err->kind == ERROR_INPUT || step->allowed == LEAST_ROWS)
                return false;
            step->allowed = LEAST_ROWS;
            continue;
        }
        removal->rows += step->deleted;
        if (step->last)
            return true;
        if (host_now() - started < QUICK_STEP || step->allowed < MOST_ROWS / 16)
            step->allowed = min_u64(2 * step->allowed, MOST_ROWS);
        if (removal->report)
            removal->report(removal->context, removal->rows);
    }
    return error_failed(err, "the daemon is shutting down");
}

static bool delete_runs(sqlite3 *db, void *context, struct error *err)
{
    struct step *step = context;
    struct query query = query_open(db, "DELETE FROM stored_runs WHERE run IN (SELECT run FROM "
                                        "stored_runs WHERE study = ? ORDER BY study_row DESC "
                                        "LIMIT ?)");
    bind_count(&query, step->study);
    bind_count(&query, step->allowed / OWNER_ROWS);
    query_next(&query);
    step->deleted = (uint64_t)sqlite3_changes(db);
    step->last = step->deleted == 0;
    return query_close(&query, err) && (!step->last || study_delete(db, step->study, err));
}

bool remove_study(struct removal *removal, uint64_t study, struct error *err)
{
    return take_steps(&(struct step){removal, .study = study}, delete_runs, err);
}

/* As many as the step still allows. */
static bool delete_parts(sqlite3 *db, struct step *step, const struct table *table, uint64_t id,
                         struct error *err)
{
    struct query query = query_format(
        db, "DELETE FROM \"%w\" WHERE (%s) IN (SELECT %s FROM \"%w\" WHERE \"%w\" = ? LIMIT ?)",
        table->name, table->key, table->key, table->name, table->kind);
    bind_count(&query, id);
    bind_count(&query, step->allowed - step->deleted);
    query_next(&query);
    step->deleted += (uint64_t)sqlite3_changes(db);
    return query_close(&query, err);
}

static bool delete_orphan(sqlite3 *db, struct step *step, const char *kind, uint64_t id,
                          struct error *err)
{
    for (size_t i = 0; i < step->tables.count; i++) {
        const struct table *table = &step->tables.items[i];
        if (table_is_part(table, kind) && !delete_parts(db, step, table, id, err))
            return false;
        if (step->deleted == step->allowed)
            return true;
    }
    struct query query = query_open(db, "DELETE FROM stored_orphans WHERE kind = ? AND id = ?");
    bind_text(&query, kind);
    bind_count(&query, id);
    query_next(&query);
    step->deleted++;
    return query_close(&query, err);
}

/* The newest, which lies nearest to the end of the file. `*id` is 0 if there is none. */
static bool find_orphan(sqlite3 *db, const struct step *step, char kind[KIND_BYTES], uint64_t *id,
                        struct error *err)
{
    struct query query =
        query_open(db, "SELECT kind, id FROM stored_orphans WHERE NOT (merging AND ?) "
                       "ORDER BY kind DESC, id DESC");
    bind_count(&query, store_is_merging(step->removal->store));
    *id = 0;
    if (query_next(&query)) {
        column_copy(&query, kind, KIND_BYTES);
        *id = column_count(&query);
    }
    return query_close(&query, err);
}

static bool delete_orphans(sqlite3 *db, void *context, struct error *err)
{
    struct step *step = context;
    char kind[KIND_BYTES];
    uint64_t id = 0;
    step->deleted = 0;
    do {
        if (!find_orphan(db, step, kind, &id, err) ||
            (id > 0 && !delete_orphan(db, step, kind, id, err)))
            return false;
    } while (id > 0 && step->deleted < step->allowed);
    step->last = id == 0;
    return true;
}

static bool survey(sqlite3 *db, void *context, struct error *err)
{
    struct step *step = context;
    char kind[KIND_BYTES];
    uint64_t id = 0;
    bool ok = find_orphan(db, step, kind, &id, err);
    step->last = id == 0;
    return ok && (step->last || tables_load(db, &step->tables, err));
}

bool remove_orphans(struct removal *removal, struct error *err)
{
    struct step step = {.removal = removal};
    if (!store_read(removal->store, survey, &step, err))
        return false;
    if (step.last)
        return true;
    bool ok = take_steps(&step, delete_orphans, err);
    if (!*removal->cancel)
        store_shrink(removal->store);
    return ok;
}
