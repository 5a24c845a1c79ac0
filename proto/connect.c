#include "proto/connect.h"

#include "base/portable.h"
#include <bsd/string.h>
#include <bsd/unistd.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

#define DAEMON "worksetd"

enum { RETRY_MS = 20, MAX_TRIES = 1000 };

bool connect_peer_is_owner(int fd)
{
    uid_t user = 0;
    gid_t group = 0;
    return getpeereid(fd, &user, &group) == 0 && user == geteuid();
}

/* The daemon installed beside this program, or else the one on PATH. */
static const char *find_daemon(char *path)
{
    char *slash = portable_program_path(path) ? strrchr(path, '/') : NULL;
    if (!slash || (size_t)(slash + 1 - path) + sizeof DAEMON > PATH_MAX)
        return DAEMON;
    memcpy(slash + 1, DAEMON, sizeof DAEMON);
    return access(path, X_OK) == 0 ? path : DAEMON;
}

/* Runs the daemon with `fd` as its descriptor `target`, and closes `fd`. */
static bool spawn_daemon(const char *const *argv, int fd, int target, pid_t *pid, struct error *err)
{
    char path[PATH_MAX];
    posix_spawn_file_actions_t actions;
    int problem = posix_spawn_file_actions_init(&actions);
    if (!problem) {
        problem = posix_spawn_file_actions_adddup2(&actions, fd, target);
        if (!problem)
            problem =
                posix_spawnp(pid, find_daemon(path), &actions, NULL, (char *const *)argv, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    close(fd);
    return !problem || error_failed(err, "cannot start " DAEMON ": %s", strerror(problem));
}

static bool connect_private(struct channel *channel, const char *database, struct error *err)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, pair) != 0)
        return error_failed(err, "cannot make a socket: %s", strerror(errno));
    channel->fd = close_on_exec(pair[0]);
    char number[16];
    snprintf(number, sizeof number, "%d", pair[1]);
    const char *argv[] = {DAEMON, "--client-fd", number, database ? "--db" : NULL, database, NULL};
    return spawn_daemon(argv, pair[1], pair[1], &channel->daemon, err);
}

/* Reads to the end, and keeps the first line without the daemon's name. */
static const char *read_complaint(int fd, char *text, size_t room)
{
    size_t size = 0;
    ssize_t got = 0;
    while ((got = read(fd, text + size, room - 1 - size)) > 0 || (got < 0 && errno == EINTR))
        size += got > 0 ? (size_t)got : 0;
    text[size] = '\0';
    text[strcspn(text, "\n")] = '\0';
    size_t prefix = strlen(DAEMON ": ");
    return strncmp(text, DAEMON ": ", prefix) == 0 ? text + prefix : text;
}

/* Succeeds without `started` when another daemon is ahead of ours. */
static bool start_background(const char *named, struct connect_outcome *outcome, struct error *err)
{
    char database[PATH_MAX];
    int ends[2];
    if (!path_database(named, database, err))
        return false;
    if (portable_pipe(ends, 0) != 0)
        return error_failed(err, "cannot make a pipe: %s", strerror(errno));
    const char *argv[] = {DAEMON, "--background", "--socket", outcome->socket,
                          "--db", database,       NULL};
    pid_t pid = 0;
    bool spawned = spawn_daemon(argv, ends[1], STDERR_FILENO, &pid, err);
    char text[sizeof err->text];
    const char *complaint = read_complaint(ends[0], text, sizeof text);
    close(ends[0]);
    if (!spawned)
        return false;
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : ERROR_FAILED;
    outcome->started = code == 0;
    if (code == 0 || code == EXIT_SOCKET_TAKEN)
        return true;
    error_set(err, code == ERROR_INPUT ? ERROR_INPUT : ERROR_FAILED, "%s",
              *complaint ? complaint : DAEMON " ended as it started");
    return false;
}

/* Succeeds with no descriptor when nobody listens. */
static bool try_socket(struct channel *channel, const char *path, struct error *err)
{
    struct sockaddr_un address;
    if (!path_socket_address(path, &address, err) || !path_trust_socket(path, err))
        return false;
    channel->fd = close_on_exec(socket(AF_UNIX, SOCK_STREAM, 0));
    if (channel->fd < 0)
        return error_failed(err, "cannot make a socket: %s", strerror(errno));
    if (connect(channel->fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return connect_peer_is_owner(channel->fd) ||
               error_failed(err, "%s: the daemon there belongs to another user", path);
    if (errno != ENOENT && errno != ECONNREFUSED)
        return error_failed(err, "%s: cannot connect: %s", path, strerror(errno));
    channel_close(channel);
    return true;
}

static bool same_file(const char *first, const char *second)
{
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool check_database(struct channel *channel, const char *socket, const char *named,
                           struct error *err)
{
    json_t *version = channel_call(channel, "version", NULL, err);
    if (!version)
        return false;
    const char *used = json_string_value(json_object_get(version, "database"));
    bool same = used && same_file(used, named);
    if (!same)
        error_set(err, ERROR_INPUT,
                  "the daemon on %s uses the database %s, not %s; add --standalone, name another "
                  "--socket, or end it with 'workset shutdown'",
                  socket, used ? used : "of another client", named);
    json_decref(version);
    return same;
}

static bool connect_shared(struct channel *channel, const struct connect_options *options,
                           struct connect_outcome *outcome, struct error *err)
{
    if (!path_socket(options->socket, outcome->socket, err))
        return false;
    const char *named = path_named_database(options->database);
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        if (!try_socket(channel, outcome->socket, err))
            return false;
        if (channel->fd >= 0)
            return !named || outcome->started || options->never_start ||
                   check_database(channel, outcome->socket, named, err);
        if (options->never_start) {
            outcome->absent = true;
            return error_failed(err, "no daemon answers on %s", outcome->socket);
        }
        if (!start_background(named, outcome, err))
            return false;
        if (!outcome->started)
            poll(NULL, 0, RETRY_MS);
    }
    return error_failed(err, "%s: a daemon holds the socket but does not answer", outcome->socket);
}

bool connect_daemon(struct channel *channel, const struct connect_options *options,
                    struct connect_outcome *outcome, struct error *err)
{
    *channel = (struct channel){.fd = -1};
    *outcome = (struct connect_outcome){0};
    bool ok = options->standalone ? connect_private(channel, options->database, err)
                                  : connect_shared(channel, options, outcome, err);
    if (!ok)
        channel_close(channel);
    return ok;
}
