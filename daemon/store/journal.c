#include "store/journal.h"

#include "store/migrate.h"

enum { GROWTH_BYTES = 64 << 10, READER_WAIT_MS = 100 };

/* Writes append, and a long run should need no more memory than a short one. */
#define SMALL_CACHE "PRAGMA cache_size = -256;"

#define LOCAL_SETTINGS                                                                             \
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608"

/*
 * A database may come from elsewhere with a log. In exclusive mode SQLite reads that without shared
 * memory. The mode ends with the first read after it is switched off.
 */
#define SHARED_OPENING "PRAGMA locking_mode = EXCLUSIVE"
#define SHARED_SETTINGS                                                                            \
    "PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL; PRAGMA locking_mode = NORMAL;"       \
    "SELECT count(*) FROM sqlite_schema"

int journal_patience_ms(bool shared)
{
    return shared ? 60000 : 5000;
}

static sqlite3 *keep_if(bool ok, sqlite3 *db)
{
    if (ok)
        return db;
    sqlite3_close(db);
    return NULL;
}

sqlite3 *journal_open_writer(const char *path, bool shared, struct error *err)
{
    const char *settings = !path    ? "PRAGMA journal_mode = MEMORY"
                           : shared ? SHARED_SETTINGS
                                    : LOCAL_SETTINGS;
    sqlite3 *db = sql_open(path ? path : "", SQLITE_OPEN_READWRITE, err);
    if (!db)
        return NULL;
    sqlite3_busy_timeout(db, journal_patience_ms(shared));
    bool ok = (!shared || sql_run(db, SHARED_OPENING, err)) && migrate(db, err) &&
              sql_run(db, SMALL_CACHE "PRAGMA secure_delete = OFF", err) &&
              sql_run(db, settings, err);
    if (ok && path && !shared)
        sqlite3_file_control(db, "main", SQLITE_FCNTL_CHUNK_SIZE, &(int){GROWTH_BYTES});
    return keep_if(ok, db);
}

sqlite3 *journal_open_reader(const char *path, bool shared, struct error *err)
{
    sqlite3 *db = sql_open(path, SQLITE_OPEN_READONLY, err);
    if (!db)
        return NULL;
    sqlite3_busy_timeout(db, journal_patience_ms(shared));
    return keep_if(sql_run(db, SMALL_CACHE, err), db);
}

bool journal_make_room(sqlite3 *db, struct error *err)
{
    uint64_t pages = 0, page_size = 0;
    if (!sql_count(db, "PRAGMA page_count", &pages, err) ||
        !sql_count(db, "PRAGMA page_size", &page_size, err))
        return false;
    sqlite3_int64 bytes = (sqlite3_int64)pages * (sqlite3_int64)page_size;
    return sqlite3_file_control(db, "main", SQLITE_FCNTL_SIZE_HINT, &bytes) == SQLITE_OK ||
           sql_failed(db, SQLITE_FULL, err);
}

void journal_empty(sqlite3 *db)
{
    sqlite3_busy_timeout(db, READER_WAIT_MS);
    sqlite3_wal_checkpoint_v2(db, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
}
