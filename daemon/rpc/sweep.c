/* The methods that start or resume a study. */
#include "base/portable.h"
#include "proto/json.h"
#include "results/figures.h"
#include "rpc/mix_source.h"
#include "rpc/study_call.h"
#include "rpc/subject.h"
#include "rpc/sweep_pool.h"
#include "runner/shard_lock.h"
#include <poll.h>
#include <stdlib.h>

enum { RETRY_MS = 100 };

/* clang-format off */
#define PLAN_PARAMS MIX_PARAMS, METRIC_PARAM, {"vary", .type = PARAM_TEXTS}, \
    {"seeds", .type = PARAM_COUNT, .most = MAX_STUDY_RUNS}, \
    {"jobs", .type = PARAM_COUNT, .most = MAX_JOBS}, {"fresh", .type = PARAM_FLAG}
/* clang-format on */

struct sweep_job {
    struct sweep_pool pool;
    struct shard_lock lock;
};

static bool put_on_run_order(void *context, uint64_t row)
{
    struct sweep_pool *pool = context;
    return row >= 1 && row <= pool->plan->count &&
           run_order_add(&pool->run_order, pool->plan, row - 1);
}

/* Leaves the shard lock untaken while another call has these rows. */
static bool open_study(sqlite3 *db, void *context, struct error *err)
{
    struct sweep_job *job = context;
    struct sweep_pool *pool = &job->pool;
    struct study_part *part = &job->lock.part;
    if (!call_flag(pool->call, "fresh") &&
        !study_find(db, pool->plan->fingerprint, &part->study, err))
        return false;
    if (part->study == 0 && !study_insert(db, pool->plan, &part->study, err))
        return false;
    if (!shard_lock_take(&job->lock))
        return true;
    pool->study = part->study;
    bool ok = study_touch(db, part->study, part->shards, err) &&
              study_reopen(db, part, put_on_run_order, pool, &pool->reused, err);
    pool->planned = pool->reused + pool->run_order.count;
    return ok;
}

static bool begin(struct sweep_job *job, struct error *err)
{
    struct call *call = job->pool.call;
    while (!call_cancelled(call, err) && store_write(call_store(call), open_study, job, err)) {
        if (job->lock.taken)
            return true;
        if (call_progress_due(call))
            call_notify(call, "progress",
                        json_with(sweep_pool_json(&job->pool), "fraction", json_null()));
        poll(NULL, 0, RETRY_MS);
    }
    return false;
}

/* A run that failed may have had no way to be stored. */
static json_t *answer(struct sweep_pool *pool, struct error *err)
{
    json_t *study =
        json_with_all(call_study(pool->call, pool->study, NULL, err), sweep_pool_json(pool));
    if (pool->failure.kind == ERROR_NONE || !json_is_null(json_object_get(study, "error")))
        return study;
    study = json_with(study, "error", json_text(pool->failure.text));
    return json_with(study, "error_code", json_count(pool->failure.kind));
}

static json_t *carry_out(struct call *call, const struct plan *plan, struct error *err)
{
    struct sweep_job job = {.pool = {.call = call, .plan = plan}};
    uint64_t jobs = call_count(call, "jobs", 0);
    bool ok = call_shard(call, &job.lock.part, err) && begin(&job, err) &&
              sweep_pool_work(&job.pool, jobs ? jobs : min_u64(portable_cores(), MAX_JOBS), err);
    shard_lock_drop(&job.lock);
    struct error ignored;
    struct removal removal = call_removal(call, false);
    remove_orphans(&removal, &ignored); /* of the unfinished runs that it replaced */
    free(job.pool.run_order.items);
    return ok ? answer(&job.pool, err) : NULL;
}

static json_t *plan_json(const struct plan *plan)
{
    json_t *result = json_with(json_object(), "mix", json_text(plan->request.input->name));
    result = json_with(result, "mix_text", json_text(plan->mix_text));
    result = json_with(result, "fingerprint", json_text(plan->fingerprint));
    return json_with(result, "total", json_count(plan->count));
}

static json_t *undertake(struct call *call, bool compare, struct error *err)
{
    struct mix_source source;
    struct plan plan = {0};
    const struct plan_request request = {&source.input, call_param(call, "vary"),
                                         call_count(call, "seeds", 0), compare, call_cancel(call)};
    const char *metric = call_text(call, "metric");
    json_t *result = NULL;
    if (call_mix(call, &source, err) && plan_make(&plan, &request, err) &&
        (!metric || figure_check(metric, plan.kinds, compare, err)))
        result = call_flag(call, "check") ? plan_json(&plan) : carry_out(call, &plan, err);
    plan_free(&plan);
    mix_source_free(&source);
    return result;
}

static json_t *sweep(struct call *call, struct error *err)
{
    return undertake(call, false, err);
}

static json_t *compare(struct call *call, struct error *err)
{
    return undertake(call, true, err);
}

const struct method sweep_method = {
    "sweep", PARAMS(PLAN_PARAMS, SHARD_PARAMS, {"check", .type = PARAM_FLAG}), .task = sweep};
const struct method compare_method = {"compare", PARAMS(PLAN_PARAMS), .task = compare};
