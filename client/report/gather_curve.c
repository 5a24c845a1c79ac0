/* A stored curve, with its columns thinned into lines. */
#include "client/call/rpc.h"
#include "client/curve/curve_fields.h"
#include "client/report/gather.h"
#include "client/report/thin.h"
#include "proto/json.h"
#include <math.h>

/* A column against another, or null when it was not worked out. */
static json_t *line_of(const json_t *table, const char *x_key, const char *y_key)
{
    const json_t *xs = json_object_get(table, x_key);
    const json_t *ys = json_object_get(table, y_key);
    if (!json_is_array(ys))
        return json_null();
    struct thinner thinner = {0};
    double end = json_number_value(json_array_get(xs, json_array_size(xs) - 1));
    for (size_t i = 0; i < json_array_size(xs); i++) {
        double x = json_number_value(json_array_get(xs, i));
        /* Half of the points go to each of the scales that the reader can choose. */
        thin_add(&thinner, (x / end + log1p(x) / log1p(end)) / 2,
                 (struct point){x, json_number_value(json_array_get(ys, i))});
    }
    return thin_finish(&thinner);
}

static json_t *policy_lines(const json_t *curve)
{
    json_t *lines = json_object();
    const char *name;
    json_t *policy;
    json_object_foreach (json_object_get(curve, "policies"), name, policy)
        lines = json_with(lines, name, line_of(policy, "frames", "faults"));
    return lines;
}

json_t *gather_curve(struct client *client, uint64_t number, struct error *err)
{
    json_t *curve = rpc_call(client, err, "stored_curve", number ? "{sbsI}" : "{sb}", "picture",
                             true, "curve", (json_int_t)number);
    if (!curve)
        return NULL;
    const json_t *sizes = json_object_get(curve, "sizes");
    const json_t *windows = json_object_get(curve, "windows");
    json_t *thinned = rpc_pack(
        err, "{sOsOsO?sO?sosososososO?so}", "curve", json_object_get(curve, "curve"), "trace",
        json_object_get(curve, "trace"), "knee", json_object_get(curve, "knee"), "knee_faults",
        json_object_get(curve, "knee_faults"), "lru", line_of(sizes, "frames", "lru"), "opt",
        line_of(sizes, "frames", "opt"), "space_time", line_of(windows, "window", "space_time"),
        "window_faults", line_of(windows, "window", "faults"), "policies", policy_lines(curve),
        "picture", json_object_get(curve, "picture"), "anomalies", curve_anomalies(curve));
    json_decref(curve);
    return thinned;
}
