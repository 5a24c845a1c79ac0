#include "store/foreign.h"

#include "proto/paths.h"
#include "store/migrate.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOCK_PATIENCE_MS = 60000, STEPS_BETWEEN_CHECKS = 1000 };

/* From SQLite's file format: the byte that is 2 in a database with a write-ahead log. */
enum { WRITE_VERSION_AT = 18, WAL_VERSION = 2 };

static bool has_beside(const char *database, const char *suffix)
{
    char path[PATH_MAX];
    return access(path_beside(database, suffix, path), F_OK) == 0;
}

/* Opening and closing a file of our own database would drop the locks that SQLite holds on it. */
static bool check_header(const char *own, const char *path, struct error *err)
{
    struct stat file;
    char index[PATH_MAX];
    if (stat(path, &file) != 0)
        return error_input(err, "%s", strerror(errno));
    if (S_ISDIR(file.st_mode))
        return error_input(err, "this is a folder; name the databases in it");
    if (!S_ISREG(file.st_mode) || file.st_size == 0 ||
        path_same_file(path_beside(own, "-shm", index), path))
        return error_input(err, "this is not a Workset database, and was left untouched");
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return error_input(err, "%s", strerror(errno));
    bool ok = migrate_check_file(fd, err) || error_input(err, "%s", err->text);
    close(fd);
    return ok;
}

/* `options` are those of an SQLite URI. */
static sqlite3 *open_as(const char *path, const char *options, struct error *err)
{
    sqlite3_str *address = sqlite3_str_new(NULL);
    sqlite3_str_appendall(address, "file://");
    for (const char *at = path; *at; at++)
        sqlite3_str_appendf(address, strchr("%?#", *at) ? "%%%02x" : "%c", *at);
    sqlite3_str_appendf(address, "?%s", options);
    char *text = sqlite3_str_finish(address);
    sqlite3 *db = text ? sql_open(text, SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI, err) : NULL;
    sqlite3_free(text);
    if (!text)
        (void)error_memory(err);
    if (!db)
        return NULL;
    sqlite3_busy_timeout(db, LOCK_PATIENCE_MS);
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return db;
}

static bool uses_log(sqlite3 *db)
{
    sqlite3_file *file = NULL;
    unsigned char version = 0;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    return file->pMethods->xRead(file, &version, 1, WRITE_VERSION_AT) == SQLITE_OK &&
           version == WAL_VERSION;
}

/* Whether the log's index cannot be made, on a full disk or a shared one. Then nobody has one. */
static bool lacks_index(sqlite3 *db)
{
    int status = sqlite3_exec(db, "PRAGMA user_version", NULL, NULL, NULL);
    return status == SQLITE_IOERR || status == SQLITE_CANTOPEN || status == SQLITE_FULL;
}

static sqlite3 *open_reader(const char *path, struct error *err)
{
    /* If a writer was killed in a commit, its journal must first be played back, as by any reader.
     */
    sqlite3 *db = open_as(path, has_beside(path, "-journal") ? "mode=rw" : "mode=ro", err);
    if (!db || !uses_log(db))
        return db;
    /* With no log beside it no daemon has it, and as `immutable` it is read without making one. */
    bool logged = has_beside(path, "-wal");
    if (logged && !lacks_index(db))
        return db;
    sqlite3_close(db);
    db = open_as(path, logged ? "mode=ro&vfs=unix-none" : "mode=ro&immutable=1", err);
    if (db && logged) /* which keeps the index in our own memory */
        sqlite3_exec(db, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL);
    return db;
}

static int is_cancelled(void *cancel)
{
    return *(const atomic_bool *)cancel;
}

/* The check takes a page that it had no memory to read for a damaged one. */
static bool check_sound(sqlite3 *db, struct error *err)
{
    errno = 0;
    struct query query = query_open(db, "PRAGMA quick_check(1)");
    const char *verdict = query_next(&query) ? column_text(&query) : NULL;
    bool damaged = query.status == SQLITE_CORRUPT || query.status == SQLITE_NOTADB ||
                   (verdict && strcmp(verdict, "ok") != 0);
    bool starved = errno == ENOMEM;
    bool ok = query_close(&query, err);
    if (!damaged)
        return ok;
    return starved ? error_memory(err) : error_input(err, "the database is damaged or cut short");
}

bool foreign_check(const char *own, const char *path, const atomic_bool *cancel, struct error *err)
{
    sqlite3 *db = check_header(own, path, err) ? open_reader(path, err) : NULL;
    if (!db)
        return false;
    sqlite3_db_config(db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_progress_handler(db, STEPS_BETWEEN_CHECKS, is_cancelled, (void *)cancel);
    bool ok = check_sound(db, err);
    sqlite3_close(db);
    return ok;
}

/* Upgrades a nameless copy, which takes the place of `*db`. */
static bool upgrade(sqlite3 **db, struct error *err)
{
    sqlite3 *copy = sql_open("", SQLITE_OPEN_READWRITE, err);
    bool ok = copy && sql_copy(*db, copy, err);
    sqlite3_close(*db);
    *db = copy;
    return ok && migrate(copy, err);
}

/* The header may lag behind the log, so the format is looked at again. */
static bool match_format(sqlite3 **db, struct error *err)
{
    uint64_t format = 0;
    if (!sql_count(*db, "PRAGMA user_version", &format, err))
        return false;
    if (format > latest_format())
        return migrate(*db, err) || error_input(err, "%s", err->text);
    return format == latest_format() || upgrade(db, err);
}

sqlite3 *foreign_open(const char *path, struct error *err)
{
    sqlite3 *db = open_reader(path, err);
    if (db && match_format(&db, err))
        return db;
    sqlite3_close(db);
    return NULL;
}
