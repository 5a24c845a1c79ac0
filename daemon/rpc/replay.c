/* The method `replay`. */
#include "base/suggest.h"
#include "base/units.h"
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

static bool read_tlb(const struct call *call, struct replay_request *request, struct error *err)
{
    const char *policy = call_text(call, "tlb_policy");
    uint64_t entries = call_count(call, "tlb", 0);
    if (entries > MAX_TLB_ENTRIES)
        return error_input(err, "a TLB has at most %s entries", format_count(MAX_TLB_ENTRIES).text);
    if (policy && !entries)
        return error_input(err, "a TLB's policy needs a TLB: give its entries, as in --tlb 16");
    request->tlb = (uint32_t)entries;
    request->tlb_policy = policy && strcasecmp(policy, "fifo") == 0 ? TLB_FIFO : TLB_LRU;
    return !policy || request->tlb_policy == TLB_FIFO || strcasecmp(policy, "lru") == 0 ||
           error_input(err, "a TLB's policy is lru or fifo, not '%s'", policy);
}

static bool read_request(const struct call *call, struct replay_request *request, struct error *err)
{
    *request = (struct replay_request){
        .policies = call_text(call, "policy"),
        .frames = call_text(call, "frames"),
        .seed = call_count(call, "seed", 1),
        .classes = call_flag(call, "classes"),
        .steps = call_flag(call, "steps"),
        .start = call_text(call, "start"),
    };
    const char *book = call_text(call, "book");
    if (book && !(request->book = book_find(book, err)))
        return false;
    if (!request->policies)
        request->policies = "fifo,lru,clock,opt";
    if (!request->frames && !(request->start && *request->start))
        request->frames = request->steps || call_text(call, "text") ? "3,4" : "4..1024:x4";
    return parse_scope(call_text(call, "scope"), &request->scope, err) &&
           read_tlb(call, request, err);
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
    return json_pack("{sosososo}", "compulsory_misses", json_count(row->counts.first_uses),
                     "capacity_misses", count_if(opt, least - row->counts.first_uses),
                     "policy_misses", opt ? json_integer(excess) : json_null(), "over_opt",
                     json_ratio((double)excess, (double)least));
}

/* The figures that textbooks ask for, and the conventions behind them. */
static json_t *textbook_json(const struct replay *replay, const struct replay_row *row)
{
    const struct player_counts *counts = &row->counts;
    double references = (double)counts->references;
    bool tlb = replay->request.tlb > 0;
    char rule[512];
    policy_format_rules(&row->policy, rule, sizeof rule);
    return json_pack(
        "{sosososososo}", "hit_rate", json_ratio(references - (double)counts->faults, references),
        "replacements", count_if(row->frames, counts->replacements), "tlb_hits",
        count_if(tlb, counts->tlb_hits), "tlb_hit_rate",
        json_ratio((double)counts->tlb_hits, tlb ? references : 0), "ticks",
        count_if(row->policy.policy->tick, counts->ticks), "rule", json_text(*rule ? rule : NULL));
}

static json_t *book_json(const struct book *book)
{
    return book ? json_pack("{ssssssss?}", "name", book->name, "title", book->title, "figure",
                            book->figure, "note", book->note)
                : json_null();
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
    object = json_with_all(object, textbook_json(replay, row));
    if (info.has_pids)
        object = json_with(object, "processes", processes_json(row, trace));
    if (replay->request.steps)
        object = json_with_all(object, steps_json(replay, row, trace));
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
    return json_pack("{sososo}", "trace", trace_facts_json(&facts), "results", rows, "book",
                     book_json(replay->request.book));
}

static void warn_of_stopped_clocks(struct call *call, const struct replay *replay)
{
    for (const struct replay_row *row = replay->rows; row < replay->rows + replay->shown; row++) {
        const char *name = row->policy.policy->name;
        char text[256];
        snprintf(text, sizeof text,
                 "%s acts at clock ticks, and none came; mark them with | among the references, "
                 "or shorten the interval, as in %s:interval=4",
                 name, name);
        if (row->policy.policy->tick && row->counts.references > 1 && !row->counts.ticks)
            call_warn(call, text);
    }
}

static json_t *replay_task(struct call *call, struct error *err)
{
    struct replay_request request;
    struct replay replay = {0};
    struct trace_task task;
    json_t *result = NULL;
    if (read_request(call, &request, err) && replay_plan(&replay, &request, err) &&
        trace_task_open(call, &task, err)) {
        if (replay_run(&replay, &task.reading, err)) {
            warn_of_stopped_clocks(call, &replay);
            result = answer(&replay, &task);
        }
        trace_close(task.reading.trace);
    }
    replay_free(&replay);
    return result;
}

const struct method replay_method = {
    "replay",
    PARAMS(TRACE_PARAMS, {"policy", .type = PARAM_TEXT}, {"frames", .type = PARAM_TEXT},
           {"scope", .type = PARAM_TEXT}, {"seed", .type = PARAM_COUNT},
           {"classes", .type = PARAM_FLAG}, {"steps", .type = PARAM_FLAG},
           {"start", .type = PARAM_TEXT}, {"book", .type = PARAM_TEXT},
           {"tlb", .type = PARAM_COUNT}, {"tlb_policy", .type = PARAM_TEXT}),
    .task = replay_task,
};
