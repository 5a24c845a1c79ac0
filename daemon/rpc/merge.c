/* The method that joins other databases into the daemon's. */
#include "store/merge.h"
#include "net/server.h"
#include "proto/json.h"
#include "rpc/subject.h"
#include "runner/shard_lock.h"
#include "store/foreign.h"
#include <inttypes.h>
#include <stdlib.h>

struct merging {
    const json_t *paths;
    struct merge merge;
    json_t *skipped, *studies;
};

static bool merge_path(sqlite3 *db, struct merging *merging, json_t *name, struct error *err)
{
    const char *path = json_string_value(name);
    if (*path != '/')
        return error_input(err, "%s: a path must be absolute", path);
    if (foreign_is_own(db, path))
        return json_array_append(merging->skipped, name) == 0 || error_memory(err);
    if (merge_database(db, path, &merging->merge, err))
        return true;
    error_set(err, err->kind, "%s: %s; nothing was merged", path, err->text);
    return false;
}

static bool list_study(sqlite3 *db, uint64_t id, json_t *studies, struct error *err)
{
    if (shard_lock_held(id))
        return error_failed(err,
                            "study %" PRIu64 " is under way here, so nothing was merged; "
                            "try again when it has ended",
                            id);
    json_t *study = study_load(db, id, false, err);
    return study && (json_array_append_new(studies, study) == 0 || error_memory(err));
}

static bool merge_all(sqlite3 *db, void *context, struct error *err)
{
    struct merging *merging = context;
    bool ok = (merging->skipped && merging->studies) || error_memory(err);
    for (size_t i = 0; ok && i < json_array_size(merging->paths); i++)
        ok = merge_path(db, merging, json_array_get(merging->paths, i), err);
    for (size_t i = 0; ok && i < merging->merge.study_count; i++)
        ok = list_study(db, merging->merge.studies[i], merging->studies, err);
    return ok;
}

static json_t *merge(struct call *call, struct error *err)
{
    if (!call_server(call)->options.database &&
        !error_input(err, "under --standalone nothing is stored; name a database with --db"))
        return NULL;
    struct merging merging = {
        call_param(call, "paths"), {.cancel = call_cancel(call)}, json_array(), json_array()};
    json_t *result = store_write(call_store(call), merge_all, &merging, err) ? json_object() : NULL;
    free(merging.merge.studies);
    result = json_with(result, "runs", json_count(merging.merge.runs));
    result = json_with(result, "curves", json_count(merging.merge.curves));
    return json_with(json_with(result, "skipped", merging.skipped), "studies", merging.studies);
}

const struct method merge_method = {
    "merge", PARAMS({"paths", .type = PARAM_TEXTS, .required = true}), .task = merge};
