/* The one reading of a trace that a replay or a curve makes, with its progress and its limit. */
#ifndef REPLAY_READING_H
#define REPLAY_READING_H

#include "trace/trace.h"

struct reading {
    struct trace *trace;
    uint64_t limit;            /* the references to read, at most */
    const atomic_bool *cancel; /* may be NULL */
    /* May be NULL. Called often, on the caller's thread; `share` is negative when unknown. */
    void (*report)(void *context, const char *phase, double share, uint64_t references);
    void (*warn)(void *context, const char *warning); /* may be NULL */
    void *context;

    uint64_t references; /* handed out so far */
    struct refs rest;    /* of the trace's last batch */
};

/* The next references, `most` of them or fewer, valid until the next call. None at the end. */
bool reading_next(struct reading *reading, size_t most, struct refs *batch, struct error *err);

/* For work after the trace is read. False, with an error, once cancelled; safe on any thread. */
bool reading_wanted(const struct reading *reading, struct error *err);

void reading_report(const struct reading *reading, const char *phase, double share);

/* What a trace turned out to be. */
struct trace_facts {
    char name[4096], format[16];
    char compression[32]; /* empty for none */
    uint64_t page_size;   /* 0 for a format of page numbers */
    uint64_t references, pages, processes;
};

void reading_facts(const struct reading *reading, const char *name, uint64_t pages,
                   uint64_t processes, struct trace_facts *facts);

/* `count` references of a batch, from number `first`. */
static inline struct refs refs_part(const struct refs *batch, size_t first, size_t count)
{
    return (struct refs){count, batch->page + first, batch->write + first,
                         batch->process ? batch->process + first : NULL,
                         batch->ticks ? batch->ticks + first : NULL};
}

#endif
