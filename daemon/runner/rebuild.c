#include "runner/rebuild.h"

#include "runner/driver.h"
#include "runner/recipe.h"
#include "runner/steering.h"
#include <inttypes.h>
#include <string.h>

struct rebuild {
    const struct rebuild_request *request;
    struct run_result stored;
    struct recipe recipe;
    struct acts acts;
    struct history_end end;
    struct run *run;
};

static bool load(sqlite3 *db, void *context, struct error *err)
{
    struct rebuild *rebuild = context;
    uint64_t id = rebuild->stored.id;
    return run_result_load(db, &rebuild->stored, false, err) &&
           recipe_load(db, id, &rebuild->recipe, err) && acts_load(db, id, &rebuild->acts, err) &&
           history_find_end(db, id, &rebuild->end, err);
}

static bool check_stored(const struct rebuild *rebuild, struct error *err)
{
    const struct run_result *stored = &rebuild->stored;
    if (run_state_live(stored->state))
        return error_failed(err, "it is still waiting to be stored");
    if (stored->state == RUN_DONE)
        return error_input(err, "it has ended (done)");
    if (stored->error.kind == ERROR_INPUT)
        return error_input(err, "it would fail again: %s", stored->error.text);
    if (stored->study)
        return error_input(err, "it is part of study %" PRIu64 "; repeat that study's command",
                           stored->study);
    if (!rebuild->recipe.traces)
        return error_input(err, "it was made by version %s, which kept too little",
                           stored->version);
    return recipe_check_model(&rebuild->recipe, err);
}

static bool make_run(struct rebuild *rebuild, struct store *store, struct error *err)
{
    const struct run_result *stored = &rebuild->stored;
    const struct mix_input input = {.name = stored->mix,
                                    .text = stored->mix_text,
                                    .size = strlen(stored->mix_text),
                                    .folder = "/"};
    const struct run_request request = {.mix = mix_load(&input, err),
                                        .name = stored->mix,
                                        .pace = rebuild->recipe.pace,
                                        .paused = rebuild->request->paused};
    rebuild->run = request.mix ? run_new(store, &request, err) : NULL;
    return rebuild->run && recipe_check_traces(&rebuild->recipe, request.mix, err) &&
           run_make_simulation(rebuild->run, err) && rebuild->run->sim;
}

static bool differs(struct error *err)
{
    return error_input(err, "running it again gives other numbers than it gave");
}

/* The last stored sample is kept, to be stored anew: it may be the special one of a run's end. */
static bool drop_stored_history(struct rebuild *rebuild, struct error *err)
{
    struct history_batch *batch = &rebuild->run->sampler.batch;
    const struct history_end *end = &rebuild->end;
    size_t kept = 0;
    for (size_t i = 0; i < batch->sample_count; i++) {
        const struct sample_row *row = &batch->samples[i];
        if (row->number + 1 == end->sample &&
            memcmp(&row->counters, &end->before, sizeof end->before) != 0)
            return differs(err);
        if (row->number >= end->sample)
            batch->samples[kept++] = *row;
    }
    batch->sample_count = kept;
    kept = 0;
    for (size_t i = 0; i < batch->process_count; i++)
        if (batch->processes[i].sample >= end->sample)
            batch->processes[kept++] = batch->processes[i];
    batch->process_count = kept;
    kept = 0;
    for (size_t i = 0; i < batch->event_count; i++)
        if (batch->events[i].number > end->event)
            batch->events[kept++] = batch->events[i];
    batch->event_count = kept;
    return true;
}

/* To the first place at which a limit can be met, and both counts have been reached. */
static bool advance_to(struct rebuild *rebuild, uint64_t time_ns, uint64_t references,
                       struct error *err)
{
    struct run *run = rebuild->run;
    const struct counters *now = &run->result.totals;
    const struct rebuild_request *request = rebuild->request;
    while (run_going(run) &&
           (now->references < references || now->time_ns < time_ns || run->unsettled)) {
        struct sim_limit limit = {.until_ns = max_u64(time_ns, 1)};
        if (now->references < references)
            limit = (struct sim_limit){.references = references - now->references};
        run_advance(run, limit);
        double share = (double)now->time_ns / (double)max_u64(rebuild->stored.totals.time_ns, 1);
        if (!drop_stored_history(rebuild, err) ||
            !request->report(request->context, fmin(share, 1), err))
            return false;
    }
    if (run->result.error.kind == ERROR_NONE)
        return true;
    *err = run->result.error;
    return false;
}

static bool catch_up(struct rebuild *rebuild, struct error *err)
{
    struct run *run = rebuild->run;
    const struct counters *now = &run->result.totals;
    for (size_t i = 0; i < rebuild->acts.count; i++) {
        const struct act *act = &rebuild->acts.items[i];
        if (!advance_to(rebuild, act->time_ns, act->references, err))
            return false;
        if (now->time_ns != act->time_ns || now->references != act->references)
            return differs(err);
        if (!run_steer(run, json_incref(act->request), err))
            return false;
    }
    acts_clear(&run->acts);
    const struct counters *goal = &rebuild->stored.totals;
    return advance_to(rebuild, goal->time_ns, goal->references, err) &&
           drop_stored_history(rebuild, err);
}

/* As a new run is, it is published before the commit. */
static bool reopen(sqlite3 *db, void *context, struct error *err)
{
    struct rebuild *rebuild = context;
    struct run *run = rebuild->run;
    uint64_t id = rebuild->stored.id;
    struct run_result now = {.id = id};
    struct snapshot held;
    bool ok = run_result_load(db, &now, false, err);
    if (ok && (runs_snapshot(run->runs, id, &held) || now.state != rebuild->stored.state ||
               now.totals.time_ns != rebuild->stored.totals.time_ns))
        ok = error_input(err, "another command has resumed it meanwhile");
    run_result_free(&now);
    struct run_result result = run->result;
    result.id = id;
    if (!ok || !recipe_reopen(db, id, rebuild->end.sample, err) ||
        !run_result_update(db, &result, err) || !history_write(db, id, &run->sampler.batch, err))
        return false;
    run->result.id = id;
    run_publish(run);
    return true;
}

static bool take_up(struct rebuild *rebuild, struct runs *runs, struct error *err)
{
    if (!check_stored(rebuild, err) || !make_run(rebuild, runs->store, err) ||
        !catch_up(rebuild, err) || !runs_add(runs, rebuild->run, err)) {
        if (rebuild->run)
            run_free(rebuild->run);
        return false;
    }
    if (!store_write(runs->store, reopen, rebuild, err)) {
        run_abandon(rebuild->run, err);
        return false;
    }
    sampler_clear(&rebuild->run->sampler);
    return true;
}

struct run *run_rebuild(struct runs *runs, const struct rebuild_request *request, struct error *err)
{
    struct rebuild rebuild = {request, .stored.id = request->id};
    bool loaded = store_read(runs->store, load, &rebuild, err);
    bool ok = loaded && take_up(&rebuild, runs, err);
    if (loaded && !ok)
        error_prefix(err, "run %" PRIu64 " cannot be resumed", request->id);
    run_result_free(&rebuild.stored);
    json_decref(rebuild.recipe.traces);
    acts_clear(&rebuild.acts);
    return ok ? rebuild.run : NULL;
}
