#include "results/study.h"

#include "plan/axes.h"
#include "proto/json.h"
#include "results/figures.h"
#include "results/ranking.h"
#include "results/summary.h"
#include <math.h>
#include <string.h>

/* For Jain's index. */
struct shares {
    double count, sum, squares;
};

/* The time awake for each reference of a kind: infinite with no progress, NaN if none has run. */
static double reference_time(const struct run_result *run, const char *kind, double baseline_ns,
                             struct shares *shares)
{
    double references = 0, awake_ns = 0;
    for (size_t i = 0; i < run->listed; i++) {
        const struct process_status *process = &run->processes[i];
        double own_ns = (double)(process->counters.elapsed_ns - process->counters.sleep_ns);
        if (own_ns == 0 || strcmp(process->name, kind) != 0)
            continue;
        references += (double)process->counters.references;
        awake_ns += own_ns;
        double progress = baseline_ns * (double)process->counters.references / own_ns;
        if (!isnan(progress))
            *shares = (struct shares){shares->count + 1, shares->sum + progress,
                                      shares->squares + progress * progress};
    }
    return awake_ns == 0 ? (double)NAN : references == 0 ? (double)INFINITY : awake_ns / references;
}

static bool add_slowdowns(sqlite3 *db, const struct run_result *run, json_t *baselines, json_t *row,
                          struct error *err)
{
    struct shares shares = {0};
    json_t *slowdowns = json_object(), *times = json_object();
    bool ok = true;
    const char *kind;
    json_t *baseline;
    json_object_foreach (baselines, kind, baseline) {
        double baseline_ns = (double)NAN;
        ok = ok && study_baseline_time(db, run->study, (uint64_t)json_integer_value(baseline),
                                       &baseline_ns, err);
        double time_ns = reference_time(run, kind, baseline_ns, &shares);
        if (!isnan(time_ns))
            times = json_with(times, kind, json_figure(time_ns));
        if (!isnan(time_ns / baseline_ns))
            slowdowns = json_with(slowdowns, kind, json_figure(time_ns / baseline_ns));
    }
    int status = json_object_set_new(row, "slowdowns", slowdowns);
    status |= json_object_set_new(row, "reference_ns", times);
    status |=
        json_object_set_new(row, "progress_fairness",
                            json_ratio(shares.sum * shares.sum, shares.count * shares.squares));
    return ok && (status == 0 || error_memory(err));
}

static json_t *row_json(sqlite3 *db, const struct study_row *stored, uint64_t processes,
                        struct error *err)
{
    struct run_result run = {.id = stored->run};
    json_t *row = NULL;
    if (run_result_load(db, &run, true, err)) {
        row = json_with(json_object(), "settings", json_incref(stored->settings));
        row = json_with_all(row, summary_json(&run, &processes));
        if (!row)
            (void)error_memory(err);
    }
    if (row && stored->baselines && !add_slowdowns(db, &run, stored->baselines, row, err)) {
        json_decref(row);
        row = NULL;
    }
    run_result_free(&run);
    return row;
}

struct summing {
    struct points points;
    const json_t *axes;
    const atomic_bool *cancel;
};

static bool add_to_point(sqlite3 *db, const struct study_row *stored, void *context,
                         struct error *err)
{
    struct summing *summing = context;
    if (summing->cancel && *summing->cancel)
        return error_failed(err, "cancelled");
    if (!stored->done)
        return true;
    json_t *settings = axes_settings(summing->axes, stored->point - 1);
    json_t *row = row_json(db, stored, 0, err);
    bool ok =
        row && (points_add(&summing->points, stored->point, settings, row) || error_memory(err));
    json_decref(row);
    json_decref(settings);
    return ok;
}

/* The verdict needs every point, and the baselines. */
static bool is_whole(const json_t *study, const json_t *axes)
{
    size_t points = 1;
    for (size_t i = 0; i < json_array_size(axes); i++)
        points *= json_array_size(json_object_get(json_array_get(axes, i), "values"));
    return points > 0 && points == json_array_size(json_object_get(study, "points")) &&
           json_equal(json_object_get(study, "done"), json_object_get(study, "total"));
}

bool results_summarise(sqlite3 *db, json_t *study, const char *metric, const atomic_bool *cancel,
                       struct error *err)
{
    const json_t *kinds = json_object_get(study, "kinds");
    bool compare = strcmp(json_string_value(json_object_get(study, "kind")), "compare") == 0;
    if (metric && !figure_check(metric, kinds, compare, err))
        return false;
    struct summing summing = {.axes = json_object_get(study, "varied"), .cancel = cancel};
    const struct study_part whole = {.study = study_number(study)};
    bool ok = (points_init(&summing.points, kinds, compare, metric) || error_memory(err)) &&
              study_visit_ended(db, &whole, 0, add_to_point, &summing, err);
    ok = ok &&
         ((points_close(&summing.points) &&
           json_object_set(study, "points", summing.points.list) == 0 &&
           json_object_set_new(study, "verdict",
                               compare && is_whole(study, summing.axes) ? ranking_verdict(study)
                                                                        : json_null()) == 0) ||
          error_memory(err));
    points_free(&summing.points);
    return ok;
}

struct page_filling {
    const struct results_page *page;
    json_t *rows;
    uint64_t last, processes;
    bool more;
};

static bool add_to_page(sqlite3 *db, const struct study_row *stored, void *context,
                        struct error *err)
{
    struct page_filling *state = context;
    state->more = json_array_size(state->rows) >= state->page->limit ||
                  state->processes >= MAX_LISTED_PROCESSES;
    if (state->more)
        return false;
    json_t *row = row_json(db, stored, state->page->processes, err);
    state->last = stored->row;
    state->processes += json_array_size(json_object_get(row, "processes"));
    return row && (json_array_append_new(state->rows, row) == 0 || error_memory(err));
}

json_t *results_rows(sqlite3 *db, const struct results_page *page, struct error *err)
{
    struct page_filling state = {page, json_array(), page->after, 0, false};
    if (!study_visit_ended(db, &page->part, page->after, add_to_page, &state, err) && !state.more) {
        json_decref(state.rows);
        return NULL;
    }
    json_t *result = json_with(json_object(), "study", json_count(page->part.study));
    result = json_with(json_with(result, "rows", state.rows), "after", json_count(state.last));
    return json_with(result, "more", json_boolean(state.more));
}
