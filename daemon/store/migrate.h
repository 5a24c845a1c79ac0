/* The database's format: telling it from others, and bringing it up to date from schema/. */
#ifndef STORE_MIGRATE_H
#define STORE_MIGRATE_H

#include "store/query.h"

/* The user_version of a database that has had every migration. */
uint64_t latest_format(void);

/*
 * Refuses a file that is not ours, or that a newer version wrote, by its header alone: SQLite might
 * change a file merely by opening it. An empty file passes.
 */
bool migrate_check_file(int fd, struct error *err);

/* Applies the missing migrations in one transaction. Refuses a newer database untouched. */
bool migrate(sqlite3 *db, struct error *err);

#endif
