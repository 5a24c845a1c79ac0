/* A client's end of a connection: blocking, one message a line. proto/connect.h opens one. */
#ifndef PROTO_CHANNEL_H
#define PROTO_CHANNEL_H

#include "proto/message.h"
#include <sys/types.h>

struct channel {
    int fd;
    pid_t daemon; /* a private daemon to wait for, or 0 */
    bool lost;    /* the daemon has closed the connection */
    json_int_t last_id;
    char *buffer;
    size_t start, scanned, end, capacity; /* unread bytes; no newline before `scanned` */
};

/*
 * Sends a request, whose id is then `last_id`. Takes `params`, which may be NULL. A parameter such
 * as "fd" names a descriptor by its index in `fds`; they stay open, and the caller's.
 */
bool channel_request(struct channel *channel, const char *method, json_t *params, const int *fds,
                     size_t fd_count, struct error *err);

enum channel_status {
    CHANNEL_MESSAGE,
    CHANNEL_QUIET,  /* the time ran out, or a signal arrived */
    CHANNEL_FAILED, /* the daemon has gone, or has refused the connection */
};

/* The next response or notification, for the caller to release. -1 waits without limit. */
enum channel_status channel_receive(struct channel *channel, int timeout_ms, json_t **message,
                                    struct error *err);

/* Sends a request and gives its result, passing over other messages. Takes `params`. */
json_t *channel_call(struct channel *channel, const char *method, json_t *params,
                     struct error *err);

/* Waits until the daemon closes the connection, by when its socket and its database are free. */
void channel_drain(struct channel *channel);

/* Also waits for a private daemon to close its database and end. */
void channel_close(struct channel *channel);

#endif
