/*
 * Turns a stream of a known format into batches of references.
 *
 * A record is one entry of a trace as its format writes it: a line, a word of a list, or a few
 * bytes. It gives one reference, or several if it covers several pages. Text goes two ways. The
 * slow path, a format's `parse`, reads any record and explains any fault. The fast path (scan.h)
 * takes runs of lines that have the format's usual shape, and stops at the first that does not.
 */
#ifndef TRACE_DECODER_H
#define TRACE_DECODER_H

#include "trace/format.h"
#include "trace/interning.h"

struct decoder {
    struct parser parser;
    struct interning pids, names;
    bool may_wait;  /* for input: a batch then goes out as soon as the input runs dry */
    bool line_open; /* the line may have more records */
    bool ended;
    uint8_t ticks;                            /* since the last reference */
    const char *remarks[TRACE_MOST_WARNINGS]; /* those given */
    unsigned misses;                          /* tries of the fast path in a row that took little */
    unsigned slow_records;                    /* to be parsed before the fast path is tried again */
    struct {
        uint64_t page, count;
        uint32_t process;
        bool write;
    } pending; /* the references of the last record that are not yet in a batch */
};

/* Fills the batch anew; it is empty only at the end. On failure it holds what came before. */
bool decoder_fill(struct decoder *decoder, struct batch *batch, struct error *err);

#endif
