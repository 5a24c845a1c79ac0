#include "results/figures.h"

#include "base/suggest.h"
#include "proto/json.h"
#include "results/summary.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const usual[] = {
    "throughput",    "cpu_utilization", "disk_utilization", "faults",           "fault_rate",
    "eat_ns",        "slowdown",        "fairness",         "references",       "time_s",
    "page_ins",      "page_outs",       "swap_outs",        "mean_working_set", "mean_demand",
    "pressure_some", "pressure_full"};

/* The members of a comparison's rows that hold a figure for each kind. */
static const char *const by_kind[] = {"slowdowns", "reference_ns"};

static const json_t *find(const json_t *row, const char *name)
{
    const char *first = strchr(name, '.'), *last = strrchr(name, '.');
    if (!first)
        return json_object_get(row, name);
    char member[32];
    snprintf(member, sizeof member, "%.*s", (int)(first - name), name);
    const json_t *value = json_object_get(json_object_get(row, member), first + 1);
    const json_t *kinds = json_object_get(row, "kinds");
    for (size_t i = 0; !value && i < json_array_size(kinds); i++) {
        const json_t *own = json_object_get(json_array_get(kinds, i), "name");
        if (json_string_length(own) == (size_t)(last - name) &&
            strncmp(json_string_value(own), name, json_string_length(own)) == 0)
            value = json_object_get(json_array_get(kinds, i), last + 1);
    }
    return value;
}

static json_t *with_compared(json_t *names, const json_t *kinds)
{
    names = json_with_item(names, json_string("progress_fairness"));
    for (size_t i = 0; i < COUNT_OF(by_kind); i++)
        for (size_t k = 0; k < json_array_size(kinds); k++)
            names =
                json_with_item(names, json_sprintf("%s.%s", by_kind[i],
                                                   json_string_value(json_array_get(kinds, k))));
    return names;
}

static json_t *with_responses(json_t *names, const json_t *kinds)
{
    static const char *const ranks[] = {"median", "p99", "worst"};
    for (size_t k = 0; k < json_array_size(kinds); k++)
        for (size_t i = 0; i < COUNT_OF(ranks); i++)
            names = json_with_item(names, json_sprintf("%s.response_%s_s",
                                                       json_string_value(json_array_get(kinds, k)),
                                                       ranks[i]));
    return names;
}

static json_t *with_numbers(json_t *names, const char *owner, json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value)
        if (json_is_number(value))
            names = json_with_item(names, json_sprintf("%s%s%s", owner, *owner ? "." : "", key));
    return names;
}

/* The numbers in the summary of a made-up run, in which no ratio lacks a divisor. */
static json_t *all_names(const json_t *kinds)
{
    struct process_status process = {
        .name = "", .state = "ended", .counters = {.references = 1, .user_ns = 1}};
    const struct run_result result = {.config = "{}",
                                      .totals = {.time_ns = 1, .user_ns = 1, .references = 1},
                                      .processes = &process,
                                      .listed = 1,
                                      .responses = &(struct response){1, 1, 1, 1},
                                      .kind_count = 1};
    json_t *summary = summary_json(&result, &(uint64_t){0});
    json_t *names = summary ? with_numbers(json_array(), "", summary) : NULL;
    for (size_t i = 0; i < json_array_size(kinds); i++)
        names = with_numbers(names, json_string_value(json_array_get(kinds, i)),
                             json_array_get(json_object_get(summary, "kinds"), 0));
    json_decref(summary);
    return names;
}

static bool has_name(const json_t *names, const char *name)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        if (strcmp(json_string_value(json_array_get(names, i)), name) == 0)
            return true;
    return false;
}

bool figure_check(const char *name, const json_t *kinds, bool compare, struct error *err)
{
    json_t *names = compare ? with_compared(all_names(kinds), kinds) : all_names(kinds);
    if (!names)
        return error_memory(err);
    struct suggestion near = {.typed = name};
    bool found = has_name(names, name);
    for (size_t i = 0; !found && i < json_array_size(names); i++)
        suggestion_offer(&near, json_string_value(json_array_get(names, i)));
    if (!found)
        error_set(err, ERROR_INPUT, "--metric %.160s: a run has no such figure%s", name,
                  near.best ? suggestion_hint(&near)
                            : "; try cpu_utilization, throughput, faults or KIND.faults");
    json_decref(names);
    return found;
}

bool points_init(struct points *points, const json_t *kinds, bool compare, const char *metric)
{
    json_t *names = json_array();
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        names = json_with_item(names, json_string(usual[i]));
    if (compare)
        names = with_responses(with_compared(names, kinds), kinds);
    if (metric && !has_name(names, metric))
        names = json_with_item(names, json_string(metric));
    *points = (struct points){names, json_array(), NULL,
                              calloc(json_array_size(names) + 1, sizeof *points->estimates)};
    return points->names && points->list && points->estimates;
}

/* A figure that none of its rows has is left out. */
bool points_close(struct points *points)
{
    if (!points->open)
        return true;
    json_t *mean = json_object(), *ci95 = json_object();
    for (size_t i = 0; i < json_array_size(points->names); i++) {
        const char *name = json_string_value(json_array_get(points->names, i));
        struct estimate *estimate = &points->estimates[i];
        if (estimate->count == 0)
            continue;
        mean = json_with(mean, name, json_figure(estimate->mean));
        ci95 = json_with(ci95, name, json_figure(estimate_ci95(estimate)));
        *estimate = (struct estimate){0};
    }
    int status = json_object_set_new(points->open, "mean", mean);
    status |= json_object_set_new(points->open, "ci95", ci95);
    points->open = NULL;
    return status == 0;
}

static bool open_point(struct points *points, uint64_t number, json_t *settings)
{
    json_t *point = json_pack("{sIsOs[]si}", "point", (json_int_t)number, "settings", settings,
                              "runs", "thrashing", 0);
    if (json_array_append_new(points->list, point) != 0)
        return false;
    points->open = point;
    return true;
}

bool points_add(struct points *points, uint64_t point, json_t *settings, const json_t *row)
{
    bool same = json_integer_value(json_object_get(points->open, "point")) == (json_int_t)point;
    if (!same && !(points_close(points) && open_point(points, point, settings)))
        return false;
    for (size_t i = 0; i < json_array_size(points->names); i++) {
        const json_t *value = find(row, json_string_value(json_array_get(points->names, i)));
        if (value)
            estimate_add(&points->estimates[i],
                         json_is_number(value) ? json_number_value(value) : (double)NAN);
    }
    json_t *thrashing = json_object_get(points->open, "thrashing");
    json_integer_set(thrashing, json_integer_value(thrashing) +
                                    json_is_true(json_object_get(row, "thrashing")));
    return json_array_append(json_object_get(points->open, "runs"), json_object_get(row, "run")) ==
           0;
}

void points_free(struct points *points)
{
    json_decref(points->names);
    json_decref(points->list);
    free(points->estimates);
}
