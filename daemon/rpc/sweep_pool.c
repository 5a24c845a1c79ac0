#include "rpc/sweep_pool.h"

#include "proto/json.h"
#include "rpc/subject.h"
#include "runner/driver.h"
#include <math.h>

static bool take(struct sweep_pool *pool, struct run_order_item *item)
{
    monitor_enter(&pool->monitor);
    bool taken = pool->fatal.kind == ERROR_NONE && !*call_cancel(pool->call) &&
                 run_order_take(&pool->run_order, item);
    monitor_leave(&pool->monitor);
    return taken;
}

static void note_error(struct sweep_pool *pool, struct error *kept, const struct error *err)
{
    monitor_enter(&pool->monitor);
    if (kept->kind == ERROR_NONE)
        *kept = *err;
    monitor_leave(&pool->monitor);
}

static struct run *create(struct sweep_pool *pool, size_t row, struct error *err)
{
    const struct run_request request = {
        .mix = plan_load(pool->plan, pool->plan->rows[row].overrides, err),
        .name = pool->plan->request.input->name,
        .study = pool->study,
        .study_row = row + 1};
    return request.mix ? run_create(call_runs(pool->call), &request, err) : NULL;
}

static void see_through(struct sweep_pool *pool, struct run *run, const struct run_order_item *item)
{
    uint64_t started = host_now();
    double fraction = 0;
    run_launch(run);
    while (!run_wait(run)) {
        struct snapshot now;
        if (*call_cancel(pool->call))
            run_stop(run);
        if (runs_snapshot(call_runs(pool->call), run_id(run), &now) && !isnan(now.fraction)) {
            monitor_enter(&pool->monitor);
            pool->under_way += now.fraction - fraction;
            monitor_leave(&pool->monitor);
            fraction = now.fraction;
        }
    }
    monitor_enter(&pool->monitor);
    pool->under_way -= fraction;
    if (run->result.state == RUN_DONE) {
        pool->finished++;
        run_order_learn(&pool->run_order, item, host_now() - started);
    }
    monitor_leave(&pool->monitor);
    if (run->result.state == RUN_FAILED)
        note_error(pool, &pool->failure, &run->result.error);
}

static void work(void *context)
{
    struct sweep_pool *pool = context;
    struct run_order_item item;
    while (take(pool, &item)) {
        struct error err;
        struct run *run = create(pool, item.row, &err);
        if (run)
            see_through(pool, run, &item);
        else
            note_error(pool, &pool->fatal, &err);
        run_release(run);
    }
    monitor_enter(&pool->monitor);
    pool->workers--;
    monitor_wake(&pool->monitor);
    monitor_leave(&pool->monitor);
}

json_t *sweep_pool_json(const struct sweep_pool *pool)
{
    json_t *state =
        json_with(json_object(), "study", pool->study ? json_count(pool->study) : json_null());
    state = json_with(state, "planned", json_count(pool->planned));
    state = json_with(state, "reused", json_count(pool->reused));
    return json_with(state, "finished", json_count(pool->finished));
}

/* Under the monitor, which it leaves for the time that a slow client takes. */
static void send_progress(struct sweep_pool *pool)
{
    json_t *state =
        json_with(sweep_pool_json(pool), "fraction",
                  json_ratio((double)pool->finished + pool->under_way, (double)pool->planned));
    monitor_leave(&pool->monitor);
    call_notify(pool->call, "progress", state);
    monitor_enter(&pool->monitor);
}

bool sweep_pool_work(struct sweep_pool *pool, uint64_t jobs, struct error *err)
{
    pool->finished = pool->reused;
    jobs = min_u64(jobs, pool->run_order.count);
    monitor_init(&pool->monitor);
    monitor_enter(&pool->monitor);
    send_progress(pool);
    /* Fewer threads than were asked for still do the work. */
    struct error refusal;
    while (pool->workers < jobs && thread_start(work, pool, &refusal))
        pool->workers++;
    if (jobs > 0 && pool->workers == 0)
        pool->fatal = refusal;
    while (pool->workers > 0) {
        monitor_wait_until(&pool->monitor, host_now() + SECOND / 10);
        if (pool->workers > 0 && call_progress_due(pool->call))
            send_progress(pool);
    }
    monitor_leave(&pool->monitor);
    monitor_destroy(&pool->monitor);
    if (pool->fatal.kind != ERROR_NONE)
        *err = pool->fatal;
    return pool->fatal.kind == ERROR_NONE;
}
