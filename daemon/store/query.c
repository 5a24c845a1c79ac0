#include "store/query.h"

#include "proto/json.h"
#include "proto/message.h"
#include <bsd/string.h>
#include <math.h>
#include <stdlib.h>

bool sql_failed(sqlite3 *db, int status, struct error *err)
{
    if (status == SQLITE_NOMEM)
        return error_memory(err);
    if (status == SQLITE_FULL)
        return error_failed(err, "cannot write to the database: its disk is full; 'workset rm' "
                                 "gives back the room of old runs");
    const char *cause = sqlite3_errcode(db) == status ? sqlite3_errmsg(db) : sqlite3_errstr(status);
    int system = status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(db) : 0;
    if (system)
        return error_failed(err, "cannot use the database: %s (%s)", cause, strerror(system));
    return error_failed(err, "cannot use the database: %s", cause);
}

sqlite3 *sql_open(const char *path, int flags, struct error *err)
{
    sqlite3 *db = NULL;
    int status = sqlite3_open_v2(path, &db, flags | SQLITE_OPEN_NOMUTEX, NULL);
    if (status == SQLITE_OK)
        return db;
    sql_failed(db, status, err);
    sqlite3_close(db);
    return NULL;
}

bool sql_run(sqlite3 *db, const char *sql, struct error *err)
{
    int status = sqlite3_exec(db, sql, NULL, NULL, NULL);
    return status == SQLITE_OK || sql_failed(db, status, err);
}

bool sql_count(sqlite3 *db, const char *sql, uint64_t *count, struct error *err)
{
    struct query query = query_open(db, sql);
    *count = query_next(&query) ? column_count(&query) : 0;
    return query_close(&query, err);
}

bool sql_copy(sqlite3 *from, sqlite3 *to, struct error *err)
{
    sqlite3_backup *backup = sqlite3_backup_init(to, "main", from, "main");
    if (backup)
        sqlite3_backup_step(backup, -1);
    int status = backup ? sqlite3_backup_finish(backup) : sqlite3_errcode(to);
    return status == SQLITE_OK || sql_failed(to, status, err);
}

struct query query_open(sqlite3 *db, const char *sql)
{
    struct query query = {.db = db};
    query.status = sqlite3_prepare_v2(db, sql, -1, &query.statement, NULL);
    return query;
}

struct query query_format(sqlite3 *db, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *sql = sqlite3_vmprintf(format, args);
    va_end(args);
    struct query query = sql ? query_open(db, sql) : (struct query){db, .status = SQLITE_NOMEM};
    sqlite3_free(sql);
    return query;
}

bool query_close(struct query *query, struct error *err)
{
    bool ok = query->status == SQLITE_OK || sql_failed(query->db, query->status, err);
    sqlite3_finalize(query->statement);
    return ok;
}

void bind_count(struct query *query, uint64_t count)
{
    if (query->status == SQLITE_OK)
        query->status = sqlite3_bind_int64(query->statement, ++query->parameter, (int64_t)count);
}

void bind_unless(struct query *query, uint64_t count, uint64_t none)
{
    if (count == none)
        bind_text(query, NULL);
    else
        bind_count(query, count);
}

void bind_real(struct query *query, double real)
{
    if (query->status == SQLITE_OK)
        query->status = sqlite3_bind_double(query->statement, ++query->parameter, real);
}

void bind_text(struct query *query, const char *text)
{
    if (query->status == SQLITE_OK)
        query->status =
            sqlite3_bind_text(query->statement, ++query->parameter, text, -1, SQLITE_STATIC);
}

void bind_value(struct query *query, const json_t *value)
{
    size_t size = 0;
    char *text = value && query->status == SQLITE_OK ? message_line(value, &size) : NULL;
    query_require(query, text || !value);
    if (query->status == SQLITE_OK)
        query->status = sqlite3_bind_text(query->statement, ++query->parameter, text, (int)size - 1,
                                          text ? free : SQLITE_STATIC);
}

void bind_counters(struct query *query, const void *counters, const struct counter_info *info)
{
    for (; info->name; info++)
        bind_count(query, counter_get(counters, info));
}

bool query_next(struct query *query)
{
    if (query->status != SQLITE_OK)
        return false;
    int status = sqlite3_step(query->statement);
    query->column = 0;
    query->parameter = 0;
    if (status == SQLITE_DONE)
        sqlite3_reset(query->statement);
    else if (status != SQLITE_ROW)
        query->status = status;
    return status == SQLITE_ROW;
}

void query_require(struct query *query, bool ok)
{
    if (!ok && query->status == SQLITE_OK)
        query->status = SQLITE_NOMEM;
}

static bool skip_null(struct query *query)
{
    bool null = sqlite3_column_type(query->statement, query->column) == SQLITE_NULL;
    query->column += null;
    return null;
}

uint64_t column_count(struct query *query)
{
    return (uint64_t)sqlite3_column_int64(query->statement, query->column++);
}

uint64_t column_or(struct query *query, uint64_t none)
{
    return skip_null(query) ? none : column_count(query);
}

double column_real(struct query *query)
{
    return skip_null(query) ? (double)NAN
                            : sqlite3_column_double(query->statement, query->column++);
}

const char *column_text(struct query *query)
{
    if (skip_null(query))
        return NULL;
    const char *text = (const char *)sqlite3_column_text(query->statement, query->column++);
    query_require(query, text != NULL);
    return text;
}

json_t *column_value(struct query *query)
{
    const char *text = column_text(query);
    json_error_t problem = {0};
    json_t *value = text ? json_parse(text, strlen(text), &problem) : NULL;
    if (text && !value && query->status == SQLITE_OK)
        query->status = *problem.text ? SQLITE_CORRUPT : SQLITE_NOMEM;
    return value;
}

void column_copy(struct query *query, char *out, size_t size)
{
    const char *text = column_text(query);
    strlcpy(out, text ? text : "", size);
}

void column_counters(struct query *query, void *counters, const struct counter_info *info)
{
    for (; info->name; info++) {
        uint64_t value = column_count(query);
        memcpy((char *)counters + info->offset, &value, sizeof value);
    }
}
