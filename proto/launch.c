#include "proto/launch.h"

#include "base/portable.h"
#include <errno.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define DAEMON "worksetd"

enum { GLANCE_MS = 500 };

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

bool launch_private(struct channel *channel, const char *database, const char *refusal,
                    struct error *err)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, pair) != 0)
        return error_failed(err, "cannot make a socket: %s", strerror(errno));
    channel->fd = close_on_exec(pair[0]);
    char number[16];
    snprintf(number, sizeof number, "%d", pair[1]);
    const char *argv[] = {DAEMON,   "--client-fd",
                          number,   database ? "--db" : NULL,
                          database, refusal ? "--no-db" : NULL,
                          refusal,  NULL};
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

enum launch launch_shared(const char *socket, const char *database, void (*waiting)(void),
                          struct error *err)
{
    int ends[2];
    if (portable_pipe(ends, 0) != 0 &&
        !error_failed(err, "cannot make a pipe: %s", strerror(errno)))
        return LAUNCH_FAILED;
    const char *argv[] = {DAEMON, "--background", "--socket", socket, "--db", database, NULL};
    pid_t pid = 0;
    bool spawned = spawn_daemon(argv, ends[1], STDERR_FILENO, &pid, err);
    while (waiting && poll(&(struct pollfd){ends[0], .events = POLLIN}, 1, GLANCE_MS) == 0)
        waiting();
    char text[sizeof err->text];
    const char *complaint = read_complaint(ends[0], text, sizeof text);
    close(ends[0]);
    if (!spawned)
        return LAUNCH_FAILED;
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : ERROR_FAILED;
    if (code == 0 || code == EXIT_SOCKET_TAKEN)
        return code == 0 ? LAUNCH_STARTED : LAUNCH_OVERTAKEN;
    error_set(err, code == ERROR_INPUT ? ERROR_INPUT : ERROR_FAILED, "%s",
              *complaint ? complaint : DAEMON " ended as it started");
    return LAUNCH_FAILED;
}
