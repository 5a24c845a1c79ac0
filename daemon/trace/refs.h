/* A batch of page references, as traces and patterns hand them to the engine. */
#ifndef TRACE_REFS_H
#define TRACE_REFS_H

#include <stddef.h>
#include <stdint.h>

struct refs {
    size_t count;
    const uint64_t *page;
    const uint8_t *write; /* 1 for a write, else 0 */
    const uint32_t
        *process; /* 0, 1, 2... in order of first appearance; NULL when there are no pids */
    const uint8_t
        *ticks; /* the clock ticks just before each reference; NULL if the batch has none */
};

#endif
