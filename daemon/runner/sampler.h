/*
 * Collects a run's samples and events for the store, and thins them as docs/database.md describes.
 * What it keeps depends on the run alone, not on its pace or its watchers.
 */
#ifndef RUNNER_SAMPLER_H
#define RUNNER_SAMPLER_H

#include "store/history.h"

struct sampler {
    struct history_batch batch;
    uint64_t interval_ns;          /* at which it should be given samples */
    uint64_t samples, doubling_at; /* the interval doubles after that sample */
    uint64_t sampled_ns;
    uint64_t process_rows, processes_at;
    uint64_t events, events_kept;
};

void sampler_init(struct sampler *sampler, uint64_t interval_ns);
void sampler_free(struct sampler *sampler);

/* These give false when out of memory. The last sample replaces one at the same moment. */
bool sampler_sample(struct sampler *sampler, const struct sim *sim, bool last);
bool sampler_event(struct sampler *sampler, const struct sim_event *event);

bool sampler_empty(const struct sampler *sampler);
bool sampler_full(const struct sampler *sampler);        /* time to write the batch */
bool sampler_overflowing(const struct sampler *sampler); /* it must not grow more */
void sampler_clear(struct sampler *sampler);

#endif
