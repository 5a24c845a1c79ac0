/*
 * The database. Any thread but the event thread may use it.
 *
 * There is one writer at a time, in order of arrival, and nobody keeps it for long: a long job
 * works in short transactions (store/merge.h, store/remove.h). Readers have connections of their
 * own.
 *
 * A full disk locks nobody out. Ordinary writes stop while the reserve is still in place, so that
 * the daemon can start and `rm` can work on the reserve's room. If there is not even that, the
 * database is read without being opened for writing, until there is room again.
 */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "store/query.h"
#include <limits.h>

struct store;

/*
 * Makes or upgrades the database, keeps other daemons out of it, and marks the runs that were left
 * live as interrupted. With no path it is a nameless one, made at first use and gone when closed.
 * `socket`, which may be NULL, is where clients are told to look for this daemon.
 */
struct store *store_open(const char *path, const char *socket, struct error *err);

/* A store with no database, whose every use fails with `reason`. */
struct store *store_open_none(const char *reason, struct error *err);

void store_close(struct store *store); /* takes NULL too */

/* Fails for a store with no database. */
bool store_check(const struct store *store, struct error *err);

/* NULL for a nameless database. */
const char *store_path(const struct store *store);

/* Tells clients of another socket. The event thread may call it. */
void store_announce(struct store *store, const char *socket);

/*
 * It must not wait for a client, write again once a statement has failed, or call the store, but
 * for store_yield.
 */
typedef bool store_work(sqlite3 *db, void *context, struct error *err);

/* One transaction, undone on failure. It waits some seconds for another program's lock. */
bool store_write(struct store *store, store_work *work, void *context, struct error *err);

enum {
    WRITE_IF_FREE = 1,      /* wait only a moment for the daemon's other writers */
    WRITE_IMPATIENT = 2,    /* do not wait for another program's lock */
    WRITE_FROM_RESERVE = 4, /* after a failure, run `work` again with the reserve's room */
};

enum write_status { WRITE_DONE, WRITE_BUSY, WRITE_FAILED }; /* the last two set the error */

enum write_status store_write_as(struct store *store, unsigned flags, store_work *work,
                                 void *context, struct error *err);

/*
 * For long work, between statements. When it is time, it commits what has been done, lets the
 * writers that wait go first, and begins a new transaction.
 */
bool store_yield(struct store *store, struct error *err);

/* Gives the room of deleted rows back to the disk, as far as it can. */
void store_shrink(struct store *store);

/* There is one merge at a time. False while another is under way. */
bool store_begin_merge(struct store *store);
void store_end_merge(struct store *store);
bool store_is_merging(const struct store *store);

/* `work` sees the database as it was at one moment. */
bool store_read(struct store *store, store_work *work, void *context, struct error *err);

/* Copies a nameless database into a new temporary file, which the caller removes. */
bool store_export(struct store *store, char path[PATH_MAX], struct error *err);

#endif
