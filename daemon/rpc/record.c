/* The method `record`: a lackey log in, a recorded trace out. */
#include "net/method.h"
#include "proto/json.h"
#include "trace/recorded/layout.h"
#include "trace/trace.h"

struct conversion {
    struct call *call;
    struct trace *log;
    struct recorder *recorder;
    uint64_t references, writes;
};

static json_t *describe(const struct conversion *conversion)
{
    return json_pack("{s:o, s:o, s:o}", "references", json_count(conversion->references), "writes",
                     json_count(conversion->writes), "bytes",
                     json_count(recorder_bytes(conversion->recorder)));
}

static bool copy(struct conversion *conversion, struct error *err)
{
    for (;;) {
        struct refs batch;
        if (!trace_read(conversion->log, &batch, err))
            return false;
        if (batch.count == 0)
            return recorder_finish(conversion->recorder, err);
        if (!recorder_add(conversion->recorder, &batch, err))
            return false;
        conversion->references += batch.count;
        for (size_t i = 0; i < batch.count; i++)
            conversion->writes += batch.write[i];
        if (call_progress_due(conversion->call))
            call_notify(conversion->call, "progress", describe(conversion));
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
    struct conversion conversion = {.call = call, .log = trace_open(&options, err)};
    if (!conversion.log)
        return NULL;
    struct trace_info info;
    trace_describe(conversion.log, &info);
    conversion.recorder =
        recorder_open(call_fd(call, "output"), info.page_size, options.split, options.cancel, err);
    json_t *result = NULL;
    if (conversion.recorder && copy(&conversion, err)) {
        result = json_with(describe(&conversion), "page_size", json_count(info.page_size));
        result = json_with(result, "split", json_boolean(options.split));
    }
    recorder_close(conversion.recorder);
    trace_close(conversion.log);
    return result;
}

const struct method record_method = {
    "record",
    PARAMS(INPUT_PARAMS, {"output", .type = PARAM_FD, .required = true},
           {"until", .type = PARAM_FD}, {"page_size", .type = PARAM_COUNT},
           {"split", .type = PARAM_FLAG}),
    .task = record};
