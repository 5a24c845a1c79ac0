#include "rpc/sweep_pool.h"

#include "proto/json.h"
#include "rpc/subject.h"
#include "runner/run.h"
#include <math.h>

static bool take(struct sweep_pool *sweep_pool, struct run_order_item *item)
{
    monitor_enter(&sweep_pool->monitor);
    bool taken = sweep_pool->fatal.kind == ERROR_NONE && !*call_cancel(sweep_pool->call) &&
                 run_order_take(&sweep_pool->run_order, item);
    monitor_leave(&sweep_pool->monitor);
    return taken;
}

static void note_error(struct sweep_pool *sweep_pool, struct error *kept, const struct error *err)
{
    monitor_enter(&sweep_pool->monitor);
    if (kept->kind == ERROR_NONE)
        *kept = *err;
    monitor_leave(&sweep_pool->monitor);
}

static struct run *create(struct sweep_pool *sweep_pool, size_t row, struct error *err)
{
    const struct run_request request = {
        .mix = plan_load(sweep_pool->plan, sweep_pool->plan->rows[row].overrides, err),
        .name = sweep_pool->plan->request.input->name,
        .study = sweep_pool->study,
        .study_row = row + 1};
    return request.mix ? run_create(call_runs(sweep_pool->call), &request, err) : NULL;
}

static void see_through(struct sweep_pool *sweep_pool, struct run *run,
                        const struct run_order_item *item)
{
    uint64_t started = host_now();
    double fraction = 0;
    run_launch(run);
    while (!run_wait(run)) {
        struct snapshot now;
        if (*call_cancel(sweep_pool->call))
            run_stop(run);
        if (runs_snapshot(call_runs(sweep_pool->call), run_id(run), &now) && !isnan(now.fraction)) {
            monitor_enter(&sweep_pool->monitor);
            sweep_pool->under_way += now.fraction - fraction;
            monitor_leave(&sweep_pool->monitor);
            fraction = now.fraction;
        }
    }
    monitor_enter(&sweep_pool->monitor);
    sweep_pool->under_way -= fraction;
    if (run->record.state == RUN_DONE) {
        sweep_pool->finished++;
        run_order_learn(&sweep_pool->run_order, item, host_now() - started);
    }
    monitor_leave(&sweep_pool->monitor);
    if (run->record.state == RUN_FAILED)
        note_error(sweep_pool, &sweep_pool->failure, &run->record.error);
}

static void work(void *context)
{
    struct sweep_pool *sweep_pool = context;
    struct run_order_item item;
    while (take(sweep_pool, &item)) {
        struct error err;
        struct run *run = create(sweep_pool, item.row, &err);
        if (run)
            see_through(sweep_pool, run, &item);
        else
            note_error(sweep_pool, &sweep_pool->fatal, &err);
        run_release(run);
    }
    monitor_enter(&sweep_pool->monitor);
    sweep_pool->workers--;
    monitor_wake(&sweep_pool->monitor);
    monitor_leave(&sweep_pool->monitor);
}

json_t *sweep_pool_json(const struct sweep_pool *sweep_pool)
{
    json_t *state = json_with(json_object(), "study",
                              sweep_pool->study ? json_count(sweep_pool->study) : json_null());
    state = json_with(state, "planned", json_count(sweep_pool->planned));
    state = json_with(state, "reused", json_count(sweep_pool->reused));
    return json_with(state, "finished", json_count(sweep_pool->finished));
}

/* Under the monitor, which it leaves for the time that a slow client takes. */
static void send_progress(struct sweep_pool *sweep_pool)
{
    json_t *state = json_with(sweep_pool_json(sweep_pool), "fraction",
                              json_ratio((double)sweep_pool->finished + sweep_pool->under_way,
                                         (double)sweep_pool->planned));
    monitor_leave(&sweep_pool->monitor);
    call_notify(sweep_pool->call, "progress", state);
    monitor_enter(&sweep_pool->monitor);
}

bool sweep_pool_work(struct sweep_pool *sweep_pool, uint64_t jobs, struct error *err)
{
    sweep_pool->finished = sweep_pool->reused;
    jobs = min_u64(jobs, sweep_pool->run_order.count);
    monitor_init(&sweep_pool->monitor);
    monitor_enter(&sweep_pool->monitor);
    send_progress(sweep_pool);
    /* Fewer threads than were asked for still do the work. */
    struct error refusal;
    while (sweep_pool->workers < jobs && thread_start(work, sweep_pool, &refusal))
        sweep_pool->workers++;
    if (jobs > 0 && sweep_pool->workers == 0)
        sweep_pool->fatal = refusal;
    while (sweep_pool->workers > 0) {
        monitor_wait_until(&sweep_pool->monitor, host_now() + SECOND / 10);
        if (sweep_pool->workers > 0 && call_progress_due(sweep_pool->call))
            send_progress(sweep_pool);
    }
    monitor_leave(&sweep_pool->monitor);
    monitor_destroy(&sweep_pool->monitor);
    if (sweep_pool->fatal.kind != ERROR_NONE)
        *err = sweep_pool->fatal;
    return sweep_pool->fatal.kind == ERROR_NONE;
}
