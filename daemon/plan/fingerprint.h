/* A digest of all that decides a study's results, by which it is resumed and merged. */
#ifndef PLAN_FINGERPRINT_H
#define PLAN_FINGERPRINT_H

#include "workload/mix.h"
#include <jansson.h>
#include <stdatomic.h>

/*
 * The program's version and a checksum of the engine's sources, as in "1.1.0+3a5f09c2". The build
 * writes it, so no change to what is simulated can leave it as it was.
 */
extern const char model_version[];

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
