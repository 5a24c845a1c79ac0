/*
 * A stream is a buffered source of bytes. Streams stack: a file or string, then a decompressor,
 * then a converter from UTF-16, the last two only where needed. Parsers work in place, in the top
 * stream's buffer.
 */
#ifndef TRACE_STREAM_H
#define TRACE_STREAM_H

#include "base/error.h"
#include <stdatomic.h>
#include <stddef.h>

enum {
    STREAM_SMALL = 32 * 1024, /* the least that a buffer holds */
    STREAM_LARGE = 128 * 1024,
    STREAM_MARGIN = 64, /* bytes before `at` and after `end` that may be loaded, and mean nothing */
    STREAM_CANCEL_CHECK_MS = 20,
};

struct stream;

struct stream_kind {
    size_t size; /* of the struct that starts with a struct stream */
    /* Gives at least one byte, or none at the end. `room` is at least STREAM_MARGIN. */
    bool (*read)(struct stream *stream, char *out, size_t room, size_t *got, struct error *err);
    void (*release)(struct stream *stream); /* may be NULL */
};

struct stream {
    const char *at, *end; /* the bytes not yet used; the user moves `at` */
    bool ended;           /* nothing follows `end` */
    const struct stream_kind *kind;
    struct stream *below;
    char *buffer;
    size_t capacity;
};

/* What the reader of a file shares with other threads. */
struct stream_watch {
    const atomic_bool *cancel; /* may be NULL */
    int until;          /* -1, or a descriptor: once it is readable, an empty pipe has ended */
    const char *reopen; /* as in struct trace_options */
    atomic_bool closing;
    _Atomic uint64_t bytes_read;
    uint64_t bytes_total; /* 0 for a pipe */
};

/* Fails once the work has been cancelled, or the trace is being closed. */
bool stream_may_go_on(const struct stream_watch *watch, struct error *err);

static inline size_t stream_held(const struct stream *stream)
{
    return (size_t)(stream->end - stream->at);
}

/* Puts a zeroed stream of this kind on `*top`, which is NULL for the first. */
bool stream_push(struct stream **top, const struct stream_kind *kind, size_t capacity,
                 struct error *err);

/* Frees a stream and those below it. */
void stream_close(struct stream *stream);

/* Reads until `wanted` bytes (at most STREAM_SMALL) are held, or the stream ends. May move them. */
bool stream_fill(struct stream *stream, size_t wanted, struct error *err);

bool stream_push_file(struct stream **top, int fd, size_t capacity, struct stream_watch *watch,
                      struct error *err);

/* Keeps a copy of the text, in which `line_end`, unless it is NUL, becomes a newline. */
bool stream_push_string(struct stream **top, const char *text, char line_end,
                        struct stream_watch *watch, struct error *err);

/* If `*top` is compressed, pushes its decompressor and names it. */
bool stream_push_unpacker(struct stream **top, const char **compression, struct error *err);

/* Skips a byte-order mark; if `*top` is UTF-16 or UTF-32, pushes a converter to UTF-8. */
bool stream_push_text(struct stream **top, struct error *err);

#endif
