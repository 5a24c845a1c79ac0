/*
 * The daemon as a whole, and its threads.
 *
 *   event thread   There is one. It owns every socket, parses requests and sends answers. It never
 *                  waits for the disk, a simulation or a client, so the daemon always answers.
 *   tasks          One for each request that may take time (net/call.c). A task adds its
 *                  notifications and its answer to its connection, and rings the event thread
 *                  through a pipe. It ends soon after its `cancel` flag is set.
 *   drivers        One for each live run (runner/driver.c). It advances the simulation in slices of
 *                  about a millisecond, and writes its history to the store.
 *
 * The engine has no locks: one thread at a time uses a simulation. A task that reads or steers a
 * run takes the run's sim_lock between two slices. For mere progress it need not: after each slice
 * the driver publishes a snapshot, which any thread can copy.
 *
 * Locks are taken in this order: a run's sim_lock, the store's writer, and then any one monitor (of
 * the list of runs, of a connection). The first two may be held for long, so the event thread takes
 * neither. A monitor is held only for moments.
 */
#ifndef NET_SERVER_H
#define NET_SERVER_H

#include "base/error.h"
#include <bsd/sys/queue.h>
#include <stdatomic.h>
#include <stddef.h>

enum { MAX_CLIENTS = 1000 };

struct server_options {
    const char *socket;   /* NULL for a private daemon, which ends with its last client */
    const char *database; /* NULL to store nothing */
    uint64_t idle_ns;     /* leave after so long with no client and no live run; 0 for never */
    const struct method *const *methods; /* ends with NULL */
    const char *program;                 /* worksetd itself, to run queries in; may be NULL */
    const char *refusal; /* if not NULL, the database is left alone, for this reason */
};

struct server {
    /* For any thread. */
    struct server_options options;
    struct store *store;
    struct runs *runs;
    atomic_bool stopping;
    atomic_int followers; /* of samples or events */
    int bell[2];          /* a pipe that wakes the event thread */
    atomic_bool ringing;

    /* For the event thread. */
    struct event_base *base;
    struct event *signals[3], *tick, *grace, *rung;
    struct listener *listener;
    LIST_HEAD(, connection) connections;
    size_t connection_count, max_clients;
    size_t call_count; /* tasks under way */
    uint64_t busy_at;
};

/* The options' strings must outlive it. `*taken` tells that another daemon has the socket. */
struct server *server_create(const struct server_options *options, bool *taken, struct error *err);

/* Serves a connected socket, or refuses it with a reason. Takes the descriptor. */
void server_adopt(struct server *server, int fd);

/*
 * For any thread: has the event thread serve the connections that want attention. Hold no lock: it
 * would take this thread's core, and then wait for that lock until this thread got another.
 */
void server_ring(struct server *server);

/* Returns once the server has stopped and its tasks have ended. */
void server_run(struct server *server);

/* Where it listens now, or NULL. */
const char *server_socket(const struct server *server);

/* Whether a task or a run is under way. */
bool server_is_busy(struct server *server);

/* Stops the runs and takes no new work. Tasks get a moment to finish, and are then cancelled. */
void server_stop(struct server *server);

/* To be called when a connection or a task has gone: ends server_run if that was the last. */
void server_review(struct server *server);

/* Frees the database and the socket before it closes the connections, which clients rely on. */
void server_destroy(struct server *server);

#endif
