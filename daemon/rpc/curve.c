/* The methods `curve`, `stored_curve` and `rm_curve`. */
#include "base/units.h"
#include "net/server.h"
#include "proto/json.h"
#include "rpc/curve_json.h"
#include "rpc/subject.h"
#include "rpc/trace_task.h"
#include "store/curves.h"
#include "store/store.h"
#include <inttypes.h>
#include <stdlib.h>

/* Up to here every size is given unasked, stored, or replayed for `policy`. */
enum { DENSE_SIZES = 20000, DENSE_STORED_SIZES = 1000, DENSE_REPLAYED_SIZES = 32 };

struct curve_job {
    struct call *call;
    struct trace_task task;
    struct selection sizes, windows;
    const char *policies; /* or NULL */
    struct future kept;   /* for the policies, which go through it once for each size */
    struct curve curve;
};

static bool plan_policies(struct replay *replay, const char *policies, const char *frames,
                          struct error *err)
{
    struct replay_request request = {
        .policies = policies, .frames = frames, .scope = SCOPE_GLOBAL, .seed = 1};
    if (!replay_plan(replay, &request, err))
        return false;
    for (size_t i = 0; i < replay->shown; i++)
        if (replay->rows[i].frames == 0)
            return error_input(err,
                               "%s sizes its own memory, so it has no curve against frames; "
                               "--only windows draws ws, and replay runs any of them",
                               replay->rows[i].policy.policy->name);
    return true;
}

/* So that a misspelt policy is refused before a long trace is read. */
static bool check_policies(const char *policies, struct error *err)
{
    struct replay replay;
    bool ok = plan_policies(&replay, policies, "1", err);
    replay_free(&replay);
    return ok;
}

/* The sizes as a list for a replay; NULL when out of memory. */
static char *sizes_text(const struct selection *sizes)
{
    enum { LONGEST = 21 };
    char *text = calloc(sizes->count + 1, LONGEST);
    for (size_t i = 0, used = 0; text && i < sizes->count; i++)
        used += (size_t)snprintf(text + used, LONGEST + 1, "%s%" PRIu64, i ? "," : "",
                                 sizes->values[i]);
    return text;
}

static json_t *replay_policies(struct curve_job *job, struct error *err)
{
    if (job->sizes.count > MAX_REPLAY_ROWS &&
        !error_input(err,
                     "--policy replays the trace for each size, and takes at most %s; these are %s",
                     format_count(MAX_REPLAY_ROWS).text, format_count(job->sizes.count).text))
        return NULL;
    struct replay replay = {0};
    char *frames = sizes_text(&job->sizes);
    bool ok = (frames || error_memory(err)) && plan_policies(&replay, job->policies, frames, err) &&
              replay_run_kept(&replay, &job->task.reading, &job->kept, err);
    json_t *policies = ok ? curve_policies_json(&replay) : NULL;
    if (ok && !policies)
        (void)error_memory(err);
    replay_free(&replay);
    free(frames);
    return policies;
}

/* Stores the usual sizes, whichever were asked for; but with policies, the sizes that those have.
 */
static bool store_curve(struct curve_job *job, struct stored_curve *given, struct error *err)
{
    struct selection usual = {.kind = SELECT_USUAL};
    struct selection own = {
        .kind = SELECT_LIST, .values = job->sizes.values, .count = job->sizes.count};
    struct stored_curve kept = *given;
    kept.sizes = curve_sizes(&job->curve, job->policies ? &own : &usual, DENSE_STORED_SIZES,
                             &kept.size_count, err);
    kept.picture = curve_picture_json(job->curve.picture, job->task.reading.trace);
    bool done = kept.sizes && (kept.picture || error_memory(err)) &&
                store_write(call_store(job->call), curve_insert, &kept, err);
    given->number = done ? kept.number : 0;
    json_decref(kept.picture);
    free(kept.sizes);
    free(usual.values);
    return done;
}

/* A curve that cannot be stored is still given, with the reason. */
static json_t *answer(struct curve_job *job, struct error *err)
{
    const struct curve *curve = &job->curve;
    struct stored_curve given = {
        .knee = curve->knee,
        .knee_faults = curve->knee ? curve->lru[curve->knee] : 0,
        .has_opt = curve->opt != NULL,
        .windows = curve->windows,
        .window_count = curve->window_count,
    };
    reading_facts(&job->task.reading, job->task.name, curve->pages, curve->processes, &given.trace);
    given.sizes =
        curve_sizes(curve, &job->sizes, job->policies ? DENSE_REPLAYED_SIZES : DENSE_SIZES,
                    &given.size_count, err);
    json_t *result = NULL;
    if (given.sizes &&
        (!job->policies || !given.size_count || (given.policies = replay_policies(job, err)))) {
        struct error trouble = {0};
        bool failed = curve->picture && curve->references && !store_curve(job, &given, &trouble);
        result =
            json_with(curve_json(&given), "store_error", json_text(failed ? trouble.text : NULL));
    }
    free(given.sizes);
    json_decref(given.policies);
    return result;
}

static bool compute(struct curve_job *job, struct error *err)
{
    struct call *call = job->call;
    struct curve_request request = {
        .opt = !call_param(call, "opt") ? OPT_IF_CHEAP
               : call_flag(call, "opt") ? OPT_ALWAYS
                                        : OPT_NEVER,
        .windows = &job->windows,
        .picture = call_server(call)->options.database != NULL, /* only a stored curve has one */
        .kept = job->policies ? &job->kept : NULL,
    };
    if (job->policies && job->sizes.kind == SELECT_USUAL)
        job->sizes.kind = SELECT_FEW;
    return (!job->policies ||
            future_read(&job->kept, &job->task.reading, &(struct refs){0}, false, err)) &&
           curve_compute(&job->task.reading, &request, &job->curve, err);
}

static json_t *curve_task(struct call *call, struct error *err)
{
    struct curve_job job = {.call = call, .policies = call_text(call, "policy")};
    json_t *result = NULL;
    if (selection_parse("frames", call_text(call, "frames"), &job.sizes, err) &&
        selection_parse("windows", call_text(call, "windows"), &job.windows, err) &&
        (!job.policies || check_policies(job.policies, err)) &&
        trace_task_open(call, &job.task, err)) {
        result = compute(&job, err) ? answer(&job, err) : NULL;
        trace_close(job.task.reading.trace);
    }
    curve_free(&job.curve);
    future_free(&job.kept);
    free(job.sizes.values);
    free(job.windows.values);
    return result;
}

static json_t *stored_curve_task(struct call *call, struct error *err)
{
    struct stored_curve stored = {.number = call_count(call, "curve", 0)};
    json_t *result =
        store_read(call_store(call), curve_select, &stored, err) ? curve_json(&stored) : NULL;
    if (result && call_flag(call, "picture"))
        result = json_with(result, "picture",
                           stored.picture ? json_incref(stored.picture) : json_null());
    stored_curve_free(&stored);
    return result;
}

static json_t *rm_curve_task(struct call *call, struct error *err)
{
    struct stored_curve stored = {.number = call_count(call, "curve", 0)};
    if (!stored.number) {
        error_set(err, ERROR_INPUT, "there is no curve 0");
        return NULL;
    }
    bool done = call_remove(call, curve_delete, &stored, err);
    stored_curve_free(&stored);
    return done ? json_pack("{so}", "curve", json_count(stored.number)) : NULL;
}

const struct method curve_method = {
    "curve",
    PARAMS(TRACE_PARAMS, {"frames", .type = PARAM_TEXT}, {"windows", .type = PARAM_TEXT},
           {"opt", .type = PARAM_FLAG}, {"policy", .type = PARAM_TEXT}),
    .task = curve_task,
};

const struct method stored_curve_method = {
    "stored_curve",
    PARAMS({"curve", .type = PARAM_COUNT, .most = INT64_MAX}, {"picture", .type = PARAM_FLAG}),
    .task = stored_curve_task,
};

const struct method rm_curve_method = {
    "rm_curve",
    PARAMS({"curve", .type = PARAM_COUNT, .required = true, .most = INT64_MAX}),
    .task = rm_curve_task,
};
