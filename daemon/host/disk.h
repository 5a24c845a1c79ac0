/* What the file system under a file is like. */
#ifndef HOST_DISK_H
#define HOST_DISK_H

#include <stdbool.h>
#include <stdint.h>

/* True only for a kind of file system that is known to be this host's alone. */
bool disk_is_local(int fd);

/* The bytes that this user can still write there, quotas aside. */
uint64_t disk_room(const char *path);

/* Whether an errno says that there is no room. */
bool disk_full_errno(int number);

#endif
