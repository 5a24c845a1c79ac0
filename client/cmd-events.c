#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/run/steering.h"
#include <inttypes.h>

static const struct column columns[] = {
    {.key = "event"},       {.key = "time_ns"},     {.key = "time_s"}, {.key = "kind"},
    {.key = "pid"},         {.key = "name"},        {.key = "reason"}, {.key = "detail"},
    {.key = "working_set"}, {.key = "balance_set"}, {.key = "frames"}, {0},
};

static bool put_event(struct row_stream *stream, json_t *event, struct error *err)
{
    char who[256] = "";
    char text[2048];
    if (stream->format != FORMAT_HUMAN)
        return row_stream_add(stream, event, err);
    stream->rows++;
    if (json_is_integer(json_object_get(event, "pid")))
        snprintf(who, sizeof who, "%s %" PRIu64 ", ", field_text(event, "name"),
                 field_count(event, "pid"));
    snprintf(text, sizeof text, "%s%s: %s", who, field_text(event, "reason"),
             field_text(event, "detail"));
    put_happening(field_count(event, "time_ns"), 6, field_text(event, "kind"), text);
    return true;
}

static bool on_event(void *context, const char *method, json_t *event, struct error *err)
{
    (void)method;
    json_object_del(event, "request");
    return put_event(context, event, err);
}

/* Prints one answer's events. Gives the number of the last if more are to come, else 0. */
static bool put_page(struct client *client, struct row_stream *stream, json_t *params,
                     uint64_t *after, struct error *err)
{
    const struct rpc_request request = {.method = "events",
                                        .params = params,
                                        .streams = true,
                                        .context = stream,
                                        .notified = on_event,
                                        .interrupted = rpc_end_quietly};
    json_t *page = params ? rpc_perform(client, &request, err) : NULL;
    const json_t *events = json_object_get(page, "events");
    bool ok = page != NULL;
    for (size_t i = 0; ok && i < json_array_size(events); i++) {
        ok = put_event(stream, json_array_get(events, i), err);
        *after = field_count(json_array_get(events, i), "event");
    }
    if (!json_is_true(json_object_get(page, "more")))
        *after = 0;
    subject_pin(client, page);
    json_decref(page);
    json_decref(params);
    return ok;
}

static bool run(struct client *client, struct error *err)
{
    struct row_stream stream = {.format = client->format, .columns = columns};
    const char *word = client->args[0];
    uint64_t last = 0;
    uint64_t after = 0;
    if (!option_number(client, "last", 1, INT32_MAX, &last, err))
        return false;
    json_t *params = subject_params(client, word, err, last ? "{sbsi}" : "{sb}", "follow",
                                    option_given(client, "follow"), "last", (int)last);
    bool ok = put_page(client, &stream, params, &after, err);
    while (ok && after > 0) {
        params = subject_params(client, word, err, "{sI}", "after", (json_int_t)after);
        ok = put_page(client, &stream, params, &after, err);
    }
    if (ok && stream.rows == 0 && client->format == FORMAT_HUMAN)
        notice("the run has no events");
    return row_stream_end(&stream, err);
}

const struct command cmd_events = {
    .name = "events",
    .group = GROUP_INSPECT,
    .summary = "list the swapper's decisions and the changes in processes' lives",
    .arguments = "[RUN]",
    .most = 1,
    .description = "Each has its simulated time in seconds, its kind, the process and its pid, "
                   "the reason, and the figures behind it. Steering is logged too.",
    .options =
        (const struct option_spec[]){
            RUN_OPTION,
            {.name = "follow", .letter = 'f', .help = "go on printing until the run ends"},
            {.name = "last", .value = "N", .help = "start with the latest N"},
            {0},
        },
    .example = "workset events --last 10 --follow",
    .run = run,
};
