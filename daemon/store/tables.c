#include "store/tables.h"

#include <assert.h>
#include <string.h>

#define LIST_TABLES                                                                                \
    "WITH tables AS (SELECT t.name, c.name AS kind, t.sql LIKE '%AUTOINCREMENT%' AS owns "         \
    "FROM sqlite_schema t, pragma_table_info(t.name) c "                                           \
    "WHERE t.type = 'table' AND t.name GLOB 'stored_*' AND c.cid = 0) "                            \
    "SELECT name, kind, (SELECT ifnull(group_concat('\"' || c.name || '\"'), 'rowid') "            \
    "FROM pragma_table_info(t.name) c WHERE pk), owns FROM tables t "                              \
    "WHERE kind IN (SELECT kind FROM tables WHERE owns) ORDER BY name"

bool tables_load(sqlite3 *db, struct tables *tables, struct error *err)
{
    struct query query = query_open(db, LIST_TABLES);
    for (tables->count = 0; query_next(&query); tables->count++) {
        assert(tables->count < MAX_TABLES);
        struct table *table = &tables->items[tables->count];
        column_copy(&query, table->name, sizeof table->name);
        column_copy(&query, table->kind, sizeof table->kind);
        column_copy(&query, table->key, sizeof table->key);
        table->owns = column_count(&query);
    }
    return query_close(&query, err);
}

bool table_is_part(const struct table *table, const char *kind)
{
    return !table->owns && strcmp(table->kind, kind) == 0;
}
