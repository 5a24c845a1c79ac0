/* Making a run, and reading it. */
#include "runner/run.h"

#include "base/utf8.h"
#include "proto/json.h"
#include "proto/message.h"
#include <inttypes.h>
#include <stdlib.h>

/* Longer than any slice, and than the store's wait for a lock. */
#define VISIT_PATIENCE (20 * SECOND)

bool run_going(const struct run *run)
{
    return !run->done && !run->stop && run->record.error.kind == ERROR_NONE;
}

bool run_awaits_spawn(const struct run *run)
{
    return run->record.process_count == 0 && run->record.duration_ns == 0;
}

void run_fail(struct run *run, const struct error *err)
{
    if (run->record.error.kind == ERROR_NONE)
        run->record.error = *err;
}

static void after_recording(struct run *run, bool ok)
{
    struct error err;
    run->unsaved = true;
    if (!ok && !error_memory(&err))
        run_fail(run, &err);
    else if (sampler_full(&run->sampler) && run->record.id > 0)
        run_save(run);
}

void run_log(struct run *run, const struct sim_event *event)
{
    if (run->record.error.kind == ERROR_NONE)
        after_recording(run, sampler_event(&run->sampler, event));
}

/* The engine follows the recorder's interval, so that thinning spares it the work too. */
static void on_sample(void *context)
{
    struct run *run = context;
    if (run->record.error.kind != ERROR_NONE)
        return;
    after_recording(run, sampler_sample(&run->sampler, run->sim, false));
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
    struct run_result *record = &run->record;
    if (run->sim) {
        sim_counters(run->sim, &record->totals);
        record->process_count = sim_process_count(run->sim);
        record->duration_ns = sim_settings(run->sim)->duration;
    }
    verdict_judge(&record->totals, &record->verdict);
}

bool run_list_processes(const struct run *run, struct run_result *record, struct error *err)
{
    uint32_t count = run->sim ? sim_process_count(run->sim) : 0;
    if (count == 0)
        return true;
    record->processes = calloc(count, sizeof *record->processes);
    if (!record->processes)
        return error_memory(err);
    for (uint32_t pid = 0; pid < count; pid++)
        sim_process(run->sim, pid, &record->processes[pid]);
    record->listed = count;
    return true;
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

static bool describe(struct run *run, struct error *err)
{
    const struct run_request *request = &run->request;
    const struct mix *mix = request->mix;
    utf8_printable(run->name, sizeof run->name, request->name);
    run->config = config_text(mix);
    run->mix_text = run->config ? mix_text(mix, err) : NULL;
    run->planned_references = planned_references(mix);
    run->pace = request->pace;
    run->record = (struct run_result){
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

/* Wrong input refuses the run. What the host cannot do is a run that fails. */
static bool make_simulation(struct run *run, struct error *err)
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

/* The run is published before the commit, so that no reader finds it live but not held. */
static bool insert(sqlite3 *db, void *context, struct error *err)
{
    struct run *run = context;
    struct run_result record = run->record;
    if (!record_insert(db, &record, err))
        return false;
    run->record.id = record.id;
    run_publish(run);
    return true;
}

struct run *run_create(struct runs *runs, const struct run_request *request, struct error *err)
{
    struct run *run = calloc(1, sizeof *run);
    if (!run) {
        mix_free(request->mix);
        (void)error_memory(err);
        return NULL;
    }
    run->runs = runs;
    run->request = *request;
    run->holders = 1;
    sim_lock_init(&run->sim_lock);
    sampler_init(&run->sampler, request->mix->system.sample);
    if (!describe(run, err) || !runs_add(runs, run, err)) {
        run_free(run);
        return NULL;
    }
    if (make_simulation(run, err) && store_write(runs->store, insert, run, err))
        return run;
    run_fail(run, err);
    run->record.state = RUN_FAILED;
    sim_lock_close(&run->sim_lock);
    runs_remove(run);
    run_release(run);
    return NULL;
}

void run_free(struct run *run)
{
    if (run->sim)
        sim_destroy(run->sim);
    sampler_free(&run->sampler);
    sim_lock_destroy(&run->sim_lock);
    mix_free(run->request.mix);
    free(run->record.processes);
    free(run->config);
    free(run->mix_text);
    free(run);
}

uint64_t run_id(const struct run *run)
{
    return run->record.id;
}

bool run_visit(struct run *run, const atomic_bool *cancel, struct error *err)
{
    enum visit visit = sim_lock_visit(&run->sim_lock, cancel, host_now() + VISIT_PATIENCE);
    err->kind = ERROR_NONE;
    if (visit == VISIT_GIVEN_UP && cancel && *cancel)
        return error_failed(err, "cancelled");
    if (visit == VISIT_GIVEN_UP)
        return error_failed(err, "run %" PRIu64 " is busy: it may be waiting for a trace's pipe",
                            run_id(run));
    return visit == VISIT_BEGUN;
}

static json_t *read_record(const struct run_result *record, result_reader *read, void *context,
                           struct error *err)
{
    json_t *result = read(record, context);
    if (!result)
        (void)error_memory(err);
    return result;
}

json_t *run_read(struct run *run, const atomic_bool *cancel, result_reader *read, void *context,
                 struct error *err)
{
    if (!run_visit(run, cancel, err))
        return err->kind == ERROR_NONE ? read_record(&run->record, read, context, err) : NULL;
    struct run_result record = run->record;
    bool ok = run_list_processes(run, &record, err);
    sim_lock_leave(&run->sim_lock);
    json_t *result = ok ? read_record(&record, read, context, err) : NULL;
    free(record.processes);
    return result;
}

static bool load(sqlite3 *db, void *context, struct error *err)
{
    return record_load(db, context, true, err);
}

json_t *runs_read(struct runs *runs, uint64_t id, const atomic_bool *cancel, result_reader *read,
                  void *context, struct error *err)
{
    struct run *run = run_find(runs, id);
    struct run_result record = {.id = id};
    json_t *result = NULL;
    if (run)
        result = run_read(run, cancel, read, context, err);
    else if (store_read(runs->store, load, &record, err))
        result = read_record(&record, read, context, err);
    record_free(&record);
    run_release(run);
    return result;
}
