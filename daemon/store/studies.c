#include "store/studies.h"

#include "proto/json.h"
#include <inttypes.h>
#include <math.h>

/*
 * The rows of a part; open_part binds the parameters. Each round of N rows is dealt one shard
 * further on, so that no shard gets all the rows of one value. The view study_rows agrees.
 */
#define IN_PART " study = ?1 AND (?3 = 0 OR (study_row - 1 + (study_row - 1) / ?3) % ?3 + 1 = ?2) "

#define FIRST_FAILED                                                                               \
    " FROM stored_runs WHERE study = s.study AND state = 'failed' ORDER BY study_row LIMIT 1"

#define MISSING_SHARDS                                                                             \
    "SELECT json_group_array(shard) FROM (SELECT DISTINCT shard FROM study_rows "                  \
    "WHERE study = s.study AND shard NOT NULL AND state IS NOT 'done' ORDER BY shard)"

#define STUDY_JSON                                                                                 \
    "SELECT json_object('study', study, 'kind', s.kind, 'mix', s.mix, "                            \
    "'state', iif(done = total, 'done', 'incomplete'), 'created_at', s.created_at, "               \
    "'version', s.version, 'fingerprint', s.fingerprint, 'varied', json(s.varied), "               \
    "'seeds', s.seeds, 'kinds', json(kinds), 'total', total, 'done', done, 'failed', failed, "     \
    "'error', (SELECT error" FIRST_FAILED "), 'error_code', (SELECT error_code" FIRST_FAILED "), " \
    "'shards', s.shards, 'missing_shards', json((" MISSING_SHARDS "))), s.mix_text "               \
    "FROM studies s JOIN stored_studies USING (study)"

static bool no_such_study(uint64_t id, struct error *err)
{
    return error_input(err, "no study %" PRIu64 "; 'workset studies' lists them", id);
}

bool study_find(sqlite3 *db, const char *fingerprint, uint64_t *id, struct error *err)
{
    struct query query =
        query_open(db, "SELECT max(study) FROM stored_studies WHERE fingerprint = ?");
    bind_text(&query, fingerprint);
    *id = query_next(&query) ? column_count(&query) : 0;
    return query_close(&query, err);
}

static bool insert_rows(sqlite3 *db, const struct plan *plan, uint64_t id, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_study_rows (study, study_row, point, alone, settings, "
                       "baselines) VALUES (?, ?, ?, ?, ?, ?)");
    for (size_t i = 0; i < plan->count; i++) {
        const struct plan_row *row = &plan->rows[i];
        bind_count(&query, id);
        bind_count(&query, i + 1);
        bind_unless(&query, row->baseline_kind == NO_KIND ? row->point + 1 : 0, 0);
        bind_text(&query, json_string_value(json_array_get(plan->kinds, row->baseline_kind)));
        bind_value(&query, row->settings);
        bind_value(&query, row->baselines);
        query_next(&query);
    }
    return query_close(&query, err);
}

bool study_insert(sqlite3 *db, const struct plan *plan, uint64_t *id, struct error *err)
{
    struct query query =
        query_open(db, "INSERT INTO stored_studies (fingerprint, kind, mix, version, seeds, "
                       "mix_text, varied, kinds) VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    bind_text(&query, plan->fingerprint);
    bind_text(&query, plan->request.compare ? "compare" : "sweep");
    bind_text(&query, plan->request.input->name);
    bind_text(&query, PACKAGE_VERSION);
    bind_unless(&query, plan->request.seeds, 0);
    bind_text(&query, plan->mix_text);
    bind_value(&query, plan->axes);
    bind_value(&query, plan->kinds);
    query_next(&query);
    *id = (uint64_t)sqlite3_last_insert_rowid(db);
    return query_close(&query, err) && insert_rows(db, plan, *id, err);
}

static struct query open_part(sqlite3 *db, const char *sql, const struct study_part *part)
{
    struct query query = query_open(db, sql);
    bind_count(&query, part->study);
    if (sqlite3_bind_parameter_count(query.statement) > 1) {
        bind_count(&query, part->shard);
        bind_count(&query, part->shards);
    }
    return query;
}

static bool change(sqlite3 *db, const char *sql, const struct study_part *part, struct error *err)
{
    struct query query = open_part(db, sql, part);
    query_next(&query);
    return query_close(&query, err);
}

bool study_touch(sqlite3 *db, uint64_t id, uint64_t shards, struct error *err)
{
    const struct study_part part = {id, 0, shards};
    return change(db, "UPDATE stored_studies SET shards = ?3 WHERE study = ?1 AND ?3", &part,
                  err) &&
           change(db, "REPLACE INTO stored_latest (kind, id) VALUES ('study', ?1)", &part, err);
}

bool study_reopen(sqlite3 *db, const struct study_part *part, study_row_taker *take, void *context,
                  uint64_t *done, struct error *err)
{
    if (!change(db, "DELETE FROM stored_runs WHERE" IN_PART "AND state != 'done'", part, err))
        return false;
    struct query query =
        open_part(db,
                  "SELECT study_row, run FROM stored_study_rows LEFT JOIN "
                  "stored_runs USING (study, study_row) WHERE" IN_PART "ORDER BY study_row",
                  part);
    for (*done = 0; query_next(&query);) {
        uint64_t row = column_count(&query);
        if (column_count(&query) > 0)
            ++*done;
        else
            query_require(&query, take(context, row));
    }
    return query_close(&query, err);
}

static json_t *kept_if(bool ok, json_t *value)
{
    if (ok)
        return value;
    json_decref(value);
    return NULL;
}

json_t *study_load(sqlite3 *db, uint64_t id, bool with_text, struct error *err)
{
    struct query query = query_open(db, STUDY_JSON " WHERE study = ?");
    bind_count(&query, id);
    json_t *study = query_next(&query) ? column_value(&query) : NULL;
    if (study && with_text)
        query_require(&query,
                      json_object_set_new(study, "mix_text", json_text(column_text(&query))) == 0);
    return kept_if(query_close(&query, err) && (study || no_such_study(id, err)), study);
}

json_t *study_load_all(sqlite3 *db, struct error *err)
{
    struct query query = query_open(db, STUDY_JSON " ORDER BY study");
    json_t *studies = json_array();
    query_require(&query, studies != NULL);
    while (query_next(&query))
        query_require(&query, json_array_append_new(studies, column_value(&query)) == 0);
    return kept_if(query_close(&query, err), studies);
}

bool study_resolve(sqlite3 *db, uint64_t *id, struct error *err)
{
    if (*id == UINT64_MAX)
        return sql_count(db, "SELECT id FROM stored_latest WHERE kind = 'study' ORDER BY turn DESC",
                         id, err) &&
               (*id > 0 || error_input(err, "there are no studies yet; start one with "
                                            "'workset compare MIX' or 'workset sweep'"));
    struct query query = query_open(db, "SELECT 1 FROM stored_studies WHERE study = ?");
    bind_count(&query, *id);
    bool found = query_next(&query);
    return query_close(&query, err) && (found || no_such_study(*id, err));
}

bool study_delete(sqlite3 *db, uint64_t id, struct error *err)
{
    return change(db, "DELETE FROM stored_studies WHERE study = ?1",
                  &(struct study_part){.study = id}, err) &&
           (sqlite3_changes(db) > 0 || no_such_study(id, err));
}

/* Without the plus sign SQLite searches the whole range of runs again for each row. */
bool study_visit_ended(sqlite3 *db, const struct study_part *part, uint64_t after,
                       study_row_visitor *visit, void *context, struct error *err)
{
    struct query query = open_part(
        db,
        "SELECT study_row, point, run, state = 'done', settings, baselines FROM stored_study_rows "
        "JOIN stored_runs USING (study, study_row) WHERE" IN_PART "AND +study_row > ?4 "
        "AND point > 0 AND state IN ('done', 'failed') ORDER BY study_row",
        part);
    bind_count(&query, min_u64(after, INT64_MAX));
    bool ok = true;
    while (ok && query_next(&query)) {
        struct study_row row = {.row = column_count(&query)};
        row.point = column_count(&query);
        row.run = column_count(&query);
        row.done = column_count(&query);
        row.settings = column_value(&query);
        row.baselines = column_value(&query);
        ok = query.status != SQLITE_OK || visit(db, &row, context, err);
        json_decref(row.settings);
        json_decref(row.baselines);
    }
    return query_close(&query, err) && ok;
}

bool study_baseline_time(sqlite3 *db, uint64_t id, uint64_t row, double *time_ns, struct error *err)
{
    struct query query = query_open(
        db, "SELECT total(elapsed_ns - sleep_ns) / total(\"references\") FROM study_rows r "
            "JOIN stored_processes p ON p.run = r.run AND p.name = r.alone "
            "WHERE study = ? AND row = ? AND r.state = 'done'");
    bind_count(&query, id);
    bind_count(&query, row);
    *time_ns = query_next(&query) ? column_real(&query) : (double)NAN;
    return query_close(&query, err);
}

json_t *latest_load(sqlite3 *db, struct error *err)
{
    struct query query = query_open(db, "SELECT json_object('kind', kind, 'id', id), max(turn) "
                                        "FROM stored_latest");
    json_t *latest = query_next(&query) ? column_value(&query) : NULL;
    return kept_if(query_close(&query, err), latest);
}
