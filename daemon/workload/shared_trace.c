#include "workload/shared_trace.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 4096, MOST_PIECES = 1024 }; /* 36 MiB */

struct piece {
    size_t count;
    uint64_t copied; /* references, by all readers */
    uint64_t page[PIECE];
    uint8_t write[PIECE];
};

struct shared_trace {
    pthread_mutex_t lock;
    struct trace_source *source; /* NULL once it has failed */
    uint64_t readers;
    uint64_t first, end;               /* the numbers of the pieces that are kept */
    struct piece *pieces[MOST_PIECES]; /* a ring */
};

struct shared_trace *shared_trace_create(const struct trace_choice *choice, uint64_t page_size,
                                         uint64_t readers)
{
    struct error unused;
    struct shared_trace *shared = malloc(sizeof *shared);
    if (!shared)
        return NULL;
    *shared = (struct shared_trace){.lock = PTHREAD_MUTEX_INITIALIZER,
                                    .source = trace_source_open(choice, page_size, NULL, &unused),
                                    .readers = readers};
    if (shared->source)
        return shared;
    free(shared);
    return NULL;
}

static void drop_first(struct shared_trace *shared)
{
    free(shared->pieces[shared->first++ % MOST_PIECES]);
}

void shared_trace_free(struct shared_trace *shared)
{
    if (!shared)
        return;
    while (shared->first < shared->end)
        drop_first(shared);
    trace_source_close(shared->source);
    pthread_mutex_destroy(&shared->lock);
    free(shared);
}

static bool read_piece(struct shared_trace *shared, const atomic_bool *cancel)
{
    struct error met_again_later;
    struct piece *piece = shared->source ? malloc(sizeof *piece) : NULL;
    if (!piece || !trace_source_read(shared->source, cancel, piece->page, piece->write, PIECE,
                                     &piece->count, &met_again_later)) {
        free(piece);
        trace_source_close(shared->source);
        shared->source = NULL;
        return false;
    }
    if (shared->end - shared->first == MOST_PIECES)
        drop_first(shared);
    piece->copied = 0;
    shared->pieces[shared->end++ % MOST_PIECES] = piece;
    return true;
}

static bool is_spent(const struct shared_trace *shared)
{
    return shared->first < shared->end &&
           shared->pieces[shared->first % MOST_PIECES]->copied / PIECE >= shared->readers &&
           shared->pieces[shared->first % MOST_PIECES]->count == PIECE;
}

bool shared_trace_copy(struct shared_trace *shared, uint64_t position, const atomic_bool *cancel,
                       uint64_t *page, uint8_t *write, size_t wanted, size_t *count)
{
    uint64_t number = position / PIECE;
    size_t offset = position % PIECE;
    pthread_mutex_lock(&shared->lock);
    bool kept = number >= shared->first && (number < shared->end || read_piece(shared, cancel));
    if (kept) {
        struct piece *piece = shared->pieces[number % MOST_PIECES];
        *count = min_u64(wanted, piece->count - offset);
        memcpy(page, piece->page + offset, *count * sizeof *page);
        memcpy(write, piece->write + offset, *count);
        piece->copied += *count;
    }
    while (is_spent(shared))
        drop_first(shared);
    pthread_mutex_unlock(&shared->lock);
    return kept;
}
