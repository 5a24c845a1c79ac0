/* Where the panels go on a screen of any size. */
#ifndef CLIENT_TOP_LAYOUT_H
#define CLIENT_TOP_LAYOUT_H

#include "client/top/screen.h"

enum {
    LEAST_ROWS = 18,
    LEAST_COLUMNS = 60,
    MAP_MARGIN = 2,  /* rows: the heading and the legend */
    PLOT_MARGIN = 6, /* columns: the scale */
};

struct layout {
    bool cramped; /* too small for the panels: only `whole` is set */
    struct area whole, title, map, plots, processes, log, footer;
};

/* The log grows towards `story_rows`, for the story of a step, and the other panels shrink. */
struct layout layout_screen(size_t processes, int story_rows);

size_t layout_process_rows(const struct layout *layout);

#endif
