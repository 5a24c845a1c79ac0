/* A run's samples and events: written in batches, and read a page at a time. */
#ifndef STORE_HISTORY_H
#define STORE_HISTORY_H

#include "sched/sim.h"
#include "store/query.h"
#include "workload/load.h"

struct sample_row {
    uint64_t number;
    struct counters counters;
};

struct process_row {
    uint64_t sample;
    uint32_t pid;
    bool active;
    const char *name, *state;
    struct process_counters counters;
};

/* An event with its own copy of the strings. */
struct event_row {
    uint64_t number;
    struct sim_event event; /* its pointers are not used */
    char kind[24], reason[24], name[MAX_NAME + 1], detail[400];
};

/* Rows that wait to be written. Starts as zeros. */
struct history_batch {
    struct sample_row *samples;
    struct process_row *processes;
    struct event_row *events;
    size_t sample_count, process_count, event_count;
    size_t sample_room, process_room, event_room;
};

bool history_write(sqlite3 *db, uint64_t run, const struct history_batch *batch, struct error *err);

/* Where a run's stored history ends. */
struct history_end {
    uint64_t sample, event; /* the last numbers, or 0 */
    struct counters before; /* of the sample before the last, if there is one */
};

bool history_find_end(sqlite3 *db, uint64_t run, struct history_end *end, struct error *err);

struct history_range {
    uint64_t run;
    uint64_t after;       /* a number; reading moves it past each row that is handed over */
    uint64_t last;        /* unless UINT64_MAX, start with the last so many; reading clears it */
    uint64_t interval_ns; /* of samples, only the first at or past each multiple, and the last */
    bool ended;           /* so its last sample is known */
    bool more;            /* set by reading: a visitor turned a row down */
};

/* Rows last for the call. False turns the row down, and ends the reading. */
typedef bool sample_visitor(void *context, const struct sample_row *sample);
typedef void process_visitor(void *context, const struct process_row *process);
typedef bool event_visitor(void *context, uint64_t number, const struct sim_event *event);

/* Each sample that is taken is followed by its processes, unless `process` is NULL. */
bool history_samples(sqlite3 *db, struct history_range *range, sample_visitor *sample,
                     process_visitor *process, void *context, struct error *err);

bool history_events(sqlite3 *db, struct history_range *range, event_visitor *event, void *context,
                    struct error *err);

#endif
