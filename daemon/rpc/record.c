/* The method `record`: a lackey log in, a recorded trace out. */
#include "net/method.h"
#include "proto/json.h"
#include "trace/recorded/layout.h"
#include "trace/trace.h"

struct recording {
    struct call *call;
    struct trace *log;
    struct recorder *recorder;
    uint64_t references, writes;
};

static json_t *describe(const struct recording *recording)
{
    return json_pack("{s:o, s:o, s:o}", "references", json_count(recording->references), "writes",
                     json_count(recording->writes), "bytes",
                     json_count(recorder_bytes(recording->recorder)));
}

static bool copy(struct recording *recording, struct error *err)
{
    for (;;) {
        struct refs batch;
        if (!trace_read(recording->log, &batch, err))
            return false;
        if (batch.count == 0)
            return recorder_finish(recording->recorder, err);
        if (!recorder_add(recording->recorder, &batch, err))
            return false;
        recording->references += batch.count;
        for (size_t i = 0; i < batch.count; i++)
            recording->writes += batch.write[i];
        if (call_progress_due(recording->call))
            call_notify(recording->call, "progress", describe(recording));
    }
}

static json_t *record(struct call *call, struct error *err)
{
    struct input input;
    if (!call_input(call, &input, err))
        return NULL;
    int until = call_fd(call, "until");
    const struct trace_options options = {.name = input.name,
                                          .text = input.text,
                                          .fd = input.fd,
                                          .format = "lackey",
                                          .page_size = call_count(call, "page_size", 0),
                                          .split = call_flag(call, "split"),
                                          .cancel = call_cancel(call),
                                          .until = until >= 0 ? &until : NULL};
    struct recording recording = {.call = call, .log = trace_open(&options, err)};
    if (!recording.log)
        return NULL;
    struct trace_info info;
    trace_describe(recording.log, &info);
    recording.recorder =
        recorder_open(call_fd(call, "output"), info.page_size, options.split, options.cancel, err);
    json_t *result = NULL;
    if (recording.recorder && copy(&recording, err)) {
        result = json_with(describe(&recording), "page_size", json_count(info.page_size));
        result = json_with(result, "split", json_boolean(options.split));
    }
    recorder_close(recording.recorder);
    trace_close(recording.log);
    return result;
}

const struct method record_method = {
    "record",
    PARAMS(INPUT_PARAMS, {"output", .type = PARAM_FD, .required = true},
           {"until", .type = PARAM_FD}, {"page_size", .type = PARAM_COUNT},
           {"split", .type = PARAM_FLAG}),
    .task = record};
