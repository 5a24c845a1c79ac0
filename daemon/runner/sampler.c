#include "runner/sampler.h"

#include "base/array.h"
#include <bsd/string.h>
#include <stdlib.h>

enum {
    PLAIN_SAMPLES = 10000, /* then the interval doubles after every half as many */
    PROCESSES_A_SAMPLE = 100,
    PROCESS_ROWS_A_DOUBLING = 50000,
    MAX_SAMPLED_PROCESSES = 20000,
    PLAIN_EVENTS = 50000,
    EVENTS_A_DOUBLING = 5000,
};

enum { BATCH_SAMPLES = 128, BATCH_PROCESSES = 512, BATCH_EVENTS = 512, MOST_BATCHES = 64 };

static uint64_t doubled(uint64_t value, uint64_t times)
{
    return times < 64 && value <= UINT64_MAX >> times ? value << times : UINT64_MAX;
}

void sampler_init(struct sampler *sampler, uint64_t interval_ns)
{
    *sampler = (struct sampler){.interval_ns = interval_ns, .doubling_at = PLAIN_SAMPLES};
}

void sampler_free(struct sampler *sampler)
{
    free(sampler->batch.samples);
    free(sampler->batch.processes);
    free(sampler->batch.events);
    sampler->batch = (struct history_batch){0};
}

static bool add_processes(struct sampler *sampler, const struct sim *sim, bool last)
{
    struct history_batch *batch = &sampler->batch;
    uint32_t count = sim_process_count(sim);
    uint64_t stride = doubled(ceil_div(count, PROCESSES_A_SAMPLE),
                              sampler->process_rows / PROCESS_ROWS_A_DOUBLING);
    bool due = sampler->samples - sampler->processes_at >= stride;
    if (count > MAX_SAMPLED_PROCESSES || !(due || (last && count <= PROCESSES_A_SAMPLE)))
        return true;
    if (!ARRAY_RESERVE(batch->processes, batch->process_room, batch->process_count + count))
        return false;
    sampler->processes_at = sampler->samples;
    for (uint32_t pid = 0; pid < count; pid++) {
        struct process_status status;
        sim_process(sim, pid, &status);
        if (strcmp(status.state, "new") == 0 || (status.end_reason && !last))
            continue;
        batch->processes[batch->process_count++] = (struct process_row){
            sampler->samples, pid, status.active, status.name, status.state, status.counters};
        sampler->process_rows++;
    }
    return true;
}

bool sampler_sample(struct sampler *sampler, const struct sim *sim, bool last)
{
    struct counters now;
    sim_counters(sim, &now);
    if (now.time_ns == 0)
        return true;
    struct history_batch *batch = &sampler->batch;
    if (!ARRAY_RESERVE(batch->samples, batch->sample_room, batch->sample_count + 1))
        return false;
    sampler->samples += now.time_ns > sampler->sampled_ns;
    sampler->sampled_ns = now.time_ns;
    batch->samples[batch->sample_count++] = (struct sample_row){sampler->samples, now};
    if (sampler->samples == sampler->doubling_at) {
        sampler->doubling_at += PLAIN_SAMPLES / 2;
        sampler->interval_ns = doubled(sampler->interval_ns, 1);
    }
    return add_processes(sampler, sim, last);
}

static void copy_text(char *out, const char *text, size_t size)
{
    strlcpy(out, text ? text : "", size);
}

bool sampler_event(struct sampler *sampler, const struct sim_event *event)
{
    struct history_batch *batch = &sampler->batch;
    uint64_t kept = sampler->events_kept;
    /* Odd, or events that come in pairs would lose the same half of every pair. */
    uint64_t stride =
        kept < PLAIN_EVENTS ? 1 : doubled(2, (kept - PLAIN_EVENTS) / EVENTS_A_DOUBLING) | 1;
    bool steering = event->reason && strcmp(event->reason, "user") == 0;
    if (++sampler->events % stride != 0 && !steering)
        return true;
    if (!ARRAY_RESERVE(batch->events, batch->event_room, batch->event_count + 1))
        return false;
    sampler->events_kept++;
    struct event_row *row = &batch->events[batch->event_count++];
    row->number = sampler->events;
    row->event = *event;
    copy_text(row->kind, event->kind, sizeof row->kind);
    copy_text(row->reason, event->reason, sizeof row->reason);
    copy_text(row->name, event->name, sizeof row->name);
    copy_text(row->detail, event->detail, sizeof row->detail);
    return true;
}

bool sampler_empty(const struct sampler *sampler)
{
    return sampler->batch.sample_count == 0 && sampler->batch.event_count == 0;
}

static bool holds_batches(const struct history_batch *batch, size_t count)
{
    return batch->sample_count >= count * BATCH_SAMPLES ||
           batch->process_count >= count * BATCH_PROCESSES ||
           batch->event_count >= count * BATCH_EVENTS;
}

bool sampler_full(const struct sampler *sampler)
{
    return holds_batches(&sampler->batch, 1);
}

bool sampler_overflowing(const struct sampler *sampler)
{
    return holds_batches(&sampler->batch, MOST_BATCHES);
}

void sampler_clear(struct sampler *sampler)
{
    struct history_batch *batch = &sampler->batch;
    batch->sample_count = batch->process_count = batch->event_count = 0;
}
