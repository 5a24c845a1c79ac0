/* Writes the recorded format; layout.h describes it. */
#include "trace/recorded/layout.h"

#include "trace/stream.h"
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { LONGEST_CODE = 11 };

struct recorder {
    int fd;
    struct stream_watch watch;
    uint64_t bytes;
    struct recorded_state state;
    size_t count, used; /* references and bytes of codes in the block */
    uint8_t block[RECORDED_BLOCK_HEAD + RECORDED_BLOCK_BYTES + RECORDED_CHECK_BYTES];
};

static void store(uint8_t *out, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)(value >> 8 * i);
}

/* Writes in pieces that a ready pipe takes at once, so a stalled reader cannot delay a cancel. */
static bool write_all(const struct recorder *recorder, size_t size, struct error *err)
{
    struct pollfd writable = {.fd = recorder->fd, .events = POLLOUT};
    for (size_t done = 0; done < size;) {
        if (!stream_may_go_on(&recorder->watch, err))
            return false;
        ssize_t wrote = poll(&writable, 1, STREAM_CANCEL_CHECK_MS);
        if (wrote > 0)
            wrote = write(recorder->fd, recorder->block + done, min_u64(size - done, PIPE_BUF));
        if (wrote < 0 && errno != EINTR && errno != EAGAIN)
            return error_failed(err, "cannot write the trace: %s", strerror(errno));
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    return true;
}

/* Writes the first `size` bytes of the block, and their check. */
static bool write_checked(struct recorder *recorder, size_t size, struct error *err)
{
    recorder->state.check = (uint32_t)crc32(recorder->state.check, recorder->block, (uInt)size);
    store(recorder->block + size, recorder->state.check, RECORDED_CHECK_BYTES);
    size += RECORDED_CHECK_BYTES;
    recorder->bytes += size;
    return write_all(recorder, size, err);
}

static bool write_block(struct recorder *recorder, struct error *err)
{
    size_t size = RECORDED_BLOCK_HEAD + recorder->used;
    store(recorder->block, recorder->count, 2);
    store(recorder->block + 2, recorder->used, 2);
    recorder->state.references += recorder->count;
    recorder->count = recorder->used = 0;
    return write_checked(recorder, size, err);
}

struct recorder *recorder_open(int fd, uint64_t page_size, bool split, const atomic_bool *cancel,
                               struct error *err)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    recorder->fd = fd;
    recorder->watch.cancel = cancel;
    memcpy(recorder->block, RECORDED_MAGIC, sizeof RECORDED_MAGIC);
    store(recorder->block + RECORDED_MAGIC_BYTES, RECORDED_VERSION, 2);
    recorder->block[RECORDED_MAGIC_BYTES + 2] = (uint8_t)__builtin_ctzll(page_size);
    recorder->block[RECORDED_MAGIC_BYTES + 3] = split ? RECORDED_SPLIT : 0;
    if (write_checked(recorder, RECORDED_HEADER_BYTES, err))
        return recorder;
    free(recorder);
    return NULL;
}

void recorder_close(struct recorder *recorder)
{
    free(recorder);
}

/* Gives the length of the code. */
static size_t encode(struct recorded_state *state, uint64_t page, uint8_t write, uint8_t *out)
{
    uint64_t slot = page % RECORDED_SLOTS;
    if (state->slot[slot] == page) {
        out[0] = (uint8_t)(slot << 1 | write);
        return 1;
    }
    uint64_t distance = page - state->last;
    uint64_t zigzag = distance << 1 ^ -(distance >> 63);
    state->last = state->slot[slot] = page;
    size_t length = 0;
    out[length++] = (uint8_t)(RECORDED_SLOTS << 1 | write);
    for (; zigzag >= 0x80; zigzag >>= 7)
        out[length++] = (uint8_t)(zigzag | 0x80);
    out[length++] = (uint8_t)zigzag;
    return length;
}

bool recorder_add(struct recorder *recorder, const struct refs *batch, struct error *err)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (recorder->used + LONGEST_CODE > RECORDED_BLOCK_BYTES && !write_block(recorder, err))
            return false;
        uint8_t *out = recorder->block + RECORDED_BLOCK_HEAD + recorder->used;
        recorder->used += encode(&recorder->state, batch->page[i], batch->write[i], out);
        recorder->count++;
    }
    return true;
}

bool recorder_finish(struct recorder *recorder, struct error *err)
{
    if (recorder->count > 0 && !write_block(recorder, err))
        return false;
    recorder->used = sizeof(uint64_t);
    store(recorder->block + RECORDED_BLOCK_HEAD, recorder->state.references, recorder->used);
    return write_block(recorder, err);
}

uint64_t recorder_bytes(const struct recorder *recorder)
{
    return recorder->bytes;
}
