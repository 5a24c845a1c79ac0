#include "store/user_sql.h"

#include "host/threads.h"
#include "proto/json.h"
#include "store/foreign.h"
#include "store/guard.h"
#include <stdlib.h>

enum {
    MAX_RESULT_VALUES = 1000000,
    MAX_RESULT_BYTES = 64 << 20,
    STEPS_BETWEEN_CHECKS = 200,
};

struct budget {
    const atomic_bool *cancel;
    uint64_t seconds, deadline;
    size_t values, bytes;
};

bool user_sql_cut_off(uint64_t seconds, struct error *err)
{
    return error_failed(err, "the query was cut off at its time limit of %d s", (int)seconds);
}

static int over_budget(void *context)
{
    const struct budget *budget = context;
    return *budget->cancel || host_now() > budget->deadline;
}

static json_t *hex_json(const unsigned char *bytes, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    char *text = bytes || size == 0 ? malloc(2 * size + 1) : NULL;
    for (size_t i = 0; text && i < size; i++) {
        text[2 * i] = digits[bytes[i] >> 4];
        text[2 * i + 1] = digits[bytes[i] & 15];
    }
    json_t *value = text ? json_stringn(text, 2 * size) : NULL;
    free(text);
    return value;
}

static json_t *value_json(sqlite3_stmt *statement, int column)
{
    const void *content = NULL;
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return json_figure(sqlite3_column_double(statement, column));
    case SQLITE_TEXT:
        content = sqlite3_column_text(statement, column);
        return content ? json_text(content) : NULL;
    case SQLITE_BLOB:
        content = sqlite3_column_blob(statement, column);
        return hex_json(content, (size_t)sqlite3_column_bytes(statement, column));
    default:
        return json_null();
    }
}

static bool add_row(json_t *rows, sqlite3_stmt *statement, struct budget *budget, struct error *err)
{
    json_t *row = json_array();
    if (json_array_append_new(rows, row) != 0)
        return error_memory(err);
    for (int column = 0; column < sqlite3_column_count(statement); column++) {
        json_t *value = value_json(statement, column);
        budget->bytes += json_string_length(value);
        if (json_array_append_new(row, value) != 0)
            return error_memory(err);
        if (++budget->values > MAX_RESULT_VALUES || budget->bytes > MAX_RESULT_BYTES)
            return error_failed(err,
                                "the result is over the limit of 1,000,000 values or %d MiB; "
                                "narrow the query, or add a LIMIT",
                                MAX_RESULT_BYTES >> 20);
    }
    return true;
}

static bool add_rows(json_t *rows, sqlite3_stmt *statement, struct budget *budget,
                     struct error *err)
{
    int status = SQLITE_OK;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW)
        if (!add_row(rows, statement, budget, err))
            return false;
    if (status == SQLITE_INTERRUPT)
        return user_sql_cut_off(budget->seconds, err);
    return status == SQLITE_DONE || guard_failed(sqlite3_db_handle(statement), status, err);
}

static json_t *answer(sqlite3_stmt *statement, struct budget *budget, struct error *err)
{
    json_t *columns = json_array();
    for (int column = 0; column < sqlite3_column_count(statement); column++) {
        const char *name = sqlite3_column_name(statement, column);
        columns = json_with_item(columns, name ? json_text(name) : NULL);
    }
    json_t *rows = json_array();
    json_t *result = add_rows(rows, statement, budget, err) ? json_object() : NULL;
    return json_with(json_with(result, "columns", columns), "rows", rows);
}

json_t *user_sql_answer(const char *database, const char *sql, uint64_t seconds,
                        const atomic_bool *cancel, struct error *err)
{
    struct budget budget = {cancel, seconds, .deadline = host_now() + seconds * SECOND};
    sqlite3 *db = foreign_open(database, err);
    if (!db)
        return NULL;
    sqlite3_stmt *statement = guard_prepare(db, sql, err);
    sqlite3_progress_handler(db, STEPS_BETWEEN_CHECKS, over_budget, &budget);
    json_t *result = statement ? answer(statement, &budget, err) : NULL;
    sqlite3_finalize(statement);
    sqlite3_close(db);
    return result;
}
