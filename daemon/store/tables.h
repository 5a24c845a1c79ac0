/*
 * What belongs to what, as read from the schema itself, so that `rm` and `merge` need no list of
 * tables. The head of schema/003-upkeep.sql gives the rule.
 */
#ifndef STORE_TABLES_H
#define STORE_TABLES_H

#include "store/query.h"

enum { MAX_TABLES = 48, KIND_BYTES = 32 };

struct table {
    char name[64];
    char kind[KIND_BYTES]; /* its first column, such as `run`, which holds the owner's number */
    char key[128];         /* the columns of its primary key, for SQL */
    bool owns;             /* its rows are the owners; or else they are parts of one */
};

struct tables {
    struct table items[MAX_TABLES];
    size_t count;
};

bool tables_load(sqlite3 *db, struct tables *tables, struct error *err);

/* Whether a table holds parts of owners of this kind. */
bool table_is_part(const struct table *table, const char *kind);

#endif
