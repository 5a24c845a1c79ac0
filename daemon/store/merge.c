#include "store/merge.h"

#include "base/array.h"
#include "store/copier.h"
#include "store/foreign.h"
#include "store/journal.h"
#include "store/studies.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_BETWEEN_PAUSES = 256, MAX_STATEMENTS = 12 };

struct statement {
    const char *sql;
    struct query query;
};

/*
 * One walk over the owners in `from`. A function that gives false without an error leaves that to
 * the closing of its query. Nothing may be written after a failure: SQLite may have rolled the
 * transaction back, and would then commit each statement by itself.
 */
struct pass {
    struct merge *merge;
    bool staging;
    sqlite3 *from;
    sqlite3 *db;     /* the store's */
    sqlite3 *owners; /* where owners' rows go: the temporary database, or the store's */
    struct copier copiers[MAX_TABLES];
    struct statement statements[MAX_STATEMENTS];
    uint64_t rows, runs, run_count;
};

static size_t owner_table(const struct pass *pass, const char *kind)
{
    const struct table *tables = pass->merge->tables.items;
    size_t index = 0;
    while (!tables[index].owns || strcmp(tables[index].kind, kind) != 0)
        index++;
    return index;
}

static bool pause_pass(struct pass *pass, struct error *err)
{
    struct merge *merge = pass->merge;
    double share = (double)pass->runs / (double)max_u64(pass->run_count, 1);
    return !pass->staging ||
           (merge->report(merge->context, share, err) && store_yield(merge->store, err));
}

static bool copy_rows(struct pass *pass, size_t table, uint64_t id, uint64_t new_id, uint64_t study,
                      struct error *err)
{
    struct copier *copier = &pass->copiers[table];
    copier_start(copier, id);
    while (copier_next(copier, new_id, study))
        if (++pass->rows % ROWS_BETWEEN_PAUSES == 0 && !pause_pass(pass, err))
            return false;
    return copier_is_sound(copier);
}

/* Prepared once for the pass: to prepare them for each run would take most of the commit's time. */
static struct query *prepared(struct pass *pass, sqlite3 *db, const char *sql)
{
    struct statement *kept = pass->statements;
    while (kept->sql && (kept->sql != sql || kept->query.db != db)) {
        kept++;
        assert(kept < pass->statements + MAX_STATEMENTS);
    }
    if (!kept->sql)
        *kept = (struct statement){sql, query_open(db, sql)};
    return &kept->query;
}

/* Runs it to its end. `*value` becomes the first value of its row, if it gives one. */
static bool run_once(struct query *query, uint64_t *value)
{
    while (query_next(query))
        *value = column_count(query);
    return query->status == SQLITE_OK;
}

/* For a statement whose parameters are a text and perhaps `*number`. */
static bool run_with(struct query *query, const char *text, uint64_t *number)
{
    bind_text(query, text);
    if (sqlite3_bind_parameter_count(query->statement) > 1)
        bind_count(query, *number);
    return run_once(query, number);
}

/* Takes the table's next number, as AUTOINCREMENT would, and notes that its parts are orphans. */
static bool reserve_number(struct pass *pass, const struct table *table, uint64_t *id)
{
    static const char *const steps[] = {"SELECT seq + 1 FROM sqlite_sequence WHERE name = ?",
                                        "DELETE FROM sqlite_sequence WHERE name = ?",
                                        "INSERT INTO sqlite_sequence VALUES (?, ?)"};
    *id = 1;
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        if (!run_with(prepared(pass, pass->db, steps[i]), table->name, id))
            return false;
    return run_with(prepared(pass, pass->db, "INSERT INTO stored_orphans VALUES (?, ?, 1)"),
                    table->kind, id);
}

/* Only a study that was here before staging can lack its note. */
static bool adopt_parts(struct pass *pass, const struct table *table, uint64_t id,
                        struct error *err)
{
    static const char sql[] = "DELETE FROM stored_orphans WHERE kind = ? AND id = ? AND merging";
    return run_with(prepared(pass, pass->db, sql), table->kind, &id) &&
           (sqlite3_changes(pass->db) > 0 ||
            error_failed(err, "a %s was removed during the merge; try again", table->kind));
}

/* Takes the owner `id` of a table, and gives its number here. */
static bool take(struct pass *pass, size_t table, uint64_t id, uint64_t study, uint64_t *new_id,
                 struct error *err)
{
    const struct tables *tables = &pass->merge->tables;
    const struct table *owner = &tables->items[table];
    *new_id = id;
    bool ok =
        pass->staging ? reserve_number(pass, owner, new_id) : adopt_parts(pass, owner, id, err);
    for (size_t i = 0; ok && pass->staging && i < tables->count; i++)
        if (table_is_part(&tables->items[i], owner->kind))
            ok = copy_rows(pass, i, id, *new_id, study, err);
    return ok && copy_rows(pass, table, id, *new_id, study, err);
}

/* A run of the other database. */
struct offer {
    uint64_t run, study, study_row, time_ns; /* `study` is its number here, or 0 */
    const char *uid, *state;
};

/* The runs that are in an offer's way: a copy of itself, or another run of its row. */
#define RIVALS " FROM stored_runs WHERE (uid = ?1 OR study = ?2 AND study_row = ?3) AND "

/* A rival that should give way: an unfinished run of the row, or an earlier copy of the offer. */
#define WORSE                                                                                      \
    "iif(study NOT NULL, study = ?2 AND state NOT IN ('done', ?4), "                               \
    "state IN ('interrupted', 'stopped', 'failed') AND (time_ns < ?5 OR "                          \
    "state = 'interrupted' AND ?4 IN ('done', 'stopped', 'failed')))"

static bool run_on(struct query *query, const struct offer *offer, uint64_t *value)
{
    bind_text(query, offer->uid);
    bind_count(query, offer->study);
    bind_count(query, offer->study_row);
    bind_text(query, offer->state);
    bind_count(query, offer->time_ns);
    return run_once(query, value);
}

static bool take_run(struct pass *pass, const struct offer *offer, struct error *err)
{
    static const char find_rival[] = "SELECT 1" RIVALS "NOT " WORSE;
    static const char interrupt[] = "UPDATE stored_runs SET state = ? WHERE run = ?";
    uint64_t unwanted = 0, run = 0;
    pass->runs++;
    if (!pause_pass(pass, err) || !run_on(prepared(pass, pass->db, find_rival), offer, &unwanted) ||
        (pass->staging && !run_on(prepared(pass, pass->owners, find_rival), offer, &unwanted)))
        return false;
    if (unwanted)
        return true;
    pass->merge->runs += !pass->staging;
    if (!run_on(prepared(pass, pass->owners, "DELETE" RIVALS WORSE), offer, &unwanted) ||
        !take(pass, owner_table(pass, "run"), offer->run, offer->study, &run, err))
        return false;
    /* Nothing here would end a run that is live there. */
    return !run_state_live(run_state_named(offer->state)) ||
           run_with(prepared(pass, pass->owners, interrupt), "interrupted", &run);
}

/* The runs of their study, as runs of ours; for 0, the runs of no study. */
static bool take_runs(struct pass *pass, uint64_t theirs, uint64_t ours, struct error *err)
{
    struct query query = query_open(
        pass->from, "SELECT run, study_row, time_ns, uid, state FROM stored_runs WHERE study IS "
                    "?1 AND (?1 IS NULL OR state IN ('done', 'failed')) ORDER BY study_row, run");
    bind_unless(&query, theirs, 0);
    bool ok = true;
    while (ok && query_next(&query)) {
        struct offer offer = {.run = column_count(&query), .study = ours};
        offer.study_row = column_count(&query);
        offer.time_ns = column_count(&query);
        offer.uid = column_text(&query);
        offer.state = column_text(&query);
        ok = query.status != SQLITE_OK || take_run(pass, &offer, err);
    }
    return query_close(&query, err) && ok;
}

/* Gives the number here of their study. One that is here already is staged without its parts. */
static bool take_study(struct pass *pass, uint64_t theirs, const char *fingerprint, uint64_t *ours,
                       struct error *err)
{
    size_t table = owner_table(pass, "study");
    if (!study_find(pass->owners, fingerprint, ours, err))
        return false;
    if (*ours > 0)
        return true;
    if (pass->staging && !study_find(pass->db, fingerprint, ours, err))
        return false;
    return *ours > 0 ? copy_rows(pass, table, theirs, *ours, 0, err)
                     : take(pass, table, theirs, 0, ours, err);
}

static bool note_study(struct merge *merge, uint64_t id, struct error *err)
{
    if (!ARRAY_RESERVE(merge->studies, merge->study_capacity, merge->study_count + 1))
        return error_memory(err);
    merge->studies[merge->study_count++] = id;
    return true;
}

static bool take_studies(struct pass *pass, struct error *err)
{
    struct query query = query_open(
        pass->from, "SELECT study, shards, fingerprint FROM stored_studies ORDER BY study");
    bool ok = true;
    while (ok && query_next(&query)) {
        uint64_t theirs = column_count(&query), ours = 0;
        uint64_t shards = column_count(&query);
        const char *fingerprint = column_text(&query);
        ok = query.status == SQLITE_OK && take_study(pass, theirs, fingerprint, &ours, err) &&
             pass->merge->may_change(ours, err) && study_touch(pass->owners, ours, shards, err) &&
             (pass->staging || note_study(pass->merge, ours, err)) &&
             take_runs(pass, theirs, ours, err);
    }
    return query_close(&query, err) && ok;
}

static bool has_uid(sqlite3 *db, const struct table *table, const char *uid, bool *has,
                    struct error *err)
{
    struct query query = query_format(db, "SELECT 1 FROM \"%w\" WHERE uid = ?", table->name);
    bind_text(&query, uid);
    *has |= query_next(&query);
    return query_close(&query, err);
}

/* Owners of any other kind, such as curves, never change, and are known by their `uid`. */
static bool take_others(struct pass *pass, size_t index, struct error *err)
{
    const struct table *table = &pass->merge->tables.items[index];
    struct query query = query_format(pass->from, "SELECT \"%w\", uid FROM \"%w\" ORDER BY 1",
                                      table->kind, table->name);
    bool ok = true;
    while (ok && query_next(&query)) {
        uint64_t id = column_count(&query);
        const char *uid = column_text(&query);
        bool has = false;
        ok = query.status == SQLITE_OK && has_uid(pass->db, table, uid, &has, err) &&
             has_uid(pass->owners, table, uid, &has, err) &&
             (has || take(pass, index, id, 0, &id, err));
        pass->merge->curves += !has && !pass->staging && strcmp(table->kind, "curve") == 0;
        pass->merge->predictions +=
            !has && !pass->staging && strcmp(table->kind, "prediction") == 0;
    }
    return query_close(&query, err) && ok;
}

static bool walk(sqlite3 *db, void *context, struct error *err)
{
    struct pass *pass = context;
    const struct tables *tables = &pass->merge->tables;
    pass->db = db;
    pass->owners = pass->staging ? pass->merge->staging : db;
    bool ok = true;
    for (size_t i = 0; ok && i < tables->count; i++) {
        const struct table *table = &tables->items[i];
        if (table->owns || pass->staging)
            copier_open(&pass->copiers[i], pass->from, table->owns ? pass->owners : db, table);
        ok = copier_is_sound(&pass->copiers[i]);
    }
    for (size_t i = 0; ok && i < tables->count; i++)
        if (tables->items[i].owns && i != owner_table(pass, "run") &&
            i != owner_table(pass, "study"))
            ok = take_others(pass, i, err);
    ok = ok && take_runs(pass, 0, 0, err) && take_studies(pass, err);
    for (size_t i = 0; i < tables->count; i++)
        ok = copier_close(&pass->copiers[i], err) && ok;
    for (size_t i = 0; i < MAX_STATEMENTS; i++)
        ok = query_close(&pass->statements[i].query, err) && ok;
    return ok;
}

static bool open_staging(struct merge *merge, struct error *err)
{
    if (merge->staging)
        return true;
    merge->staging = journal_open_writer(NULL, false, err);
    return merge->staging && sql_run(merge->staging, "PRAGMA journal_mode = OFF; BEGIN", err) &&
           tables_load(merge->staging, &merge->tables, err);
}

bool merge_stage(struct merge *merge, const char *path, struct error *err)
{
    struct pass pass = {merge, .staging = true};
    pass.from = open_staging(merge, err) ? foreign_open(path, err) : NULL;
    if (!pass.from)
        return false;
    sqlite3_db_config(pass.from, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
    sqlite3_db_config(pass.from, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    bool ok = sql_run(pass.from, "BEGIN", err) &&
              sql_count(pass.from, "SELECT count(*) FROM stored_runs", &pass.run_count, err) &&
              store_write(merge->store, walk, &pass, err);
    sqlite3_close(pass.from);
    return ok;
}

bool merge_commit(sqlite3 *db, struct merge *merge, struct error *err)
{
    return !merge->staging || walk(db, &(struct pass){merge, .from = merge->staging}, err);
}

void merge_free(struct merge *merge)
{
    sqlite3_close(merge->staging);
    free(merge->studies);
}
