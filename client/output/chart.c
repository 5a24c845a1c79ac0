#include "client/output/chart.h"

#include "client/output/terminal.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 17, MOST_COLUMNS = 100, LEAST_COLUMNS = 10, MOST_TICKS = 12 };

/* What a cell shows; a later kind hides an earlier one. */
enum ink { INK_NONE, INK_MARK, INK_LINE, INK_POINT };

struct cell {
    enum ink ink;
    unsigned series; /* a bit for each that drew this ink here */
};

/* Positions are values, or their logarithms. */
struct scale {
    struct chart_axis axis;
    double low, high, step; /* ticks are at the multiples of the step */
    int cells;
};

struct canvas {
    struct scale x, y;
    struct cell cells[MOST_ROWS][MOST_COLUMNS];
};

static const char *glyph(const char *unicode, const char *ascii)
{
    return terminal_unicode() ? unicode : ascii;
}

static void put_ink(enum ink ink, size_t series)
{
    static const char *const points[CHART_MAX_SERIES][2] = {{"●", "*"}, {"○", "o"}, {"▲", "+"},
                                                            {"×", "x"}, {"■", "#"}, {"◇", "@"},
                                                            {"▽", "v"}, {"□", "="}};
    static const enum colour colours[CHART_MAX_SERIES] = {CYAN, YELLOW, MAGENTA, GREEN,
                                                          BLUE, RED,    BOLD,    PLAIN};
    if (ink == INK_MARK)
        printf("%s%s", colour(DIM), glyph("┊", ":"));
    else
        printf("%s%s", colour(colours[series]),
               ink == INK_LINE ? glyph("·", ".") : glyph(points[series][0], points[series][1]));
    fputs(colour(PLAIN), stdout);
}

static double position(const struct chart_axis *axis, double value)
{
    return !axis->log ? value : value > 0 ? log10(value) : NAN;
}

static bool find_range(const struct chart *chart, struct canvas *canvas)
{
    canvas->x = (struct scale){chart->x, .low = INFINITY, .high = -INFINITY};
    canvas->y = (struct scale){chart->y, .low = chart->y.log ? INFINITY : 0, .high = -INFINITY};
    for (size_t s = 0; s < min_u64(chart->count, CHART_MAX_SERIES); s++) {
        for (size_t i = 0; i < chart->series[s].count; i++) {
            double x = position(&chart->x, chart->series[s].x[i]);
            double y = position(&chart->y, chart->series[s].y[i]);
            if (!isfinite(x) || !isfinite(y))
                continue;
            canvas->x.low = fmin(canvas->x.low, x);
            canvas->x.high = fmax(canvas->x.high, x);
            canvas->y.low = fmin(canvas->y.low, y);
            canvas->y.high = fmax(canvas->y.high, y);
        }
    }
    return canvas->x.low <= canvas->x.high;
}

/* Chooses a round step that cuts the range into at most `parts`. */
static void choose_step(struct scale *scale, int parts)
{
    if (scale->high - scale->low <= fabs(scale->low) * 1e-9)
        scale->high = scale->low + fmax(1, fabs(scale->low) / 2);
    double least = (scale->high - scale->low) / parts;
    double power = pow(10, floor(log10(least)));
    double lead = least / power - 1e-9;
    scale->step = power * (lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10);
    if (scale->axis.log)
        scale->step = ceil(least);
    else if (scale->axis.whole)
        scale->step = fmax(scale->step, 1);
}

static int cell_at(const struct scale *scale, double place)
{
    return (int)lround((place - scale->low) / (scale->high - scale->low) * (scale->cells - 1));
}

/* Not humanize_number, which takes only whole numbers and keeps at most one decimal. */
struct unit_text format_prefixed(double value, int digits)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T", "P", "E"};
    struct unit_text label;
    size_t prefix = 0;
    double rounds_to_1000 = 1000 - 0.5 * pow(10, 3 - digits);
    for (; fabs(value) >= rounds_to_1000 && prefix + 1 < COUNT_OF(prefixes); prefix++)
        value /= 1000;
    snprintf(label.text, sizeof label.text, "%.*g%s", digits, value, prefixes[prefix]);
    return label;
}

static struct unit_text tick_label(const struct scale *scale, double place)
{
    struct unit_text label;
    double value = scale->axis.log ? pow(10, place) : place + 0.0; /* never -0 */
    if (!scale->axis.percent)
        return format_prefixed(value, 6);
    snprintf(label.text, sizeof label.text, "%.6g%%", value * 100);
    return label;
}

/* Ends the y axis on ticks, with the same number of rows between any two. Gives that number. */
static int fit_rows(struct scale *y)
{
    choose_step(y, 6);
    y->low = floor(y->low / y->step + 1e-9) * y->step;
    int parts = (int)fmax(1, ceil((y->high - y->low) / y->step - 1e-9));
    y->high = y->low + parts * y->step;
    y->cells = (MOST_ROWS - 1) / parts * parts + 1;
    return (MOST_ROWS - 1) / parts;
}

static void plot(struct canvas *canvas, int column, int row, enum ink ink, size_t series)
{
    if (column < 0 || column >= canvas->x.cells || row < 0 || row >= canvas->y.cells)
        return;
    struct cell *cell = &canvas->cells[row][column];
    if (ink > cell->ink)
        *cell = (struct cell){.ink = ink};
    if (ink == cell->ink)
        cell->series |= 1U << series;
}

static void draw_series(struct canvas *canvas, const struct chart_series *series, size_t index)
{
    int last_column = -1;
    int last_row = 0;
    for (size_t i = 0; i < series->count; i++) {
        double x = position(&canvas->x.axis, series->x[i]);
        double y = position(&canvas->y.axis, series->y[i]);
        if (!isfinite(x) || !isfinite(y))
            continue;
        int column = cell_at(&canvas->x, x);
        int row = cell_at(&canvas->y, y);
        double across = column - last_column;
        double up = row - last_row;
        int length = last_column < 0 ? 0 : (int)fmax(fabs(across), fabs(up));
        for (int part = 1; part < length; part++)
            plot(canvas, last_column + (int)lround(across * part / length),
                 last_row + (int)lround(up * part / length), INK_LINE, index);
        plot(canvas, column, row, INK_POINT, index);
        last_column = column;
        last_row = row;
    }
}

/* Series that share cells take turns along them, so that none is hidden. */
static size_t series_shown(unsigned series, int turn)
{
    for (turn %= __builtin_popcount(series); turn > 0; turn--)
        series &= series - 1;
    return (size_t)__builtin_ctz(series);
}

static void print_row(const struct canvas *canvas, int row, const char *label, int margin)
{
    size_t owed = 0;
    printf("%*s %s", margin, label, *label ? glyph("┤", "+") : glyph("│", "|"));
    for (int column = 0; column < canvas->x.cells; column++) {
        struct cell cell = canvas->cells[row][column];
        if (cell.ink == INK_NONE) {
            owed++;
            continue;
        }
        put_spaces(owed);
        owed = 0;
        put_ink(cell.ink, series_shown(cell.series, column + row));
    }
    putchar('\n');
}

/* Under one decade, a log axis is ticked at its ends. */
static int x_ticks(const struct scale *x, double *places)
{
    int count = 0;
    double first = ceil(x->low / x->step - 1e-9);
    for (; count < MOST_TICKS && (first + count) * x->step <= x->high + x->step * 1e-9; count++)
        places[count] = (first + count) * x->step;
    if (count >= 2)
        return count;
    places[0] = x->low;
    places[1] = x->high;
    return 2;
}

static void print_x_axis(const struct scale *x, int margin)
{
    double places[MOST_TICKS];
    int count = x_ticks(x, places);
    printf("%*s %s", margin, "", glyph("└", "+"));
    for (int column = 0, tick = 0; column < x->cells; column++) {
        bool here = tick < count && cell_at(x, places[tick]) <= column;
        tick += here;
        fputs(here ? glyph("┬", "+") : glyph("─", "-"), stdout);
    }
    putchar('\n');
    int cursor = 0;
    for (int tick = 0; tick < count; tick++) {
        struct unit_text label = tick_label(x, places[tick]);
        int length = (int)strlen(label.text);
        int start =
            margin + 2 + (int)fmin(cell_at(x, places[tick]) - (length >> 1), x->cells - length);
        if (start > cursor)
            cursor += printf("%*s%s", start - cursor, "", label.text);
    }
    putchar('\n');
}

static void print_title(const struct chart_axis *axis, size_t indent, size_t width)
{
    char title[256];
    snprintf(title, sizeof title, "%s%s", axis->label, axis->log ? ", log scale" : "");
    put_spaces(min_u64(indent, width - min_u64(width, text_width(title))));
    put_clipped(title, width);
    putchar('\n');
}

static void print_legend(const struct chart *chart, size_t indent, size_t width)
{
    size_t shown = min_u64(chart->count, CHART_MAX_SERIES);
    size_t column = 0;
    for (size_t i = 0; i < shown + (chart->mark != NULL); i++) {
        const char *name = i < shown ? chart->series[i].name : chart->mark;
        if (column && column + 5 + text_width(name) > width) {
            putchar('\n');
            column = 0;
        }
        size_t gap = column ? 3 : indent;
        put_spaces(gap);
        put_ink(i < shown ? INK_POINT : INK_MARK, i);
        putchar(' ');
        column += gap + 2 + put_clipped(name, width - indent - 2);
    }
    putchar('\n');
    if (chart->count > shown)
        printf("%*s(%zu more not drawn)\n", (int)indent, "", chart->count - shown);
}

void chart_print(const struct chart *chart)
{
    struct canvas canvas = {0};
    if (!find_range(chart, &canvas))
        return;
    struct unit_text labels[MOST_ROWS] = {0};
    int rows_a_tick = fit_rows(&canvas.y);
    int margin = 0;
    for (int tick = 0, row = 0; row < canvas.y.cells; tick++, row += rows_a_tick) {
        labels[row] = tick_label(&canvas.y, canvas.y.low + tick * canvas.y.step);
        margin = (int)fmax(margin, (double)strlen(labels[row].text));
    }
    double room = (double)terminal_width() - margin - 3;
    canvas.x.cells = (int)fmax(LEAST_COLUMNS, fmin(MOST_COLUMNS, room));
    choose_step(&canvas.x, (int)fmax(2, canvas.x.cells / 9.5));

    double mark = position(&chart->x, chart->mark_x);
    for (int row = 0;
         chart->mark && mark >= canvas.x.low && mark <= canvas.x.high && row < canvas.y.cells;
         row++)
        plot(&canvas, cell_at(&canvas.x, mark), row, INK_MARK, 0);
    for (size_t i = 0; i < min_u64(chart->count, CHART_MAX_SERIES); i++)
        draw_series(&canvas, &chart->series[i], i);

    size_t width = (size_t)margin + 2 + (size_t)canvas.x.cells;
    print_title(&chart->y, 0, width);
    for (int row = canvas.y.cells - 1; row >= 0; row--)
        print_row(&canvas, row, labels[row].text, margin);
    print_x_axis(&canvas.x, margin);
    print_title(&chart->x, width, width);
    print_legend(chart, (size_t)margin + 2, width);
}
