/* A digest of all that decides a study's results, by which it is resumed and merged. */
#ifndef PLAN_FINGERPRINT_H
#define PLAN_FINGERPRINT_H

#include "workload/mix.h"
#include <jansson.h>
#include <stdatomic.h>

/* Starts as zeros. The digest is the same on every host. */
struct fingerprint {
    uint64_t digest;
    json_t *traces; /* the paths that have been read; the owner releases it */
};

void fingerprint_text(struct fingerprint *print, const char *text);

/* Adds the content of each trace that is new to it. Refuses a pipe, which can be read only once. */
bool fingerprint_traces(struct fingerprint *print, const struct mix *mix, const atomic_bool *cancel,
                        struct error *err);

#endif
