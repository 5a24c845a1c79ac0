#include "store/copier.h"

/* The columns are named as `to` has them, so nothing in the other file gets into a statement. */
void copier_open(struct copier *copier, sqlite3 *from, sqlite3 *to, const struct table *table)
{
    struct query shape =
        query_format(to,
                     "SELECT group_concat('\"' || name || '\"'), group_concat('?'), "
                     "max(cid * (name = 'study')) FROM pragma_table_info(%Q)",
                     table->name);
    bool found = query_next(&shape);
    const char *columns = found ? column_text(&shape) : NULL;
    const char *parameters = found ? column_text(&shape) : NULL;
    query_require(&shape, columns && parameters);
    if (shape.status != SQLITE_OK) {
        *copier = (struct copier){.select = shape};
        return;
    }
    copier->study_column = (int)column_count(&shape);
    copier->select = query_format(from, "SELECT %s FROM \"%w\" WHERE \"%w\" = ?", columns,
                                  table->name, table->kind);
    copier->insert =
        query_format(to, "INSERT INTO \"%w\" (%s) VALUES (%s)", table->name, columns, parameters);
    sqlite3_finalize(shape.statement);
}

bool copier_close(struct copier *copier, struct error *err)
{
    bool ok = query_close(&copier->insert, err);
    return query_close(&copier->select, err) && ok;
}

bool copier_is_sound(const struct copier *copier)
{
    return copier->select.status == SQLITE_OK && copier->insert.status == SQLITE_OK;
}

void copier_start(struct copier *copier, uint64_t id)
{
    bind_count(&copier->select, id);
}

bool copier_next(struct copier *copier, uint64_t new_id, uint64_t study)
{
    struct query *select = &copier->select, *insert = &copier->insert;
    if (!copier_is_sound(copier) || !query_next(select))
        return false;
    bind_count(insert, new_id);
    for (int i = 1; insert->status == SQLITE_OK && i < sqlite3_column_count(select->statement); i++)
        if (i == copier->study_column)
            bind_unless(insert, study, 0);
        else
            insert->status = sqlite3_bind_value(insert->statement, ++insert->parameter,
                                                sqlite3_column_value(select->statement, i));
    query_next(insert);
    return copier_is_sound(copier);
}
