/* The recent history of CPU use and faults, a column for each look, the latest on the right. */
#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/top/panels.h"
#include <math.h>

enum { EIGHTHS = 8 };

typedef double measure(struct totals span);

static double cpu_use(struct totals span)
{
    return span.user_ns / span.time_ns;
}

static double fault_rate(struct totals span)
{
    return span.faults * 1e9 / span.time_ns;
}

double scale_for(double value)
{
    static const double steps[] = {1, 2, 3, 4, 5, 6, 8};
    double decade = pow(10, floor(log10(fmax(value, 1))));
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        if (steps[i] * decade >= value)
            return steps[i] * decade;
    return 10 * decade;
}

/* A value above zero always shows. */
static void put_column(struct area plot, int column, double share, attr_t style)
{
    static const char *const bars[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const marks[] = {" ", "_", "_", ".", ".", ":", ":", "#", "#"};
    int height = (int)fmax(round(share * plot.rows * EIGHTHS), share > 0);
    for (int row = plot.rows - 1; row >= 0 && height > 0; row--, height -= EIGHTHS) {
        struct pen pen = pen_at(plot, row);
        int part = height < EIGHTHS ? height : EIGHTHS;
        pen.column += column;
        pen_put(&pen, style, "%s", glyph(bars[part], marks[part]));
    }
}

static void put_plot(const struct history *history, struct area area, measure *value, double scale,
                     const char *label, attr_t style)
{
    struct area plot = {area.top + 1, area.left + PLOT_MARGIN, area.rows - 1,
                        area.columns - PLOT_MARGIN};
    for (int row = 1; row < area.rows; row++) {
        struct pen pen = pen_at(area, row);
        pen_put(&pen, A_NORMAL, "%*s", PLOT_MARGIN - 1,
                row == 1           ? label
                : row == plot.rows ? "0"
                                   : "");
        pen_put(&pen, A_DIM, "%s", glyph("│", "|"));
    }
    for (size_t age = 0; age < min_u64(history->count, (size_t)plot.columns); age++)
        put_column(plot, plot.columns - 1 - (int)age, value(history_span(history, age, 1)) / scale,
                   style);
}

void draw_plots(const struct top *top, struct area area)
{
    const struct history *history = &top->history;
    size_t shown = min_u64(history->count, (size_t)(area.columns - PLOT_MARGIN));
    struct area cpu = {area.top, area.left, (area.rows + 1) / 2, area.columns};
    struct area faults = {area.top + cpu.rows, area.left, area.rows - cpu.rows, area.columns};

    struct pen pen = pen_at(cpu, 0);
    pen_put(&pen, A_BOLD, "CPU use");
    if (shown > 0)
        pen_put(&pen, A_NORMAL, " over %s",
                format_seconds(history_span(history, 0, shown).time_ns / 1e9).text);
    pen_rule(&pen);
    put_plot(history, cpu, cpu_use, 1, "100%", tone(TONE_CPU));

    double most = 0;
    for (size_t age = 0; age < shown; age++)
        most = fmax(most, fault_rate(history_span(history, age, 1)));
    pen = pen_at(faults, 0);
    pen_put(&pen, A_BOLD, "Faults a second");
    pen_rule(&pen);
    put_plot(history, faults, fault_rate, scale_for(most), format_prefixed(scale_for(most), 3).text,
             tone(TONE_FAULTS));
}
