#include "client/output/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const struct outfile *file, enum error_kind kind, struct error *err)
{
    error_set(err, kind, "cannot write %s: %s", file->path, strerror(errno));
    return false;
}

/* `old` is NULL when nothing stands at the path. */
static int open_draft(struct outfile *file, const struct stat *old)
{
    if (old && (access(file->path, W_OK) != 0 || !realpath(file->path, file->target)))
        return -1;
    if (!old)
        snprintf(file->target, sizeof file->target, "%s", file->path);
    if (snprintf(file->draft, sizeof file->draft, "%s.XXXXXX", file->target) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    mode_t mask = umask(0);
    umask(mask);
    int fd = mkostemp(file->draft, O_CLOEXEC);
    if (fd >= 0)
        fchmod(fd, old ? old->st_mode & 0777 : 0666 & ~mask);
    return fd;
}

bool outfile_open(struct outfile *file, const char *path, struct error *err)
{
    struct stat old;
    file->path = path;
    file->draft[0] = '\0';
    if (*path == '\0')
        return error_input(err, "the name of the output file is empty");
    if (strcmp(path, "-") == 0)
        file->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    else if (stat(path, &old) != 0)
        file->fd = open_draft(file, NULL);
    else if (S_ISREG(old.st_mode))
        file->fd = open_draft(file, &old);
    else
        file->fd = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    return file->fd >= 0 || cannot_write(file, ERROR_INPUT, err);
}

bool outfile_keep(struct outfile *file, struct error *err)
{
    if (file->draft[0] && (fsync(file->fd) != 0 || rename(file->draft, file->target) != 0)) {
        cannot_write(file, ERROR_FAILED, err);
        outfile_discard(file);
        return false;
    }
    close(file->fd);
    return true;
}

void outfile_discard(struct outfile *file)
{
    if (file->draft[0])
        unlink(file->draft);
    close(file->fd);
}

bool outfile_write(const char *path, bool (*put)(FILE *out, const void *context),
                   const void *context, struct error *err)
{
    struct outfile file;
    if (!outfile_open(&file, path, err))
        return false;
    int fd = dup(file.fd);
    FILE *out = fd < 0 ? NULL : fdopen(fd, "w");
    bool whole = out && put(out, context) && fflush(out) == 0 && !ferror(out);
    int cause = errno;
    if (out)
        fclose(out);
    else if (fd >= 0)
        close(fd);
    if (whole)
        return outfile_keep(&file, err);
    outfile_discard(&file);
    return cause != EPIPE && error_failed(err, "cannot write %s: %s", path, strerror(cause));
}
