#include "plan/axes.h"

#include "base/commas.h"
#include "base/units.h"
#include "plan/axis.h"
#include "proto/json.h"
#include "workload/settings.h"
#include <stdio.h>
#include <string.h>

static bool add_axis(struct plan *plan, const char *text, struct error *err)
{
    if (json_array_size(plan->axes) == MAX_VARIED)
        return error_input(err, "a study varies at most %d keys", MAX_VARIED);
    json_t *axis = axis_parse(text, MAX_STUDY_RUNS, err);
    if (!axis || (json_array_append_new(plan->axes, axis) != 0 && !error_memory(err)))
        return false;
    const char *key = axis_key(axis);
    for (size_t i = 0; i + 1 < json_array_size(plan->axes); i++)
        if (axis_same_key(axis_key(json_array_get(plan->axes, i)), key))
            return error_input(err, "--vary %.160s: %.160s is varied already; give one list", text,
                               axis_key(json_array_get(plan->axes, i)));
    return !plan->request.seeds || !axis_same_key(key, "seed") ||
           error_input(err, "give --seeds or --vary seed, not both");
}

static bool is_set(const struct mix_input *input, const char *key)
{
    for (size_t i = 0; i < input->override_count; i++) {
        char given[64];
        const char *text = input->overrides[i];
        snprintf(given, sizeof given, "%.*s", (int)strcspn(text, "="), text);
        if (axis_same_key(commas_trim(given), key))
            return true;
    }
    return false;
}

/*
 * Each scope, or each of Linux's reclaims, which have no scope; without and with the mix's swapper.
 * A key that the user has set stays as it is.
 */
static bool add_usual_axes(struct plan *plan, struct error *err)
{
    const struct mix_input *input = plan->request.input;
    struct mix *mix = mix_load(input, err);
    if (!mix)
        return false;
    enum load_control control = mix->system.load_control;
    bool scoped = mix->system.vm.reclaim == RECLAIM_POLICY;
    const char *first = scoped ? "scope" : "reclaim";
    mix_free(mix);
    const struct setting *setting = setting_find(IN_SYSTEM, "load-control");
    char swapper[64];
    snprintf(swapper, sizeof swapper, "%s=none,%s", setting->name,
             setting->choices[control == LOAD_NONE ? LOAD_WORKING_SET : control]);
    return (is_set(input, first) ||
            add_axis(plan, scoped ? "scope=global,process,job" : "reclaim=classic,mglru", err)) &&
           (is_set(input, setting->name) || add_axis(plan, swapper, err)) &&
           (json_array_size(plan->axes) > 0 ||
            error_input(err,
                        "%s and load-control are both set, so say what to compare with "
                        "--vary KEY=LIST",
                        first));
}

static bool count_points(const struct plan *plan, size_t *points, struct error *err)
{
    double count = 1;
    for (size_t i = 0; i < json_array_size(plan->axes); i++)
        count *= (double)json_array_size(axis_values(json_array_get(plan->axes, i)));
    double runs = count * (double)max_u64(plan->request.seeds, 1);
    if (runs > MAX_STUDY_RUNS)
        return error_input(err, "that is %s runs, and the limit for a study is %s",
                           runs < 1e18 ? format_count((uint64_t)runs).text : "over 10^18",
                           format_count(MAX_STUDY_RUNS).text);
    *points = (size_t)count;
    return !plan->request.compare || count <= MAX_COMPARED_POINTS ||
           error_input(err, "that is %s cases, and the limit for a comparison is %s; try a sweep",
                       format_count(*points).text, format_count(MAX_COMPARED_POINTS).text);
}

bool axes_make(struct plan *plan, size_t *points, struct error *err)
{
    const struct plan_request *request = &plan->request;
    size_t count = json_array_size(request->vary);
    if (count == 0 && !request->compare && !request->seeds)
        return error_input(err, "say what to sweep with --vary KEY=LIST, such as "
                                "--vary frames=256,512,1024, or with --seeds N");
    plan->axes = json_array();
    if (!plan->axes)
        return error_memory(err);
    for (size_t i = 0; i < count; i++)
        if (!add_axis(plan, json_string_value(json_array_get(request->vary, i)), err))
            return false;
    return (count > 0 || !request->compare || add_usual_axes(plan, err)) &&
           count_points(plan, points, err);
}

json_t *axes_settings(const json_t *axes, size_t point)
{
    json_t *settings = json_object();
    for (size_t i = 0; i < json_array_size(axes); i++) {
        const json_t *axis = json_array_get(axes, i);
        json_t *value = json_array_get(axis_values(axis), axis_place(axes, i, point));
        settings = json_with(settings, axis_key(axis), json_incref(value));
    }
    return settings;
}
