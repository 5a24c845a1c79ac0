#include "runner/runs.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define BRIEF_WAIT (100 * MILLISECOND)

struct runs *runs_create(struct store *store, struct error *err)
{
    struct runs *runs = calloc(1, sizeof *runs);
    if (!runs) {
        (void)error_memory(err);
        return NULL;
    }
    runs->store = store;
    monitor_init(&runs->monitor);
    TAILQ_INIT(&runs->held);
    return runs;
}

void runs_destroy(struct runs *runs)
{
    if (runs)
        monitor_destroy(&runs->monitor);
    free(runs);
}

bool runs_add(struct runs *runs, struct run *run, struct error *err)
{
    monitor_enter(&runs->monitor);
    bool closed = runs->closed;
    bool room = !closed && runs->count < MAX_LIVE_RUNS;
    if (room) {
        run->runs = runs;
        run->holders = 1;
        TAILQ_INSERT_TAIL(&runs->held, run, link);
        runs->count++;
    }
    monitor_leave(&runs->monitor);
    if (closed)
        return error_failed(err, "the daemon is shutting down");
    return room || error_failed(err,
                                "the daemon is at its limit of %d live runs; wait for one to "
                                "end, or stop one",
                                MAX_LIVE_RUNS);
}

static double fraction_done(const struct run *run)
{
    const struct run_result *result = &run->result;
    double by_time = result->duration_ns
                         ? (double)result->totals.time_ns / (double)result->duration_ns
                         : (double)NAN;
    double by_work = run->planned_references
                         ? (double)result->totals.references / (double)run->planned_references
                         : (double)NAN;
    double fraction = fmax(by_time, by_work);
    return fraction > 1 ? 1 : fraction;
}

static void take_snapshot(struct run *run)
{
    struct snapshot *snapshot = &run->snapshot;
    if (snapshot->result.state != run->result.state)
        monitor_wake(&run->runs->monitor);
    snapshot->result = run->result;
    snapshot->result.processes = NULL;
    snapshot->result.responses = NULL;
    snapshot->result.listed = 0;
    snapshot->result.config = snapshot->result.mix_text = NULL;
    snapshot->pace = run->pace;
    snapshot->fraction = fraction_done(run);
    snapshot->endless = run->endless_process && run->result.duration_ns == 0;
    snapshot->saves = run->saves;
    snapshot->sample_ns = run->sampler.interval_ns;
    if (run->sim) {
        snapshot->load_control = sim_settings(run->sim)->load_control;
        snapshot->window_ns = system_window(sim_settings(run->sim));
    }
    run->runs->newest = max_u64(run->runs->newest, run->result.id);
}

bool run_publish(struct run *run)
{
    uint64_t now = host_now();
    monitor_enter(&run->runs->monitor);
    take_snapshot(run);
    bool followed = run->followed_at + SECOND > now;
    monitor_leave(&run->runs->monitor);
    return followed;
}

void runs_remove(struct run *run)
{
    struct runs *runs = run->runs;
    monitor_enter(&runs->monitor);
    take_snapshot(run);
    TAILQ_REMOVE(&runs->held, run, link);
    runs->count--;
    monitor_leave(&runs->monitor);
}

/* Under the monitor. */
static struct run *find(struct runs *runs, uint64_t id)
{
    struct run *run = NULL;
    TAILQ_FOREACH (run, &runs->held, link)
        if (id > 0 && run->snapshot.result.id == id)
            break;
    return run;
}

struct run *run_find(struct runs *runs, uint64_t id)
{
    monitor_enter(&runs->monitor);
    struct run *run = find(runs, id);
    if (run)
        run->holders++;
    monitor_leave(&runs->monitor);
    return run;
}

void run_release(struct run *run)
{
    if (!run)
        return;
    monitor_enter(&run->runs->monitor);
    assert(run->holders > 0);
    bool last = --run->holders == 0;
    monitor_leave(&run->runs->monitor);
    if (last)
        run_free(run);
}

bool runs_snapshot(struct runs *runs, uint64_t id, struct snapshot *snapshot)
{
    monitor_enter(&runs->monitor);
    const struct run *run = find(runs, id);
    if (run) {
        *snapshot = run->snapshot;
        memcpy(snapshot->mix, run->name, sizeof snapshot->mix);
        snapshot->result.mix = snapshot->mix;
    }
    monitor_leave(&runs->monitor);
    return run != NULL;
}

static int by_number(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

size_t runs_live(struct runs *runs, uint64_t ids[MAX_LIVE_RUNS])
{
    size_t count = 0;
    const struct run *run = NULL;
    monitor_enter(&runs->monitor);
    TAILQ_FOREACH (run, &runs->held, link)
        if (run->snapshot.result.id > 0 && run_state_live(run->snapshot.result.state))
            ids[count++] = run->snapshot.result.id;
    monitor_leave(&runs->monitor);
    qsort(ids, count, sizeof *ids, by_number);
    return count;
}

uint64_t runs_newest(struct runs *runs)
{
    monitor_enter(&runs->monitor);
    uint64_t newest = runs->newest;
    monitor_leave(&runs->monitor);
    return newest;
}

size_t runs_count(struct runs *runs)
{
    monitor_enter(&runs->monitor);
    size_t count = runs->count;
    monitor_leave(&runs->monitor);
    return count;
}

void runs_stop_all(struct runs *runs)
{
    struct run *run = NULL;
    monitor_enter(&runs->monitor);
    runs->closed = true;
    TAILQ_FOREACH (run, &runs->held, link) {
        run->shut_down = !run->stop;
        run_stop(run);
    }
    monitor_wake(&runs->monitor);
    monitor_leave(&runs->monitor);
}

bool runs_rest(struct runs *runs, uint64_t until)
{
    monitor_enter(&runs->monitor);
    while (!runs->closed && host_now() < until)
        monitor_wait_until(&runs->monitor, until);
    bool open = !runs->closed;
    monitor_leave(&runs->monitor);
    return open;
}

bool run_wait(struct run *run)
{
    uint64_t deadline = host_now() + BRIEF_WAIT;
    monitor_enter(&run->runs->monitor);
    while (run_state_live(run->snapshot.result.state) && host_now() < deadline)
        monitor_wait_until(&run->runs->monitor, deadline);
    bool ended = !run_state_live(run->snapshot.result.state);
    monitor_leave(&run->runs->monitor);
    return ended;
}

void runs_follow(struct runs *runs, uint64_t id)
{
    uint64_t now = host_now();
    monitor_enter(&runs->monitor);
    struct run *run = find(runs, id);
    if (run)
        run->followed_at = now;
    monitor_leave(&runs->monitor);
}

static bool load(sqlite3 *db, void *context, struct error *err)
{
    return run_result_load(db, context, true, err);
}

json_t *runs_read(struct runs *runs, uint64_t id, const atomic_bool *cancel, result_reader *read,
                  void *context, struct error *err)
{
    struct run *run = run_find(runs, id);
    struct run_result result = {.id = id};
    json_t *answer = NULL;
    if (run)
        answer = run_read(run, cancel, read, context, err);
    else if (store_read(runs->store, load, &result, err))
        answer = read(&result, context);
    run_result_free(&result);
    run_release(run);
    return answer;
}
