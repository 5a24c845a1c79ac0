/* A file that a command writes. What stood at its path stays until the new one is whole. */
#ifndef CLIENT_OUTFILE_H
#define CLIENT_OUTFILE_H

#include "base/error.h"
#include <limits.h>
#include <stdio.h>

struct outfile {
    int fd;
    const char *path;
    char target[PATH_MAX]; /* the path, with links followed */
    char draft[PATH_MAX];  /* "" for a pipe, a device or "-", which are written directly */
};

bool outfile_open(struct outfile *file, const char *path, struct error *err);

/* One of these two ends it. */
bool outfile_keep(struct outfile *file, struct error *err);
void outfile_discard(struct outfile *file);

/*
 * Opens the file, has `put` write it, and keeps it only if it is whole. `put` gives false when
 * memory runs out, and need not check its writes.
 */
bool outfile_write(const char *path, bool (*put)(FILE *out, const void *context),
                   const void *context, struct error *err);

#endif
