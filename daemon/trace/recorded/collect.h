/* Turns the packets of the Valgrind tool (packet.h) into a trace of format 2. */
#ifndef TRACE_RECORDED_COLLECT_H
#define TRACE_RECORDED_COLLECT_H

#include "trace/recorded/layout.h"

struct collector_options {
    int socket; /* stays the caller's, as does `until` */
    int until;  /* -1, or a descriptor: once it is readable, no more packets may be sent */
    uint64_t page_size;
    bool split, thinned;
    const atomic_bool *cancel; /* may be NULL */
};

struct recording_counts {
    uint64_t references, writes; /* that the program made */
    uint64_t kept;               /* of those references */
    uint32_t processes;
};

struct collector;

/* Writes to `recorder`, which stays the caller's to finish, and keeps `counts` up to date. */
struct collector *collector_create(const struct collector_options *options,
                                   struct recorder *recorder, struct recording_counts *counts,
                                   struct error *err);
void collector_free(struct collector *collector);

/* Takes one packet, waits a moment for one, or sets `*ended`. */
bool collector_step(struct collector *collector, bool *ended, struct error *err);

#endif
