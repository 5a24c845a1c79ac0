#include "net/inbox.h"

#include "base/array.h"
#include "base/portable.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { READ_BYTES = 16384 };

void descriptors_close(struct descriptors *descriptors)
{
    for (size_t i = 0; i < descriptors->count; i++)
        close(descriptors->fds[i]);
    *descriptors = (struct descriptors){0};
}

static void keep_descriptors(struct descriptors *kept, struct msghdr *message)
{
    kept->overflow |= (message->msg_flags & MSG_CTRUNC) != 0;
    for (struct cmsghdr *part = CMSG_FIRSTHDR(message); part; part = CMSG_NXTHDR(message, part)) {
        if (part->cmsg_level != SOL_SOCKET || part->cmsg_type != SCM_RIGHTS)
            continue;
        for (size_t at = 0; at < part->cmsg_len - CMSG_LEN(0); at += sizeof(int)) {
            int fd = -1;
            memcpy(&fd, CMSG_DATA(part) + at, sizeof fd);
            if (kept->count < MAX_DESCRIPTORS) {
                kept->fds[kept->count++] = close_on_exec(fd);
            } else {
                close(fd);
                kept->overflow = true;
            }
        }
    }
}

static bool make_room(struct inbox *inbox)
{
    size_t size = inbox->end - inbox->start;
    if (size == 0 && inbox->capacity > (size_t)4 * READ_BYTES) {
        free(inbox->buffer);
        inbox->buffer = NULL;
        inbox->capacity = 0;
    } else if (inbox->start > 0) {
        memmove(inbox->buffer, inbox->buffer + inbox->start, size);
    }
    inbox->scanned = inbox->end = size;
    inbox->start = 0;
    return ARRAY_RESERVE(inbox->buffer, inbox->capacity, size + READ_BYTES);
}

bool inbox_read(struct inbox *inbox, int fd)
{
    if (!make_room(inbox))
        return false;
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))];
    } control;
    char *fresh = inbox->buffer + inbox->end;
    struct iovec data = {fresh, READ_BYTES};
    struct msghdr message = {.msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    ssize_t got = recvmsg(fd, &message, 0);
    if (got <= 0) {
        inbox->ended = got == 0;
        return got == 0 || errno == EAGAIN || errno == EINTR;
    }
    /* A read stops with the bytes that carry descriptors, so they are its last line's. */
    bool later = memchr(fresh, '\n', (size_t)got - 1) != NULL;
    keep_descriptors(later ? &inbox->last : &inbox->first, &message);
    inbox->end += (size_t)got;
    return true;
}

/* Hands over the bytes up to `scanned`. */
static void cut(struct inbox *inbox, struct request_line *line)
{
    *line = (struct request_line){inbox->buffer + inbox->start, inbox->scanned - inbox->start,
                                  inbox->first};
    inbox->first = (struct descriptors){0};
    inbox->start = inbox->scanned;
    size_t rest = inbox->end - inbox->start;
    if ((inbox->last.count > 0 || inbox->last.overflow) && rest > 0 &&
        !memchr(inbox->buffer + inbox->start, '\n', rest - 1)) {
        inbox->first = inbox->last;
        inbox->last = (struct descriptors){0};
    }
}

bool inbox_take(struct inbox *inbox, struct request_line *line)
{
    while (inbox->start < inbox->end) {
        const char *newline =
            memchr(inbox->buffer + inbox->scanned, '\n', inbox->end - inbox->scanned);
        inbox->scanned = newline ? (size_t)(newline - inbox->buffer) + 1 : inbox->end;
        bool too_long = inbox->scanned - inbox->start > MAX_REQUEST_BYTES;
        bool skipped = inbox->skipping;
        if (!newline && !inbox->ended && !too_long && !skipped)
            return false;
        cut(inbox, line);
        inbox->skipping = !newline;
        if (too_long)
            line->text = NULL;
        if (!skipped)
            return true;
        descriptors_close(&line->descriptors);
    }
    return false;
}

void inbox_clear(struct inbox *inbox)
{
    descriptors_close(&inbox->first);
    descriptors_close(&inbox->last);
    free(inbox->buffer);
    *inbox = (struct inbox){0};
}
