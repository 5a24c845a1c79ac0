#include "client/curve/curve_view.h"

#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"
#include <math.h>
#include <stdlib.h>

enum { SHORT_TABLE = 24, WIDE_RANGE = 100, FIELDS = 5, FLUSH_ROWS = 4096 };

/* The members of a row. */
static const struct {
    const char *key;
    const char *source; /* the array that it comes from */
    bool per_reference;
} fields[][FIELDS] = {
    [CURVE_SIZES] = {{"frames", "frames", false},
                     {"lru", "lru", false},
                     {"opt", "opt", false},
                     {"lru_rate", "lru", true},
                     {"opt_rate", "opt", true}},
    [CURVE_WINDOWS] = {{"window", "window", false},
                       {"mean_working_set", "space_time", true},
                       {"faults", "faults", false},
                       {"fault_rate", "faults", true},
                       {"space_time", "space_time", false}},
};

static const json_t *column(const json_t *curve, enum curve_table table, const char *key)
{
    return json_object_get(json_object_get(curve, table == CURVE_SIZES ? "sizes" : "windows"), key);
}

static const json_t *x_column(const json_t *curve, enum curve_table table)
{
    return column(curve, table, fields[table][0].source);
}

size_t curve_length(const json_t *curve, enum curve_table table)
{
    return json_array_size(x_column(curve, table));
}

static double references_of(const json_t *curve)
{
    return field_real(json_object_get(curve, "trace"), "references");
}

/* Prints the numbers itself: through JSON objects, millions of rows take ten times as long. */
static void export_value(const json_t *count, bool per_reference, double references, bool csv)
{
    if (!count || (per_reference && references <= 0))
        fputs(csv ? "" : "null", stdout);
    else if (per_reference)
        printf("%.15g", json_number_value(count) / references);
    else if (json_is_string(count))
        printf(csv ? "%s" : "\"%s\"", json_string_value(count));
    else
        printf("%" JSON_INTEGER_FORMAT, json_integer_value(count));
}

bool curve_export(const json_t *curve, enum curve_table table, bool csv, struct error *err)
{
    const json_t *sources[FIELDS];
    double references = references_of(curve);
    for (size_t f = 0; f < FIELDS; f++) {
        sources[f] = column(curve, table, fields[table][f].source);
        if (csv)
            printf("%s%s", fields[table][f].key, f + 1 < FIELDS ? "," : "\r\n");
    }
    fputs(csv ? "" : "[", stdout);
    for (size_t i = 0; i < json_array_size(sources[0]); i++) {
        fputs(csv ? "" : i ? ",\n  {" : "\n  {", stdout);
        for (size_t f = 0; f < FIELDS; f++) {
            if (!csv)
                printf("\"%s\": ", fields[table][f].key);
            export_value(json_array_get(sources[f], i), fields[table][f].per_reference, references,
                         csv);
            fputs(f + 1 < FIELDS ? (csv ? "," : ", ") : (csv ? "\r\n" : "}"), stdout);
        }
        if ((i + 1) % FLUSH_ROWS == 0 && !output_flush(err))
            return false;
    }
    fputs(csv ? "" : "\n]\n", stdout);
    return true;
}

/* One row, as a new object; NULL when out of memory. */
static json_t *curve_row(const json_t *curve, enum curve_table table, size_t index,
                         const char *note)
{
    json_t *row = json_pack("{ss}", "note", note);
    for (size_t f = 0; f < FIELDS; f++) {
        json_t *count = json_array_get(column(curve, table, fields[table][f].source), index);
        if (count &&
            json_object_set_new(row, fields[table][f].key,
                                fields[table][f].per_reference
                                    ? json_real(json_number_value(count) / references_of(curve))
                                    : json_incref(count)) != 0) {
            json_decref(row);
            return NULL;
        }
    }
    return row;
}

static void read_column(const json_t *array, double divisor, double *values)
{
    for (size_t i = 0; i < json_array_size(array); i++)
        values[i] = json_number_value(json_array_get(array, i)) / divisor;
}

static bool print_chart(const struct client *client, const json_t *curve, enum curve_table table,
                        struct error *err)
{
    size_t count = curve_length(curve, table);
    if (count < 2)
        return true;
    double *x = calloc(3 * count, sizeof *x);
    if (!x)
        return error_memory(err);
    struct chart_series series[] = {{"lru", x, x + count, count}, {"opt", x, x + 2 * count, count}};
    read_column(x_column(curve, table), 1, x);
    struct chart chart = {
        .x = {"frames", .log = x[count - 1] > x[0] * WIDE_RANGE && !option_given(client, "linear"),
              .whole = true},
        .y = {"faults", .log = option_given(client, "log"), .whole = true},
        .series = series,
        .count = 1,
    };
    if (table == CURVE_SIZES) {
        read_column(column(curve, table, "lru"), 1, x + count);
        read_column(column(curve, table, "opt"), 1, x + 2 * count);
        chart.count += json_is_array(column(curve, table, "opt"));
        chart.mark_x = field_real(curve, "knee");
        chart.mark = chart.mark_x >= x[0] && chart.mark_x <= x[count - 1] ? "knee" : NULL;
    } else {
        read_column(column(curve, table, "space_time"), references_of(curve), x + count);
        series[0].name = "ws";
        chart.x.label = "window (references)";
        chart.y.label = "mean working set (pages)";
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

static json_t *chosen_rows(const json_t *curve, enum curve_table table, bool listed)
{
    const json_t *xs = x_column(curve, table);
    size_t count = json_array_size(xs);
    uint64_t last = (uint64_t)json_integer_value(json_array_get(xs, count - 1));
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++) {
        uint64_t x = (uint64_t)json_integer_value(json_array_get(xs, i));
        bool knee = table == CURVE_SIZES && x == field_count(curve, "knee");
        if (!listed && count > SHORT_TABLE && !knee && x != last && !is_landmark(x, last))
            continue;
        if (json_array_append_new(rows, curve_row(curve, table, i, knee ? "knee" : "")) != 0) {
            json_decref(rows);
            return NULL;
        }
    }
    return rows;
}

static void print_knee(const json_t *curve)
{
    uint64_t knee = field_count(curve, "knee");
    if (!knee) {
        print_paragraph("There is no knee: more frames save no faults.");
        return;
    }
    double references = references_of(curve);
    uint64_t faults = field_count(curve, "knee_faults");
    bool last = knee == field_count(json_object_get(curve, "trace"), "pages");
    print_paragraph("The knee is at %s frames, where lru takes %s faults (%s). Past it, %s.",
                    format_count(knee).text, format_count(faults).text,
                    format_percent((double)faults / references).text,
                    last ? "more frames save nothing"
                         : "frames save fewer faults than the average frame");
}

bool curve_print(const struct client *client, const json_t *curve, enum curve_table table,
                 bool listed, struct error *err)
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
    json_t *rows = chosen_rows(curve, table, listed);
    bool printed = (rows || error_memory(err)) && print_chart(client, curve, table, err);
    if (printed) {
        putchar('\n');
        printed = print_table(rows, columns[table], err);
    }
    json_decref(rows);
    if (printed && table == CURVE_SIZES) {
        putchar('\n');
        print_knee(curve);
    }
    return printed;
}
