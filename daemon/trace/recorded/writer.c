/* Writes the recorded formats; layout.h describes them. */
#include "trace/recorded/layout.h"

#include "trace/stream.h"
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    LONGEST_VARINT = 10,
    LONGEST_CODE = 1 + 2 * LONGEST_VARINT,
    WHOLE_HEADER = RECORDED_HEADER_BYTES + RECORDED_CHECK_BYTES,
};

struct recorder {
    int fd;
    off_t start; /* of the header, in a file that can be written there again; else -1 */
    struct stream_watch watch;
    unsigned version, page_shift, flags;
    bool forked;
    uint64_t bytes;
    struct recorded_state state;
    size_t count, used; /* codes in the block, and their bytes */
    uint8_t block[RECORDED_BLOCK_HEAD + RECORDED_BLOCK_BYTES + RECORDED_CHECK_BYTES];
};

static void store(uint8_t *out, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)(value >> 8 * i);
}

/* Gives the end of what it wrote. */
static uint8_t *store_varint(uint8_t *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

static bool cannot_write(struct error *err)
{
    return error_failed(err, "cannot write the trace: %s", strerror(errno));
}

/* A pipe gets pieces that it takes at once when ready, so a stalled reader cannot delay a cancel.
 */
static bool write_all(struct recorder *recorder, size_t size, struct error *err)
{
    struct pollfd writable = {.fd = recorder->fd, .events = POLLOUT};
    bool is_file = recorder->start >= 0;
    for (size_t done = 0; done < size;) {
        if (!stream_may_go_on(&recorder->watch, err))
            return false;
        ssize_t wrote = is_file ? 1 : poll(&writable, 1, STREAM_CANCEL_CHECK_MS);
        if (wrote > 0)
            wrote = write(recorder->fd, recorder->block + done,
                          min_u64(size - done, is_file ? size : PIPE_BUF));
        if (wrote < 0 && errno != EINTR && errno != EAGAIN)
            return cannot_write(err);
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    recorder->bytes += size;
    return true;
}

/* Puts a check after the first `size` bytes of the block, and gives it. */
static uint32_t add_check(struct recorder *recorder, uint32_t check, size_t size)
{
    check = (uint32_t)crc32(check, recorder->block, (uInt)size);
    store(recorder->block + size, check, RECORDED_CHECK_BYTES);
    return check;
}

static bool write_block(struct recorder *recorder, size_t codes, struct error *err)
{
    size_t size = RECORDED_BLOCK_HEAD + recorder->used;
    store(recorder->block, codes, 2);
    store(recorder->block + 2, recorder->used, 2);
    recorder->count = recorder->used = 0;
    recorder->state.check = add_check(recorder, recorder->state.check, size);
    return write_all(recorder, size + RECORDED_CHECK_BYTES, err);
}

static bool write_codes(struct recorder *recorder, struct error *err)
{
    return recorder->count == 0 || write_block(recorder, recorder->count, err);
}

/* Puts the header in the block, and gives its check. */
static uint32_t make_header(struct recorder *recorder)
{
    memcpy(recorder->block, RECORDED_MAGIC, sizeof RECORDED_MAGIC);
    store(recorder->block + RECORDED_MAGIC_BYTES, recorder->version, 2);
    recorder->block[RECORDED_MAGIC_BYTES + 2] = (uint8_t)recorder->page_shift;
    recorder->block[RECORDED_MAGIC_BYTES + 3] = (uint8_t)recorder->flags;
    return add_check(recorder, 0, RECORDED_HEADER_BYTES);
}

static off_t rewritable_offset(int fd)
{
    struct stat status;
    bool can =
        fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && !(fcntl(fd, F_GETFL) & O_APPEND);
    return can ? lseek(fd, 0, SEEK_CUR) : -1;
}

static struct recorder *create(int fd, unsigned version, uint64_t page_size, unsigned flags,
                               const atomic_bool *cancel, struct error *err)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    recorder->fd = fd;
    recorder->start = rewritable_offset(fd);
    recorder->watch.cancel = cancel;
    recorder->version = version;
    recorder->page_shift = (unsigned)__builtin_ctzll(page_size);
    recorder->flags = flags;
    uint32_t check = make_header(recorder);
    recorder->state.check = version == 1 ? check : 0;
    if (write_all(recorder, WHOLE_HEADER, err))
        return recorder;
    free(recorder);
    return NULL;
}

struct recorder *recorder_open(int fd, uint64_t page_size, bool split, const atomic_bool *cancel,
                               struct error *err)
{
    return create(fd, 1, page_size, split ? RECORDED_SPLIT : 0, cancel, err);
}

struct recorder *recorder_open_with_events(int fd, uint64_t page_size, bool split, bool thinned,
                                           const atomic_bool *cancel, struct error *err)
{
    unsigned flags = (split ? RECORDED_SPLIT : 0U) | (thinned ? RECORDED_THINNED : 0U);
    return create(fd, 2, page_size, flags | RECORDED_SEVERAL_PROCESSES, cancel, err);
}

void recorder_close(struct recorder *recorder)
{
    free(recorder);
}

/* Gives the end of the code. */
static ALWAYS_INLINE uint8_t *encode(struct recorded_state *state, uint64_t page, uint8_t write,
                                     uint8_t *out)
{
    uint64_t slot = page % RECORDED_SLOTS;
    if (LIKELY(state->slot[slot] == page)) {
        *out = (uint8_t)(slot << 1 | write);
        return out + 1;
    }
    uint64_t distance = page - state->last;
    state->last = state->slot[slot] = page;
    *out = (uint8_t)(RECORDED_SLOTS << 1 | write);
    return store_varint(out + 1, distance << 1 ^ -(distance >> 63));
}

static ALWAYS_INLINE bool add(struct recorder *recorder, const struct refs batch,
                              const uint64_t *skipped, struct error *err)
{
    uint8_t *const codes = recorder->block + RECORDED_BLOCK_HEAD;
    const uint8_t *const full = codes + RECORDED_BLOCK_BYTES - LONGEST_CODE;
    assert(!skipped == !(recorder->flags & RECORDED_THINNED));
    for (size_t i = 0; i < batch.count;) {
        const size_t first = i;
        uint8_t *out = codes + recorder->used;
        for (; i < batch.count && out <= full; i++) {
            out = encode(&recorder->state, batch.page[i], batch.write[i], out);
            if (skipped) {
                out = store_varint(out, skipped[i]);
                recorder->state.references += skipped[i];
            }
        }
        recorder->used = (size_t)(out - codes);
        recorder->count += i - first;
        if (out > full && !write_codes(recorder, err))
            return false;
    }
    recorder->state.references += batch.count;
    return true;
}

bool recorder_add(struct recorder *recorder, const struct refs *batch, struct error *err)
{
    return add(recorder, *batch, NULL, err);
}

bool recorder_add_thinned(struct recorder *recorder, const struct refs *batch,
                          const uint64_t *skipped, struct error *err)
{
    return add(recorder, *batch, skipped, err);
}

bool recorder_add_event(struct recorder *recorder, const struct trace_event *event,
                        struct error *err)
{
    const uint64_t numbers[RECORDED_EVENT_NUMBERS] = {
        event->kind,   event->process,     event->parent,    event->file,
        event->flags,  event->advice,      event->address,   event->length,
        event->offset, event->new_address, event->new_length};
    const char *name = event->name ? event->name : "";
    size_t name_size = strlen(name) + 1;
    assert(recorder->version > 1 && name_size <= RECORDED_BLOCK_BYTES / 2);
    if (!write_codes(recorder, err))
        return false;
    uint8_t *const start = recorder->block + RECORDED_BLOCK_HEAD;
    uint8_t *out = start;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        out = store_varint(out, min_u64(numbers[i], RECORDED_LARGEST));
    memcpy(out, name, name_size);
    recorder->used = (size_t)(out - start) + name_size;
    recorder->forked |= event->kind == EVENT_FORK;
    return write_block(recorder, RECORDED_EVENT, err);
}

/* Only at the end is it known that there was one process, whose trace then needs no pids. */
static bool correct_header(struct recorder *recorder, struct error *err)
{
    if (recorder->version == 1 || recorder->forked || recorder->start < 0)
        return true;
    recorder->flags &= ~(unsigned)RECORDED_SEVERAL_PROCESSES;
    make_header(recorder);
    return pwrite(recorder->fd, recorder->block, WHOLE_HEADER, recorder->start) == WHOLE_HEADER ||
           cannot_write(err);
}

bool recorder_finish(struct recorder *recorder, struct error *err)
{
    if (!write_codes(recorder, err))
        return false;
    recorder->used = sizeof(uint64_t);
    store(recorder->block + RECORDED_BLOCK_HEAD, recorder->state.references, recorder->used);
    return write_block(recorder, 0, err) && correct_header(recorder, err);
}

uint64_t recorder_bytes(const struct recorder *recorder)
{
    return recorder->bytes;
}
