/* The methods `curve`, `stored_curve` and `rm_curve`. */
#include "net/server.h"
#include "proto/json.h"
#include "rpc/subject.h"
#include "rpc/trace_task.h"
#include "store/curves.h"
#include "store/store.h"
#include <stdlib.h>

/* Up to here every size is given unasked, or stored. */
enum { DENSE_SIZES = 20000, DENSE_STORED_SIZES = 1000 };

static json_t *sizes_json(const struct stored_curve *stored)
{
    json_t *frames = json_array();
    json_t *lru = json_array();
    json_t *opt = stored->has_opt ? json_array() : json_null();
    for (size_t i = 0; i < stored->size_count; i++) {
        frames = json_with_item(frames, json_count(stored->sizes[i].frames));
        lru = json_with_item(lru, json_count(stored->sizes[i].lru));
        if (stored->has_opt)
            opt = json_with_item(opt, json_count(stored->sizes[i].opt));
    }
    return json_pack("{sososo}", "frames", frames, "lru", lru, "opt", opt);
}

static json_t *windows_json(const struct stored_curve *stored)
{
    json_t *windows = json_array();
    json_t *faults = json_array();
    json_t *space_time = json_array();
    for (size_t i = 0; i < stored->window_count; i++) {
        windows = json_with_item(windows, json_count(stored->windows[i].window));
        faults = json_with_item(faults, json_count(stored->windows[i].faults));
        space_time = json_with_item(space_time, json_count(stored->windows[i].space_time));
    }
    return json_pack("{sososo}", "window", windows, "faults", faults, "space_time", space_time);
}

static json_t *curve_json(const struct stored_curve *stored)
{
    return json_pack("{sosososososo}", "curve", count_or_null(stored->number), "trace",
                     trace_facts_json(&stored->trace), "knee", count_or_null(stored->knee),
                     "knee_faults", count_or_null(stored->knee_faults), "sizes", sizes_json(stored),
                     "windows", windows_json(stored));
}

/* Stores the usual sizes, whichever were asked for. */
static bool store_curve(struct call *call, const struct curve *curve, struct stored_curve *stored,
                        struct error *err)
{
    struct selection usual = {.kind = SELECT_USUAL};
    struct stored_curve kept = *stored;
    kept.sizes = curve_sizes(curve, &usual, DENSE_STORED_SIZES, &kept.size_count, err);
    bool done = kept.sizes && store_write(call_store(call), curve_insert, &kept, err);
    stored->number = done ? kept.number : 0;
    free(kept.sizes);
    free(usual.values);
    return done;
}

/* A curve that cannot be stored is still given, with the reason. */
static json_t *answer(struct call *call, const struct trace_task *task, const struct curve *curve,
                      struct selection *sizes, struct error *err)
{
    struct stored_curve stored = {
        .knee = curve->knee,
        .knee_faults = curve->knee ? curve->lru[curve->knee] : 0,
        .has_opt = curve->opt != NULL,
        .windows = curve->windows,
        .window_count = curve->window_count,
    };
    reading_facts(&task->reading, task->name, curve->pages, curve->processes, &stored.trace);
    stored.sizes = curve_sizes(curve, sizes, DENSE_SIZES, &stored.size_count, err);
    if (!stored.sizes)
        return NULL;
    struct error trouble = {0};
    bool keeps = call_server(call)->options.database && curve->references;
    bool failed = keeps && !store_curve(call, curve, &stored, &trouble);
    json_t *result = curve_json(&stored);
    free(stored.sizes);
    return json_with(result, "store_error", json_text(failed ? trouble.text : NULL));
}

static json_t *curve_task(struct call *call, struct error *err)
{
    struct selection sizes = {0};
    struct selection windows = {0};
    struct trace_task task;
    json_t *result = NULL;
    enum curve_opt opt = !call_param(call, "opt") ? OPT_IF_CHEAP
                         : call_flag(call, "opt") ? OPT_ALWAYS
                                                  : OPT_NEVER;
    if (selection_parse("frames", call_text(call, "frames"), &sizes, err) &&
        selection_parse("windows", call_text(call, "windows"), &windows, err) &&
        trace_task_open(call, &task, err)) {
        struct curve curve;
        if (curve_compute(&task.reading, opt, &windows, &curve, err))
            result = answer(call, &task, &curve, &sizes, err);
        curve_free(&curve);
        trace_close(task.reading.trace);
    }
    free(sizes.values);
    free(windows.values);
    return result;
}

static json_t *stored_curve_task(struct call *call, struct error *err)
{
    struct stored_curve stored = {.number = call_count(call, "curve", 0)};
    json_t *result =
        store_read(call_store(call), curve_select, &stored, err) ? curve_json(&stored) : NULL;
    free(stored.sizes);
    free(stored.windows);
    return result;
}

static json_t *rm_curve_task(struct call *call, struct error *err)
{
    struct stored_curve stored = {.number = call_count(call, "curve", 0)};
    if (!stored.number) {
        error_set(err, ERROR_INPUT, "there is no curve 0");
        return NULL;
    }
    if (!store_write(call_store(call), curve_delete, &stored, err))
        return NULL;
    return json_pack("{so}", "curve", json_count(stored.number));
}

const struct method curve_method = {
    "curve",
    PARAMS(TRACE_PARAMS, {"frames", .type = PARAM_TEXT}, {"windows", .type = PARAM_TEXT},
           {"opt", .type = PARAM_FLAG}),
    .task = curve_task,
};

const struct method stored_curve_method = {
    "stored_curve",
    PARAMS({"curve", .type = PARAM_COUNT, .most = INT64_MAX}),
    .task = stored_curve_task,
};

const struct method rm_curve_method = {
    "rm_curve",
    PARAMS({"curve", .type = PARAM_COUNT, .required = true, .most = INT64_MAX}),
    .task = rm_curve_task,
};
