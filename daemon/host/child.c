#include "host/child.h"

#include "base/array.h"
#include "base/portable.h"
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { READ_BYTES = 65536, GLANCE_MS = 50 };

bool byte_text_read(int fd, struct byte_text *text, const atomic_bool *cancel, struct error *err)
{
    for (ssize_t got = -1; got != 0;) {
        struct pollfd input = {.fd = fd, .events = POLLIN};
        if (cancel && *cancel)
            return error_failed(err, "cancelled");
        if (!ARRAY_RESERVE(text->bytes, text->room, text->size + READ_BYTES))
            return error_memory(err);
        if (poll(&input, 1, GLANCE_MS) <= 0)
            continue;
        got = read(fd, text->bytes + text->size, READ_BYTES);
        if (got < 0 && errno != EINTR)
            return error_failed(err, "cannot read: %s", strerror(errno));
        text->size += got > 0 ? (size_t)got : 0;
    }
    return true;
}

/* Gives our end of its input and output, or -1. */
static int start(const char *const *argv, pid_t *pid)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, pair) != 0)
        return -1;
    close_on_exec(pair[0]);
    close_on_exec(pair[1]);
    posix_spawn_file_actions_t actions;
    bool started = posix_spawn_file_actions_init(&actions) == 0;
    if (started) {
        started = posix_spawn_file_actions_adddup2(&actions, pair[1], STDIN_FILENO) == 0 &&
                  posix_spawn_file_actions_adddup2(&actions, pair[1], STDOUT_FILENO) == 0 &&
                  posix_spawn(pid, argv[0], &actions, NULL, (char *const *)argv, environ) == 0;
        posix_spawn_file_actions_destroy(&actions);
    }
    close(pair[1]);
    if (!started)
        close(pair[0]);
    return started ? pair[0] : -1;
}

enum child_end child_run(const char *const *argv, const char *input, size_t size,
                         struct byte_text *output, const atomic_bool *cancel, struct error *err)
{
    pid_t pid = 0;
    int fd = start(argv, &pid);
    if (fd < 0)
        return CHILD_NOT_STARTED;
    for (ssize_t sent = 0; size > 0 && (sent = send(fd, input, size, MSG_NOSIGNAL)) > 0;) {
        input += sent;
        size -= (size_t)sent;
    }
    shutdown(fd, SHUT_WR);
    bool whole = byte_text_read(fd, output, cancel, err);
    close(fd);
    if (!whole)
        kill(pid, SIGKILL);
    int status = 0;
    waitpid(pid, &status, 0);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        return CHILD_TIMED_OUT;
    if (whole && status != 0)
        error_set(err, ERROR_FAILED, "%s ended without an answer", argv[0]);
    return whole && status == 0 ? CHILD_ANSWERED : CHILD_FAILED;
}
