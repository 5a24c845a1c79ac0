/* The method `inspect`: what a trace is read as, and why. */
#include "proto/json.h"
#include "rpc/trace_task.h"
#include "trace/numbering.h"
#include <stdlib.h>

enum { USUAL_RECORDS = 10, MOST_RECORDS = 1000, AT_ONCE = 1024 };

struct inspection {
    struct trace_record *records;
    size_t count, wanted;
    bool is_binary; /* its records are its first references */
    struct numbering numbering;
    uint64_t writes, processes;
};

static void count_batch(struct inspection *inspection, const struct trace *trace,
                        const struct refs *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        inspection->writes += batch->write[i];
    for (size_t i = 0; batch->process && i < batch->count; i++)
        inspection->processes = max_u64(inspection->processes, batch->process[i] + 1);
    for (size_t i = 0;
         inspection->is_binary && i < batch->count && inspection->count < inspection->wanted; i++)
        inspection->records[inspection->count++] =
            (struct trace_record){.pid = batch->process ? trace_pid(trace, batch->process[i]) : 0,
                                  .page = batch->page[i],
                                  .pages = 1,
                                  .write = batch->write[i]};
}

static bool inspect(struct inspection *inspection, struct reading *reading, struct error *err)
{
    uint32_t numbers[AT_ONCE];
    struct refs batch;
    inspection->count = inspection->wanted;
    if (!trace_preview(reading->trace, inspection->records, &inspection->count, err))
        return false;
    inspection->is_binary = inspection->count == 0;
    do {
        if (!reading_next(reading, AT_ONCE, &batch, err) ||
            !numbering_apply(&inspection->numbering, &batch, numbers, err))
            return false;
        count_batch(inspection, reading->trace, &batch);
    } while (batch.count > 0);
    return true;
}

static json_t *record_json(const struct trace_record *record, const struct trace_info *info)
{
    bool has_address = info->page_size && record->line;
    return json_pack("{so so so ss so so so}", "line", count_or_null(record->line), "text",
                     json_text(record->line ? record->text : NULL), "pid",
                     info->has_pids ? json_count(record->pid) : json_null(), "op",
                     record->write ? "write" : "read", "address",
                     has_address ? json_count(record->address) : json_null(), "page",
                     *record->name ? json_text(record->name) : json_count(record->page), "pages",
                     json_count(record->pages));
}

static json_t *answer(const struct inspection *inspection, const struct trace_task *task)
{
    struct trace_info info;
    struct trace_facts facts;
    json_t *records = json_array();
    trace_describe(task->reading.trace, &info);
    for (size_t i = 0; i < inspection->count; i++)
        records = json_with_item(records, record_json(&inspection->records[i], &info));
    reading_facts(&task->reading, task->name, inspection->numbering.count,
                  max_u64(inspection->processes, task->reading.references > 0), &facts);
    return json_with_all(trace_facts_json(&facts),
                         json_pack("{sososo}", "writes", json_count(inspection->writes), "reason",
                                   json_text(info.reason), "records", records));
}

static json_t *inspect_task(struct call *call, struct error *err)
{
    struct inspection inspection = {.wanted = call_count(call, "records", USUAL_RECORDS)};
    struct trace_task task;
    json_t *result = NULL;
    inspection.records = calloc(inspection.wanted + 1, sizeof *inspection.records);
    if (inspection.records && trace_task_open(call, &task, err)) {
        if (inspect(&inspection, &task.reading, err))
            result = answer(&inspection, &task);
        trace_close(task.reading.trace);
    }
    numbering_free(&inspection.numbering);
    free(inspection.records);
    return result;
}

const struct method inspect_method = {
    "inspect",
    PARAMS(TRACE_PARAMS, {"records", .type = PARAM_COUNT, .most = MOST_RECORDS}),
    .task = inspect_task,
};
