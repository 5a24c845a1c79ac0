#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/study/study_call.h"
#include "proto/paths.h"
#include <inttypes.h>

static void put_outcome(const json_t *merged)
{
    const json_t *studies = json_object_get(merged, "studies");
    uint64_t runs = field_count(merged, "runs");
    uint64_t curves = field_count(merged, "curves");
    uint64_t predictions = field_count(merged, "predictions");
    printf("Added %s run%s", format_count(runs).text, plural(runs));
    if (curves > 0)
        printf("%s %s curve%s", predictions > 0 ? "," : " and", format_count(curves).text,
               plural(curves));
    if (predictions > 0)
        printf(" and %s prediction%s", format_count(predictions).text, plural(predictions));
    puts(".");
    for (size_t i = 0; i < json_array_size(studies); i++) {
        const json_t *study = json_array_get(studies, i);
        uint64_t id = field_count(study, "study");
        printf("Study %" PRIu64 " (", id);
        put_text(field_text(study, "mix"));
        printf(") has %s of %s runs; see it with 'workset study %" PRIu64 "'.\n",
               format_count(field_count(study, "done")).text,
               format_count(field_count(study, "total")).text, id);
    }
}

static void note_gaps(const json_t *merged)
{
    const json_t *skipped = json_object_get(merged, "skipped");
    const json_t *studies = json_object_get(merged, "studies");
    for (size_t i = 0; i < json_array_size(skipped); i++)
        notice("left out %s, which is the database being merged into",
               json_string_value(json_array_get(skipped, i)));
    for (size_t i = 0; i < json_array_size(studies); i++)
        study_note_missing(json_array_get(studies, i));
}

/* The context is the latest notification, which is shown again while a large file is checked. */
static void show_progress(void *context)
{
    const json_t *params = *(json_t **)context;
    if (field_is(params, "phase", "waiting"))
        progress_show(-1, "waiting for another merge");
    else if (params)
        progress_show(field_real(params, "fraction"), "%s file %" PRIu64 " of %" PRIu64,
                      field_text(params, "phase"), field_count(params, "file"),
                      field_count(params, "files"));
}

static bool note_progress(void *context, const char *method, json_t *params, struct error *err)
{
    (void)method, (void)err;
    json_t **latest = context;
    json_decref(*latest);
    *latest = json_incref(params);
    show_progress(context);
    return true;
}

static bool run(struct client *client, struct error *err)
{
    json_t *paths = rpc_pack(err, "[]");
    bool ok = paths != NULL;
    for (char **word = client->args; ok && *word; word++) {
        char path[PATH_MAX];
        ok = path_absolute(*word, path, err) && rpc_append(paths, path, err);
    }
    json_t *latest = NULL;
    struct rpc_request request = {"merge", ok ? rpc_pack(err, "{sO}", "paths", paths) : NULL,
                                  .context = &latest, .notified = note_progress,
                                  .quiet = show_progress};
    json_t *merged = request.params ? rpc_perform(client, &request, err) : NULL;
    json_decref(request.params);
    json_decref(latest);
    if (merged && client->format == FORMAT_HUMAN)
        put_outcome(merged);
    ok = merged && (client->format == FORMAT_HUMAN || output_object(client, merged, err)) &&
         output_flush(err);
    if (ok)
        note_gaps(merged);
    json_decref(merged);
    json_decref(paths);
    return ok;
}

const struct command cmd_merge = {
    .name = "merge",
    .group = GROUP_STUDY,
    .summary = "join other databases, such as a sweep's shards, into yours",
    .arguments = "DB...",
    .least = 1,
    .most = ANY_NUMBER,
    .description =
        "It adds their runs, studies, curves and predictions under new numbers, and names the "
        "shards that a "
        "study still lacks. What is here already is not added again, so it can be repeated. The "
        "other files are only read. If one is missing, damaged, not Workset's or from a newer "
        "version, nothing is merged. Runs go on meanwhile, and Ctrl-C undoes it.",
    .example = "workset merge sweep-*/shard-*.db",
    .run = run,
};
