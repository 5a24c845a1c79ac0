/* The runs that a study is made of, each checked before any is started. */
#ifndef PLAN_PLAN_H
#define PLAN_PLAN_H

#include "proto/message.h"
#include "workload/load.h"
#include <jansson.h>
#include <stdatomic.h>

enum { MAX_COMPARED_POINTS = 1000, MAX_VARIED = 16 };

struct plan_request {
    const struct mix_input *input; /* must outlive the plan */
    const json_t *vary;            /* an array of KEY=LIST, or NULL */
    uint64_t seeds;                /* 0 leaves the seed alone */
    bool compare;
    const atomic_bool *cancel;
};

struct plan_row {
    size_t point;      /* from 0; for a run alone, the first point that needs it */
    uint32_t alone;    /* the kind, or NO_KIND */
    json_t *settings;  /* the varied keys */
    json_t *overrides; /* all that turn the request's mix into this run's */
    json_t *baselines; /* in a comparison: for each kind, its row alone, from 1 */
    double size;       /* the most references that it can make, as far as the mix tells */
};

struct plan {
    struct plan_request request;
    json_t *axes;  /* see axis.h */
    json_t *kinds; /* their names */
    char *mix_text;
    char fingerprint[17];
    struct plan_row *rows; /* the points' rows, and then the runs alone */
    size_t count, capacity;
};

/* Call plan_free whatever the result. */
bool plan_make(struct plan *plan, const struct plan_request *request, struct error *err);
void plan_free(struct plan *plan);

/* The request's mix with more overrides, which may be NULL. Threads may call it side by side. */
struct mix *plan_load(const struct plan *plan, const json_t *overrides, struct error *err);

#endif
