/* Starting a daemon. */
#ifndef PROTO_LAUNCH_H
#define PROTO_LAUNCH_H

#include "proto/channel.h"

/* The exit status of `worksetd --background` when another daemon has the socket. */
enum { EXIT_SOCKET_TAKEN = 3 };

/*
 * One for this channel alone. `database` may be NULL. With a `refusal` it does not open the
 * database, and fails every request that needs it with that text.
 */
bool launch_private(struct channel *channel, const char *database, const char *refusal,
                    struct error *err);

enum launch {
    LAUNCH_STARTED,
    LAUNCH_OVERTAKEN, /* another daemon has the socket, though it may not answer yet */
    LAUNCH_FAILED,    /* with the daemon's own message */
};

/* One in the background. `waiting` is called now and then while that takes long; it may be NULL. */
enum launch launch_shared(const char *socket, const char *database, void (*waiting)(void),
                          struct error *err);

#endif
