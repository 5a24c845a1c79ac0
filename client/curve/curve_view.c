#include "client/curve/curve_view.h"

#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"
#include "proto/json.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SHORT_TABLE = 24, WIDE_RANGE = 100, TOLD_ANOMALIES = 3 };

struct view {
    const json_t *curve;
    enum curve_table table;
    json_t *policies; /* those of --policy, which take the place of lru and opt */
    json_t *anomalies;
    struct curve_field *fields;
    size_t field_count, length;
};

static bool is_drawn(const struct view *view, const struct curve_field *field)
{
    if (view->table == CURVE_WINDOWS)
        return strcmp(field->key, "mean_working_set") == 0;
    if (json_object_size(view->policies) > 0)
        return json_object_get(view->policies, field->key) != NULL;
    return field > view->fields && json_is_array(field->counts) && isnan(field->divisor);
}

static double value_at(const struct curve_field *field, size_t row)
{
    double count = json_number_value(json_array_get(field->counts, row));
    return isnan(field->divisor) ? count : count / field->divisor;
}

static double *read_values(const struct curve_field *field, double *values)
{
    for (size_t i = 0; i < json_array_size(field->counts); i++)
        values[i] = value_at(field, i);
    return values;
}

static bool print_chart(const struct client *client, const struct view *view, struct error *err)
{
    size_t count = view->length;
    if (count < 2)
        return true;
    double *x = calloc((1 + min_u64(view->field_count, CHART_MAX_SERIES)) * count, sizeof *x);
    if (!x)
        return error_memory(err);
    read_values(view->fields, x);
    struct chart_series series[CHART_MAX_SERIES];
    struct chart chart = {
        .x = {"frames", .log = x[count - 1] > x[0] * WIDE_RANGE && !option_given(client, "linear"),
              .whole = true},
        .y = {"faults", .log = option_given(client, "log"), .whole = true},
        .series = series,
    };
    for (const struct curve_field *field = view->fields; field < view->fields + view->field_count;
         field++)
        if (is_drawn(view, field) && ++chart.count <= CHART_MAX_SERIES)
            series[chart.count - 1] = (struct chart_series){
                field->key, x, read_values(field, x + chart.count * count), count};
    if (view->table == CURVE_WINDOWS) {
        series[0].name = "ws";
        chart.x.label = "window (references)";
        chart.y.label = "mean working set (pages)";
    } else if (json_array_size(view->anomalies) > 0) {
        chart.mark_x = field_real(json_array_get(view->anomalies, 0), "frames");
        chart.mark = "anomaly";
    } else if (json_object_size(view->policies) == 0) {
        chart.mark_x = field_real(view->curve, "knee");
        chart.mark = chart.mark_x >= x[0] && chart.mark_x <= x[count - 1] ? "knee" : NULL;
    }
    putchar('\n');
    chart_print(&chart);
    free(x);
    return true;
}

/* 1, 2, 5, 10, 20... while that keeps the table short, and otherwise 1, 10, 100... */
static bool is_landmark(uint64_t value, uint64_t last)
{
    while (value && value % 10 == 0)
        value /= 10;
    return value == 1 || (last <= 10000 && (value == 2 || value == 5));
}

/* NULL for a row that is like any other, and "" for one that matters but needs no word. */
static const char *note_at(const struct view *view, uint64_t x)
{
    const char *note = NULL;
    for (size_t i = 0; i < json_array_size(view->anomalies); i++) {
        const json_t *anomaly = json_array_get(view->anomalies, i);
        if (x == field_count(anomaly, "frames"))
            return "anomaly";
        note = x == field_count(anomaly, "previous_frames") ? "" : note;
    }
    bool knee = view->table == CURVE_SIZES && json_object_size(view->policies) == 0 &&
                x == field_count(view->curve, "knee");
    return knee ? "knee" : note;
}

static json_t *row_at(const struct view *view, size_t index, const char *note)
{
    json_t *row = json_pack("{ss}", "note", note);
    for (const struct curve_field *field = view->fields; field < view->fields + view->field_count;
         field++) {
        json_t *count = json_array_get(field->counts, index);
        if (count)
            row = json_with(row, field->key,
                            isnan(field->divisor) ? json_incref(count)
                                                  : json_figure(value_at(field, index)));
    }
    return row;
}

static json_t *chosen_rows(const struct view *view, bool listed)
{
    const json_t *xs = view->fields->counts;
    uint64_t last = (uint64_t)json_integer_value(json_array_get(xs, view->length - 1));
    json_t *rows = json_array();
    for (size_t i = 0; i < view->length; i++) {
        uint64_t x = (uint64_t)json_integer_value(json_array_get(xs, i));
        const char *note = note_at(view, x);
        if (listed || view->length <= SHORT_TABLE || note || x == last || is_landmark(x, last))
            rows = json_with_item(rows, row_at(view, i, note ? note : ""));
    }
    return rows;
}

static bool print_policies(const struct view *view, const json_t *rows, struct error *err)
{
    struct column *columns = calloc(json_object_size(view->policies) + 3, sizeof *columns);
    if (!columns)
        return error_memory(err);
    size_t count = 0;
    const char *name;
    json_t *policy;
    columns[count++] = (struct column){"frames", .style = STYLE_COUNT};
    json_object_foreach (view->policies, name, policy)
        columns[count++] = (struct column){name, .style = STYLE_COUNT};
    columns[count] = (struct column){"note", "", .flags = COLUMN_IF_USED};
    bool printed = print_table(rows, columns, err);
    free(columns);
    return printed;
}

static bool print_rows(const struct view *view, bool listed, struct error *err)
{
    static const struct column columns[][7] = {
        [CURVE_SIZES] = {{"frames", .style = STYLE_COUNT},
                         {"lru", "lru faults", .style = STYLE_COUNT},
                         {"lru_rate", "rate", STYLE_PERCENT, COLUMN_EXTRA},
                         {"opt", "opt faults", STYLE_COUNT, COLUMN_IF_USED},
                         {"opt_rate", "rate", STYLE_PERCENT, COLUMN_IF_USED | COLUMN_EXTRA},
                         {"note", "", .flags = COLUMN_IF_USED}},
        [CURVE_WINDOWS] = {{"window", .style = STYLE_COUNT},
                           {"mean_working_set", "mean working set", .style = STYLE_REAL},
                           {"faults", .style = STYLE_COUNT},
                           {"fault_rate", "rate", STYLE_PERCENT, COLUMN_EXTRA}},
    };
    json_t *rows = chosen_rows(view, listed);
    putchar('\n');
    bool printed =
        (rows || error_memory(err)) &&
        (json_object_size(view->policies) > 0 ? print_policies(view, rows, err)
                                              : print_table(rows, columns[view->table], err));
    json_decref(rows);
    return printed;
}

static void print_knee(const json_t *curve)
{
    uint64_t knee = field_count(curve, "knee");
    if (!knee) {
        print_paragraph("There is no knee: more frames save no faults.");
        return;
    }
    double references = field_real(json_object_get(curve, "trace"), "references");
    uint64_t faults = field_count(curve, "knee_faults");
    bool last = knee == field_count(json_object_get(curve, "trace"), "pages");
    print_paragraph("The knee is at %s frames, where lru takes %s faults (%s). Past it, %s.",
                    format_count(knee).text, format_count(faults).text,
                    format_percent((double)faults / references).text,
                    last ? "more frames save nothing"
                         : "frames save fewer faults than the average frame");
}

static void print_anomalies(const json_t *anomalies)
{
    size_t count = json_array_size(anomalies);
    if (count == 0)
        print_paragraph("Belady's anomaly does not occur at these sizes.");
    for (size_t i = 0; i < min_u64(count, TOLD_ANOMALIES); i++) {
        const json_t *one = json_array_get(anomalies, i);
        print_paragraph("Belady's anomaly: %s has %s faults in %s frames, but only %s in %s.",
                        field_text(one, "policy"), format_count(field_count(one, "faults")).text,
                        format_count(field_count(one, "frames")).text,
                        format_count(field_count(one, "previous_faults")).text,
                        format_count(field_count(one, "previous_frames")).text);
    }
    if (count > TOLD_ANOMALIES)
        print_paragraph("It occurs %s times in all.", format_count(count).text);
}

bool curve_print(const struct client *client, const json_t *curve, enum curve_table table,
                 bool listed, struct error *err)
{
    bool sizes = table == CURVE_SIZES;
    struct view view = {curve, table, sizes ? json_object_get(curve, "policies") : NULL,
                        sizes ? curve_anomalies(curve) : json_array(),
                        .length = curve_length(curve, table)};
    view.fields = curve_fields(curve, table, &view.field_count, err);
    bool printed = view.fields && (view.anomalies || error_memory(err)) &&
                   print_chart(client, &view, err) && print_rows(&view, listed, err);
    if (printed && sizes) {
        putchar('\n');
        if (json_object_size(view.policies) > 0)
            print_anomalies(view.anomalies);
        else
            print_knee(curve);
    }
    json_decref(view.anomalies);
    free(view.fields);
    return printed;
}
