/* The methods `predict`, `stored_prediction` and `rm_prediction`. */
#include "base/portable.h"
#include "base/units.h"
#include "net/server.h"
#include "policy/linux/reclaimer.h"
#include "proto/json.h"
#include "rpc/subject.h"
#include "rpc/trace_task.h"
#include "store/predictions.h"
#include "store/store.h"
#include <stdlib.h>
#include <unistd.h>

enum { USUAL_SWAPPINESS = 60 };

static json_t *limits_json(const struct prediction *prediction)
{
    json_t *limits = json_array();
    for (size_t i = 0; i < prediction->limit_count; i++) {
        const struct limit_outcome *limit = &prediction->limits[i];
        limits = json_with_item(
            limits,
            json_pack("{sososososo sb so}", "limit_bytes", json_count(limit->limit_bytes),
                      "major_faults", json_count(limit->major_faults), "swap_ins",
                      json_count(limit->swap_ins), "swap_outs", json_count(limit->swap_outs),
                      "file_reads", json_count(limit->file_reads), "oom", limit->oom,
                      "estimated_io_s", json_seconds(limit->estimated_io_ns)));
    }
    return limits;
}

static json_t *findings_json(const struct prediction *prediction)
{
    char texts[MOST_FINDINGS][FINDING_SIZE];
    size_t count = prediction_findings(prediction, texts);
    json_t *findings = json_array();
    for (size_t i = 0; i < count; i++)
        findings = json_with_item(findings, json_text(texts[i]));
    return findings;
}

/* Elsewhere `pages` means the distinct pages, which a prediction does not count. */
static json_t *trace_json(const struct prediction *prediction)
{
    json_t *trace = trace_facts_json(&prediction->trace);
    json_object_del(trace, "pages");
    return trace;
}

static json_t *prediction_json(const struct prediction *prediction)
{
    const struct predict_settings *settings = &prediction->settings;
    return json_pack(
        "{soso ss?ss?ss? sosbsbsb sosososo soso}", "prediction", count_or_null(prediction->number),
        "trace", trace_json(prediction), "reclaim", RECLAIM_WORDS[settings->reclaim], "swap",
        SWAP_WORDS[settings->swap], "disk", DISK_WORDS[settings->disk], "swappiness",
        json_count(settings->swappiness), "read_ahead", settings->read_ahead, "charge_code",
        settings->charge_code, "has_events", prediction->has_events, "peak_bytes",
        json_count(prediction->peak), "paging_below_bytes", count_or_null(prediction->paging_below),
        "steep_below_bytes", count_or_null(prediction->steep_below), "killed_below_bytes",
        count_or_null(prediction->killed_below), "findings", findings_json(prediction), "limits",
        limits_json(prediction));
}

/* `*index` is kept when the parameter is left out. */
static bool read_word(const struct call *call, const char *name, const char *const *words,
                      unsigned *index, struct error *err)
{
    const char *word = call_text(call, name);
    if (word)
        *index = word_index(words, word);
    return (words[*index] && *words[*index]) ||
           error_input(err, "%s cannot be '%.64s'", name, word ? word : "");
}

static bool read_settings(const struct call *call, struct predict_settings *settings,
                          struct error *err)
{
    unsigned reclaim = RECLAIM_CLASSIC, swap = PREDICT_DISK, disk = DISK_SSD;
    bool read = read_word(call, "reclaim", RECLAIM_WORDS, &reclaim, err) &&
                read_word(call, "swap", SWAP_WORDS, &swap, err) &&
                read_word(call, "disk", DISK_WORDS, &disk, err);
    *settings = (struct predict_settings){
        .reclaim = reclaim,
        .swap = swap,
        .disk = disk,
        .swappiness = call_count(call, "swappiness", USUAL_SWAPPINESS),
        .read_ahead = !call_param(call, "read_ahead") || call_flag(call, "read_ahead"),
        .charge_code = call_flag(call, "charge_code"),
    };
    return read;
}

static bool compute(struct call *call, const struct number_list *limits,
                    struct prediction *prediction, struct error *err)
{
    int fd;
    if (!temporary_file(&fd, err))
        return false;
    FILE *scratch = fdopen(fd, "w+");
    if (!scratch) {
        close(fd);
        return error_memory(err);
    }
    struct trace_task task;
    bool done = trace_task_open(call, &task, err);
    if (done) {
        done = predict(&task.reading, task.name, scratch, limits->values, limits->count, prediction,
                       err);
        trace_close(task.reading.trace);
    }
    fclose(scratch);
    return done;
}

/* A prediction that cannot be stored is still given, with the reason. */
static json_t *predict_task(struct call *call, struct error *err)
{
    struct prediction prediction = {0};
    struct number_list limits = {0};
    const char *list = call_text(call, "limits");
    if (!read_settings(call, &prediction.settings, err) ||
        (list && !parse_list(list, parse_size, MOST_LIMITS, &limits, err)))
        return NULL;
    json_t *result = NULL;
    if (compute(call, &limits, &prediction, err)) {
        struct error trouble = {0};
        bool failed = call_server(call)->options.database &&
                      !store_write(call_store(call), prediction_insert, &prediction, &trouble);
        prediction.number = failed ? 0 : prediction.number;
        result = json_with(prediction_json(&prediction), "store_error",
                           json_text(failed ? trouble.text : NULL));
    }
    free(limits.values);
    free(prediction.limits);
    return result;
}

static json_t *stored_prediction_task(struct call *call, struct error *err)
{
    struct prediction prediction = {.number = call_count(call, "prediction", 0)};
    json_t *result = store_read(call_store(call), prediction_select, &prediction, err)
                         ? prediction_json(&prediction)
                         : NULL;
    free(prediction.limits);
    return result;
}

static json_t *rm_prediction_task(struct call *call, struct error *err)
{
    struct prediction prediction = {.number = call_count(call, "prediction", 0)};
    bool done = (prediction.number || error_input(err, "there is no prediction 0")) &&
                call_remove(call, prediction_delete, &prediction, err);
    return done ? json_pack("{so}", "prediction", json_count(prediction.number)) : NULL;
}

const struct method predict_method = {
    "predict",
    PARAMS(TRACE_PARAMS, {"limits", .type = PARAM_TEXT}, {"reclaim", .type = PARAM_TEXT},
           {"swap", .type = PARAM_TEXT}, {"disk", .type = PARAM_TEXT},
           {"swappiness", .type = PARAM_COUNT, .most = MAX_SWAPPINESS},
           {"read_ahead", .type = PARAM_FLAG}, {"charge_code", .type = PARAM_FLAG}),
    .task = predict_task,
};

const struct method stored_prediction_method = {
    "stored_prediction",
    PARAMS({"prediction", .type = PARAM_COUNT, .most = INT64_MAX}),
    .task = stored_prediction_task,
};

const struct method rm_prediction_method = {
    "rm_prediction",
    PARAMS({"prediction", .type = PARAM_COUNT, .required = true, .most = INT64_MAX}),
    .task = rm_prediction_task,
};
