#include "store/store.h"

#include "proto/paths.h"
#include "store/migrate.h"
#include "store/run_result.h"
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_READERS = 4, LOCK_PATIENCE_MS = 5000 };

/* A small cache: writes append, and a long run should need no more memory than a short one. */
#define SMALL_CACHE "PRAGMA cache_size = -256;"

struct store {
    const char *path; /* NULL for a nameless database, which only `writer` can reach */
    int claim;

    pthread_mutex_t writing;
    sqlite3 *writer;
    atomic_uint lockouts; /* times that the writer waited in vain */

    pthread_mutex_t reading;
    pthread_cond_t reader_free;
    sqlite3 *idle[MAX_READERS];
    size_t idle_count, reader_count;
};

static sqlite3 *open_connection(const char *path, int mode, struct error *err)
{
    sqlite3 *db = NULL;
    int status = sqlite3_open_v2(path ? path : "", &db, mode | SQLITE_OPEN_NOMUTEX, NULL);
    if (status != SQLITE_OK) {
        sql_failed(db, status, err);
        sqlite3_close(db);
        return NULL;
    }
    sqlite3_busy_timeout(db, LOCK_PATIENCE_MS);
    return db;
}

static sqlite3 *keep_if(bool ok, sqlite3 *db)
{
    if (ok)
        return db;
    sqlite3_close(db);
    return NULL;
}

/* In WAL mode with these settings a commit survives the daemon's death and costs no fsync. */
static bool open_writer(struct store *store, struct error *err)
{
    const char *settings = store->path ? SMALL_CACHE
                               "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                               "PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = OFF"
                                       : SMALL_CACHE "PRAGMA journal_mode = MEMORY";
    sqlite3 *db = open_connection(store->path, SQLITE_OPEN_READWRITE, err);
    store->writer = keep_if(db && migrate(db, err) && sql_run(db, settings, err), db);
    return store->writer != NULL;
}

static sqlite3 *open_reader(const struct store *store, struct error *err)
{
    sqlite3 *db = open_connection(store->path, SQLITE_OPEN_READONLY, err);
    return keep_if(db && sql_run(db, SMALL_CACHE, err), db);
}

/* On a byte that SQLite does not use, so that other programs can still read and write. */
static int lock_for_daemon(int fd)
{
#ifdef F_OFD_SETLK
    struct flock byte = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 0x3fffffff, .l_len = 1};
    return fcntl(fd, F_OFD_SETLK, &byte);
#else
    return flock(fd, LOCK_EX | LOCK_NB);
#endif
}

static bool claim_file(struct store *store, struct error *err)
{
    struct stat file;
    store->claim = open(store->path, O_RDWR | O_CREAT | O_NOCTTY | O_CLOEXEC, 0666);
    if (store->claim < 0 || fstat(store->claim, &file) != 0)
        return error_failed(err, "cannot open the database: %s", strerror(errno));
    if (!S_ISREG(file.st_mode))
        return error_failed(err, "a database must be a plain file");
    if (lock_for_daemon(store->claim) == 0)
        return migrate_check_file(store->claim, err);
    if (errno == EAGAIN || errno == EACCES)
        return error_failed(err, "the database is already in use by another daemon");
    return error_failed(err, "cannot lock the database: %s", strerror(errno));
}

/* One reader is opened now, so that reading goes on when descriptors run out. */
static bool open_file(struct store *store, struct error *err)
{
    if (!path_make_parents(store->path, err))
        return false;
    if (claim_file(store, err) && open_writer(store, err) &&
        run_result_mark_interrupted(store->writer, err) &&
        (store->idle[0] = open_reader(store, err))) {
        store->idle_count = store->reader_count = 1;
        return true;
    }
    error_prefix(err, "%s", store->path);
    return false;
}

struct store *store_open(const char *path, struct error *err)
{
    struct store *store = calloc(1, sizeof *store);
    if (!store) {
        (void)error_memory(err);
        return NULL;
    }
    store->path = path;
    store->claim = -1;
    pthread_mutex_init(&store->writing, NULL);
    pthread_mutex_init(&store->reading, NULL);
    pthread_cond_init(&store->reader_free, NULL);
    if (!path || open_file(store, err))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    while (store->idle_count > 0)
        sqlite3_close(store->idle[--store->idle_count]);
    sqlite3_close(store->writer);
    /* Last: closing any descriptor of a file drops the locks that SQLite holds on it. */
    if (store->claim >= 0)
        close(store->claim);
    pthread_cond_destroy(&store->reader_free);
    pthread_mutex_destroy(&store->reading);
    pthread_mutex_destroy(&store->writing);
    free(store);
}

static void roll_back(sqlite3 *db)
{
    if (!sqlite3_get_autocommit(db))
        sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
}

static bool transact(sqlite3 *db, const char *begin, store_work *work, void *context,
                     struct error *err)
{
    roll_back(db); /* in case the last one could not, for want of memory */
    if (sql_run(db, begin, err) && work(db, context, err) && sql_run(db, "COMMIT", err))
        return true;
    roll_back(db);
    return false;
}

static bool write_within(struct store *store, int patience_ms, store_work *work, void *context,
                         struct error *err)
{
    unsigned lockouts = store->lockouts;
    pthread_mutex_lock(&store->writing);
    bool ok = store->writer || open_writer(store, err);
    if (ok) {
        /* Whoever queued behind a writer that was locked out has waited already. */
        sqlite3_busy_timeout(store->writer, lockouts == store->lockouts ? patience_ms : 0);
        ok = transact(store->writer, "BEGIN IMMEDIATE", work, context, err);
        if (!ok && patience_ms > 0 && sqlite3_errcode(store->writer) == SQLITE_BUSY)
            store->lockouts++;
    }
    pthread_mutex_unlock(&store->writing);
    return ok;
}

bool store_write(struct store *store, store_work *work, void *context, struct error *err)
{
    return write_within(store, LOCK_PATIENCE_MS, work, context, err);
}

bool store_try_write(struct store *store, store_work *work, void *context, struct error *err)
{
    return write_within(store, 0, work, context, err);
}

static sqlite3 *take_reader(struct store *store)
{
    struct error ignored; /* there is always another reader to wait for */
    sqlite3 *db = NULL;
    pthread_mutex_lock(&store->reading);
    if (store->idle_count == 0 && store->reader_count < MAX_READERS) {
        db = open_reader(store, &ignored);
        store->reader_count += db != NULL;
    }
    if (!db) {
        while (store->idle_count == 0)
            pthread_cond_wait(&store->reader_free, &store->reading);
        db = store->idle[--store->idle_count];
    }
    pthread_mutex_unlock(&store->reading);
    return db;
}

bool store_read(struct store *store, store_work *work, void *context, struct error *err)
{
    if (!store->path)
        return store_write(store, work, context, err);
    sqlite3 *db = take_reader(store);
    bool ok = transact(db, "BEGIN", work, context, err);
    pthread_mutex_lock(&store->reading);
    store->idle[store->idle_count++] = db;
    pthread_cond_signal(&store->reader_free);
    pthread_mutex_unlock(&store->reading);
    return ok;
}

static bool copy_nameless(struct store *store, sqlite3 *copy, struct error *err)
{
    pthread_mutex_lock(&store->writing);
    bool ok = (store->writer || open_writer(store, err)) && sql_copy(store->writer, copy, err);
    pthread_mutex_unlock(&store->writing);
    return ok;
}

sqlite3 *store_connect(struct store *store, struct error *err)
{
    if (store->path)
        return open_connection(store->path, SQLITE_OPEN_READONLY, err);
    sqlite3 *copy = open_connection(NULL, SQLITE_OPEN_READWRITE, err);
    return keep_if(copy && copy_nameless(store, copy, err), copy);
}
