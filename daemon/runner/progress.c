/* A snapshot as JSON. */
#include "proto/json.h"
#include "results/summary.h"
#include "runner/runs.h"
#include "workload/settings.h"

json_t *progress_json(const struct snapshot *snapshot)
{
    const char *const *controls = setting_find(IN_SYSTEM, "load-control")->choices;
    bool live = run_state_live(snapshot->result.state);
    json_t *run = run_figures_json(&snapshot->result);
    run = json_with(run, "pace",
                    live && snapshot->pace > 0 ? json_real(snapshot->pace) : json_null());
    run = json_with(run, "load_control", json_text(live ? controls[snapshot->load_control] : NULL));
    run = json_with(run, "window_s", live ? json_seconds(snapshot->window_ns) : json_null());
    run = json_with(run, "sample_s", live ? json_seconds(snapshot->sample_ns) : json_null());
    run = json_with(run, "endless", json_boolean(live && snapshot->endless));
    return json_with(run, "fraction", live ? json_figure(snapshot->fraction) : json_null());
}
