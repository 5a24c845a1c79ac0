#include "runner/driver.h"

#include "runner/recipe.h"

#define SAVE_INTERVAL (500 * MILLISECOND)
#define PACE_TICK (20 * MILLISECOND)
#define LONG_REST (3600 * SECOND)

/* Advances towards where the pace says that it should be. True once it is there. */
static bool advance_paced(struct run *run, uint64_t now)
{
    uint64_t time_ns = run->result.totals.time_ns;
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
    if (run->result.state == RUN_PAUSED || (run->pace == 0 && run_awaits_spawn(run)))
        rest_until = now + (run->unsaved ? SAVE_INTERVAL : LONG_REST);
    else if (run->pace == 0)
        run_advance(run, (struct sim_limit){0});
    else if (advance_paced(run, now))
        rest_until = now + PACE_TICK;
    bool wanted_soon = run_publish(run) && !sampler_empty(&run->sampler);
    uint64_t interval = wanted_soon ? FOLLOWED_SAVE_INTERVAL : SAVE_INTERVAL;
    if (run_going(run) && run->unsaved && now >= run->saved_at + interval) {
        run_save_if_free(run);
        run_publish(run);
    }
    return rest_until;
}

/* Frees the simulation too, so that a run that ran out of memory has some to be stored with. */
static void conclude(struct run *run)
{
    struct error err;
    struct run_result *result = &run->result;
    if (run->sim) {
        run_refresh(run);
        if (!run_list_processes(run, result, &err) ||
            (!sampler_sample(&run->sampler, run->sim, true) && !error_memory(&err)))
            run_fail(run, &err);
        sim_destroy(run->sim);
        run->sim = NULL;
    }
    result->state = result->error.kind ? RUN_FAILED : run->done ? RUN_DONE : RUN_STOPPED;
}

/* A run that cannot be stored stays held, to be shown, and is tried again until shutdown. */
static void finish(struct run *run, bool may_wait)
{
    conclude(run);
    bool stored = run_store_ending(run);
    run->saves++;
    sim_lock_close(&run->sim_lock);
    if (stored || !may_wait)
        runs_remove(run);
    else
        run_publish(run);
    if (!stored && may_wait) {
        for (bool open = true; open && !stored; stored = run_salvage(run))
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

struct insertion {
    struct run *run;
    struct recipe recipe;
};

/* The run is published before the commit, so that no reader finds it live but not held. */
static bool insert(sqlite3 *db, void *context, struct error *err)
{
    const struct insertion *insertion = context;
    struct run *run = insertion->run;
    struct run_result result = run->result;
    if (!run_result_insert(db, &result, err) ||
        (insertion->recipe.traces && !recipe_insert(db, result.id, &insertion->recipe, err)))
        return false;
    run->result.id = result.id;
    run_publish(run);
    return true;
}

/* A row of a study needs no recipe, since the study's command runs it again. */
static bool store_new(struct run *run, struct error *err)
{
    struct insertion insertion = {.run = run};
    bool resumable = store_path(run->store) && run->request.study == 0;
    bool ok = (!resumable || recipe_make(&insertion.recipe, run->request.mix, run->pace, err)) &&
              store_write(run->store, insert, &insertion, err);
    json_decref(insertion.recipe.traces);
    return ok;
}

void run_abandon(struct run *run, const struct error *err)
{
    run_fail(run, err);
    run->result.state = RUN_FAILED;
    sim_lock_close(&run->sim_lock);
    runs_remove(run);
    run_release(run);
}

struct run *run_create(struct runs *runs, const struct run_request *request, struct error *err)
{
    struct run *run = run_new(runs->store, request, err);
    if (!run)
        return NULL;
    if (!runs_add(runs, run, err)) {
        run_free(run);
        return NULL;
    }
    if (run_make_simulation(run, err) && store_new(run, err))
        return run;
    run_abandon(run, err);
    return NULL;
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
