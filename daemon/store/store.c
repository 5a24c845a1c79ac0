#include "store/store.h"

#include "host/disk.h"
#include "host/threads.h"
#include "proto/paths.h"
#include "store/claim.h"
#include "store/foreign.h"
#include "store/journal.h"
#include "store/reserve.h"
#include "store/run_result.h"
#include <bsd/sys/queue.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_READERS = 4,
    NEARLY_FULL_BYTES = 1 << 30,   /* with less room, even a private daemon leaves its reserve */
    MAX_REWRITE_BYTES = 256 << 20, /* see store_shrink */
    READERS_GAP_MS = 5,
};

#define MOMENT (20 * MILLISECOND)
#define CONTESTED_HOLD (5 * MILLISECOND) /* store_yield yields after so long if a writer waits */
#define LONGEST_HOLD (100 * MILLISECOND) /* and in any case after so long */
#define FOREVER UINT64_MAX

/* A place in the queue for the writer. */
struct place {
    TAILQ_ENTRY(place) link;
};

struct store {
    const char *path; /* NULL for a nameless database, which only `writer` can reach */
    const char *refusal;
    struct claim *claim;
    bool shared, leaves_reserve;
    atomic_bool merging;
    atomic_bool has_readers; /* the file has been opened for writing, so others can open it */
    atomic_uint lockouts;    /* times that the writer waited in vain */

    struct monitor writing;
    TAILQ_HEAD(, place) queue;
    bool taken;

    /* For whoever has taken the writer. */
    sqlite3 *writer;
    sqlite3 *stand_in; /* to read with, while the disk is too full to open `writer` */
    uint64_t taken_at;
    bool has_reserve;

    struct monitor reading;
    sqlite3 *idle[MAX_READERS];
    size_t idle_count, reader_count;
};

static bool take_writer(struct store *store, uint64_t deadline)
{
    struct place place;
    monitor_enter(&store->writing);
    TAILQ_INSERT_TAIL(&store->queue, &place, link);
    bool mine = false;
    while (!(mine = !store->taken && TAILQ_FIRST(&store->queue) == &place) && host_now() < deadline)
        monitor_wait_until(&store->writing, min_u64(deadline, host_now() + 60 * SECOND));
    TAILQ_REMOVE(&store->queue, &place, link);
    if (mine) {
        store->taken = true;
        store->taken_at = host_now();
    }
    monitor_leave(&store->writing);
    return mine;
}

static void leave_writer(struct store *store)
{
    monitor_enter(&store->writing);
    store->taken = false;
    monitor_wake(&store->writing);
    monitor_leave(&store->writing);
}

/* One reader is opened now, so that reading goes on when descriptors run out. */
static bool open_writer(struct store *store, struct error *err)
{
    if (store->writer)
        return true;
    sqlite3_close(store->stand_in);
    store->stand_in = NULL;
    sqlite3 *db = journal_open_writer(store->path, store->shared, err);
    if (db && store->path) {
        if (!run_result_mark_interrupted(db, err) ||
            !(store->idle[0] = journal_open_reader(store->path, store->shared, err))) {
            sqlite3_close(db);
            return false;
        }
        store->idle_count = store->reader_count = 1;
        store->has_readers = true;
    }
    store->writer = db;
    return db != NULL;
}

/* Takes the reserve unless it is in place. */
static bool keep_reserve(struct store *store)
{
    if (!store->path || store->has_reserve)
        return true;
    if (!reserve_take(store->path) && store->writer)
        journal_empty(store->writer);
    store->has_reserve = reserve_take(store->path);
    return store->has_reserve;
}

static bool open_file(struct store *store, const char *socket, struct error *err)
{
    store->claim = claim_take(store->path, socket, err);
    if (!store->claim)
        return false;
    store->shared = claim_is_shared(store->claim);
    bool had_reserve = reserve_exists(store->path);
    store->leaves_reserve = had_reserve || socket;
    if (open_writer(store, err) && claim_announce(store->claim, socket))
        return true;
    reserve_release(store->path);
    claim_announce(store->claim, socket);
    bool opened = open_writer(store, err);
    bool full = !keep_reserve(store);
    if (!opened && !full && !had_reserve)
        reserve_release(store->path);
    return opened || full;
}

static struct store *store_new(struct error *err)
{
    struct store *store = calloc(1, sizeof *store);
    if (!store) {
        (void)error_memory(err);
        return NULL;
    }
    monitor_init(&store->writing);
    monitor_init(&store->reading);
    TAILQ_INIT(&store->queue);
    return store;
}

struct store *store_open(const char *path, const char *socket, struct error *err)
{
    struct store *store = !path || path_make_parents(path, err) ? store_new(err) : NULL;
    if (!store)
        return NULL;
    store->path = path;
    if (!path || open_file(store, socket, err))
        return store;
    error_prefix(err, "%s", path);
    store_close(store);
    return NULL;
}

struct store *store_open_none(const char *reason, struct error *err)
{
    struct store *store = store_new(err);
    if (store)
        store->refusal = reason;
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    while (store->idle_count > 0)
        sqlite3_close(store->idle[--store->idle_count]);
    sqlite3_close(store->stand_in);
    sqlite3_close(store->writer);
    if (store->path && store->writer) {
        if (store->leaves_reserve || disk_room(store->path) < NEARLY_FULL_BYTES)
            reserve_take(store->path);
        else
            reserve_release(store->path);
    }
    claim_release(store->claim);
    monitor_destroy(&store->reading);
    monitor_destroy(&store->writing);
    free(store);
}

bool store_check(const struct store *store, struct error *err)
{
    return !store->refusal || error_failed(err, "%s", store->refusal);
}

const char *store_path(const struct store *store)
{
    return store->path;
}

void store_announce(struct store *store, const char *socket)
{
    struct error replaced;
    if (store->claim && claim_check(store->claim, &replaced))
        claim_announce(store->claim, socket);
}

static void roll_back(sqlite3 *db)
{
    if (!sqlite3_get_autocommit(db))
        sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
}

/* It takes every lock at once, so that nothing later has to wait. */
static enum write_status begin(struct store *store, int patience_ms, struct error *err)
{
    if ((store->claim && !claim_check(store->claim, err)) || !open_writer(store, err))
        return WRITE_FAILED;
    roll_back(store->writer); /* in case the last one could not, for want of memory */
    sqlite3_busy_timeout(store->writer, patience_ms);
    if (sql_run(store->writer, "BEGIN EXCLUSIVE", err))
        return WRITE_DONE;
    if (sqlite3_errcode(store->writer) != SQLITE_BUSY)
        return WRITE_FAILED;
    store->lockouts += patience_ms > 0;
    return WRITE_BUSY;
}

static bool commit(struct store *store, struct error *err)
{
    return (!store->path || store->shared || journal_make_room(store->writer, err)) &&
           sql_run(store->writer, "COMMIT", err);
}

static enum write_status transact(struct store *store, int patience_ms, store_work *work,
                                  void *context, struct error *err)
{
    enum write_status status = begin(store, patience_ms, err);
    if (status != WRITE_DONE)
        return status;
    if (work(store->writer, context, err) && commit(store, err))
        return WRITE_DONE;
    roll_back(store->writer);
    if (err->kind == ERROR_FAILED) /* the log may be what fills the disk */
        journal_empty(store->writer);
    return WRITE_FAILED;
}

static enum write_status transact_from_reserve(struct store *store, int patience_ms,
                                               store_work *work, void *context, struct error *err)
{
    enum write_status status = transact(store, patience_ms, work, context, err);
    if (status != WRITE_FAILED || err->kind != ERROR_FAILED || !store->path)
        return status;
    reserve_release(store->path);
    store->has_reserve = false;
    status = transact(store, patience_ms, work, context, err);
    keep_reserve(store);
    return status;
}

enum write_status store_write_as(struct store *store, unsigned flags, store_work *work,
                                 void *context, struct error *err)
{
    unsigned lockouts = store->lockouts;
    if (!store_check(store, err))
        return WRITE_FAILED;
    if (!take_writer(store, flags & WRITE_IF_FREE ? host_now() + MOMENT : FOREVER)) {
        error_set(err, ERROR_FAILED, "the database is busy");
        return WRITE_BUSY;
    }
    /* Whoever queued behind a writer that was locked out has waited already. */
    bool patient = !(flags & WRITE_IMPATIENT) && lockouts == store->lockouts;
    int patience_ms = patient ? journal_patience_ms(store->shared) : 0;
    enum write_status status = WRITE_FAILED;
    if (flags & WRITE_FROM_RESERVE)
        status = transact_from_reserve(store, patience_ms, work, context, err);
    else if (keep_reserve(store) || sql_failed(NULL, SQLITE_FULL, err))
        status = transact(store, patience_ms, work, context, err);
    leave_writer(store);
    return status;
}

bool store_write(struct store *store, store_work *work, void *context, struct error *err)
{
    return store_write_as(store, 0, work, context, err) == WRITE_DONE;
}

bool store_yield(struct store *store, struct error *err)
{
    monitor_enter(&store->writing);
    uint64_t hold = TAILQ_EMPTY(&store->queue) ? LONGEST_HOLD : CONTESTED_HOLD;
    monitor_leave(&store->writing);
    if (host_now() - store->taken_at < hold)
        return true;
    if (!commit(store, err))
        return false;
    leave_writer(store);
    if (store->shared) /* readers in other processes are in no queue: they only try again */
        poll(NULL, 0, READERS_GAP_MS);
    take_writer(store, FOREVER);
    return begin(store, journal_patience_ms(store->shared), err) == WRITE_DONE;
}

/*
 * A database that version 1.0 made keeps the room of deleted rows for later ones, until it has been
 * rewritten once. That holds the writer, so it is done only where it takes no more than seconds.
 */
static void rewrite_if_old(sqlite3 *db)
{
    struct error ignored;
    uint64_t bytes = 0;
    if (sql_count(db,
                  "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, "
                  "pragma_freelist_count, pragma_page_size, pragma_auto_vacuum "
                  "WHERE auto_vacuum = 0",
                  &bytes, &ignored) &&
        bytes > 0 && bytes <= MAX_REWRITE_BYTES)
        sql_run(db, "PRAGMA auto_vacuum = FULL; VACUUM", &ignored);
}

void store_shrink(struct store *store)
{
    struct error replaced;
    take_writer(store, FOREVER);
    if (store->path && store->writer && claim_check(store->claim, &replaced)) {
        journal_empty(store->writer);
        rewrite_if_old(store->writer);
        journal_empty(store->writer);
    }
    leave_writer(store);
}

bool store_begin_merge(struct store *store)
{
    return !atomic_exchange(&store->merging, true);
}

void store_end_merge(struct store *store)
{
    store->merging = false;
}

bool store_is_merging(const struct store *store)
{
    return store->merging;
}

static sqlite3 *take_reader(struct store *store)
{
    struct error ignored; /* there is always another reader to wait for */
    sqlite3 *db = NULL;
    monitor_enter(&store->reading);
    if (store->idle_count == 0 && store->reader_count < MAX_READERS) {
        db = journal_open_reader(store->path, store->shared, &ignored);
        store->reader_count += db != NULL;
    }
    if (!db) {
        while (store->idle_count == 0)
            monitor_wait(&store->reading);
        db = store->idle[--store->idle_count];
    }
    monitor_leave(&store->reading);
    return db;
}

static void leave_reader(struct store *store, sqlite3 *db)
{
    monitor_enter(&store->reading);
    store->idle[store->idle_count++] = db;
    monitor_wake(&store->reading);
    monitor_leave(&store->reading);
}

static bool begin_reading(sqlite3 *db, struct error *err)
{
    roll_back(db);
    return sql_run(db, "BEGIN; PRAGMA schema_version", err);
}

/* For a nameless database, and on a disk that is too full. */
static bool read_without_readers(struct store *store, store_work *work, void *context,
                                 struct error *err)
{
    take_writer(store, FOREVER);
    if (!store->path)
        open_writer(store, err);
    else if (!store->writer && !store->stand_in)
        store->stand_in = foreign_open(store->path, err);
    sqlite3 *db = store->writer ? store->writer : store->stand_in;
    bool ok = db && begin_reading(db, err) && work(db, context, err);
    if (db)
        roll_back(db);
    leave_writer(store);
    return ok;
}

bool store_read(struct store *store, store_work *work, void *context, struct error *err)
{
    if (!store->has_readers)
        return store_check(store, err) && read_without_readers(store, work, context, err);
    /* Under a rollback journal it queues with the writers for its lock, so they cannot starve it.
     */
    sqlite3 *db = take_reader(store);
    bool queued = store->shared && take_writer(store, FOREVER);
    bool ok = begin_reading(db, err);
    if (queued)
        leave_writer(store);
    ok = ok && work(db, context, err);
    roll_back(db);
    leave_reader(store, db);
    return ok;
}

static bool copy_into(sqlite3 *db, void *path, struct error *err)
{
    sqlite3 *copy = sql_open(path, SQLITE_OPEN_READWRITE, err);
    bool ok = copy && sql_run(copy, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF", err) &&
              sql_copy(db, copy, err);
    sqlite3_close(copy);
    return ok;
}

bool store_export(struct store *store, char path[PATH_MAX], struct error *err)
{
    if (!store_check(store, err))
        return false;
    snprintf(path, PATH_MAX, "%s/workset-XXXXXX", path_temporary_folder());
    int fd = mkstemp(path);
    if (fd < 0)
        return error_failed(err, "%s: %s", path, strerror(errno));
    close(fd);
    if (store_read(store, copy_into, path, err))
        return true;
    unlink(path);
    return false;
}
