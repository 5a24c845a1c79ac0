#include "trace/stream.h"

#include "trace/text.h"
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TRICKLE_BYTES = 4096, TRICKLE_NAP_MS = 1 };

bool stream_push(struct stream **top, const struct stream_kind *kind, size_t capacity,
                 struct error *err)
{
    /* The third margin is room to read into when all but a byte of the capacity is held. */
    struct stream *stream = calloc(1, kind->size + capacity + (size_t)3 * STREAM_MARGIN);
    if (!stream)
        return error_memory(err);
    stream->kind = kind;
    stream->below = *top;
    stream->buffer = (char *)stream + kind->size + STREAM_MARGIN;
    stream->capacity = capacity;
    stream->at = stream->end = stream->buffer;
    *top = stream;
    return true;
}

void stream_close(struct stream *stream)
{
    while (stream) {
        struct stream *below = stream->below;
        if (stream->kind->release)
            stream->kind->release(stream);
        free(stream);
        stream = below;
    }
}

bool stream_fill(struct stream *stream, size_t wanted, struct error *err)
{
    assert(stream->at <= stream->end);
    size_t held = stream_held(stream);
    if (held >= wanted || stream->ended)
        return true;
    memmove(stream->buffer, stream->at, held);
    stream->at = stream->buffer;
    stream->end = stream->buffer + held;
    while (held < wanted && !stream->ended) {
        size_t room = max_u64(stream->capacity - held, STREAM_MARGIN);
        size_t got = 0;
        if (!stream->kind->read(stream, stream->buffer + held, room, &got, err))
            return false;
        held += got;
        stream->end += got;
        stream->ended = got == 0;
    }
    return true;
}

/* Files and pipes. They are read, not mapped: a mapped file that shrinks kills its reader. */

struct file_stream {
    struct stream stream;
    struct stream_watch *watch;
    int fd;
    bool regular, nonblocking;
    bool trickling; /* the last read gave little */
    struct stat status;
};

bool stream_may_go_on(const struct stream_watch *watch, struct error *err)
{
    if (atomic_load(&watch->closing) || (watch->cancel && atomic_load(watch->cancel)))
        return error_failed(err, "cancelled");
    return true;
}

/* Waits until a read will not block, or sets `*over`. */
static bool await_bytes(const struct file_stream *file, bool *over, struct error *err)
{
    /* poll looks at them in order, so what was written before `until` fired is seen. */
    struct pollfd fds[] = {{.fd = file->watch->until, .events = POLLIN},
                           {.fd = file->fd, .events = POLLIN}};
    /* Lackey writes each line by itself. Waking a reader for each would take most of its time. */
    if (file->trickling)
        poll(NULL, 0, TRICKLE_NAP_MS);
    while (stream_may_go_on(file->watch, err)) {
        if (file->regular)
            return true;
        int ready = poll(fds, COUNT_OF(fds), STREAM_CANCEL_CHECK_MS);
        *over = ready > 0 && fds[1].revents == 0;
        /* poll never tells of a writer that left a named pipe before it was opened; a read does. */
        if (ready > 0 || (file->nonblocking && atomic_load(&file->watch->bytes_read) > 0))
            return true;
        if (ready < 0 && errno != EINTR)
            return error_failed(err, "cannot wait for input: %s", strerror(errno));
    }
    return false;
}

/* A mix may read more traces at once than it has descriptors. */
static bool read_reopened(const struct file_stream *file, char *out, size_t room, ssize_t *count,
                          struct error *err)
{
    struct stat status;
    int fd = open(file->watch->reopen, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return error_failed(err, "cannot open it again: %s", strerror(errno));
    bool same = fstat(fd, &status) == 0 && status.st_dev == file->status.st_dev &&
                status.st_ino == file->status.st_ino;
    *count = same ? pread(fd, out, room, (off_t)atomic_load(&file->watch->bytes_read)) : 0;
    int cause = errno;
    close(fd);
    errno = cause;
    return same || error_input(err, "the file was replaced while it was being read");
}

static bool read_file(struct stream *stream, char *out, size_t room, size_t *got, struct error *err)
{
    struct file_stream *file = (struct file_stream *)stream;
    ssize_t count = -1;
    while (count < 0) {
        bool over = false;
        if (!await_bytes(file, &over, err))
            return false;
        if (!file->watch->reopen)
            count = over ? 0 : read(file->fd, out, room);
        else if (!read_reopened(file, out, room, &count, err))
            return false;
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            return error_failed(err, "cannot read: %s", strerror(errno));
    }
    *got = (size_t)count;
    file->trickling = !file->regular && *got < min_u64(room, TRICKLE_BYTES) &&
                      atomic_load(&file->watch->bytes_read) > TRICKLE_BYTES;
    uint64_t before = atomic_fetch_add(&file->watch->bytes_read, *got);
    if (count == 0 && before < file->watch->bytes_total)
        return error_input(err, "the file shrank while it was being read");
    return true;
}

bool stream_push_file(struct stream **top, int fd, size_t capacity, struct stream_watch *watch,
                      struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct file_stream), read_file, NULL};
    struct stat status;
    if (fstat(fd, &status) != 0)
        return error_failed(err, "cannot read: %s", strerror(errno));
    if (S_ISDIR(status.st_mode))
        return error_input(err, "is a folder, not a trace");
    if (!stream_push(top, &kind, capacity, err))
        return false;
    struct file_stream *file = (struct file_stream *)*top;
    file->watch = watch;
    file->fd = fd;
    file->status = status;
    file->regular = S_ISREG(status.st_mode);
    file->nonblocking = (fcntl(fd, F_GETFL) & O_NONBLOCK) != 0;
    off_t start = file->regular ? lseek(fd, 0, SEEK_CUR) : -1;
    if (start >= 0 && start < status.st_size)
        watch->bytes_total = (uint64_t)(status.st_size - start);
    return true;
}

bool stream_push_string(struct stream **top, const char *text, char line_end,
                        struct stream_watch *watch, struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct stream), NULL, NULL};
    size_t length = strlen(text);
    if (!stream_push(top, &kind, length, err))
        return false;
    struct stream *stream = *top;
    for (size_t i = 0; i < length; i++)
        stream->buffer[i] = (char)(text[i] == line_end ? '\n' : text[i]);
    stream->end += length;
    stream->ended = true;
    watch->bytes_total = length;
    atomic_store(&watch->bytes_read, length);
    return true;
}

/* UTF-16 and UTF-32. */

struct unicode_stream {
    struct stream stream;
    struct text_converter converter;
};

static bool read_unicode(struct stream *stream, char *out, size_t room, size_t *got,
                         struct error *err)
{
    struct text_converter *converter = &((struct unicode_stream *)stream)->converter;
    struct stream *below = stream->below;
    if (!stream_fill(below, TEXT_LONGEST_CHARACTER, err))
        return false;
    *got = text_convert(converter, &below->at, below->end, out, room);
    return *got > 0 || stream_held(below) == 0 || text_cut_off(converter, err);
}

static void release_unicode(struct stream *stream)
{
    text_converter_close(&((struct unicode_stream *)stream)->converter);
}

bool stream_push_text(struct stream **top, struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct unicode_stream), read_unicode,
                                            release_unicode};
    struct stream *below = *top;
    if (!stream_fill(below, TEXT_SNIFF_BYTES, err))
        return false;
    struct text_encoding encoding = text_sniff(below->at, stream_held(below));
    below->at += encoding.mark;
    return encoding.unit == 1 ||
           (stream_push(top, &kind, STREAM_SMALL, err) &&
            text_converter_open(&((struct unicode_stream *)*top)->converter, &encoding, err));
}
