#include "client/study/study_call.h"

#include "base/utf8.h"
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/study/study_view.h"
#include "proto/paths.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum { MOST_RANGES = 20 };

static bool add_shard(json_t *params, struct shard shard, struct error *err)
{
    return shard.count == 0 || rpc_extend(params,
                                          rpc_pack(err, "{sIsI}", "shard", (json_int_t)shard.number,
                                                   "shards", (json_int_t)shard.count),
                                          err);
}

static bool add_options(const struct client *client, json_t *params, struct error *err)
{
    uint64_t seeds = 0, jobs = 0;
    char name[PATH_MAX];
    const char *given_name = option_text(client, "name");
    if (!option_number(client, "seeds", 1, MAX_STUDY_RUNS, &seeds, err) ||
        !option_number(client, "jobs", 1, MAX_JOBS, &jobs, err))
        return false;
    json_t *vary = option_array(client, "vary", err);
    return vary &&
           rpc_extend(params,
                      rpc_pack(err, "{sosIsIsbss*ss*}", "vary", vary, "seeds", (json_int_t)seeds,
                               "jobs", (json_int_t)jobs, "fresh", option_given(client, "fresh"),
                               "metric", option_text(client, "metric"), "name",
                               given_name ? utf8_printable(name, sizeof name, given_name) : NULL),
                      err);
}

json_t *study_params(struct client *client, int *fd, struct error *err)
{
    json_t *params = subject_mix(client, client->args[0], fd, err);
    if (!params || add_options(client, params, err))
        return params;
    json_decref(params);
    return NULL;
}

/* A table has no place for the lists in a row, nor for the whole mix. */
static bool keep_for_csv(json_t *kept, json_t *row, struct error *err)
{
    static const char *const bulky[] = {"processes", "kinds", "config", "mix_text"};
    for (size_t i = 0; i < COUNT_OF(bulky); i++)
        json_object_del(row, bulky[i]);
    return json_array_append(kept, row) == 0 || error_memory(err);
}

static bool put_page(const json_t *page, struct row_stream *stream, json_t *kept, struct error *err)
{
    const json_t *rows = json_object_get(page, "rows");
    bool ok = page != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows); i++)
        ok = stream->format == FORMAT_CSV ? keep_for_csv(kept, json_array_get(rows, i), err)
                                          : row_stream_add(stream, json_array_get(rows, i), err);
    return ok;
}

static bool put_rows(struct client *client, const json_t *study, struct shard shard,
                     struct error *err)
{
    bool csv = client->format == FORMAT_CSV;
    struct row_stream stream = {.format = client->format};
    struct rpc_request request = {.method = "study_rows"};
    json_t *kept = rpc_pack(err, "[]");
    if (kept)
        request.params = rpc_pack(err, "{sOso}", "study", json_object_get(study, "study"),
                                  "processes", csv ? json_integer(0) : json_null());
    bool ok = request.params && add_shard(request.params, shard, err);
    for (bool more = true; ok && more;) {
        json_t *page = rpc_perform(client, &request, err);
        more = json_is_true(json_object_get(page, "more"));
        ok = put_page(page, &stream, kept, err) &&
             rpc_extend(request.params,
                        rpc_pack(err, "{sO}", "after", json_object_get(page, "after")), err);
        json_decref(page);
    }
    ok = csv ? ok && print_csv(kept, NULL, err) : row_stream_end(&stream, err) && ok;
    json_decref(request.params);
    json_decref(kept);
    return ok;
}

static bool put_study(struct client *client, const json_t *study, struct shard shard,
                      struct error *err)
{
    if (client->format == FORMAT_HUMAN)
        return study_view(study, option_text(client, "metric"), study_is_kept(client), err);
    if (option_given(client, "means"))
        return output_rows(client, json_object_get(study, "points"), NULL, err);
    return put_rows(client, study, shard, err);
}

struct watcher {
    struct client *client;
    bool begun, waiting, interrupted;
};

static void note_reuse(const json_t *now)
{
    uint64_t reused = field_count(now, "reused"), planned = field_count(now, "planned");
    if (reused > 0 && reused == planned)
        notice("study %" PRIu64 " has every run already, so none is repeated; --fresh starts anew",
               field_count(now, "study"));
    else if (reused > 0)
        notice("resuming study %" PRIu64 ": %s of %s runs done already", field_count(now, "study"),
               format_count(reused).text, format_count(planned).text);
}

static bool on_progress(void *context, const char *method, json_t *now, struct error *err)
{
    (void)err;
    struct watcher *watcher = context;
    if (strcmp(method, "progress") != 0 || watcher->interrupted)
        return true;
    if (field_count(now, "study") == 0) {
        if (!watcher->waiting)
            notice("another command is at work on this study; waiting for it");
        watcher->waiting = true;
        return true;
    }
    if (!watcher->begun)
        note_reuse(now);
    watcher->begun = true;
    progress_show(fmax(field_real(now, "fraction"), 0), "%s of %s runs",
                  format_count(field_count(now, "finished")).text,
                  format_count(field_count(now, "planned")).text);
    return true;
}

static bool on_interrupt(void *context, struct error *err)
{
    struct watcher *watcher = context;
    watcher->interrupted = true;
    progress_clear();
    return rpc_cancel(watcher->client, watcher->client->channel->last_id, err);
}

static bool conclude(const struct client *client, const json_t *study, bool interrupted,
                     struct error *err)
{
    uint64_t finished = field_count(study, "finished"), planned = field_count(study, "planned");
    if (finished == planned)
        return true;
    if (!interrupted && *field_text(study, "error")) {
        error_set(err, field_count(study, "error_code") == ERROR_INPUT ? ERROR_INPUT : ERROR_FAILED,
                  "%s of %s runs did not finish: %s", format_count(planned - finished).text,
                  format_count(planned).text, field_text(study, "error"));
        return false;
    }
    return error_failed(err, "stopped with %s of %s runs done%s", format_count(finished).text,
                        format_count(planned).text,
                        study_is_kept(client) ? "; the same command resumes the study" : "");
}

bool study_is_kept(const struct client *client)
{
    return !option_given(client, "standalone") || option_given(client, "db");
}

bool study_run(struct client *client, const char *method, struct shard shard, struct error *err)
{
    int fd = -1;
    struct watcher watcher = {.client = client};
    struct rpc_request request = {.method = method,
                                  .params = study_params(client, &fd, err),
                                  .fds = &fd,
                                  .context = &watcher,
                                  .notified = on_progress,
                                  .interrupted = on_interrupt};
    request.fd_count = fd >= 0;
    json_t *study = request.params && add_shard(request.params, shard, err)
                        ? rpc_perform(client, &request, err)
                        : NULL;
    if (!study && watcher.begun && err->kind == ERROR_FAILED && study_is_kept(client))
        error_set(err, ERROR_FAILED, "%s; the same command resumes the study", err->text);
    bool ok = study && put_study(client, study, shard, err) && output_flush(err) &&
              conclude(client, study, watcher.interrupted, err);
    if (fd >= 0)
        close(fd);
    json_decref(request.params);
    json_decref(study);
    return ok;
}

bool study_show(struct client *client, json_t *id, struct error *err)
{
    json_t *study = rpc_call(client, err, "study", "{sOss*}", "study", id, "metric",
                             option_text(client, "metric"));
    bool ok = study && put_study(client, study, (struct shard){0}, err) && output_flush(err);
    if (ok)
        study_note_missing(study);
    json_decref(study);
    return ok;
}

/* As "2, 5..9, 12". */
static void list_shards(const json_t *shards, char *out, size_t size)
{
    size_t used = 0, ranges = 0;
    for (size_t i = 0; i < json_array_size(shards); i++) {
        json_int_t first = json_integer_value(json_array_get(shards, i)), last = first;
        if (ranges++ == MOST_RANGES) {
            snprintf(out + used, size - used, " and %zu more", json_array_size(shards) - i);
            return;
        }
        while (json_integer_value(json_array_get(shards, i + 1 + (size_t)(last - first))) ==
               last + 1)
            last++;
        last = last - first < 4 ? first : last;
        i += (size_t)(last - first);
        used += (size_t)snprintf(out + used, size - used, "%s%d", used ? ", " : "", (int)first);
        if (last > first)
            used += (size_t)snprintf(out + used, size - used, "..%d", (int)last);
    }
}

void study_note_missing(const json_t *study)
{
    const json_t *missing = json_object_get(study, "missing_shards");
    uint64_t id = field_count(study, "study"), failed = field_count(study, "failed");
    char shards[32 * (MOST_RANGES + 1)];
    list_shards(missing, shards, sizeof shards);
    if (json_array_size(missing) > 0)
        notice("study %" PRIu64 " is missing shard%s %s of %" PRIu64, id,
               plural(json_array_size(missing)), shards, field_count(study, "shards"));
    if (failed > 0)
        notice("%s run%s of study %" PRIu64 " failed: %s", format_count(failed).text,
               plural(failed), id, field_text(study, "error"));
}
