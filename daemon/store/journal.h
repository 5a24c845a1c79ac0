/*
 * How SQLite keeps a commit safe, which depends on where the database is.
 *
 * On a local disk it is a write-ahead log. Readers and the writer never wait for each other, and a
 * commit survives the daemon's death without an fsync. But the log's index is memory shared through
 * a mapped file, which a network file system cannot provide. So on a shared one it is a rollback
 * journal: there each commit is flushed, and readers and the writer take turns.
 */
#ifndef STORE_JOURNAL_H
#define STORE_JOURNAL_H

#include "store/query.h"

/*
 * A connection to write with, once the database has been upgraded and given the right journal. With
 * no path it is a new nameless database, which is gone when closed.
 */
sqlite3 *journal_open_writer(const char *path, bool shared, struct error *err);

sqlite3 *journal_open_reader(const char *path, bool shared, struct error *err);

/* How long to wait for a lock that another program holds. */
int journal_patience_ms(bool shared);

/*
 * Call it before a commit to the log. It lengthens the database's file to hold every page, or the
 * log could fill the disk with pages that have nowhere to go, and could then never be emptied.
 */
bool journal_make_room(sqlite3 *db, struct error *err);

/* Moves the log into the database, and gives its room back, as far as readers allow. */
void journal_empty(sqlite3 *db);

#endif
