#include "proto/channel.h"

#include "base/array.h"
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { READ_BYTES = 65536 };

static ssize_t send_some(int fd, const char *text, size_t size, const int *fds, size_t fd_count)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))];
    } control = {.bytes = {0}};
    struct iovec data = {(void *)text, size};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};
    if (fd_count > 0) {
        message.msg_control = &control;
        message.msg_controllen = (socklen_t)CMSG_SPACE(fd_count * sizeof(int));
        control.header.cmsg_level = SOL_SOCKET;
        control.header.cmsg_type = SCM_RIGHTS;
        control.header.cmsg_len = (socklen_t)CMSG_LEN(fd_count * sizeof(int));
        memcpy(control.bytes + CMSG_LEN(0), fds, fd_count * sizeof(int));
    }
    return sendmsg(fd, &message, MSG_NOSIGNAL);
}

static bool send_line(int fd, const char *line, size_t size, const int *fds, size_t fd_count,
                      struct error *err)
{
    if (size > MAX_REQUEST_BYTES)
        return error_input(err, "the request is over the limit of %d MiB", MAX_REQUEST_BYTES >> 20);
    if (fd_count > MAX_DESCRIPTORS)
        return error_input(err, "a request passes at most %d files", MAX_DESCRIPTORS);
    for (size_t done = 0; done < size;) {
        ssize_t sent = send_some(fd, line + done, size - done, fds, done ? 0 : fd_count);
        if (sent >= 0)
            done += (size_t)sent;
        else if (errno == EPIPE || errno == ECONNRESET)
            break; /* the next read tells why: the daemon may have left a reason */
        else if (errno != EINTR)
            return error_failed(err, "cannot write to the daemon: %s", strerror(errno));
    }
    return true;
}

bool channel_request(struct channel *channel, const char *method, json_t *params, const int *fds,
                     size_t fd_count, struct error *err)
{
    json_t *request = json_pack("{ss sI ss so*}", "jsonrpc", "2.0", "id", ++channel->last_id,
                                "method", method, "params", params);
    size_t size = 0;
    char *line = message_line(request, &size);
    json_decref(request);
    if (!line)
        return error_memory(err);
    bool ok = send_line(channel->fd, line, size, fds, fd_count, err);
    free(line);
    return ok;
}

static bool read_more(struct channel *channel, struct error *err)
{
    if (channel->start > 0) {
        memmove(channel->buffer, channel->buffer + channel->start, channel->end - channel->start);
        channel->end -= channel->start;
        channel->scanned -= channel->start;
        channel->start = 0;
    }
    if (!ARRAY_RESERVE(channel->buffer, channel->capacity, channel->end + READ_BYTES))
        return error_memory(err);
    ssize_t got = read(channel->fd, channel->buffer + channel->end, READ_BYTES);
    channel->lost = got == 0 || (got < 0 && errno == ECONNRESET);
    if (got > 0)
        channel->end += (size_t)got;
    else if (channel->lost)
        return error_failed(err, "lost the connection: the daemon has gone away");
    else if (errno != EINTR)
        return error_failed(err, "cannot read from the daemon: %s", strerror(errno));
    return true;
}

static const char *find_newline(struct channel *channel)
{
    if (channel->scanned == channel->end)
        return NULL;
    const char *newline =
        memchr(channel->buffer + channel->scanned, '\n', channel->end - channel->scanned);
    channel->scanned = newline ? (size_t)(newline - channel->buffer) + 1 : channel->end;
    return newline;
}

static bool parse_line(struct channel *channel, json_t **message, struct error *err)
{
    json_error_t problem;
    *message = json_loadb(channel->buffer + channel->start, channel->scanned - channel->start,
                          JSON_ALLOW_NUL, &problem);
    channel->start = channel->scanned;
    if (!*message)
        return error_failed(err, "cannot read the daemon's answer: %s", problem.text);
    if (!json_is_null(json_object_get(*message, "id")))
        return true;
    message_error(json_object_get(*message, "error"), err);
    json_decref(*message);
    *message = NULL;
    return false;
}

enum channel_status channel_receive(struct channel *channel, int timeout_ms, json_t **message,
                                    struct error *err)
{
    *message = NULL;
    while (!find_newline(channel)) {
        struct pollfd wanted = {.fd = channel->fd, .events = POLLIN};
        if (poll(&wanted, 1, timeout_ms) <= 0)
            return CHANNEL_QUIET;
        if (!read_more(channel, err))
            return CHANNEL_FAILED;
    }
    return parse_line(channel, message, err) ? CHANNEL_MESSAGE : CHANNEL_FAILED;
}

json_t *channel_call(struct channel *channel, const char *method, json_t *params, struct error *err)
{
    if (!channel_request(channel, method, params, NULL, 0, err))
        return NULL;
    json_t *message = NULL;
    while (json_integer_value(json_object_get(message, "id")) != channel->last_id) {
        json_decref(message);
        if (channel_receive(channel, -1, &message, err) == CHANNEL_FAILED)
            return NULL;
    }
    json_t *result = json_incref(json_object_get(message, "result"));
    if (!result)
        message_error(json_object_get(message, "error"), err);
    json_decref(message);
    return result;
}

void channel_drain(struct channel *channel)
{
    struct error closed;
    json_t *message = NULL;
    while (channel_receive(channel, -1, &message, &closed) != CHANNEL_FAILED)
        json_decref(message);
}

void channel_close(struct channel *channel)
{
    if (channel->fd >= 0)
        close(channel->fd);
    if (channel->daemon > 0)
        waitpid(channel->daemon, NULL, 0);
    free(channel->buffer);
    *channel = (struct channel){.fd = -1};
}
