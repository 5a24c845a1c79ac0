/* The method `record`: what Valgrind sends goes in, and a recorded trace comes out. */
#include "net/method.h"
#include "proto/json.h"
#include "trace/recorded/collect.h"
#include "trace/trace.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

struct conversion {
    struct call *call;
    uint64_t page_size;
    bool split, thinned;
    /* The input is either lackey's log, with Valgrind's messages in it, or our tool's packets. */
    struct trace *log;
    FILE *messages;
    struct collector *collector;
    struct recorder *recorder;
    struct recording_counts counts;
};

static json_t *describe(const struct conversion *conversion)
{
    return json_pack("{s:o, s:o, s:o}", "references", json_count(conversion->counts.references),
                     "writes", json_count(conversion->counts.writes), "bytes",
                     json_count(recorder_bytes(conversion->recorder)));
}

static json_t *describe_fully(const struct conversion *conversion)
{
    json_t *result = describe(conversion);
    result = json_with(result, "page_size", json_count(conversion->page_size));
    result = json_with(result, "split", json_boolean(conversion->split));
    result = json_with(result, "thinned", json_boolean(conversion->thinned));
    result = json_with(result, "kept", json_count(conversion->counts.kept));
    result = json_with(result, "processes", json_count(conversion->counts.processes));
    return json_with(result, "format_version", json_count(conversion->log ? 1 : 2));
}

static bool open_messages(struct conversion *conversion, struct error *err)
{
    int given = call_fd(conversion->call, "messages");
    if (given < 0)
        return true;
    int copy = fcntl(given, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0 && (conversion->messages = fdopen(copy, "a")))
        return true;
    error_set(err, ERROR_FAILED, "record: cannot write to 'messages': %s", strerror(errno));
    if (copy >= 0)
        close(copy);
    return false;
}

static bool start_on_log(struct conversion *conversion, const struct input *input,
                         struct error *err)
{
    struct call *call = conversion->call;
    int until = call_fd(call, "until");
    if (conversion->thinned)
        return error_input(err, "record: 'thinned' needs 'packets'");
    if (!open_messages(conversion, err))
        return false;
    const struct trace_options options = {.name = input->name,
                                          .text = input->text,
                                          .fd = input->fd,
                                          .format = "lackey",
                                          .page_size = conversion->page_size,
                                          .split = conversion->split,
                                          .cancel = call_cancel(call),
                                          .until = until >= 0 ? &until : NULL,
                                          .messages = conversion->messages};
    conversion->counts.processes = 1;
    return (conversion->log = trace_open(&options, err)) &&
           (conversion->recorder = recorder_open(call_fd(call, "output"), conversion->page_size,
                                                 conversion->split, options.cancel, err));
}

static bool start_on_packets(struct conversion *conversion, int socket, struct error *err)
{
    struct call *call = conversion->call;
    const struct collector_options options = {.socket = socket,
                                              .until = call_fd(call, "until"),
                                              .page_size = conversion->page_size,
                                              .split = conversion->split,
                                              .thinned = conversion->thinned,
                                              .cancel = call_cancel(call)};
    if (socket < 0)
        return error_input(err, "record: 'packets' needs 'fd'");
    if (options.split && options.thinned)
        return error_input(err, "record: give 'split' or 'thinned', not both");
    if (!trace_check_page_size(options.page_size, err))
        return false;
    conversion->recorder =
        recorder_open_with_events(call_fd(call, "output"), options.page_size, options.split,
                                  options.thinned, options.cancel, err);
    return conversion->recorder && (conversion->collector = collector_create(
                                        &options, conversion->recorder, &conversion->counts, err));
}

static bool copy_batch(struct conversion *conversion, bool *ended, struct error *err)
{
    struct refs batch;
    if (!trace_read(conversion->log, &batch, err))
        return false;
    *ended = batch.count == 0;
    conversion->counts.kept = conversion->counts.references += batch.count;
    for (size_t i = 0; i < batch.count; i++)
        conversion->counts.writes += batch.write[i];
    return recorder_add(conversion->recorder, &batch, err);
}

static bool convert(struct conversion *conversion, struct error *err)
{
    for (bool ended = false; !ended;) {
        if (conversion->log ? !copy_batch(conversion, &ended, err)
                            : !collector_step(conversion->collector, &ended, err))
            return false;
        if (call_progress_due(conversion->call))
            call_notify(conversion->call, "progress", describe(conversion));
    }
    return recorder_finish(conversion->recorder, err);
}

static json_t *record(struct call *call, struct error *err)
{
    enum { USUAL_PAGE_SIZE = 4096 };
    uint64_t page_size = call_count(call, "page_size", 0);
    struct conversion conversion = {.call = call,
                                    .page_size = page_size ? page_size : USUAL_PAGE_SIZE,
                                    .split = call_flag(call, "split"),
                                    .thinned = call_flag(call, "thinned")};
    struct input input;
    bool ok = call_input(call, &input, err) &&
              (call_flag(call, "packets") ? start_on_packets(&conversion, input.fd, err)
                                          : start_on_log(&conversion, &input, err)) &&
              convert(&conversion, err);
    json_t *result = ok ? describe_fully(&conversion) : NULL;
    collector_free(conversion.collector);
    recorder_close(conversion.recorder);
    trace_close(conversion.log);
    if (conversion.messages)
        fclose(conversion.messages);
    return result;
}

const struct method record_method = {
    "record",
    PARAMS(INPUT_PARAMS, {"output", .type = PARAM_FD, .required = true},
           {"until", .type = PARAM_FD}, {"messages", .type = PARAM_FD},
           {"page_size", .type = PARAM_COUNT}, {"split", .type = PARAM_FLAG},
           {"packets", .type = PARAM_FLAG}, {"thinned", .type = PARAM_FLAG}),
    .task = record};
