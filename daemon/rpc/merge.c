/* The method that joins other databases into the daemon's. */
#include "store/merge.h"
#include "proto/json.h"
#include "proto/paths.h"
#include "rpc/subject.h"
#include "runner/shard_lock.h"
#include "store/foreign.h"
#include <inttypes.h>
#include <poll.h>
#include <sys/stat.h>

enum { RETRY_MS = 100 };

struct merging {
    struct call *call;
    struct merge merge;
    json_t *paths, *skipped, *studies; /* the paths are those that are not skipped */
    const char *phase;
    size_t file;
    double bytes, bytes_done, file_bytes; /* of all files; of those before this one; of this one */
};

static bool report(void *context, double share, struct error *err)
{
    struct merging *merging = context;
    if (call_progress_due(merging->call))
        call_notify(merging->call, "progress",
                    json_pack("{ss sI sI so}", "phase", merging->phase, "file",
                              (json_int_t)merging->file, "files",
                              (json_int_t)json_array_size(merging->paths), "fraction",
                              json_ratio(merging->bytes_done + share * merging->file_bytes,
                                         merging->bytes)));
    return !call_cancelled(merging->call, err);
}

static bool may_change(uint64_t study, struct error *err)
{
    return !shard_lock_held(study) ||
           error_failed(err, "study %" PRIu64 " is under way here; try again when it has ended",
                        study);
}

static double size_of(const char *path)
{
    struct stat file;
    return stat(path, &file) == 0 ? (double)file.st_size : 0;
}

static bool sort_paths(struct merging *merging, struct error *err)
{
    const json_t *names = call_param(merging->call, "paths");
    for (size_t i = 0; i < json_array_size(names); i++) {
        json_t *name = json_array_get(names, i);
        const char *path = json_string_value(name);
        if (*path != '/')
            return error_input(err, "%s: a path must be absolute", path);
        bool own = path_same_file(path, store_path(merging->merge.store));
        if (json_array_append(own ? merging->skipped : merging->paths, name) != 0)
            return error_memory(err);
        merging->bytes += own ? 0 : size_of(path);
    }
    return true;
}

typedef bool file_work(struct merging *merging, const char *path, struct error *err);

static bool check_file(struct merging *merging, const char *path, struct error *err)
{
    return foreign_check(store_path(merging->merge.store), path, call_cancel(merging->call), err);
}

static bool stage_file(struct merging *merging, const char *path, struct error *err)
{
    return merge_stage(&merging->merge, path, err);
}

static bool for_each_file(struct merging *merging, const char *phase, file_work *work,
                          struct error *err)
{
    merging->phase = phase;
    merging->bytes_done = 0;
    for (merging->file = 1; merging->file <= json_array_size(merging->paths); merging->file++) {
        const char *path = json_string_value(json_array_get(merging->paths, merging->file - 1));
        merging->file_bytes = size_of(path);
        if (!report(merging, 0, err) || !work(merging, path, err)) {
            if (!call_cancelled(merging->call, err))
                error_prefix(err, "%s", path);
            return false;
        }
        merging->bytes_done += merging->file_bytes;
    }
    return true;
}

static bool commit(sqlite3 *db, void *context, struct error *err)
{
    struct merging *merging = context;
    if (!merge_commit(db, &merging->merge, err))
        return false;
    for (size_t i = 0; i < merging->merge.study_count; i++) {
        json_t *study = study_load(db, merging->merge.studies[i], false, err);
        if (!study || (json_array_append_new(merging->studies, study) != 0 && !error_memory(err)))
            return false;
    }
    return true;
}

static bool merge_all(struct merging *merging, struct error *err)
{
    struct store *store = merging->merge.store;
    if (!for_each_file(merging, "checking", check_file, err))
        return false;
    merging->phase = "waiting";
    merging->file = 0;
    merging->bytes_done = 0;
    for (; !store_begin_merge(store); poll(NULL, 0, RETRY_MS))
        if (!report(merging, 0, err))
            return false;
    bool ok = for_each_file(merging, "copying", stage_file, err) &&
              store_write(store, commit, merging, err);
    store_end_merge(store);
    struct error ignored; /* whatever is left is invisible, and goes with the next removal */
    struct removal removal = call_removal(merging->call, false);
    remove_orphans(&removal, &ignored);
    return ok;
}

static json_t *merge(struct call *call, struct error *err)
{
    struct store *store = call_store(call);
    if (!store_check(store, err) ||
        (!store_path(store) &&
         !error_input(err, "under --standalone nothing is stored; name a database with --db")))
        return NULL;
    struct merging merging = {call,
                              {store, &merging, report, .may_change = may_change},
                              json_array(),
                              json_array(),
                              .studies = json_array()};
    bool ok = ((merging.paths && merging.skipped && merging.studies) || error_memory(err)) &&
              sort_paths(&merging, err) && merge_all(&merging, err);
    if (!ok)
        error_set(err, err->kind, "%s; nothing was merged", err->text);
    merge_free(&merging.merge);
    json_decref(merging.paths);
    json_t *result = json_with(ok ? json_object() : NULL, "runs", json_count(merging.merge.runs));
    result = json_with(result, "curves", json_count(merging.merge.curves));
    result = json_with(result, "predictions", json_count(merging.merge.predictions));
    return json_with(json_with(result, "skipped", merging.skipped), "studies", merging.studies);
}

const struct method merge_method = {
    "merge", PARAMS({"paths", .type = PARAM_TEXTS, .required = true}), .task = merge};
