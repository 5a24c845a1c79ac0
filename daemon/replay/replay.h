/* An untimed replay of one trace under lists of policies and sizes, with a player for each pair. */
#ifndef REPLAY_REPLAY_H
#define REPLAY_REPLAY_H

#include "policy/books.h"
#include "replay/future.h"
#include "replay/start.h"
#include "replay/steps.h"

enum {
    MAX_REPLAY_ROWS = 4096,
    MAX_REPLAY_PROCESS_ROWS = 200000, /* rows times processes */
};

struct replay_request {
    const char *policies; /* a list; a parameter may be a range, as in "ws:window=1..8" */
    const char *frames;   /* a list; NULL for as many as `start` shows */
    enum scope scope;
    uint64_t seed;
    bool classes; /* compare with OPT even if it is not in the list */
    bool steps;
    const char *start;       /* see start.h; may be NULL */
    const struct book *book; /* may be NULL */
    uint32_t tlb;            /* entries; 0 for none */
    enum tlb_policy tlb_policy;
};

struct replay_row {
    struct policy_choice policy;
    uint32_t frames;                 /* 0 for a policy that sizes its own memory */
    const struct replay_row *opt;    /* OPT in as many frames, or NULL */
    const struct replay_row *better; /* Belady's anomaly: fewer frames and faults; or NULL */
    struct player_counts counts;
    struct player_counts *processes;
    uint32_t process_count;
    struct steps steps;
};

struct replay {
    struct replay_request request;
    struct start start;
    struct replay_row *rows;   /* by policy, then by size, as listed; then OPT's for `classes` */
    size_t shown, count, room; /* those that were asked for, and all */
};

/* Checks a request and lays out its rows. The replay is to be freed in either case. */
bool replay_plan(struct replay *replay, const struct replay_request *request, struct error *err);

/* Fills in the rows. */
bool replay_run(struct replay *replay, struct reading *reading, struct error *err);

/* The same on a trace that the caller has read into `future`. With NULL, the trace streams. */
bool replay_run_kept(struct replay *replay, struct reading *reading, const struct future *future,
                     struct error *err);

/* After a run: sets each row's `better`. */
void replay_find_anomalies(struct replay *replay);

void replay_free(struct replay *replay);

#endif
