#include "store/reserve.h"

#include "base/compiler.h"
#include "base/rng.h"
#include "host/disk.h"
#include "proto/paths.h"
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define SUFFIX "-reserve"

enum { RESERVE_BYTES = 512 << 10, PIECE_BYTES = 32 << 10 };

/* With noise, since zeros take no room on a file system that compresses. False sets errno. */
static bool fill(int fd)
{
    for (off_t size = lseek(fd, 0, SEEK_END); size < RESERVE_BYTES;) {
        uint64_t noise[PIECE_BYTES / sizeof(uint64_t)];
        struct rng rng = {(uint64_t)size};
        for (size_t i = 0; i < COUNT_OF(noise); i++)
            noise[i] = rng_next(&rng);
        ssize_t written = write(fd, noise, sizeof noise);
        if (written <= 0)
            return false;
        size += written;
    }
    return true;
}

bool reserve_take(const char *database)
{
    char path[PATH_MAX];
    const int flags = O_WRONLY | O_CREAT | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC;
    int fd = open(path_beside(database, SUFFIX, path), flags, 0666);
    bool full = (fd < 0 || !fill(fd)) && disk_full_errno(errno);
    /* A file server may tell only now. */
    if (fd >= 0 && close(fd) != 0 && disk_full_errno(errno))
        full = true;
    return !full;
}

void reserve_release(const char *database)
{
    char path[PATH_MAX];
    unlink(path_beside(database, SUFFIX, path));
}

bool reserve_exists(const char *database)
{
    char path[PATH_MAX];
    return access(path_beside(database, SUFFIX, path), F_OK) == 0;
}
