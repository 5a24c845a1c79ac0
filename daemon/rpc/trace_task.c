#include "rpc/trace_task.h"

#include "proto/json.h"
#include <math.h>

static void report(void *call, const char *phase, double share, uint64_t references)
{
    if (call_progress_due(call))
        call_notify(call, "progress",
                    json_pack("{sssoso}", "phase", phase, "fraction",
                              json_figure(share < 0 ? NAN : share), "references",
                              json_count(references)));
}

static void warn(void *call, const char *warning)
{
    call_warn(call, warning);
}

bool trace_task_open(struct call *call, struct trace_task *task, struct error *err)
{
    struct input input;
    if (!call_input(call, &input, err))
        return false;
    struct trace_options options = {
        .name = input.name,
        .text = input.text,
        .fd = input.fd,
        .format = call_text(call, "format"),
        .columns = call_text(call, "columns"),
        .base = (unsigned)call_count(call, "base", 0),
        .page_size = call_count(call, "page_size", 0),
        .split = call_flag(call, "split"),
        .threaded = true,
        .cancel = call_cancel(call),
    };
    task->name = input.name;
    task->reading = (struct reading){
        .trace = trace_open(&options, err),
        .limit = call_count(call, "limit", UINT64_MAX),
        .cancel = options.cancel,
        .report = report,
        .warn = warn,
        .context = call,
    };
    return task->reading.trace != NULL;
}

json_t *count_or_null(uint64_t count)
{
    return count ? json_count(count) : json_null();
}

json_t *trace_facts_json(const struct trace_facts *facts)
{
    return json_pack("{sososososososo}", "name", json_text(facts->name), "format",
                     json_text(facts->format), "compression",
                     json_text(*facts->compression ? facts->compression : NULL), "page_size",
                     count_or_null(facts->page_size), "references", json_count(facts->references),
                     "pages", json_count(facts->pages), "processes", json_count(facts->processes));
}
