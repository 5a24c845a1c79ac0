#include "runner/recipe.h"

#include "plan/fingerprint.h"
#include "proto/json.h"
#include "workload/behaviour.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <sys/stat.h>

/* So much is read at the start of a run. Traces past that are known by their size and time. */
enum { DIGESTED_BYTES = 32 << 20 };

static json_t *digest_of(const struct mix *mix, size_t kind, uint64_t *budget, struct error *err)
{
    static const atomic_bool never;
    const struct trace_choice *trace = mix->kinds[kind].behaviour->trace;
    struct stat file;
    if (trace->is_pipe || *trace->proxy || stat(trace->path, &file) != 0)
        return json_null();
    if ((uint64_t)file.st_size > *budget)
        return json_sprintf("%jd bytes at %jd", (intmax_t)file.st_size, (intmax_t)file.st_mtime);
    *budget -= (uint64_t)file.st_size;
    struct mix alone = {.kinds = &mix->kinds[kind], .kind_count = 1};
    struct fingerprint print = {0};
    bool ok = fingerprint_traces(&print, &alone, &never, err);
    json_decref(print.traces);
    return ok ? json_sprintf("%016" PRIx64, print.digest) : NULL;
}

bool recipe_make(struct recipe *recipe, const struct mix *mix, double pace, struct error *err)
{
    *recipe = (struct recipe){.traces = json_object(), .pace = pace};
    strlcpy(recipe->model, model_version, sizeof recipe->model);
    uint64_t budget = DIGESTED_BYTES;
    err->kind = ERROR_NONE;
    for (size_t i = 0; recipe->traces && i < mix->kind_count; i++) {
        const struct trace_choice *trace = mix->kinds[i].behaviour->trace;
        json_t *path = trace ? json_text(trace->path) : NULL;
        const char *key = json_string_value(path);
        if (trace && !json_object_get(recipe->traces, key))
            recipe->traces = json_with(recipe->traces, key, digest_of(mix, i, &budget, err));
        json_decref(path);
    }
    return recipe->traces || (err->kind == ERROR_NONE && error_memory(err));
}

bool recipe_check_model(const struct recipe *recipe, struct error *err)
{
    if (strcmp(recipe->model, model_version) != 0)
        return error_input(err,
                           "it was made by version %s, and this is %s, whose results may differ",
                           recipe->model, model_version);
    const char *path = NULL;
    json_t *digest = NULL;
    json_object_foreach (recipe->traces, path, digest)
        if (json_is_null(digest))
            return error_input(err, "its trace %s came through a pipe or a descriptor", path);
    return true;
}

bool recipe_check_traces(const struct recipe *recipe, const struct mix *mix, struct error *err)
{
    struct recipe now;
    bool ok = recipe_make(&now, mix, 0, err);
    const char *path = NULL;
    json_t *digest = NULL;
    json_object_foreach (now.traces, path, digest)
        if (ok && !json_equal(digest, json_object_get(recipe->traces, path)))
            ok = error_input(err, "its trace %s has changed", path);
    json_decref(now.traces);
    return ok;
}
