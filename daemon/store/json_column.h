/* Columns that hold JSON: small lists that are only ever read and written whole. */
#ifndef STORE_JSON_COLUMN_H
#define STORE_JSON_COLUMN_H

#include "proto/json.h"
#include "store/query.h"
#include <stdlib.h>
#include <string.h>

/* Takes the value, which is NULL when memory ran out. */
static inline void bind_json(struct query *query, json_t *value)
{
    size_t size = value ? json_dumpb(value, NULL, 0, JSON_COMPACT | JSON_ENCODE_ANY) : 0;
    char *text = size ? malloc(size) : NULL;
    query_require(query,
                  text && json_dumpb(value, text, size, JSON_COMPACT | JSON_ENCODE_ANY) == size);
    json_decref(value);
    if (query->status == SQLITE_OK)
        query->status = sqlite3_bind_text64(query->statement, ++query->parameter, text, size, free,
                                            SQLITE_UTF8);
    else
        free(text);
}

/* A new value, or NULL where the column is NULL or damaged. */
static inline json_t *column_json(struct query *query)
{
    json_error_t problem;
    const char *text = column_text(query);
    json_t *value = text ? json_parse(text, strlen(text), &problem) : NULL;
    query_require(query, value || !text || *problem.text);
    return value;
}

#endif
