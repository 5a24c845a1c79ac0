#include "plan/plan.h"

#include "base/array.h"
#include "base/units.h"
#include "plan/axes.h"
#include "plan/axis.h"
#include "plan/baseline.h"
#include "plan/fingerprint.h"
#include "proto/json.h"
#include "sched/sim.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct planner {
    struct plan *plan;
    struct fingerprint print;
    uint64_t first_seed;
    json_t *baseline_rows; /* by the text of their mixes */
};

struct mix *plan_load(const struct plan *plan, const json_t *overrides, struct error *err)
{
    struct mix_input input = *plan->request.input;
    const char **all = calloc(input.override_count + json_array_size(overrides) + 1, sizeof *all);
    if (!all) {
        (void)error_memory(err);
        return NULL;
    }
    for (size_t i = 0; i < input.override_count; i++)
        all[i] = input.overrides[i];
    for (size_t i = 0; i < json_array_size(overrides); i++)
        all[input.override_count++] = json_string_value(json_array_get(overrides, i));
    input.overrides = all;
    struct mix *mix = mix_load(&input, err);
    free(all);
    return mix;
}

/*
 * Makes an error say which point it is about. The loader takes a varied value for a --set, so where
 * it blames one, the option's name is corrected instead.
 */
static bool blame(const struct plan_row *row, struct error *err)
{
    char point[400] = "";
    for (size_t i = 0; err->kind == ERROR_INPUT && i < json_object_size(row->settings); i++) {
        const char *assignment = json_string_value(json_array_get(row->overrides, i));
        const char *option = strstr(err->text, ": --set ");
        const char *value = option ? option + strlen(": --set ") : "";
        if (strncmp(value, assignment, strlen(assignment)) == 0)
            return error_input(err, "%.*s: --vary %s", (int)(option - err->text), err->text, value);
        strlcat(point, i > 0 ? " " : "", sizeof point);
        strlcat(point, assignment, sizeof point);
    }
    if (*point)
        error_set(err, ERROR_INPUT, "%s (at %s)", err->text, point);
    return false;
}

static double size_of(const struct mix *mix)
{
    double references = 0;
    for (size_t i = 0; i < mix->kind_count; i++) {
        const struct process_kind *kind = &mix->kinds[i];
        double length = kind->references ? (double)kind->references : 1e12;
        double awake = kind->sleep ? (double)kind->burst / (double)(kind->burst + kind->sleep) : 1;
        double by_time = awake * (double)mix->system.duration / (double)mix->system.access_time;
        references += (double)kind->count * (by_time > 0 ? fmin(length, by_time) : length);
    }
    double capacity = (double)mix->system.duration / (double)mix->system.access_time;
    return 1 + (capacity > 0 ? fmin(references, capacity) : references);
}

/* Refuses a wrong mix. Want of memory is no reason: the run may be made later, or on another host.
 */
static bool check_run(const struct plan *plan, const struct mix *mix, struct error *err)
{
    if (!mix_can_end(mix))
        return error_input(err,
                           "%s is endless, so its runs would never finish; give it a duration, as "
                           "in --set duration=10s",
                           plan->request.input->name);
    struct error refusal;
    struct sim *sim = sim_create(mix, &(struct sim_observer){0}, &refusal);
    if (sim)
        sim_destroy(sim);
    return sim || refusal.kind != ERROR_INPUT || error_input(err, "%s", refusal.text);
}

/* Takes the row's JSON, which may be NULL for want of memory. */
static bool add_row(struct plan *plan, struct plan_row row, struct error *err)
{
    if (plan->count < MAX_STUDY_RUNS && row.settings && row.overrides &&
        ARRAY_RESERVE(plan->rows, plan->capacity, plan->count + 1)) {
        plan->rows[plan->count++] = row;
        return true;
    }
    json_decref(row.settings);
    json_decref(row.overrides);
    if (plan->count < MAX_STUDY_RUNS)
        return error_memory(err);
    return error_input(err, "with its baselines, that is past the limit of %s runs for a study",
                       format_count(MAX_STUDY_RUNS).text);
}

static struct plan_row row_at(const struct plan *plan, size_t point, const uint64_t *seed)
{
    struct plan_row row = {point, NO_KIND, axes_settings(plan->axes, point), json_array(), NULL, 0};
    if (seed)
        row.settings = json_with(row.settings, "seed", json_count(*seed));
    const char *key;
    json_t *value;
    json_object_foreach (row.settings, key, value)
        row.overrides = json_with_item(row.overrides, axis_assignment(key, value));
    return row;
}

/* Takes what the study says of itself from the mix of its first point. */
static bool describe(struct planner *planner, const struct mix *mix, struct error *err)
{
    struct plan *plan = planner->plan;
    if (plan->request.compare && mix->kind_count > MAX_COMPARED_KINDS)
        return error_input(err, "%s has %zu kinds of process, and the limit for a comparison is %d",
                           plan->request.input->name, mix->kind_count, MAX_COMPARED_KINDS);
    planner->first_seed = mix->system.seed;
    plan->kinds = json_array();
    for (size_t i = 0; i < mix->kind_count; i++)
        plan->kinds = json_with_item(plan->kinds, json_text(mix->kinds[i].name));
    plan->mix_text = mix_text(mix, err);
    return plan->mix_text && (plan->kinds || error_memory(err));
}

/* A seed makes no mix wrong, so a point is checked once. */
static bool add_point(struct planner *planner, size_t point, struct error *err)
{
    struct plan *plan = planner->plan;
    struct plan_row row = row_at(plan, point, NULL);
    struct mix *mix = (row.settings && row.overrides) || error_memory(err)
                          ? plan_load(plan, row.overrides, err)
                          : NULL;
    bool ok = (mix && check_run(plan, mix, err)) || blame(&row, err);
    json_decref(row.settings);
    json_decref(row.overrides);
    ok = ok && (point > 0 || describe(planner, mix, err)) &&
         fingerprint_traces(&planner->print, mix, plan->request.cancel, err);
    for (uint64_t i = 0; ok && i < max_u64(plan->request.seeds, 1); i++) {
        uint64_t seed = planner->first_seed + i;
        row = row_at(plan, point, plan->request.seeds ? &seed : NULL);
        row.size = size_of(mix);
        ok = add_row(plan, row, err);
    }
    mix_free(mix);
    return ok;
}

/* Takes the row's JSON. Gives the number of the row that runs its mix, adding it if none does. */
static json_t *share_row(struct planner *planner, struct plan_row row, struct error *err)
{
    struct plan *plan = planner->plan;
    struct mix *mix = plan_load(plan, row.overrides, err);
    char *text = mix && check_run(plan, mix, err) ? mix_text(mix, err) : NULL;
    json_t *number = text ? json_object_get(planner->baseline_rows, text) : NULL;
    if (text && !number) {
        row.size = size_of(mix);
        if (add_row(plan, row, err) &&
            (json_object_set_new(planner->baseline_rows, text, json_count(plan->count)) == 0 ||
             error_memory(err)))
            number = json_object_get(planner->baseline_rows, text);
    } else {
        json_decref(row.settings);
        json_decref(row.overrides);
    }
    free(text);
    mix_free(mix);
    return number;
}

static bool add_baseline(struct planner *planner, size_t index, const struct mix *mix,
                         uint32_t kind, struct error *err)
{
    struct plan_row shared = planner->plan->rows[index];
    json_t *changes = baseline_overrides(mix, kind);
    json_t *overrides = json_copy(shared.overrides);
    bool ok =
        json_array_extend(overrides, changes) == 0 &&
        json_array_size(overrides) == json_array_size(shared.overrides) + json_array_size(changes);
    bool absent = json_array_size(changes) == 0;
    json_decref(changes);
    if (!ok || absent) {
        json_decref(overrides);
        return ok || error_memory(err);
    }
    struct plan_row row = {shared.point, kind, json_incref(shared.settings), overrides, NULL, 0};
    json_t *number = share_row(planner, row, err);
    if (!number && err->kind == ERROR_INPUT)
        error_prefix(err, "running %s alone", mix->kinds[kind].name);
    return number && (json_object_set(shared.baselines, mix->kinds[kind].name, number) == 0 ||
                      error_memory(err));
}

static bool add_baselines(struct planner *planner, size_t index, struct error *err)
{
    struct plan *plan = planner->plan;
    plan->rows[index].baselines = json_object();
    struct mix *mix = plan_load(plan, plan->rows[index].overrides, err);
    bool ok = mix && ((plan->rows[index].baselines && planner->baseline_rows) || error_memory(err));
    for (uint32_t kind = 0; ok && kind < mix->kind_count; kind++)
        ok = add_baseline(planner, index, mix, kind, err);
    mix_free(mix);
    return ok;
}

static bool set_fingerprint(struct planner *planner, struct error *err)
{
    struct plan *plan = planner->plan;
    size_t size = 0;
    char *axes = message_line(plan->axes, &size);
    if (!axes)
        return error_memory(err);
    const struct unit_text seeds = format_count(plan->request.seeds);
    const char *parts[] = {model_version, plan->request.compare ? "compare" : "sweep",
                           plan->mix_text, axes, seeds.text};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        fingerprint_text(&planner->print, parts[i]);
    snprintf(plan->fingerprint, sizeof plan->fingerprint, "%016" PRIx64, planner->print.digest);
    free(axes);
    return true;
}

static bool not_cancelled(const struct plan *plan, struct error *err)
{
    return !*plan->request.cancel || error_failed(err, "cancelled");
}

bool plan_make(struct plan *plan, const struct plan_request *request, struct error *err)
{
    *plan = (struct plan){.request = *request};
    struct planner planner = {.plan = plan, .baseline_rows = json_object()};
    size_t points = 0;
    bool ok = axes_make(plan, &points, err);
    for (size_t point = 0; ok && point < points; point++)
        ok = not_cancelled(plan, err) && add_point(&planner, point, err);
    for (size_t i = 0, rows = plan->count; ok && request->compare && i < rows; i++)
        ok = not_cancelled(plan, err) && add_baselines(&planner, i, err);
    ok = ok && set_fingerprint(&planner, err);
    json_decref(planner.print.traces);
    json_decref(planner.baseline_rows);
    return ok;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        json_decref(plan->rows[i].settings);
        json_decref(plan->rows[i].overrides);
        json_decref(plan->rows[i].baselines);
    }
    free(plan->rows);
    free(plan->mix_text);
    json_decref(plan->axes);
    json_decref(plan->kinds);
}
