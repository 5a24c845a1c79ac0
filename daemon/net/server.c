#include "net/server.h"

#include "base/portable.h"
#include "host/limits.h"
#include "net/connection.h"
#include "net/listener.h"
#include "proto/json.h"
#include "runner/runs.h"
#include "store/remove.h"
#include <event2/event.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)number, (void)what;
    server_stop(context);
}

void server_ring(struct server *server)
{
    if (!atomic_exchange(&server->ringing, true) && write(server->bell[1], "", 1) != 1)
        server->ringing = false;
}

static void on_bell(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct server *server = context;
    char byte = 0;
    if (read(fd, &byte, 1) == 1)
        server->ringing = false;
    struct connection *connection = NULL;
    LIST_FOREACH (connection, &server->connections, link)
        if (atomic_exchange(&connection->wants_attention, false))
            event_active(connection->wake, EV_TIMEOUT, 0);
}

static void on_grace_over(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    struct connection *connection = NULL;
    LIST_FOREACH (connection, &server->connections, link)
        connection_cancel_calls(connection);
}

/* Its socket has been removed, as by a logout. Clients find the new one beside the database. */
static void listen_again(struct server *server)
{
    if (access(server->options.database, F_OK) == 0 && listener_restart(server->listener))
        store_announce(server->store, server_socket(server));
}

static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    uint64_t idle_ns = server->options.idle_ns;
    bool reachable = listener_reachable(server->listener);
    if (server->connection_count > 0 || runs_count(server->runs) > 0 || idle_ns == 0)
        server->busy_at = host_now();
    else if (host_now() - server->busy_at >= idle_ns || !reachable)
        server_stop(server);
    if (!reachable && !server->stopping)
        listen_again(server);
}

static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

/* A private daemon leaves Ctrl-C to its client, and `nohup` keeps its meaning. */
static bool watch_signals(struct server *server)
{
    static const int numbers[] = {SIGTERM, SIGHUP, SIGINT};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if ((numbers[i] == SIGINT && !server->options.socket) ||
            (numbers[i] == SIGHUP && is_ignored(SIGHUP)))
            continue;
        server->signals[i] = evsignal_new(server->base, numbers[i], on_signal, server);
        if (!server->signals[i] || event_add(server->signals[i], NULL) != 0)
            return false;
    }
    return true;
}

static bool start_events(struct server *server)
{
    if (portable_pipe(server->bell, O_NONBLOCK) != 0)
        return false;
    server->base = event_base_new();
    if (!server->base || !watch_signals(server))
        return false;
    server->grace = evtimer_new(server->base, on_grace_over, server);
    server->tick = event_new(server->base, -1, EV_PERSIST, on_tick, server);
    server->rung = event_new(server->base, server->bell[0], EV_READ | EV_PERSIST, on_bell, server);
    if (!server->grace || !server->tick || !server->rung || event_add(server->rung, NULL) != 0)
        return false;
    uint64_t tick_ns = server->options.idle_ns ? server->options.idle_ns / 4 : SECOND;
    uint64_t tick_us = max_u64(min_u64(tick_ns, SECOND), MILLISECOND) / 1000;
    struct timeval tick = {(time_t)(tick_us / 1000000), (suseconds_t)(tick_us % 1000000)};
    return !server->options.socket || event_add(server->tick, &tick) == 0;
}

/* Those of a removal or a merge that the last daemon did not finish. */
static void remove_leftovers(void *context)
{
    struct server *server = context;
    struct error ignored;
    remove_orphans(&(struct removal){server->store, .cancel = &server->stopping}, &ignored);
}

static bool start_parts(struct server *server, bool *taken, struct error *err)
{
    if (!start_events(server))
        return error_failed(err, "cannot start the event loop");
    if (server->options.socket) {
        server->listener = listener_claim(server, taken, err);
        if (!server->listener)
            return false;
    }
    const struct server_options *options = &server->options;
    server->store = options->refusal ? store_open_none(options->refusal, err)
                                     : store_open(options->database, options->socket, err);
    server->runs = server->store ? runs_create(server->store, err) : NULL;
    if (!server->runs || (server->listener && !listener_start(server->listener, err)))
        return false;
    struct error ignored;
    if (server->listener)
        thread_start(remove_leftovers, server, &ignored);
    return true;
}

struct server *server_create(const struct server_options *options, bool *taken, struct error *err)
{
    struct server *server = calloc(1, sizeof *server);
    if (!server) {
        (void)error_memory(err);
        return NULL;
    }
    json_set_up();
    server->options = *options;
    server->bell[0] = server->bell[1] = -1;
    server->max_clients = min_u64(MAX_CLIENTS, host_client_descriptors());
    server->busy_at = host_now();
    if (start_parts(server, taken, err))
        return server;
    server_destroy(server);
    return NULL;
}

void server_adopt(struct server *server, int fd)
{
    struct error err;
    if (server->connection_count >= server->max_clients)
        error_set(&err, ERROR_FAILED, "the daemon is at its limit of %zu clients",
                  server->max_clients);
    else if (connection_open(server, fd, &err))
        return;
    connection_refuse(fd, &err);
}

void server_run(struct server *server)
{
    if (server->listener || server->connection_count > 0)
        event_base_dispatch(server->base);
}

const char *server_socket(const struct server *server)
{
    return server->listener ? listener_path(server->listener) : NULL;
}

bool server_is_busy(struct server *server)
{
    return server->call_count > 0 || runs_count(server->runs) > 0;
}

static void end_if_done(struct server *server)
{
    if (server->stopping && server->call_count == 0)
        event_base_loopbreak(server->base);
}

void server_stop(struct server *server)
{
    static const struct timeval grace = {.tv_usec = 300000};
    if (atomic_exchange(&server->stopping, true))
        return;
    if (server->listener)
        listener_stop(server->listener);
    runs_stop_all(server->runs);
    event_del(server->tick);
    if (event_add(server->grace, &grace) != 0)
        event_active(server->grace, EV_TIMEOUT, 0);
    end_if_done(server);
}

void server_review(struct server *server)
{
    server->busy_at = host_now();
    if (!server->listener && server->connection_count == 0)
        server_stop(server);
    end_if_done(server);
}

static void free_event(struct event *event)
{
    if (event)
        event_free(event);
}

void server_destroy(struct server *server)
{
    threads_wait();
    runs_destroy(server->runs);
    store_close(server->store);
    listener_release(server->listener);
    uint64_t deadline = host_now() + SECOND;
    while (!LIST_EMPTY(&server->connections))
        connection_finish(LIST_FIRST(&server->connections), deadline);
    for (size_t i = 0; i < COUNT_OF(server->signals); i++)
        free_event(server->signals[i]);
    free_event(server->tick);
    free_event(server->grace);
    free_event(server->rung);
    for (size_t i = 0; i < COUNT_OF(server->bell) && server->bell[i] >= 0; i++)
        close(server->bell[i]);
    if (server->base)
        event_base_free(server->base);
    free(server);
}
