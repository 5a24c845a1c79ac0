#include "store/migrate.h"

#include "base/embedded.h"
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The files of schema/, in order. A database's user_version is how many it has had. */
extern const struct embedded migrations[];
/* One file: what they come to, for a new database. */
extern const struct embedded new_schema[];

enum { APPLICATION_ID = 0x576b5374 }; /* "WkSt" */

/* From SQLite's file format. */
enum { HEADER_BYTES = 100, USER_VERSION_AT = 60, APPLICATION_ID_AT = 68 };
static const char magic[] = "SQLite format 3";

/*
 * A new database has nothing to lose yet, and its first user is waiting. With auto_vacuum the file
 * shrinks as rows are deleted.
 */
#define BEGIN_NEW "PRAGMA synchronous = OFF; BEGIN; PRAGMA auto_vacuum = FULL"

uint64_t latest_format(void)
{
    uint64_t count = 0;
    while (migrations[count].name)
        count++;
    return count;
}

static bool check_format(uint64_t format, struct error *err)
{
    return format <= latest_format() ||
           error_failed(err,
                        "the database is from a newer version of Workset (format %" PRIu64
                        "; this version knows %" PRIu64 "), and was left untouched",
                        format, latest_format());
}

static uint32_t big_endian(const unsigned char *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

bool migrate_check_file(int fd, struct error *err)
{
    unsigned char header[HEADER_BYTES];
    ssize_t size = pread(fd, header, sizeof header, 0);
    if (size < 0)
        return error_failed(err, "%s", strerror(errno));
    if (size == 0)
        return true;
    if (size < HEADER_BYTES || memcmp(header, magic, sizeof magic) != 0 ||
        big_endian(header + APPLICATION_ID_AT) != APPLICATION_ID)
        return error_failed(err, "this is not a Workset database, and was left untouched");
    return check_format(big_endian(header + USER_VERSION_AT), err);
}

bool migrate(sqlite3 *db, struct error *err)
{
    uint64_t format = 0;
    if (!sql_count(db, "PRAGMA user_version", &format, err))
        return false;
    if (!check_format(format, err)) {
        sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        return false;
    }
    if (format == latest_format())
        return true;
    bool ok = sql_run(db, format > 0 ? "BEGIN IMMEDIATE" : BEGIN_NEW, err);
    for (const struct embedded *file = format > 0 ? &migrations[format] : new_schema;
         ok && file->name; file++)
        ok = sql_run(db, file->text, err);
    char mark[128];
    snprintf(mark, sizeof mark,
             "PRAGMA application_id = %d; PRAGMA user_version = %" PRIu64 "; COMMIT",
             APPLICATION_ID, latest_format());
    return ok && sql_run(db, mark, err);
}
