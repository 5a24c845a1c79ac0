#include "trace/ring.h"

#include <stdlib.h>

enum {
    SMALL_BATCH = 1024,
    LARGE_BATCH = 8192,
    SLOTS = 16,
    /* A side that had to wait sleeps until this many slots are ready for it, to save wake-ups. */
    WAKE_AT = SLOTS / 2,
    REFERENCES_BEFORE_THREAD = 32768,
};

struct ring {
    struct decoder *decoder;
    struct batch slots[SLOTS];
    void *storage;
    uint64_t references; /* decoded with no thread */
    bool wants_thread, has_thread;
    pthread_t thread;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t wake;
    uint64_t filled, taken; /* counts of batches; the reader holds the last one taken */
    bool finished, stopping;
    struct error failure; /* to be read once finished */
};

struct ring *ring_create(struct decoder *decoder, bool threaded, struct error *err)
{
    size_t slots = threaded ? SLOTS : 1;
    size_t capacity = threaded ? LARGE_BATCH : SMALL_BATCH;
    size_t process_size = decoder->parser.pids ? sizeof(uint32_t) : 0;
    struct ring *ring = malloc(sizeof *ring);
    uint64_t *pages = malloc(slots * capacity * (sizeof *pages + process_size + 2));
    if (!ring || !pages) {
        free(ring);
        free(pages);
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    *ring = (struct ring){.decoder = decoder,
                          .storage = pages,
                          .wants_thread = threaded,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .wake = PTHREAD_COND_INITIALIZER};
    uint32_t *processes = (uint32_t *)(pages + slots * capacity);
    uint8_t *writes = (uint8_t *)processes + slots * capacity * process_size;
    for (size_t i = 0; i < slots; i++)
        ring->slots[i] = (struct batch){.capacity = capacity,
                                        .page = pages + i * capacity,
                                        .write = writes + i * capacity,
                                        .ticks = writes + (slots + i) * capacity,
                                        .process = process_size ? processes + i * capacity : NULL};
    return ring;
}

void ring_destroy(struct ring *ring)
{
    if (!ring)
        return;
    if (ring->has_thread) {
        pthread_mutex_lock(&ring->lock);
        ring->stopping = true;
        pthread_cond_broadcast(&ring->wake);
        pthread_mutex_unlock(&ring->lock);
        pthread_join(ring->thread, NULL);
    }
    pthread_cond_destroy(&ring->wake);
    pthread_mutex_destroy(&ring->lock);
    free(ring->storage);
    free(ring);
}

/* Gives whether this was the last time. */
static bool fill(struct ring *ring, struct batch *batch)
{
    return !decoder_fill(ring->decoder, batch, &ring->failure) || ring->decoder->ended;
}

static void *decode_ahead(void *context)
{
    struct ring *ring = context;
    pthread_mutex_lock(&ring->lock);
    while (!ring->finished && !ring->stopping) {
        if (ring->filled - ring->taken == SLOTS - 1) {
            pthread_cond_wait(&ring->wake, &ring->lock);
            continue;
        }
        struct batch *batch = &ring->slots[ring->filled % SLOTS];
        pthread_mutex_unlock(&ring->lock);
        bool last = fill(ring, batch);
        pthread_mutex_lock(&ring->lock);
        ring->filled += batch->count > 0;
        ring->finished = last;
        if (last || ring->decoder->may_wait || ring->filled - ring->taken >= WAKE_AT)
            pthread_cond_broadcast(&ring->wake);
    }
    pthread_mutex_unlock(&ring->lock);
    return NULL;
}

/* These two give NULL when there are no more references. */

static const struct batch *take_decoded(struct ring *ring)
{
    pthread_mutex_lock(&ring->lock);
    while (ring->filled == ring->taken && !ring->finished)
        pthread_cond_wait(&ring->wake, &ring->lock);
    const struct batch *batch = NULL;
    if (ring->filled > ring->taken)
        batch = &ring->slots[ring->taken++ % SLOTS];
    bool wake = ring->filled - ring->taken < SLOTS - WAKE_AT;
    pthread_mutex_unlock(&ring->lock);
    if (wake)
        pthread_cond_broadcast(&ring->wake);
    return batch;
}

static const struct batch *decode_now(struct ring *ring)
{
    if (ring->finished)
        return NULL;
    struct batch *batch = &ring->slots[0];
    ring->finished = fill(ring, batch);
    ring->references += batch->count;
    if (ring->wants_thread && !ring->finished && ring->references >= REFERENCES_BEFORE_THREAD) {
        ring->wants_thread = false;
        ring->filled = ring->taken = 1;
        /* If there is no thread to be had, the trace is only read more slowly. */
        ring->has_thread = pthread_create(&ring->thread, NULL, decode_ahead, ring) == 0;
    }
    return batch->count > 0 ? batch : NULL;
}

const struct batch *ring_next(struct ring *ring, struct error *err)
{
    static const struct batch none;
    const struct batch *batch = ring->has_thread ? take_decoded(ring) : decode_now(ring);
    if (batch)
        return batch;
    if (ring->failure.kind == ERROR_NONE)
        return &none;
    *err = ring->failure;
    return NULL;
}
