/* The method `replay`. */
#include "base/suggest.h"
#include "proto/json.h"
#include "rpc/steps_json.h"
#include "rpc/trace_task.h"
#include <strings.h>

static bool parse_scope(const char *text, enum scope *scope, struct error *err)
{
    *scope = text && strcasecmp(text, "process") == 0 ? SCOPE_PROCESS : SCOPE_GLOBAL;
    if (!text || *scope == SCOPE_PROCESS || strcasecmp(text, "global") == 0)
        return true;
    struct suggestion near = {.typed = text};
    suggestion_offer(&near, "global");
    suggestion_offer(&near, "process");
    return error_input(err, "a replay's scope is global or process, not '%s'%s", text,
                       suggestion_hint(&near));
}

static bool read_request(const struct call *call, struct replay_request *request, struct error *err)
{
    *request = (struct replay_request){
        .policies = call_text(call, "policy"),
        .frames = call_text(call, "frames"),
        .seed = call_count(call, "seed", 1),
        .classes = call_flag(call, "classes"),
        .steps = call_flag(call, "steps"),
    };
    if (!request->policies)
        request->policies = "fifo,lru,clock,opt";
    if (!request->frames)
        request->frames = request->steps || call_text(call, "text") ? "3,4" : "4..1024:x4";
    return parse_scope(call_text(call, "scope"), &request->scope, err);
}

static json_t *count_if(bool known, uint64_t count)
{
    return known ? json_count(count) : json_null();
}

static json_t *counts_json(const struct replay_row *row, const struct player_counts *counts)
{
    double references = (double)counts->references;
    bool variable = row->frames == 0;
    return json_pack("{sososososososososo}", "references", json_count(counts->references), "faults",
                     json_count(counts->faults), "writes", json_count(counts->writes), "hits",
                     json_count(counts->references - counts->faults), "fault_rate",
                     json_ratio((double)counts->faults, references), "minor_faults",
                     json_count(counts->minor_faults), "peak_frames",
                     json_count(counts->peak_frames), "mean_frames",
                     json_ratio((double)counts->space_time, variable ? references : 0),
                     "space_time", count_if(variable, counts->space_time));
}

static json_t *classes_json(const struct replay_row *row)
{
    const struct replay_row *opt = row->opt;
    uint64_t least = opt ? opt->counts.faults : 0;
    json_int_t excess = (json_int_t)row->counts.faults - (json_int_t)least;
    return json_pack("{sosososo}", "compulsory_misses", json_count(row->counts.pages),
                     "capacity_misses", count_if(opt, least - row->counts.pages), "policy_misses",
                     opt ? json_integer(excess) : json_null(), "over_opt",
                     json_ratio((double)excess, (double)least));
}

static json_t *anomaly_json(const struct replay_row *better)
{
    return better ? json_pack("{soso}", "frames", json_count(better->frames), "faults",
                              json_count(better->counts.faults))
                  : json_null();
}

static json_t *processes_json(const struct replay_row *row, const struct trace *trace)
{
    json_t *array = json_array();
    for (uint32_t i = 0; array && i < row->process_count; i++) {
        json_t *process = json_pack("{soso}", "pid", json_count(trace_pid(trace, i)), "pages",
                                    json_count(row->processes[i].pages));
        array = json_with_item(array, json_with_all(process, counts_json(row, &row->processes[i])));
    }
    return array;
}

static json_t *row_json(const struct replay *replay, const struct replay_row *row,
                        const struct trace *trace)
{
    char policy[256];
    struct trace_info info;
    policy_format(&row->policy, policy, sizeof policy);
    trace_describe(trace, &info);
    json_t *object = json_pack("{ssso}", "policy", policy, "frames", count_or_null(row->frames));
    object = json_with_all(object, counts_json(row, &row->counts));
    object = json_with_all(object, classes_json(row));
    object = json_with(object, "anomaly", anomaly_json(row->better));
    if (info.has_pids)
        object = json_with(object, "processes", processes_json(row, trace));
    if (replay->request.steps)
        object = json_with(object, "steps", steps_json(row, trace));
    return object;
}

static json_t *answer(const struct replay *replay, const struct trace_task *task)
{
    json_t *rows = json_array();
    for (size_t i = 0; rows && i < replay->shown; i++)
        rows = json_with_item(rows, row_json(replay, &replay->rows[i], task->reading.trace));
    struct trace_facts facts;
    reading_facts(&task->reading, task->name, replay->rows->counts.pages,
                  replay->rows->process_count, &facts);
    return json_pack("{soso}", "trace", trace_facts_json(&facts), "results", rows);
}

static json_t *replay_task(struct call *call, struct error *err)
{
    struct replay_request request;
    struct replay replay = {0};
    struct trace_task task;
    json_t *result = NULL;
    if (read_request(call, &request, err) && replay_plan(&replay, &request, err) &&
        trace_task_open(call, &task, err)) {
        if (replay_run(&replay, &task.reading, err))
            result = answer(&replay, &task);
        trace_close(task.reading.trace);
    }
    replay_free(&replay);
    return result;
}

const struct method replay_method = {
    "replay",
    PARAMS(TRACE_PARAMS, {"policy", .type = PARAM_TEXT}, {"frames", .type = PARAM_TEXT},
           {"scope", .type = PARAM_TEXT}, {"seed", .type = PARAM_COUNT},
           {"classes", .type = PARAM_FLAG}, {"steps", .type = PARAM_FLAG}),
    .task = replay_task,
};
