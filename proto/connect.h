/*
 * Reaching a daemon: the one on the socket, the one that holds the database, a new one in the
 * background, or a private one. docs/daemon.md gives the rules.
 */
#ifndef PROTO_CONNECT_H
#define PROTO_CONNECT_H

#include "proto/launch.h"
#include "proto/paths.h"

enum { VERSION_BYTES = 32 };

struct connect_options {
    const char *socket, *database; /* as typed, or NULL; the environment is read here */
    bool standalone;
    bool needs_shared;     /* a private daemon with no database would be of no use */
    bool never_start;      /* for `shutdown` */
    void (*waiting)(void); /* called now and then while it takes long; may be NULL */
};

struct connect_outcome {
    bool started; /* this call started the background daemon, which the user should hear of */
    bool absent;  /* the failure is only that no daemon answers, under `never_start` */
    char socket[PATH_MAX];
    int age; /* below 0 if the daemon is older than this program, and busy; above if newer */
    char version[VERSION_BYTES];  /* of that daemon */
    char replaced[VERSION_BYTES]; /* of an older one that was idle and has been ended, or empty */
};

/*
 * Fails when a database is named but the daemon that answers uses another. If no daemon can start,
 * the reason comes here or with the first request that needs the database. The channel needs
 * closing only after success.
 */
bool connect_daemon(struct channel *channel, const struct connect_options *options,
                    struct connect_outcome *outcome, struct error *err);

enum departure { DEPARTURE_DONE, DEPARTURE_REFUSED, DEPARTURE_ABSENT };

/* Ends the daemon that has this socket, or else this database, unless it is busy. */
enum departure connect_dismiss(const char *socket, const char *database);

bool connect_is_listening(const char *socket);

/* Whether the process at the other end of a Unix socket is this user's. */
bool connect_peer_is_owner(int fd);

#endif
