/*
 * Batches on their way from a decoder to its reader. A short trace is decoded on demand. A long one
 * is decoded ahead by a helper thread into a ring of batches, so that parsing and simulating
 * overlap.
 */
#ifndef TRACE_RING_H
#define TRACE_RING_H

#include "trace/decoder.h"

struct ring;

/* A threaded ring starts its thread only once the trace has proved long. */
struct ring *ring_create(struct decoder *decoder, bool threaded, struct error *err);

/* Waits for the thread: first make the decoder's stream fail, if it may be waiting for input. */
void ring_destroy(struct ring *ring);

/* Gives up the last batch for the next, which is empty at the end. A failure is repeated. */
const struct batch *ring_next(struct ring *ring, struct error *err);

#endif
