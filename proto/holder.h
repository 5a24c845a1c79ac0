/*
 * The note beside a database in which the daemon that holds it says who and where it is. Clients
 * find their daemon by it, and daemons on different hosts keep out of each other's way by it.
 */
#ifndef PROTO_HOLDER_H
#define PROTO_HOLDER_H

#include "proto/paths.h"
#include <sys/types.h>

#define HOLDER_SUFFIX "-daemon"

struct holder {
    char host[256];
    pid_t pid;
    char socket[sizeof(struct sockaddr_un)]; /* empty for a private daemon */
};

/* This process. `socket` may be NULL. */
void holder_self(struct holder *holder, const char *socket);

/* Replaces what the open note says. False sets errno. */
bool holder_write(int fd, const struct holder *holder);

/* False if there is no whole note. A daemon that was killed leaves its note behind. */
bool holder_read(const char *database, struct holder *holder);

bool holder_is_on_this_host(const struct holder *holder);

#endif
