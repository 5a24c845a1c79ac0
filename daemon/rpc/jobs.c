/* The method `jobs`: references from a given state of several jobs' PMTs and the MBT. */
#include "vm/jobs.h"
#include "net/method.h"
#include "proto/json.h"
#include <stdlib.h>
#include <string.h>

enum { MAX_JOBS = 64, MAX_REFERENCES = 10000, POLICY_TEXT = 256 };

struct exercise {
    struct jobs_config config;
    uint32_t pages[MAX_JOBS];
    struct job_frame frames[MAX_GIVEN_FRAMES];
    uint32_t order[MAX_GIVEN_FRAMES];
    bool ordered[MAX_GIVEN_FRAMES];
};

static bool is_below(const json_t *value, uint64_t bound)
{
    return json_is_integer(value) && (uint64_t)json_integer_value(value) < bound;
}

/* The row of a frame, which must hold a page or be free, as `holds_page` says. */
static struct job_frame *frame_at(struct exercise *exercise, const json_t *number, bool holds_page,
                                  struct error *err)
{
    long long frame = json_integer_value(number);
    struct jobs_config *config = &exercise->config;
    uint32_t bound = config->frame_count ? config->frame_count : MAX_GIVEN_FRAMES;
    if (!is_below(number, bound))
        error_set(err, ERROR_INPUT, "a frame is a number from 0 to %u", bound - 1);
    else if (holds_page && exercise->frames[frame].holds != HOLDS_PAGE)
        error_set(err, ERROR_INPUT, "frame %lld holds no job's page", frame);
    else if (!holds_page && exercise->frames[frame].holds == HOLDS_PAGE)
        error_set(err, ERROR_INPUT, "frame %lld already holds a page of job %u", frame,
                  exercise->frames[frame].job + 1);
    else
        return &exercise->frames[frame];
    return NULL;
}

static bool read_pmt(struct exercise *exercise, uint32_t job, const json_t *pmt, struct error *err)
{
    if (json_array_size(pmt) < 1 || json_array_size(pmt) > MAX_GIVEN_PAGES)
        return error_input(err, "a PMT is a list of 1 to %d frames", MAX_GIVEN_PAGES);
    exercise->pages[job] = (uint32_t)json_array_size(pmt);
    for (uint32_t page = 0; page < exercise->pages[job]; page++) {
        if (json_is_null(json_array_get(pmt, page)))
            continue;
        struct job_frame *row = frame_at(exercise, json_array_get(pmt, page), false, err);
        if (!row)
            return false;
        *row = (struct job_frame){HOLDS_PAGE, job, page, .uses = 1};
    }
    return true;
}

enum frame_list { LIST_OS, LIST_USED, LIST_DIRTY, LIST_ORDER, LIST_USES };

/* An item of `uses` is [frame, count]; one of any other list is a frame. */
static bool read_item(struct exercise *exercise, enum frame_list list, const json_t *item,
                      struct error *err)
{
    struct job_frame *row = frame_at(exercise, list == LIST_USES ? json_array_get(item, 0) : item,
                                     list != LIST_OS, err);
    if (!row)
        return false;
    uint32_t frame = (uint32_t)(row - exercise->frames);
    row->holds = list == LIST_OS ? HOLDS_OS : row->holds;
    row->used |= list == LIST_USED;
    row->dirty |= list == LIST_DIRTY;
    if (list == LIST_ORDER) {
        if (exercise->ordered[frame])
            return error_input(err, "frame %u is listed twice", frame);
        exercise->ordered[frame] = true;
        exercise->order[exercise->config.order_count++] = frame;
    }
    if (list == LIST_USES)
        row->uses = (uint64_t)json_integer_value(json_array_get(item, 1));
    return list != LIST_USES || (row->uses >= 1 && row->uses <= MAX_GIVEN_USES) ||
           error_input(err, "frame %u: a count is from 1, for the use that loaded the page, to %d",
                       frame, MAX_GIVEN_USES);
}

static bool read_lists(struct call *call, struct exercise *exercise, struct error *err)
{
    static const char *const names[] = {"os", "used", "dirty", "order", "uses"};
    for (enum frame_list list = LIST_OS; list <= LIST_USES; list++) {
        const json_t *items = call_param(call, names[list]);
        bool ok = !items || json_is_array(items) || error_input(err, "it must be an array");
        for (size_t i = 0; ok && i < json_array_size(items); i++)
            ok = read_item(exercise, list, json_array_get(items, i), err);
        if (!ok) {
            error_prefix(err, "%s", names[list]);
            return false;
        }
    }
    return true;
}

/* Memory ends with the last frame named, and pages are as old as their frames' order, by default.
 */
static bool fill_in(struct exercise *exercise, struct error *err)
{
    struct jobs_config *config = &exercise->config;
    bool ordered = config->order_count > 0;
    for (uint32_t frame = 0; frame < MAX_GIVEN_FRAMES; frame++) {
        if (exercise->frames[frame].holds != HOLDS_NOTHING)
            config->frame_count = max_u32(config->frame_count, frame + 1);
        if (exercise->frames[frame].holds != HOLDS_PAGE || exercise->ordered[frame])
            continue;
        if (ordered)
            return error_input(err, "order: frame %u holds a page, but is not listed", frame);
        exercise->order[config->order_count++] = frame;
    }
    return config->frame_count > 0 ||
           error_input(err, "no frame is named; give the number of frames");
}

static bool read_exercise(struct call *call, struct exercise *exercise, struct error *err)
{
    struct jobs_config *config = &exercise->config;
    const json_t *pmts = call_param(call, "pmts");
    const char *policy = call_text(call, "policy");
    *config =
        (struct jobs_config){.scope = call_flag(call, "local") ? SCOPE_PROCESS : SCOPE_GLOBAL,
                             .seed = call_count(call, "seed", 1),
                             .pages = exercise->pages,
                             .job_count = (uint32_t)min_u64(json_array_size(pmts), UINT32_MAX),
                             .frames = exercise->frames,
                             .frame_count = (uint32_t)call_count(call, "frames", 0),
                             .order = exercise->order};
    if (!policy_parse(policy                     ? policy
                      : call_param(call, "uses") ? "lfu"
                                                 : "lru",
                      &config->policy, err))
        return false;
    if (config->policy.policy->flags & (POLICY_FUTURE | POLICY_VARIABLE))
        return error_input(err, "%s only works in a replay", config->policy.policy->name);
    if (config->job_count < 1 || config->job_count > MAX_JOBS)
        return error_input(err, "give the PMTs of 1 to %d jobs", MAX_JOBS);
    for (uint32_t job = 0; job < config->job_count; job++) {
        if (!read_pmt(exercise, job, json_array_get(pmts, job), err)) {
            error_prefix(err, "job %u", job + 1);
            return false;
        }
    }
    return read_lists(call, exercise, err) && fill_in(exercise, err);
}

static json_t *frame_json(uint32_t frame, struct job_frame row)
{
    static const char *const states[] = {
        [HOLDS_NOTHING] = "free", [HOLDS_OS] = "os", [HOLDS_PAGE] = "in-use"};
    json_t *object = json_pack("{soss}", "frame", json_count(frame), "state", states[row.holds]);
    if (row.holds != HOLDS_PAGE)
        return object;
    return json_with_all(object, json_pack("{sosososbsbsb}", "job", json_count(row.job + 1), "page",
                                           json_count(row.page), "uses", json_count(row.uses),
                                           "used", row.used, "dirty", row.dirty, "hand", row.hand));
}

static json_t *tables_json(const struct jobs *jobs, const struct jobs_config *config)
{
    json_t *pmts = json_array();
    json_t *mbt = json_array();
    for (uint32_t job = 0; job < config->job_count; job++) {
        json_t *pmt = json_array();
        for (uint32_t page = 0; page < config->pages[job]; page++) {
            uint32_t frame = jobs_page(jobs, job, page);
            pmt = json_with_item(pmt, frame == NO_FRAME ? json_null() : json_count(frame));
        }
        pmts = json_with_item(pmts, pmt);
    }
    for (uint32_t frame = 0; frame < config->frame_count; frame++)
        mbt = json_with_item(mbt, frame_json(frame, jobs_frame(jobs, frame)));
    return json_with(json_with(json_object(), "pmts", pmts), "mbt", mbt);
}

static json_t *make_reference(struct jobs *jobs, uint32_t job_count, const json_t *given,
                              struct error *err)
{
    static const char *const outcomes[] = {[JOB_HIT] = "present",
                                           [JOB_FAULT] = "page-fault",
                                           [JOB_ADDRESSING_FAULT] = "addressing-fault"};
    const json_t *job = json_object_get(given, "job");
    const json_t *page = json_object_get(given, "page");
    if (!is_below(job, job_count + 1) || json_integer_value(job) == 0 ||
        !is_below(page, INT64_MAX)) {
        error_set(err, ERROR_INPUT, "a reference needs a job from 1 to %u, and a page", job_count);
        return NULL;
    }
    struct job_reference made = {(uint32_t)json_integer_value(job) - 1,
                                 (uint64_t)json_integer_value(page),
                                 .write = json_is_true(json_object_get(given, "write"))};
    if (!jobs_reference(jobs, &made, err))
        return NULL;
    return json_pack(
        "{sOsOsbsssososo}", "job", job, "page", page, "write", made.write, "outcome",
        outcomes[made.outcome], "frame",
        made.outcome == JOB_ADDRESSING_FAULT ? json_null() : json_count(made.frame), "victim",
        made.replaced.holds == HOLDS_PAGE ? frame_json(made.frame, made.replaced) : json_null(),
        "writes", json_count(made.writes));
}

static json_t *work_through(struct jobs *jobs, const struct jobs_config *config,
                            const json_t *references, struct error *err)
{
    char policy[POLICY_TEXT];
    if (json_array_size(references) > MAX_REFERENCES ||
        (references && !json_is_array(references))) {
        error_set(err, ERROR_INPUT, "references: it is a list of at most %d", MAX_REFERENCES);
        return NULL;
    }
    policy_format(&config->policy, policy, sizeof policy);
    json_t *result = json_pack("{ssssso}", "policy", policy, "rule", config->policy.policy->help,
                               "before", tables_json(jobs, config));
    json_t *steps = json_array();
    for (size_t i = 0; steps && i < json_array_size(references); i++)
        steps = json_with_item(
            steps, make_reference(jobs, config->job_count, json_array_get(references, i), err));
    return json_with(json_with(result, "steps", steps), "after", tables_json(jobs, config));
}

static json_t *run_jobs(struct call *call, struct error *err)
{
    struct exercise *exercise = calloc(1, sizeof *exercise);
    struct jobs *jobs =
        exercise && read_exercise(call, exercise, err) ? jobs_create(&exercise->config, err) : NULL;
    json_t *result =
        jobs ? work_through(jobs, &exercise->config, call_param(call, "references"), err) : NULL;
    jobs_destroy(jobs);
    free(exercise);
    return result;
}

const struct method jobs_method = {
    "jobs",
    PARAMS({"pmts", .type = PARAM_ANY, .required = true},
           {"frames", .type = PARAM_COUNT, .most = MAX_GIVEN_FRAMES}, {"os", .type = PARAM_ANY},
           {"uses", .type = PARAM_ANY}, {"used", .type = PARAM_ANY}, {"dirty", .type = PARAM_ANY},
           {"order", .type = PARAM_ANY}, {"policy", .type = PARAM_TEXT},
           {"local", .type = PARAM_FLAG}, {"seed", .type = PARAM_COUNT},
           {"references", .type = PARAM_ANY}),
    .task = run_jobs};
