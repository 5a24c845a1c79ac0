#include "net/listener.h"

#include "base/portable.h"
#include "net/connection.h"
#include "proto/connect.h"
#include <bsd/libutil.h>
#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

struct listener {
    struct server *server;
    struct sockaddr_un address;
    char lock_path[sizeof(struct sockaddr_un) + sizeof ".lock"];
    int lock, fd;
    struct stat bound; /* the socket's file */
    struct event *ready, *retry;
};

static bool still_at(const char *path, const struct stat *file)
{
    struct stat now;
    return lstat(path, &now) == 0 && now.st_dev == file->st_dev && now.st_ino == file->st_ino;
}

/* Not pidfile_open, which would follow a link that somebody had left there, and empty its file. */
static bool take_lock(struct listener *listener, bool *taken, struct error *err)
{
    const int flags = O_RDWR | O_CREAT | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC;
    listener->lock = flopen(listener->lock_path, flags, S_IRUSR | S_IWUSR);
    if (listener->lock >= 0)
        return true;
    *taken = errno == EWOULDBLOCK;
    if (*taken)
        return error_failed(err, "%s: another daemon is already running on this socket",
                            listener->address.sun_path);
    return error_failed(err, "%s: %s", listener->lock_path, strerror(errno));
}

static bool claim_path(struct listener *listener, const char *path, bool *taken, struct error *err)
{
    snprintf(listener->lock_path, sizeof listener->lock_path, "%s.lock", path);
    return path_socket_address(path, &listener->address, err) && path_make_parents(path, err) &&
           path_trust_socket(path, err) && take_lock(listener, taken, err);
}

struct listener *listener_claim(struct server *server, bool *taken, struct error *err)
{
    struct listener *listener = malloc(sizeof *listener);
    if (!listener) {
        (void)error_memory(err);
        return NULL;
    }
    *listener = (struct listener){.server = server, .lock = -1, .fd = -1};
    if (claim_path(listener, server->options.socket, taken, err))
        return listener;
    free(listener);
    return NULL;
}

static void on_ready(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct listener *listener = context;
    int client = close_on_exec(accept(fd, NULL, NULL));
    if (client < 0) {
        /* Out of descriptors, the socket stays readable: rest, or the loop would spin. */
        static const struct timeval rest = {.tv_usec = 100000};
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED &&
            event_add(listener->retry, &rest) == 0)
            event_del(listener->ready);
    } else if (connect_peer_is_owner(client)) {
        server_adopt(listener->server, client);
    } else {
        struct error err;
        error_set(&err, ERROR_FAILED, "this daemon belongs to another user");
        connection_refuse(client, &err);
    }
}

static void on_retry(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct listener *listener = context;
    if (event_add(listener->ready, NULL) != 0)
        event_active(listener->retry, EV_TIMEOUT, 0);
}

static int new_socket(void)
{
    int fd = close_on_exec(socket(AF_UNIX, SOCK_STREAM, 0));
    if (fd >= 0)
        evutil_make_socket_nonblocking(fd);
    return fd;
}

static bool remove_stale(const struct sockaddr_un *address, struct error *err)
{
    const char *path = address->sun_path;
    struct stat file;
    if (lstat(path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return error_failed(err, "%s: it exists and is not a socket", path);
    int probe = new_socket();
    if (probe < 0)
        return error_failed(err, "cannot make a socket: %s", strerror(errno));
    bool stale = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                 errno == ECONNREFUSED;
    close(probe);
    if (!stale)
        return error_failed(err, "%s: the socket is already in use", path);
    return unlink(path) == 0 || error_failed(err, "%s: cannot remove: %s", path, strerror(errno));
}

bool listener_start(struct listener *listener, struct error *err)
{
    const struct sockaddr_un *address = &listener->address;
    if (!remove_stale(address, err))
        return false;
    listener->fd = new_socket();
    mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    bool bound = listener->fd >= 0 &&
                 bind(listener->fd, (const struct sockaddr *)address, sizeof *address) == 0;
    umask(mask);
    if (!bound || listen(listener->fd, SOMAXCONN) != 0 ||
        lstat(address->sun_path, &listener->bound) != 0)
        return error_failed(err, "%s: cannot listen: %s", address->sun_path, strerror(errno));
    struct event_base *base = listener->server->base;
    listener->ready = event_new(base, listener->fd, EV_READ | EV_PERSIST, on_ready, listener);
    listener->retry = evtimer_new(base, on_retry, listener);
    if (!listener->ready || !listener->retry || event_add(listener->ready, NULL) != 0)
        return error_memory(err);
    return true;
}

bool listener_reachable(const struct listener *listener)
{
    return still_at(listener->address.sun_path, &listener->bound);
}

void listener_stop(struct listener *listener)
{
    if (listener->fd < 0)
        return;
    if (listener_reachable(listener))
        unlink(listener->address.sun_path);
    if (listener->ready)
        event_free(listener->ready);
    if (listener->retry)
        event_free(listener->retry);
    listener->ready = listener->retry = NULL;
    close(listener->fd);
    listener->fd = -1;
    listener->bound = (struct stat){0};
}

static void let_go(struct listener *listener)
{
    listener_stop(listener);
    if (listener->lock < 0)
        return;
    struct stat file;
    if (fstat(listener->lock, &file) == 0 && still_at(listener->lock_path, &file))
        unlink(listener->lock_path);
    close(listener->lock);
    listener->lock = -1;
}

static bool move_to(struct listener *listener, const char *path)
{
    struct error ignored;
    bool taken = false;
    let_go(listener);
    return claim_path(listener, path, &taken, &ignored) && listener_start(listener, &ignored);
}

/* The spare has a name of its own, or clients of other databases would take it for theirs. */
bool listener_restart(struct listener *listener)
{
    const char *first = listener->server->options.socket;
    char path[PATH_MAX];
    struct error ignored;
    snprintf(path, sizeof path, "%s", first);
    if (access(dirname(path), W_OK) == 0 && move_to(listener, first))
        return true;
    if (!path_spare_socket(path, &ignored))
        return false;
    snprintf(path + strlen(path), sizeof path - strlen(path), "-%ld", (long)getpid());
    return move_to(listener, path);
}

const char *listener_path(const struct listener *listener)
{
    return listener->address.sun_path;
}

void listener_release(struct listener *listener)
{
    if (listener)
        let_go(listener);
    free(listener);
}
