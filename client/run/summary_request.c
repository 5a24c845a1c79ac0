/* Getting a run's summary from the daemon. summary.c prints it. */
#include "client/run/summary.h"

#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <math.h>

struct waiting {
    struct client *client;
    bool stops, warned;
};

/* A run whose request is cancelled is stopped, and its summary is still the answer. */
static bool on_interrupt(void *context, struct error *err)
{
    struct client *client = ((struct waiting *)context)->client;
    return rpc_cancel(client, client->channel->last_id, err);
}

static bool on_progress(void *context, const char *method, json_t *now, struct error *err)
{
    struct waiting *waiting = context;
    (void)method;
    (void)err;
    if (!waiting->warned && json_is_true(json_object_get(now, "endless"))) {
        waiting->warned = true;
        notice("run %" PRIu64 " has no end: %s", field_count(now, "run"),
               waiting->stops
                   ? "Ctrl-C stops it and prints the summary; --set duration=10s would give it one"
                   : "'workset stop' ends it");
    }
    double share = field_real(now, "fraction");
    progress_show(isnan(share) ? -1 : share, "run %" PRIu64 "%s  %s  CPU %s  %s faults",
                  field_count(now, "run"), field_is(now, "state", "paused") ? " (paused)" : "",
                  format_seconds(field_real(now, "time_s")).text,
                  format_share(field_real(now, "cpu_utilization")).text,
                  format_count(field_count(now, "faults")).text);
    return true;
}

/* Adds `steering`: the last value that `set` gave each key, and when. A summary can do without. */
static void add_steering(struct client *client, json_t *summary)
{
    struct error ignored;
    char query[256];
    snprintf(query, sizeof query,
             "SELECT detail, time_ns, max(event) FROM events WHERE run = %" PRIu64
             " AND kind = 'set' "
             "AND detail NOT LIKE 'pace=%%' GROUP BY substr(detail, 1, instr(detail, '=')) "
             "ORDER BY 3",
             field_count(summary, "run"));
    json_t *answer = rpc_call(client, &ignored, "sql", "{ss}", "query", query);
    json_object_set(summary, "steering", json_object_get(answer, "rows"));
    json_decref(answer);
}

json_t *summary_request(struct client *client, const char *method, json_t *params, int fd,
                        bool stops, struct error *err)
{
    const struct rpc_request request = {.method = method,
                                        .params = params,
                                        .fds = &fd,
                                        .fd_count = fd >= 0,
                                        .context =
                                            &(struct waiting){.client = client, .stops = stops},
                                        .notified = on_progress,
                                        .interrupted = stops ? on_interrupt : NULL};
    if (client->format != FORMAT_JSON &&
        json_object_set_new(params, "processes", json_integer(SUMMARY_PROCESSES)) != 0) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    json_t *summary = rpc_perform(client, &request, err);
    bool unsteerable = stops && option_given(client, "standalone");
    if (client->format == FORMAT_HUMAN && !unsteerable && field_count(summary, "time_ns") > 0)
        add_steering(client, summary);
    return summary;
}

json_t *summary_of_run(struct client *client, const char *method, struct error *err)
{
    json_t *params = subject_params(client, client->args[0], err, "{}");
    json_t *summary = params ? summary_request(client, method, params, -1, false, err) : NULL;
    json_decref(params);
    return summary;
}
