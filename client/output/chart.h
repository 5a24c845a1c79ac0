/* A line chart on the terminal. Each series has its own mark, so colour is never needed. */
#ifndef CLIENT_CHART_H
#define CLIENT_CHART_H

#include "base/units.h"

enum { CHART_MAX_SERIES = 8 };

/* Points in order of x. One that is not finite, or not positive on a log axis, is left out. */
struct chart_series {
    const char *name;
    const double *x, *y;
    size_t count;
};

struct chart_axis {
    const char *label; /* with its unit: "window (references)" */
    bool log;
    bool percent; /* the values are shares: 0.5 is shown as 50% */
    bool whole;   /* no tick falls between whole numbers */
};

struct chart {
    struct chart_axis x, y; /* a linear y axis starts at 0, or lower if need be */
    const struct chart_series *series;
    size_t count;     /* those past CHART_MAX_SERIES are only counted in the legend */
    const char *mark; /* the name of an upright line at `mark_x`, or NULL */
    double mark_x;
};

/* Prints about 20 lines, no wider than the terminal; nothing when there is no point to draw. */
void chart_print(const struct chart *chart);

/* A figure for a scale, to `digits` significant digits (at least 3): 950, 12.3k, 4M. */
struct unit_text format_prefixed(double value, int digits);

#endif
