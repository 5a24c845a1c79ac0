/*
 * One reading of a trace for all the processes that follow it. The process in front decodes, and
 * what it decodes is kept until the others have passed, within a limit. A process that falls
 * further behind than that, or was not expected, reads the file by itself, so sharing never changes
 * a run.
 */
#ifndef WORKLOAD_SHARED_TRACE_H
#define WORKLOAD_SHARED_TRACE_H

#include "workload/trace_source.h"

/* For `readers` processes. NULL when memory runs out. Any thread may use it. */
struct shared_trace *shared_trace_create(const struct trace_choice *choice, uint64_t page_size,
                                         uint64_t readers);
void shared_trace_free(struct shared_trace *shared);

/*
 * Copies up to `wanted` references from number `position` on; none at the end. False if it cannot:
 * the caller then reads the file, and so meets any fault in it.
 */
bool shared_trace_copy(struct shared_trace *shared, uint64_t position, const atomic_bool *cancel,
                       uint64_t *page, uint8_t *write, size_t wanted, size_t *count);

#endif
