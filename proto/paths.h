/* Where the socket and the database are. Every `out` has room for PATH_MAX bytes. */
#ifndef PROTO_PATHS_H
#define PROTO_PATHS_H

#include "base/error.h"
#include <limits.h>
#include <sys/un.h>

/* `path` itself if it is absolute, else its place under the working folder. */
bool path_absolute(const char *path, char *out, struct error *err);

/* `given` (may be NULL), else WORKSET_SOCKET, else NULL. */
const char *path_named_socket(const char *given);

/* The named socket, else the default. Absolute, unless too long so. */
bool path_socket(const char *given, char *out, struct error *err);

/* `given` (may be NULL), else WORKSET_DB, else NULL. */
const char *path_named_database(const char *given);

/* The named database, else the default. Absolute. */
bool path_database(const char *given, char *out, struct error *err);

const char *path_temporary_folder(void);

/* The default socket of a user who has no XDG_RUNTIME_DIR. */
bool path_spare_socket(char *out, struct error *err);

/* A database's companion, such as its "-wal": beside the file itself, not beside a link to it. */
const char *path_beside(const char *database, const char *suffix, char *out);

/* Whether both exist and are one file. */
bool path_same_file(const char *first, const char *second);

/* Makes the missing folders above a file, for their owner alone. */
bool path_make_parents(const char *path, struct error *err);

/* Refuses a socket whose folder is under another user's control. A missing folder passes. */
bool path_trust_socket(const char *path, struct error *err);

bool path_socket_address(const char *path, struct sockaddr_un *address, struct error *err);

#endif
