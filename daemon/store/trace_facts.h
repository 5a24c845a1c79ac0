/*
 * What a trace turned out to be, as seven columns of a table: trace, format, compression (bind it
 * as `nullif(?, '')`), page_size, "references", pages, processes.
 */
#ifndef STORE_TRACE_FACTS_H
#define STORE_TRACE_FACTS_H

#include "replay/reading.h"
#include "store/query.h"

static inline void bind_trace_facts(struct query *query, const struct trace_facts *trace)
{
    bind_text(query, trace->name);
    bind_text(query, trace->format);
    bind_text(query, trace->compression);
    bind_unless(query, trace->page_size, 0);
    bind_count(query, trace->references);
    bind_count(query, trace->pages);
    bind_count(query, trace->processes);
}

static inline void column_trace_facts(struct query *query, struct trace_facts *trace)
{
    column_copy(query, trace->name, sizeof trace->name);
    column_copy(query, trace->format, sizeof trace->format);
    column_copy(query, trace->compression, sizeof trace->compression);
    trace->page_size = column_or(query, 0);
    trace->references = column_count(query);
    trace->pages = column_count(query);
    trace->processes = column_count(query);
}

#endif
