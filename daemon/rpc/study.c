/* The methods that read and remove stored studies. */
#include "rpc/study_call.h"

#include "proto/json.h"
#include "results/study.h"
#include "results/summary.h"
#include "rpc/subject.h"
#include "runner/shard_lock.h"
#include <inttypes.h>

enum { MAX_PAGE_ROWS = 200 };

/* clang-format off */
#define STUDY_PARAM {"study", .type = PARAM_COUNT, .most = INT64_MAX}
/* clang-format on */

struct reading {
    struct call *call;
    uint64_t study;
    const atomic_bool *cancel;
    json_t *result;
};

static json_t *read_with(store_work *work, struct reading *reading, struct error *err)
{
    if (store_read(call_store(reading->call), work, reading, err))
        return reading->result;
    json_decref(reading->result);
    return NULL;
}

bool call_shard(struct call *call, struct study_part *part, struct error *err)
{
    part->shard = call_count(call, "shard", 0);
    part->shards = call_count(call, "shards", 0);
    return (!call_param(call, "shard") && !call_param(call, "shards")) ||
           (part->shard >= 1 && part->shard <= part->shards) ||
           error_input(err, "'shard' must be from 1 to 'shards'");
}

static bool read_study(sqlite3 *db, void *context, struct error *err)
{
    struct reading *reading = context;
    if (study_resolve(db, &reading->study, err))
        reading->result = study_load(db, reading->study, true, err);
    return reading->result && (shard_lock_mark(reading->result) || error_memory(err)) &&
           results_summarise(db, reading->result, call_text(reading->call, "metric"),
                             reading->cancel, err);
}

json_t *call_study(struct call *call, uint64_t id, const atomic_bool *cancel, struct error *err)
{
    return read_with(read_study, &(struct reading){call, id, cancel, NULL}, err);
}

static json_t *study(struct call *call, struct error *err)
{
    return call_study(call, call_count(call, "study", UINT64_MAX), call_cancel(call), err);
}

const struct method study_method = {"study", PARAMS(STUDY_PARAM, METRIC_PARAM), .task = study};

static bool read_rows(sqlite3 *db, void *context, struct error *err)
{
    struct reading *reading = context;
    struct call *call = reading->call;
    struct results_page page = {.part.study = call_count(call, "study", UINT64_MAX),
                                .after = call_count(call, "after", 0),
                                .limit = call_count(call, "limit", MAX_PAGE_ROWS),
                                .processes = call_count(call, "processes", MAX_LISTED_PROCESSES)};
    if (!call_shard(call, &page.part, err) || !study_resolve(db, &page.part.study, err))
        return false;
    reading->result = results_rows(db, &page, err);
    return reading->result != NULL;
}

static json_t *study_rows(struct call *call, struct error *err)
{
    return read_with(read_rows, &(struct reading){.call = call}, err);
}

const struct method study_rows_method = {
    "study_rows",
    PARAMS(STUDY_PARAM, SHARD_PARAMS, {"after", .type = PARAM_COUNT},
           {"limit", .type = PARAM_COUNT, .most = MAX_PAGE_ROWS},
           {"processes", .type = PARAM_COUNT, .most = MAX_LISTED_PROCESSES}),
    .task = study_rows};

static bool read_studies(sqlite3 *db, void *context, struct error *err)
{
    struct reading *reading = context;
    reading->result = study_load_all(db, err);
    for (size_t i = 0; i < json_array_size(reading->result); i++)
        if (!shard_lock_mark(json_array_get(reading->result, i)))
            return error_memory(err);
    return reading->result != NULL;
}

static json_t *studies(struct call *call, struct error *err)
{
    return read_with(read_studies, &(struct reading){.call = call}, err);
}

const struct method studies_method = {"studies", .task = studies};

static bool read_latest(sqlite3 *db, void *context, struct error *err)
{
    struct reading *reading = context;
    reading->result = latest_load(db, err);
    return reading->result != NULL;
}

static json_t *latest(struct call *call, struct error *err)
{
    return read_with(read_latest, &(struct reading){.call = call}, err);
}

const struct method latest_method = {"latest", .task = latest};

static json_t *delete_study(struct call *call, struct error *err)
{
    uint64_t id = call_count(call, "study", 0);
    struct shard_lock lock = {.part.study = id};
    struct removal removal = call_removal(call, true);
    bool ok = shard_lock_take(&lock)
                  ? remove_study(&removal, id, err)
                  : error_input(err, "study %" PRIu64 " is under way; stop its command first", id);
    shard_lock_drop(&lock);
    return ok && remove_orphans(&removal, err) ? json_with(json_object(), "study", json_count(id))
                                               : NULL;
}

const struct method rm_study_method = {
    "rm_study", PARAMS({"study", .type = PARAM_COUNT, .required = true}), .task = delete_study};
