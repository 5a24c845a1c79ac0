#include "runner/run.h"

#include "base/utf8.h"
#include "proto/json.h"
#include "proto/message.h"
#include <inttypes.h>
#include <stdlib.h>

enum {
    SLICE_WORK = 250000, /* about a millisecond: the longest that a visitor waits */
    FEW_PROCESSES = 256, /* more are saved only now and then */
};

#define RETRY_INTERVAL (200 * MILLISECOND) /* after a save found the database busy */
#define VISIT_PATIENCE (20 * SECOND)

bool run_going(const struct run *run)
{
    return !run->done && !run->stop && run->result.error.kind == ERROR_NONE;
}

bool run_awaits_spawn(const struct run *run)
{
    return run->result.process_count == 0 && run->result.duration_ns == 0;
}

void run_fail(struct run *run, const struct error *err)
{
    if (run->result.error.kind == ERROR_NONE)
        run->result.error = *err;
}

struct saving {
    const struct run *run;
    const struct run_result *result;
    const struct history_batch *batch;
};

static bool write_run(sqlite3 *db, void *context, struct error *err)
{
    const struct saving *saving = context;
    const struct run *run = saving->run;
    uint64_t id = saving->result->id;
    return run_result_update(db, saving->result, err) &&
           history_write(db, id, saving->batch, err) && acts_write(db, id, &run->acts, err) &&
           (!run->shut_down || recipe_mark_shut_down(db, id, err));
}

static void save(struct run *run, unsigned flags)
{
    if (run->result.error.kind != ERROR_NONE)
        return;
    run_refresh(run);
    struct error err;
    struct run_result result = run->result;
    uint64_t now = host_now();
    uint64_t count = result.process_count;
    if (run->processes_saved_at == 0)
        run->processes_saved_at = now;
    /* A run that fills batches fast would otherwise spend its time on these. */
    uint64_t wait = count > FEW_PROCESSES         ? count * MILLISECOND
                    : sampler_full(&run->sampler) ? FOLLOWED_SAVE_INTERVAL
                                                  : 0;
    bool with_processes = now - run->processes_saved_at >= wait;
    struct saving saving = {run, &result, &run->sampler.batch};
    enum write_status status = WRITE_FAILED;
    run->saving = true;
    if (!with_processes || run_list_processes(run, &result, &err))
        status = store_write_as(run->store, flags, write_run, &saving, &err);
    run->saving = false;
    if (status == WRITE_DONE) {
        sampler_clear(&run->sampler);
        acts_clear(&run->acts);
        run->saves++;
        run->unsaved = false;
        run->saved_at = now;
        if (with_processes)
            run->processes_saved_at = now;
    } else if (status == WRITE_BUSY && !sampler_overflowing(&run->sampler)) {
        run->retry_at = host_now() + RETRY_INTERVAL;
    } else {
        run_fail(run, &err);
    }
    run_result_free(&result);
}

void run_save(struct run *run)
{
    save(run, 0);
}

void run_save_if_free(struct run *run)
{
    if (sampler_overflowing(&run->sampler))
        save(run, 0);
    else if (host_now() >= run->retry_at)
        save(run, WRITE_IF_FREE | WRITE_IMPATIENT);
}

bool run_salvage(struct run *run)
{
    struct error err;
    struct run_result bare = run->result;
    bare.listed = 0;
    const struct history_batch nothing = {0};
    struct saving attempts[] = {{run, &run->result, &run->sampler.batch},
                                {run, &run->result, &nothing},
                                {run, &bare, &nothing}};
    for (size_t i = 0; i < COUNT_OF(attempts); i++) {
        unsigned flags = WRITE_IMPATIENT | (attempts[i].result == &bare ? WRITE_FROM_RESERVE : 0);
        if (store_write_as(run->store, flags, write_run, &attempts[i], &err) == WRITE_DONE ||
            err.kind == ERROR_INPUT)
            return true;
    }
    return false;
}

bool run_store_ending(struct run *run)
{
    struct error err;
    struct saving saving = {run, &run->result, &run->sampler.batch};
    run->saving = true;
    if (run->result.state != RUN_FAILED) {
        if (store_write(run->store, write_run, &saving, &err))
            return true;
        run_fail(run, &err);
        run->result.state = RUN_FAILED;
    }
    return run_salvage(run);
}

static void after_sampling(struct run *run, bool ok)
{
    struct error err;
    run->unsaved = true;
    if (!ok && !error_memory(&err))
        run_fail(run, &err);
    else if (sampler_full(&run->sampler) && run->result.id > 0)
        run_save_if_free(run);
}

void run_log(struct run *run, const struct sim_event *event)
{
    if (run->result.error.kind == ERROR_NONE)
        after_sampling(run, sampler_event(&run->sampler, event));
}

/* The engine follows the sampler's interval, so that thinning spares it the work too. */
static void on_sample(void *context)
{
    struct run *run = context;
    if (run->result.error.kind != ERROR_NONE)
        return;
    after_sampling(run, sampler_sample(&run->sampler, run->sim, false));
    if (sim_settings(run->sim)->sample == run->sampler.interval_ns)
        return;
    struct error err;
    struct system_config settings = *sim_settings(run->sim);
    settings.sample = run->sampler.interval_ns;
    if (!sim_configure(run->sim, &settings, &err))
        run_fail(run, &err);
}

static void on_event(void *context, const struct sim_event *event)
{
    run_log(context, event);
}

static void on_narration(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                         const char *text)
{
    struct run *run = context;
    if (run->narrate)
        run->narrate(run->narrate_context, time_ns, pid, kind, text);
}

void run_refresh(struct run *run)
{
    if (run->sim)
        run_result_refresh(&run->result, run->sim);
}

bool run_list_processes(const struct run *run, struct run_result *result, struct error *err)
{
    return !run->sim || run_result_list(result, run->sim, err);
}

bool run_advance(struct run *run, struct sim_limit limit)
{
    limit.work = SLICE_WORK;
    struct error err;
    enum sim_status status = sim_advance(run->sim, &limit, &err);
    run->unsaved = true;
    run->done = status == SIM_DONE;
    run->unsettled = status == SIM_YIELDED;
    /* A stop also breaks a wait for a pipe, which the engine takes for a failure. */
    if (status == SIM_FAILED && !run->stop)
        run_fail(run, &err);
    run_refresh(run);
    return status == SIM_REACHED;
}

static bool add_setting(void *context, const char *key, const char *value)
{
    return json_object_set_new(context, key, json_text(value)) == 0;
}

static char *config_text(const struct mix *mix)
{
    json_t *config = json_object();
    size_t size = 0;
    char *text = config && mix_visit(mix, add_setting, config) ? message_line(config, &size) : NULL;
    json_decref(config);
    return text;
}

static uint64_t planned_references(const struct mix *mix)
{
    double total = 0;
    for (const struct process_kind *kind = mix->kinds; kind < mix->kinds + mix->kind_count;
         kind++) {
        if (kind->count > 0 && (kind->references == 0 || kind->exec != NO_KIND))
            return 0;
        total += (double)kind->count * (double)kind->references;
    }
    return total < (double)INT64_MAX ? (uint64_t)total : 0;
}

static bool has_endless_process(const struct mix *mix)
{
    struct mix unlimited = *mix;
    unlimited.system.duration = 0;
    for (size_t i = 0; i < mix->kind_count; i++)
        if (mix->kinds[i].count > 0)
            return !mix_can_end(&unlimited);
    return false;
}

static bool describe(struct run *run, struct error *err)
{
    const struct run_request *request = &run->request;
    const struct mix *mix = request->mix;
    utf8_printable(run->name, sizeof run->name, request->name);
    run->config = config_text(mix);
    run->mix_text = run->config ? mix_text(mix, err) : NULL;
    run->planned_references = planned_references(mix);
    run->endless_process = has_endless_process(mix);
    run->pace = request->pace;
    run->result = (struct run_result){
        .study = request->study,
        .study_row = request->study_row,
        .mix = run->name,
        .version = PACKAGE_VERSION,
        .mix_text = run->mix_text,
        .config = run->config,
        .seed = mix->system.seed,
        .page_size = mix->system.vm.page_size,
        .state = request->paused ? RUN_PAUSED : RUN_RUNNING,
        .duration_ns = mix->system.duration,
    };
    return run->config ? run->mix_text != NULL : error_memory(err);
}

bool run_make_simulation(struct run *run, struct error *err)
{
    const struct sim_observer observer = {run, on_sample, on_event, on_narration, &run->stop};
    run->sim = sim_create(run->request.mix, &observer, err);
    if (!run->sim && err->kind == ERROR_INPUT)
        return false;
    if (!run->sim)
        run_fail(run, err);
    run_refresh(run);
    return true;
}

struct run *run_new(struct store *store, const struct run_request *request, struct error *err)
{
    struct run *run = calloc(1, sizeof *run);
    if (!run) {
        mix_free(request->mix);
        (void)error_memory(err);
        return NULL;
    }
    run->store = store;
    run->request = *request;
    sim_lock_init(&run->sim_lock);
    sampler_init(&run->sampler, request->mix->system.sample);
    if (describe(run, err))
        return run;
    run_free(run);
    return NULL;
}

void run_free(struct run *run)
{
    if (run->sim)
        sim_destroy(run->sim);
    sampler_free(&run->sampler);
    sim_lock_destroy(&run->sim_lock);
    mix_free(run->request.mix);
    run_result_free(&run->result);
    acts_clear(&run->acts);
    free(run->config);
    free(run->mix_text);
    free(run);
}

uint64_t run_id(const struct run *run)
{
    return run->result.id;
}

void run_stop(struct run *run)
{
    run->stop = true;
    sim_lock_poke(&run->sim_lock);
}

bool run_visit(struct run *run, const atomic_bool *cancel, struct error *err)
{
    enum visit visit = sim_lock_visit(&run->sim_lock, cancel, host_now() + VISIT_PATIENCE);
    err->kind = ERROR_NONE;
    if (visit == VISIT_GIVEN_UP && cancel && *cancel)
        return error_failed(err, "cancelled");
    if (visit == VISIT_GIVEN_UP)
        return error_failed(err, "run %" PRIu64 " is waiting for %s", run_id(run),
                            run->saving ? "the database, which another program may have locked"
                                        : "a trace's pipe, or is very slow");
    return visit == VISIT_BEGUN;
}

json_t *run_read(struct run *run, const atomic_bool *cancel, result_reader *read, void *context,
                 struct error *err)
{
    if (!run_visit(run, cancel, err))
        return err->kind == ERROR_NONE ? read(&run->result, context) : NULL;
    struct run_result result = run->result;
    bool ok = run_list_processes(run, &result, err);
    sim_lock_leave(&run->sim_lock);
    json_t *answer = ok ? read(&result, context) : NULL;
    run_result_free(&result);
    return answer;
}
