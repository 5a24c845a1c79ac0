/* The references of one process in a trace file. */
#ifndef WORKLOAD_TRACE_SOURCE_H
#define WORKLOAD_TRACE_SOURCE_H

#include "workload/behaviour.h"
#include <stdatomic.h>

struct trace_source;

/* It never waits: the first fill is what reads. The choice must outlive it. */
struct trace_source *trace_source_open(const struct trace_choice *choice, uint64_t page_size,
                                       const atomic_bool *cancel, struct error *err);
void trace_source_close(struct trace_source *source);

/* As source_fill. */
bool trace_source_fill(struct trace_source *source, uint64_t *page, uint8_t *write, size_t wanted,
                       size_t *count, struct error *err);

/* The same, but always from the file, and heeding this flag too, which may be NULL. */
bool trace_source_read(struct trace_source *source, const atomic_bool *cancel, uint64_t *page,
                       uint8_t *write, size_t wanted, size_t *count, struct error *err);

/* Notes which file it is, and finds any fault near its start. A pipe is left unopened. */
bool trace_source_probe(struct trace_choice *choice, uint64_t page_size, struct error *err);

/* Reads a trace through and counts its distinct pages. */
bool trace_source_measure(const struct trace_choice *choice, uint64_t page_size, uint64_t *pages,
                          struct error *err);

#endif
