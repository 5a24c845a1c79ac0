#include "net/connection.h"

#include "base/portable.h"
#include "net/batch.h"
#include "net/call.h"
#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { REQUESTS_IN_A_ROW = 16 }; /* then other clients come first */

void connection_cancel_calls(struct connection *connection)
{
    struct call *call = NULL;
    LIST_FOREACH (call, &connection->calls, link)
        call_abandon(call);
}

static void hang_up(struct connection *connection)
{
    if (connection->readable)
        event_free(connection->readable);
    if (connection->writable)
        event_free(connection->writable);
    connection->readable = connection->writable = NULL;
    if (connection->fd >= 0)
        close(connection->fd);
    connection->fd = -1;
    connection_cancel_calls(connection);
    batch_release(connection->batch);
    connection->batch = NULL;
    inbox_clear(&connection->inbox);
}

static void destroy(struct connection *connection)
{
    hang_up(connection);
    LIST_REMOVE(connection, link);
    connection->server->connection_count--;
    if (connection->wake)
        event_free(connection->wake);
    if (connection->output)
        evbuffer_free(connection->output);
    monitor_destroy(&connection->monitor);
    free(connection);
}

/* Writes what the socket takes, and gives the bytes that are left. */
static size_t send_output(struct connection *connection)
{
    monitor_enter(&connection->monitor);
    size_t before = evbuffer_get_length(connection->output);
    if (before > 0 && evbuffer_write(connection->output, connection->fd) < 0 && errno != EAGAIN &&
        errno != EINTR)
        connection->broken = true;
    size_t left = evbuffer_get_length(connection->output);
    if (before >= MAX_UNREAD_BYTES && left < MAX_UNREAD_BYTES)
        monitor_wake(&connection->monitor);
    monitor_leave(&connection->monitor);
    return left;
}

/* Why a connection starts no more requests for now. */
enum progress {
    NEEDS_INPUT,  /* it has no whole line */
    HELD_BACK,    /* it has too many unread answers, or too many requests under way */
    OTHERS_FIRST, /* it has started REQUESTS_IN_A_ROW */
};

static enum progress start_requests(struct connection *connection)
{
    for (int started = 0; started < REQUESTS_IN_A_ROW; started++) {
        if (send_output(connection) >= MAX_UNREAD_BYTES || connection->broken ||
            connection->call_count >= MAX_CALLS)
            return HELD_BACK;
        struct request_line line;
        if (!connection->batch) {
            if (!inbox_take(&connection->inbox, &line))
                return NEEDS_INPUT;
            connection->batch = batch_open(connection, &line);
        }
        if (connection->batch && !batch_start_next(connection->batch)) {
            batch_release(connection->batch);
            connection->batch = NULL;
        }
    }
    return OTHERS_FIRST;
}

/* The end of input alone may only mean that the client has no more to ask. */
static bool peer_has_gone(int fd)
{
    struct pollfd state = {.fd = fd};
    return poll(&state, 1, 0) > 0 && (state.revents & (POLLHUP | POLLERR));
}

static bool want(struct event *event, bool wanted)
{
    return (wanted ? event_add(event, NULL) : event_del(event)) == 0;
}

/* Does what can be done now, and asks for the events that it then needs. False to hang up. */
static bool serve(struct connection *connection)
{
    static const struct timeval at_once = {0};
    static const struct timeval soon = {.tv_usec = 100000};
    enum progress progress = start_requests(connection);
    size_t unsent = send_output(connection);
    bool reading = progress == NEEDS_INPUT && !connection->inbox.ended;
    if (connection->broken ||
        (progress == NEEDS_INPUT && !reading && unsent == 0 && connection->call_count == 0))
        return false;
    if (!reading) {
        bool more =
            progress == OTHERS_FIRST || (progress == HELD_BACK && unsent < MAX_UNREAD_BYTES &&
                                         connection->call_count < MAX_CALLS);
        if ((!more && peer_has_gone(connection->fd)) ||
            event_add(connection->wake, more ? &at_once : &soon) != 0)
            return false;
    }
    return want(connection->readable, reading) && want(connection->writable, unsent > 0);
}

static void on_event(evutil_socket_t fd, short what, void *context)
{
    struct connection *connection = context;
    struct server *server = connection->server;
    if ((what & EV_READ) && !inbox_read(&connection->inbox, fd))
        connection->broken = true;
    calls_collect(connection);
    if (connection->fd >= 0 && !serve(connection))
        hang_up(connection);
    if (connection->fd < 0 && connection->call_count == 0)
        destroy(connection);
    server_review(server);
}

bool connection_open(struct server *server, int fd, struct error *err)
{
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return error_memory(err);
    connection->server = server;
    connection->peer = portable_peer_pid(fd);
    connection->fd = -1;
    monitor_init(&connection->monitor);
    LIST_INSERT_HEAD(&server->connections, connection, link);
    server->connection_count++;
    connection->output = evbuffer_new();
    connection->wake = evtimer_new(server->base, on_event, connection);
    connection->readable = event_new(server->base, fd, EV_READ | EV_PERSIST, on_event, connection);
    connection->writable = event_new(server->base, fd, EV_WRITE | EV_PERSIST, on_event, connection);
    if (!connection->output || !connection->wake || !connection->readable ||
        !connection->writable || evutil_make_socket_nonblocking(fd) != 0 ||
        !want(connection->readable, true)) {
        destroy(connection);
        return error_memory(err);
    }
    connection->fd = fd;
    return true;
}

void connection_refuse(int fd, const struct error *err)
{
    size_t size = 0;
    char *line = error_line(json_null(), (int)err->kind, err->text, &size);
    if (line)
        send(fd, line, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    free(line);
    close(fd);
}

void connection_finish(struct connection *connection, uint64_t deadline)
{
    while (connection->fd >= 0 && send_output(connection) > 0 && !connection->broken &&
           host_now() < deadline) {
        struct pollfd room = {.fd = connection->fd, .events = POLLOUT};
        poll(&room, 1, 50);
    }
    destroy(connection);
}
