/*
 * The runs that a study is made of, each checked before any is started.
 *
 * Each --vary is an axis (axis.h), and each choice of one value from every axis is a point. A point
 * has a row for each seed, and a row is one run. A comparison adds baselines: rows in which one
 * process of a kind has the machine to itself (baseline.h). Rows that need the same baseline share
 * it.
 *
 *     compare --vary scope=global,process --seeds 2, on a mix of `editor` and `pig`
 *
 *     row   point   settings                  baselines
 *      1      1     scope=global   seed=1     editor: 5, pig: 6
 *      2      1     scope=global   seed=2     editor: 7, pig: 8
 *      3      2     scope=process  seed=1     editor: 5, pig: 6
 *      4      2     scope=process  seed=2     editor: 7, pig: 8
 *     5-8           the baselines
 *
 * Users and the database count rows and points from 1; indexes here count from 0.
 */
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
    size_t point;           /* from 0; for a baseline, the first point that needs it */
    uint32_t baseline_kind; /* NO_KIND but in a baseline */
    json_t *settings;       /* {KEY: VALUE} for the varied keys */
    json_t *overrides;      /* ["KEY=VALUE"]: all that turn the request's mix into this run's */
    json_t *baselines;      /* in a comparison, {KIND: the row of its baseline, from 1} */
    double size;            /* the most references that it can make, as far as the mix tells */
};

struct plan {
    struct plan_request request;
    json_t *axes;  /* see axis.h */
    json_t *kinds; /* their names */
    char *mix_text;
    char fingerprint[17];
    struct plan_row *rows; /* the points' rows, and then the baselines */
    size_t count, capacity;
};

/* Call plan_free whatever the result. */
bool plan_make(struct plan *plan, const struct plan_request *request, struct error *err);
void plan_free(struct plan *plan);

/* The request's mix with more overrides, which may be NULL. Threads may call it side by side. */
struct mix *plan_load(const struct plan *plan, const json_t *overrides, struct error *err);

#endif
