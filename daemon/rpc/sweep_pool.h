/* Runs the rows of a study, several at a time, each as an ordinary run. */
#ifndef RPC_SWEEP_POOL_H
#define RPC_SWEEP_POOL_H

#include "host/threads.h"
#include "net/method.h"
#include "plan/run_order.h"

struct sweep_pool {
    /* Given. */
    struct call *call;
    const struct plan *plan;
    uint64_t study, planned, reused;
    struct run_order run_order;

    /* Under the monitor while it works. */
    struct monitor monitor;
    size_t workers;
    uint64_t finished;    /* with those reused */
    double under_way;     /* the fractions done of the live runs, summed */
    struct error failure; /* of the first run that failed; the rest go on */
    struct error fatal;   /* why no more could be started */
};

/* Returns when every run has ended, or has been stopped because the call was cancelled. */
bool sweep_pool_work(struct sweep_pool *pool, uint64_t jobs, struct error *err);

/* An object with `study`, `planned`, `reused` and `finished`. */
json_t *sweep_pool_json(const struct sweep_pool *pool);

#endif
