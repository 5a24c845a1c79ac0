/* A sweep's chart, with a series for each combination of the other keys, and its peaks. */
#include "client/study/study_view.h"

#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/output/terminal.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 400 };

struct dot {
    size_t series; /* the number of the point that is first on the x axis, from 0 */
    double x, y;
    const json_t *point;
};

struct plot {
    const json_t *varied;
    const json_t *across; /* the key on the x axis, or NULL */
    struct figure figure;
    struct dot *dots;
    size_t count;
};

static size_t width_of(const json_t *axis)
{
    return max_u64(1, json_array_size(json_object_get(axis, "values")));
}

/* Finds the first key with two numbers. Gives the count of points for each of its values. */
static size_t choose_axis(struct plot *plot)
{
    size_t stride = 1;
    for (size_t i = 0; i < json_array_size(plot->varied); i++) {
        const json_t *axis = json_array_get(plot->varied, i);
        size_t numbers = 0;
        for (size_t k = 0; k < width_of(axis); k++)
            numbers += json_is_number(json_array_get(json_object_get(axis, "numbers"), k));
        if (plot->across)
            stride *= width_of(axis);
        else if (numbers > 1)
            plot->across = axis;
    }
    return stride;
}

static int by_series_and_x(const void *first, const void *second)
{
    const struct dot *a = first, *b = second;
    if (a->series != b->series)
        return a->series < b->series ? -1 : 1;
    if (isnan(a->x) || isnan(b->x))
        return (isnan(a->x) != 0) - (isnan(b->x) != 0);
    return (a->x > b->x) - (a->x < b->x);
}

static void place_dots(struct plot *plot, const json_t *points)
{
    size_t stride = choose_axis(plot);
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        size_t number = field_count(point, "point") - 1;
        size_t place = number / stride % width_of(plot->across);
        const json_t *x = json_array_get(json_object_get(plot->across, "numbers"), place);
        struct dot dot = {plot->across ? number - place * stride : 0,
                          json_is_number(x) ? json_number_value(x) : (double)NAN,
                          figure_at(point, "mean", plot->figure.name), point};
        if (!isnan(dot.y))
            plot->dots[plot->count++] = dot;
    }
    if (plot->across)
        qsort(plot->dots, plot->count, sizeof *plot->dots, by_series_and_x);
}

enum keys { ACROSS = 1, OTHERS = 2, ALL_KEYS = 3 };

/* A dot's settings. Without an x axis every key counts as across. */
static const char *name_of(const struct plot *plot, const struct dot *dot, enum keys keys,
                           char out[LONGEST_NAME])
{
    size_t used = 0;
    *out = '\0';
    for (size_t i = 0; i < json_array_size(plot->varied) && used < LONGEST_NAME; i++) {
        struct unit_text room;
        const json_t *axis = json_array_get(plot->varied, i);
        const char *key = field_text(axis, "key");
        const json_t *value = json_object_get(json_object_get(dot->point, "settings"), key);
        if (width_of(axis) > 1 && (keys & (plot->across && axis != plot->across ? OTHERS : ACROSS)))
            used += (size_t)snprintf(out + used, LONGEST_NAME - used, "%s%s=%s", used ? " " : "",
                                     key, setting_text(value, &room));
    }
    return out;
}

static size_t series_end(const struct plot *plot, size_t first)
{
    size_t end = first;
    while (end < plot->count && plot->dots[end].series == plot->dots[first].series)
        end++;
    return end;
}

/* The highest (`sign` 1) or lowest (-1) of some dots; the first of equals. */
static const struct dot *extreme(const struct dot *dots, size_t count, double sign)
{
    const struct dot *found = dots;
    for (size_t i = 1; i < count; i++)
        if (sign * dots[i].y > sign * found->y)
            found = &dots[i];
    return found;
}

/* Sets the label, and gives the unit, in the axis's own, that keeps its ticks short. */
static double scale_axis(const struct plot *plot, struct chart_axis *axis, char *label, size_t size)
{
    static const struct {
        const char *unit, *name;
        double size;
    } scales[] = {{"s", "ns", 1e-9},        {"s", "us", 1e-6},
                  {"s", "ms", 1e-3},        {"s", "s", 1},
                  {"bytes", "bytes", 1},    {"bytes", "KiB", 0x1p10},
                  {"bytes", "MiB", 0x1p20}, {"bytes", "GiB", 0x1p30}};
    const json_t *numbers = json_object_get(plot->across, "numbers");
    double least = (double)INFINITY, most = 0, below_middle = 0, unit = 1;
    for (size_t i = 0; i < plot->count; i++) {
        least = fmin(least, plot->dots[i].x);
        most = fmax(most, plot->dots[i].x);
    }
    for (size_t i = 0; i < json_array_size(numbers); i++)
        below_middle += json_number_value(json_array_get(numbers, i)) <= most / 4;
    axis->log =
        least > 0 && most >= 16 * least && 2 * below_middle > (double)width_of(plot->across);
    axis->whole = json_is_integer(json_array_get(json_object_get(plot->across, "values"), 0));
    axis->label = field_text(plot->across, "key");
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        if (field_is(plot->across, "unit", scales[i].unit) && most >= 2 * scales[i].size) {
            snprintf(label, size, "%s (%s)", field_text(plot->across, "key"), scales[i].name);
            axis->label = label;
            unit = scales[i].size;
        }
    return unit;
}

static bool draw(const struct plot *plot, struct error *err)
{
    char names[CHART_MAX_SERIES][LONGEST_NAME], label[LONGEST_NAME];
    struct chart_series *series = calloc(plot->count, sizeof *series);
    double *x = calloc(2 * plot->count, sizeof *x), *y = x ? x + plot->count : NULL;
    struct chart chart = {.y = {plot->figure.label, .percent = plot->figure.share},
                          .series = series};
    double unit = scale_axis(plot, &chart.x, label, sizeof label);
    bool ok = (series && x) || error_memory(err);
    for (size_t i = 0; ok && i < plot->count; i++) {
        x[i] = plot->dots[i].x / unit;
        y[i] = plot->dots[i].y;
    }
    for (size_t i = 0; ok && i < plot->count; i = series_end(plot, i), chart.count++) {
        const char *name = chart.count < CHART_MAX_SERIES
                               ? name_of(plot, &plot->dots[i], OTHERS, names[chart.count])
                               : "";
        series[chart.count] = (struct chart_series){*name ? name : plot->figure.title, x + i, y + i,
                                                    series_end(plot, i) - i};
    }
    const struct dot *peak = extreme(plot->dots, plot->count, 1);
    chart.mark =
        peak->y > extreme(plot->dots, plot->count, -1)->y && !isnan(peak->x) ? "peak" : NULL;
    chart.mark_x = peak->x / unit;
    if (ok) {
        putchar('\n');
        chart_print(&chart);
    }
    free(series);
    free(x);
    return ok;
}

static void put_peak(const struct plot *plot, const struct dot *dots, size_t count, enum keys keys)
{
    const struct dot *high = extreme(dots, count, 1), *low = extreme(dots, count, -1);
    char series[LONGEST_NAME] = "", at_high[LONGEST_NAME], at_low[LONGEST_NAME];
    char text[4 * LONGEST_NAME];
    if (keys == ACROSS)
        name_of(plot, high, OTHERS, series);
    const char *colon = *series ? ": " : "";
    if (strcmp(figure_format(&plot->figure, high->y).text,
               figure_format(&plot->figure, low->y).text) == 0)
        snprintf(text, sizeof text, "%s%s%s throughout", series, colon,
                 figure_format(&plot->figure, high->y).text);
    else
        snprintf(text, sizeof text, "%s%speak %s at %s, lowest %s at %s", series, colon,
                 figure_format(&plot->figure, high->y).text, name_of(plot, high, keys, at_high),
                 figure_format(&plot->figure, low->y).text, name_of(plot, low, keys, at_low));
    put_spaces(2);
    put_wrapped(text, 2, terminal_width());
}

static void put_peaks(const struct plot *plot)
{
    size_t series = 0;
    for (size_t i = 0; i < plot->count; i = series_end(plot, i))
        series++;
    putchar('\n');
    put_text(plot->figure.label);
    puts(":");
    if (series > CHART_MAX_SERIES || series == plot->count) {
        put_peak(plot, plot->dots, plot->count, ALL_KEYS);
        return;
    }
    for (size_t i = 0; i < plot->count; i = series_end(plot, i))
        put_peak(plot, plot->dots + i, series_end(plot, i) - i, ACROSS);
}

bool study_chart(const json_t *study, const char *metric, struct error *err)
{
    const json_t *points = json_object_get(study, "points");
    struct plot plot = {.varied = json_object_get(study, "varied"),
                        .figure = figure_named(metric),
                        .dots = calloc(json_array_size(points) + 1, sizeof *plot.dots)};
    if (!plot.dots)
        return error_memory(err);
    place_dots(&plot, points);
    bool ok = plot.count < 2 || !plot.across || draw(&plot, err);
    if (ok && plot.count > 1)
        put_peaks(&plot);
    free(plot.dots);
    return ok;
}
