/* One client. It is read only as fast as it takes its answers, so its buffers stay bounded. */
#ifndef NET_CONNECTION_H
#define NET_CONNECTION_H

#include "host/threads.h"
#include "net/inbox.h"
#include "net/server.h"

enum { MAX_CALLS = 32, MAX_UNREAD_BYTES = 1 << 20 };

struct connection {
    struct server *server;
    pid_t peer;                  /* 0 if unknown */
    atomic_bool wants_attention; /* see server_ring */

    struct monitor monitor; /* guards `output` and each call's `done` */
    struct evbuffer *output;

    /* For the event thread. */
    LIST_ENTRY(connection) link;
    int fd; /* -1 once the client is lost; the rest stays until its tasks have ended */
    struct event *readable, *writable, *wake;
    struct inbox inbox;
    struct rpc_batch *batch; /* the line whose requests are being started */
    LIST_HEAD(, call) calls; /* tasks under way */
    size_t call_count;
    bool broken; /* an answer could not be queued */
};

/* Takes the descriptor on success. */
bool connection_open(struct server *server, int fd, struct error *err);

/* Tells a client why it is not served, and closes its descriptor. */
void connection_refuse(int fd, const struct error *err);

void connection_cancel_calls(struct connection *connection);

/* Sends what is left, until the deadline, and frees a connection that has no tasks. */
void connection_finish(struct connection *connection, uint64_t deadline);

#endif
