/* The first records of a text trace, beside the lines that they come from. */
#ifndef TRACE_PREVIEW_H
#define TRACE_PREVIEW_H

#include "trace/format.h"
#include "trace/trace.h"

/* Reads up to `*count` records and leaves them unread. A bad line only ends them. */
bool preview_records(struct parser *parser, struct trace_record *records, size_t *count,
                     struct error *err);

/* As `Line 1, "W 4096", is read as a write to address 0x4096`; "" if there is no record. */
bool preview_first_line(struct parser *parser, char *out, size_t size, struct error *err);

#endif
