/*
 * One SQL statement. Values are bound, and columns read, from left to right. The first failure is
 * kept and makes the other calls do nothing, so that only query_close needs a check.
 */
#ifndef STORE_QUERY_H
#define STORE_QUERY_H

#include "base/error.h"
#include "vm/counters.h"
#include <jansson.h>
#include <sqlite3.h>

struct query {
    sqlite3 *db;
    sqlite3_stmt *statement;
    int status;
    int parameter, column;
};

/* For the X of counters.h: each counter's column, or a parameter for it, after a comma. */
#define SQL_COLUMN(name, kind, help) ", \"" #name "\""
#define SQL_PARAMETER(name, kind, help) ", ?"

struct query query_open(sqlite3 *db, const char *sql);

/* The statement is made as by sqlite3_mprintf: %w for a name in double quotes, %Q for a string. */
struct query query_format(sqlite3 *db, const char *format, ...);

bool query_close(struct query *query, struct error *err);

void bind_count(struct query *query, uint64_t count);
void bind_unless(struct query *query, uint64_t count, uint64_t none); /* NULL for `none` */
void bind_real(struct query *query, double real);                     /* NULL for NaN */
void bind_text(struct query *query, const char *text);     /* may be NULL; it is not copied */
void bind_value(struct query *query, const json_t *value); /* as text; may be NULL */
void bind_counters(struct query *query, const void *counters, const struct counter_info *info);

/* True with a row. Otherwise the statement is ready to be bound and run again. */
bool query_next(struct query *query);

/* Makes the query fail as out of memory, unless `ok`. */
void query_require(struct query *query, bool ok);

uint64_t column_count(struct query *query);
uint64_t column_or(struct query *query, uint64_t none); /* `none` for NULL */
double column_real(struct query *query);                /* NaN for NULL */
const char *column_text(struct query *query);           /* or NULL; lasts until the next row */
json_t *column_value(struct query *query);              /* or NULL; the caller releases it */
void column_copy(struct query *query, char *out, size_t size); /* empty for NULL */
void column_counters(struct query *query, void *counters, const struct counter_info *info);

/* A connection for one thread at a time. `flags` are sqlite3_open_v2's. */
sqlite3 *sql_open(const char *path, int flags, struct error *err);

/* Runs statements that give no rows. */
bool sql_run(sqlite3 *db, const char *sql, struct error *err);

/* The first value of a statement's first row, or 0. */
bool sql_count(sqlite3 *db, const char *sql, uint64_t *count, struct error *err);

/* Makes one database a copy of another. */
bool sql_copy(sqlite3 *from, sqlite3 *to, struct error *err);

/* Reports a status other than SQLITE_OK. Gives false. */
bool sql_failed(sqlite3 *db, int status, struct error *err);

#endif
