/* A run's thread: it advances the run at its pace, saves it as it goes, and ends it. */
#include "runner/run.h"

#include <stdlib.h>

enum {
    SLICE_WORK = 250000, /* about a millisecond: the longest that a visitor waits */
    FEW_PROCESSES = 256, /* more are saved only now and then */
};

#define SAVE_INTERVAL (500 * MILLISECOND)
#define FOLLOWED_SAVE_INTERVAL (50 * MILLISECOND)
#define PACE_TICK (20 * MILLISECOND)
#define LONG_REST (3600 * SECOND)

struct saving {
    const struct run_result *record;
    const struct history_batch *batch;
};

static bool write_run(sqlite3 *db, void *context, struct error *err)
{
    const struct saving *saving = context;
    return record_update(db, saving->record, err) &&
           history_write(db, saving->record->id, saving->batch, err);
}

void run_save(struct run *run)
{
    if (run->record.error.kind != ERROR_NONE)
        return;
    run_refresh(run);
    struct error err;
    struct run_result record = run->record;
    uint64_t now = host_now();
    uint64_t count = record.process_count;
    if (run->processes_saved_at == 0)
        run->processes_saved_at = now;
    /* A run that fills batches fast would otherwise spend its time on these. */
    uint64_t wait = count > FEW_PROCESSES         ? count * MILLISECOND
                    : sampler_full(&run->sampler) ? FOLLOWED_SAVE_INTERVAL
                                                  : 0;
    bool with_processes = now - run->processes_saved_at >= wait;
    struct saving saving = {&record, &run->sampler.batch};
    if ((!with_processes || run_list_processes(run, &record, &err)) &&
        store_write(run->runs->store, write_run, &saving, &err)) {
        sampler_clear(&run->sampler);
        run->saves++;
        run->unsaved = false;
        run->saved_at = now;
        if (with_processes)
            run->processes_saved_at = now;
    } else {
        run_fail(run, &err);
    }
    free(record.processes);
}

bool run_advance(struct run *run, struct sim_limit limit)
{
    limit.work = SLICE_WORK;
    struct error err;
    enum sim_status status = sim_advance(run->sim, &limit, &err);
    run->unsaved = true;
    run->done = status == SIM_DONE;
    /* A stop also breaks a wait for a pipe, which the engine takes for a failure. */
    if (status == SIM_FAILED && !run->stop)
        run_fail(run, &err);
    run_refresh(run);
    return status == SIM_REACHED;
}

/* Advances towards where the pace says that it should be. True once it is there. */
static bool advance_paced(struct run *run, uint64_t now)
{
    uint64_t time_ns = run->record.totals.time_ns;
    double target = (double)run->paced_from + (double)(now - run->paced_at) * run->pace;
    /* A run that fell far behind does not race to catch up. */
    if (run->paced_at == 0 || target - (double)time_ns > run->pace * (double)SECOND) {
        run->paced_at = now;
        run->paced_from = time_ns;
        return false;
    }
    uint64_t until_ns = target < (double)INT64_MAX ? (uint64_t)target : INT64_MAX;
    return until_ns <= time_ns || run_advance(run, (struct sim_limit){.until_ns = until_ns});
}

/* Does a slice of work. Gives the time to rest until, or 0. */
static uint64_t work(struct run *run)
{
    uint64_t now = host_now();
    uint64_t rest_until = 0;
    if (run->record.state == RUN_PAUSED || (run->pace == 0 && run_awaits_spawn(run)))
        rest_until = now + (run->unsaved ? SAVE_INTERVAL : LONG_REST);
    else if (run->pace == 0)
        run_advance(run, (struct sim_limit){0});
    else if (advance_paced(run, now))
        rest_until = now + PACE_TICK;
    bool wanted_soon = run_publish(run) && !sampler_empty(&run->sampler);
    uint64_t interval = wanted_soon ? FOLLOWED_SAVE_INTERVAL : SAVE_INTERVAL;
    if (run_going(run) && run->unsaved && now >= run->saved_at + interval) {
        run_save(run);
        run_publish(run);
    }
    return rest_until;
}

/* The simulation goes first: a run that failed for want of memory needs some to be stored. */
static void conclude(struct run *run)
{
    struct error err;
    struct run_result *record = &run->record;
    if (run->sim) {
        run_refresh(run);
        if (!run_list_processes(run, record, &err) ||
            (!sampler_sample(&run->sampler, run->sim, true) && !error_memory(&err)))
            run_fail(run, &err);
        sim_destroy(run->sim);
        run->sim = NULL;
    }
    record->state = record->error.kind ? RUN_FAILED : run->done ? RUN_DONE : RUN_STOPPED;
}

/*
 * For a failed run: all of it if that can be, else less, down to its totals and the reason. True
 * too if it has been removed meanwhile, as with its study.
 */
static bool salvage(struct run *run)
{
    struct error err;
    struct store *store = run->runs->store;
    struct run_result bare = run->record;
    bare.listed = 0;
    const struct history_batch nothing = {0};
    struct saving attempts[] = {
        {&run->record, &run->sampler.batch}, {&run->record, &nothing}, {&bare, &nothing}};
    for (size_t i = 0; i < COUNT_OF(attempts); i++)
        if (store_try_write(store, write_run, &attempts[i], &err) || err.kind == ERROR_INPUT)
            return true;
    return false;
}

static bool store_ending(struct run *run)
{
    struct error err;
    struct saving saving = {&run->record, &run->sampler.batch};
    if (run->record.state != RUN_FAILED) {
        if (store_write(run->runs->store, write_run, &saving, &err))
            return true;
        run_fail(run, &err);
        run->record.state = RUN_FAILED;
    }
    return salvage(run);
}

/* A run that cannot be stored stays held, to be shown, and is tried again until shutdown. */
static void finish(struct run *run, bool may_wait)
{
    conclude(run);
    bool stored = store_ending(run);
    run->saves++;
    sim_lock_close(&run->sim_lock);
    if (stored || !may_wait)
        runs_remove(run);
    else
        run_publish(run);
    if (!stored && may_wait) {
        for (bool open = true; open && !stored; stored = salvage(run))
            open = runs_rest(run->runs, host_now() + SAVE_INTERVAL);
        runs_remove(run);
    }
    sampler_free(&run->sampler);
    run_release(run);
}

static void drive(void *context)
{
    struct run *run = context;
    thread_give_way();
    while (run_going(run)) {
        uint64_t rest_until = work(run);
        if (run_going(run))
            sim_lock_yield(&run->sim_lock, rest_until);
    }
    finish(run, true);
}

void run_launch(struct run *run)
{
    struct error err;
    run->saved_at = host_now();
    run = run_find(run->runs, run_id(run)); /* the driver's own hold */
    if (!thread_start(drive, run, &err)) {
        run_fail(run, &err);
        finish(run, false);
    }
}
