#include "store/recipes.h"

#include "base/array.h"
#include <stdlib.h>

bool recipe_insert(sqlite3 *db, uint64_t run, const struct recipe *recipe, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_recipes (run, model, traces, pace) VALUES (?, ?, ?, ?)");
    bind_count(&query, run);
    bind_text(&query, recipe->model);
    bind_value(&query, recipe->traces);
    bind_real(&query, recipe->pace);
    query_next(&query);
    return query_close(&query, err);
}

bool recipe_load(sqlite3 *db, uint64_t run, struct recipe *recipe, struct error *err)
{
    struct query query =
        query_open(db, "SELECT model, traces, pace FROM stored_recipes WHERE run = ?");
    bind_count(&query, run);
    if (query_next(&query)) {
        column_copy(&query, recipe->model, sizeof recipe->model);
        recipe->traces = column_value(&query);
        recipe->pace = column_real(&query);
    }
    return query_close(&query, err);
}

/* The statement's parameters are the run, and perhaps a sample. */
static bool change(sqlite3 *db, const char *sql, uint64_t run, uint64_t sample, struct error *err)
{
    struct query query = query_open(db, sql);
    bind_count(&query, run);
    if (sqlite3_bind_parameter_count(query.statement) > 1)
        bind_count(&query, sample);
    query_next(&query);
    return query_close(&query, err);
}

bool recipe_mark_shut_down(sqlite3 *db, uint64_t run, struct error *err)
{
    return change(db, "UPDATE stored_recipes SET shut_down = 1 WHERE run = ?", run, 0, err);
}

bool recipe_latest_cut_short(sqlite3 *db, uint64_t *run, struct error *err)
{
    return sql_count(db,
                     "SELECT max(run) FROM stored_runs JOIN stored_recipes USING (run) "
                     "WHERE state = 'interrupted' OR state = 'stopped' AND shut_down",
                     run, err);
}

bool recipe_reopen(sqlite3 *db, uint64_t run, uint64_t sample, struct error *err)
{
    return change(db, "UPDATE stored_recipes SET shut_down = 0 WHERE run = ?", run, 0, err) &&
           change(db, "DELETE FROM stored_samples WHERE run = ? AND sample = ?", run, sample,
                  err) &&
           change(db, "DELETE FROM stored_process_samples WHERE run = ? AND sample = ?", run,
                  sample, err);
}

bool acts_add(struct acts *acts, struct act act)
{
    if (!act.request || !ARRAY_RESERVE(acts->items, acts->room, acts->count + 1)) {
        json_decref(act.request);
        return false;
    }
    acts->items[acts->count++] = act;
    return true;
}

void acts_drop_last(struct acts *acts)
{
    json_decref(acts->items[--acts->count].request);
}

void acts_clear(struct acts *acts)
{
    while (acts->count > 0)
        acts_drop_last(acts);
    free(acts->items);
    *acts = (struct acts){0};
}

bool acts_write(sqlite3 *db, uint64_t run, const struct acts *acts, struct error *err)
{
    if (acts->count == 0)
        return true;
    struct query query = query_open(db, "INSERT INTO stored_steering VALUES (?, ?, ?, ?, ?)");
    for (const struct act *act = acts->items; act < acts->items + acts->count; act++) {
        bind_count(&query, run);
        bind_count(&query, act->number);
        bind_count(&query, act->time_ns);
        bind_count(&query, act->references);
        bind_value(&query, act->request);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool acts_load(sqlite3 *db, uint64_t run, struct acts *acts, struct error *err)
{
    struct query query = query_open(db, "SELECT act, time_ns, \"references\", request "
                                        "FROM stored_steering WHERE run = ? ORDER BY act");
    bind_count(&query, run);
    while (query_next(&query)) {
        struct act act = {.number = column_count(&query)};
        act.time_ns = column_count(&query);
        act.references = column_count(&query);
        act.request = column_value(&query);
        query_require(&query, acts_add(acts, act));
    }
    return query_close(&query, err);
}
