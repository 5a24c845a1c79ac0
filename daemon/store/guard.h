/* Preparing a user's SQL so that it can only read. */
#ifndef STORE_GUARD_H
#define STORE_GUARD_H

#include "store/query.h"

enum { MAX_SQL_VALUE_BYTES = 4 << 20 };

/* Locks a connection down for good, and prepares one statement on it. */
sqlite3_stmt *guard_prepare(sqlite3 *db, const char *sql, struct error *err);

/* Reports a failure of that statement: as wrong input, unless the host is to blame. Gives false. */
bool guard_failed(sqlite3 *db, int status, struct error *err);

#endif
