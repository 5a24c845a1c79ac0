/* Where a trace's first records lie, as evidence of what its numbers and labels mean. */
#ifndef TRACE_LOCALITY_H
#define TRACE_LOCALITY_H

#include "trace/format.h"

/*
 * Each sets `*sign` to the evidence in words, or to NULL if there is none. The records ahead stay
 * unread.
 */

/* For a format of page numbers: whether they look like byte addresses. */
bool locality_of_addresses(struct parser *parser, const char **sign, struct error *err);

/* For din: whether its labels look like pids. */
bool locality_of_pids(struct parser *parser, const char **sign, struct error *err);

#endif
