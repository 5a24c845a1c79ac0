#include "base/portable.h"

#include "base/compiler.h"
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>
#ifdef HAVE_MACH_O_DYLD_H
#include <mach-o/dyld.h>
#endif

enum { NS_PER_SECOND = 1000000000 };

int close_on_exec(int fd)
{
    if (fd >= 0)
        fcntl(fd, F_SETFD, FD_CLOEXEC);
    return fd;
}

int portable_pipe(int ends[2], int flags)
{
    if (pipe(ends) != 0)
        return -1;
    for (int i = 0; i < 2; i++)
        fcntl(close_on_exec(ends[i]), F_SETFL, flags);
    return 0;
}

bool temporary_file(int *fd, struct error *err)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    if (!folder || !*folder)
        folder = "/tmp";
    snprintf(path, sizeof path, "%s/workset-XXXXXX", folder);
    if ((*fd = close_on_exec(mkstemp(path))) < 0)
        return error_failed(err, "cannot make a temporary file in %s: %s", folder, strerror(errno));
    unlink(path);
    return true;
}

pid_t portable_peer_pid(int fd)
{
#if defined HAVE_STRUCT_UCRED_PID
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 ? peer.pid : 0;
#elif defined LOCAL_PEERPID
    pid_t peer;
    socklen_t size = sizeof peer;
    return getsockopt(fd, SOL_LOCAL, LOCAL_PEERPID, &peer, &size) == 0 ? peer : 0;
#else
    (void)fd;
    return 0;
#endif
}

bool portable_program_path(char path[PATH_MAX])
{
#ifdef HAVE_MACH_O_DYLD_H
    char started_as[PATH_MAX];
    uint32_t size = sizeof started_as;
    errno = ENAMETOOLONG;
    return _NSGetExecutablePath(started_as, &size) == 0 && realpath(started_as, path);
#else
    return realpath("/proc/self/exe", path) != NULL;
#endif
}

unsigned portable_cores(void)
{
#ifdef HAVE_SCHED_GETAFFINITY
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

static struct timespec timespec_of(uint64_t ns)
{
    return (struct timespec){(time_t)(ns / NS_PER_SECOND), (long)(ns % NS_PER_SECOND)};
}

#ifdef HAVE_PTHREAD_CONDATTR_SETCLOCK

void portable_cond_init(pthread_cond_t *cond)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(cond, &attributes);
    pthread_condattr_destroy(&attributes);
}

void portable_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, uint64_t deadline)
{
    struct timespec when = timespec_of(deadline);
    pthread_cond_timedwait(cond, mutex, &when);
}

#else

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

void portable_cond_init(pthread_cond_t *cond)
{
    pthread_cond_init(cond, NULL);
}

/* Waits by the wall clock, for a day at most, so that the sum cannot overflow. */
void portable_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, uint64_t deadline)
{
    uint64_t left = deadline - min_u64(deadline, read_clock(CLOCK_MONOTONIC));
    struct timespec when =
        timespec_of(read_clock(CLOCK_REALTIME) + min_u64(left, 86400ULL * NS_PER_SECOND));
    pthread_cond_timedwait(cond, mutex, &when);
}

#endif
