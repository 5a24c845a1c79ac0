/* A Workset database, opened to be read and never changed. Errors do not name the file. */
#ifndef STORE_FOREIGN_H
#define STORE_FOREIGN_H

#include "store/query.h"
#include <stdatomic.h>

/*
 * Refuses a file that is not Workset's, is newer or is damaged; it reads all of it. `own` is the
 * daemon's own database, which `path` must not be.
 */
bool foreign_check(const char *own, const char *path, const atomic_bool *cancel, struct error *err);

/*
 * A connection that sees it in this version's format, for the caller to close. It needs no room on
 * the file's disk. An older format is upgraded in a temporary copy.
 */
sqlite3 *foreign_open(const char *path, struct error *err);

#endif
