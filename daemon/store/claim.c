#include "store/claim.h"

#include "host/disk.h"
#include "host/threads.h"
#include "proto/connect.h"
#include "proto/holder.h"
#include "store/migrate.h"
#include <bsd/libutil.h>
#include <bsd/string.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { RENEWAL_SECONDS = 10, LEASE_SECONDS = 120, RETRY_MS = 50, EMPTY_NOTE_TRIES = 20 };

struct claim {
    const char *database;
    char note_path[PATH_MAX];
    int file, note; /* there is no note if the disk was too full to make one */
    bool shared;
    struct holder self; /* at the start: a laptop's name may change with its network */

    struct monitor monitor;
    pthread_t renewer;
    bool renewing;
};

static bool in_use(const struct claim *claim, struct error *err)
{
    struct holder holder;
    if (!holder_read(claim->database, &holder))
        return error_failed(err, "the database is already in use by another daemon");
    if (!holder_is_on_this_host(&holder))
        return error_failed(err,
                            "the database is in use on the host %s; run 'workset shutdown' there, "
                            "or name another with --db. If that host is down, wait %d minutes",
                            holder.host, LEASE_SECONDS / 60);
    return error_failed(err, "the database is already in use by %s%s (pid %ld)",
                        *holder.socket ? "the daemon on " : "a command with --standalone",
                        holder.socket, (long)holder.pid);
}

/* Version 1.0 knows only this lock. It is on a byte that SQLite does not use. */
static bool lock_file(const struct claim *claim, struct error *err)
{
#ifdef F_OFD_SETLK
    struct flock byte = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 0x3fffffff, .l_len = 1};
    if (fcntl(claim->file, F_OFD_SETLK, &byte) != 0 && (errno == EAGAIN || errno == EACCES))
        return in_use(claim, err);
#endif
    (void)claim, (void)err;
    return true;
}

static bool open_file(struct claim *claim, struct error *err)
{
    struct stat file;
    claim->file = open(claim->database, O_RDWR | O_CREAT | O_NOCTTY | O_CLOEXEC, 0666);
    if (claim->file < 0 || fstat(claim->file, &file) != 0)
        return error_failed(err, "cannot open the database: %s", strerror(errno));
    if (!S_ISREG(file.st_mode))
        return error_failed(err, "a database must be a plain file");
    path_beside(claim->database, HOLDER_SUFFIX, claim->note_path);
    return true;
}

static bool find_out_if_shared(struct claim *claim, struct error *err)
{
    const char *journal = getenv("WORKSET_JOURNAL");
    bool chosen = journal && *journal;
    claim->shared = chosen ? strcmp(journal, "rollback") == 0 : !disk_is_local(claim->file);
    return !chosen || claim->shared || strcmp(journal, "wal") == 0 ||
           error_input(err, "WORKSET_JOURNAL is 'wal' or 'rollback', not '%s'", journal);
}

static time_t age_of(int note)
{
    struct stat file;
    return fstat(note, &file) == 0 ? time(NULL) - file.st_mtime : LEASE_SECONDS;
}

/* On this host the holder may still have come by another mount, which has locks of its own. */
static bool lease_runs(const struct claim *claim, int note)
{
    struct holder holder;
    if (age_of(note) >= LEASE_SECONDS)
        return false;
    /* A new note that is empty may be about to be written. */
    for (int tries = 0; !holder_read(claim->database, &holder); tries++) {
        if (age_of(note) > 1 || tries == EMPTY_NOTE_TRIES)
            return false;
        poll(NULL, 0, RETRY_MS);
    }
    if (!holder_is_on_this_host(&holder))
        return true;
    return holder.pid != getpid() && kill(holder.pid, 0) == 0 &&
           (!*holder.socket || connect_is_listening(holder.socket));
}

static bool lock_note(struct claim *claim, struct error *err)
{
    const int flags = O_RDWR | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC;
    claim->note = flopen(claim->note_path, flags | O_CREAT | O_EXCL, 0666);
    if (claim->note >= 0 || disk_full_errno(errno))
        return true;
    int left = errno == EEXIST ? flopen(claim->note_path, flags | O_CREAT, 0666) : -1;
    if (left < 0)
        return errno == EWOULDBLOCK
                   ? in_use(claim, err)
                   : error_failed(err, "cannot lock %s: %s", claim->note_path, strerror(errno));
    if (claim->shared && lease_runs(claim, left)) {
        close(left);
        return in_use(claim, err);
    }
    claim->note = left;
    return true;
}

static void *renew(void *context)
{
    struct claim *claim = context;
    monitor_enter(&claim->monitor);
    while (claim->renewing) {
        monitor_wait_until(&claim->monitor, host_now() + RENEWAL_SECONDS * SECOND);
        futimens(claim->note, NULL);
    }
    monitor_leave(&claim->monitor);
    return NULL;
}

/* Not with thread_start: this thread must outlast those. */
static bool start_renewing(struct claim *claim, struct error *err)
{
    claim->renewing = true;
    int problem = pthread_create(&claim->renewer, NULL, renew, claim);
    if (!problem)
        return true;
    claim->renewing = false;
    return error_failed(err, "cannot start a thread: %s", strerror(problem));
}

struct claim *claim_take(const char *database, const char *socket, struct error *err)
{
    struct claim *claim = malloc(sizeof *claim);
    if (!claim) {
        (void)error_memory(err);
        return NULL;
    }
    *claim = (struct claim){.database = database, .file = -1, .note = -1};
    holder_self(&claim->self, NULL);
    monitor_init(&claim->monitor);
    if (open_file(claim, err) && find_out_if_shared(claim, err) && lock_file(claim, err) &&
        lock_note(claim, err)) {
        claim_announce(claim, socket);
        if (migrate_check_file(claim->file, err) && (!claim->shared || start_renewing(claim, err)))
            return claim;
    }
    claim_release(claim);
    return NULL;
}

void claim_release(struct claim *claim)
{
    if (!claim)
        return;
    if (claim->renewing) {
        monitor_enter(&claim->monitor);
        claim->renewing = false;
        monitor_wake(&claim->monitor);
        monitor_leave(&claim->monitor);
        pthread_join(claim->renewer, NULL);
    }
    struct error replaced;
    if (claim->note >= 0 && claim_check(claim, &replaced))
        unlink(claim->note_path);
    if (claim->note >= 0)
        close(claim->note);
    if (claim->file >= 0)
        close(claim->file);
    monitor_destroy(&claim->monitor);
    free(claim);
}

bool claim_is_shared(const struct claim *claim)
{
    return claim->shared;
}

bool claim_announce(struct claim *claim, const char *socket)
{
    struct holder self = claim->self;
    strlcpy(self.socket, socket ? socket : "", sizeof self.socket);
    return claim->note < 0 ||
           (holder_write(claim->note, &self) && (!claim->shared || fsync(claim->note) == 0)) ||
           !disk_full_errno(errno);
}

bool claim_check(const struct claim *claim, struct error *err)
{
    struct holder holder;
    if (!claim->shared || !holder_read(claim->database, &holder) ||
        (holder.pid == getpid() && strcmp(holder.host, claim->self.host) == 0))
        return true;
    return error_failed(err,
                        "%s: a daemon on the host %s has taken the database over, so this one may "
                        "not write to it; end this one with 'workset shutdown'",
                        claim->database, holder.host);
}
