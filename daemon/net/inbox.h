/* What a client has sent, cut into lines, each with the descriptors that came with it. */
#ifndef NET_INBOX_H
#define NET_INBOX_H

#include "proto/message.h"

struct descriptors {
    int fds[MAX_DESCRIPTORS];
    size_t count;
    bool overflow; /* more came, and were lost */
};

void descriptors_close(struct descriptors *descriptors);

/* Starts as zeros. */
struct inbox {
    char *buffer;
    size_t start, scanned, end, capacity; /* unread bytes; no newline before `scanned` */
    bool skipping;                        /* the rest of an over-long line */
    bool ended;
    struct descriptors first, last; /* of the first line; of the last, if that is a later one */
};

struct request_line {
    const char *text; /* NULL for a line that was too long; valid until the next read */
    size_t size;
    struct descriptors descriptors; /* now the caller's */
};

/* Reads once, without waiting. Only for when inbox_take has no line. False if the client is lost.
 */
bool inbox_read(struct inbox *inbox, int fd);

bool inbox_take(struct inbox *inbox, struct request_line *line);

void inbox_clear(struct inbox *inbox);

#endif
