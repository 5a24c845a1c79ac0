#include "client/top/layout.h"

enum {
    TITLE_ROWS = 2,
    PROCESS_MARGIN = 2,
    GUTTER = 2,
    LEAST_LOG = 3,
    LEAST_BAND = 6,
    LEAST_LIST = 3
};

static int clamp(int value, int least, int most)
{
    return value > most ? most : value < least ? least : value;
}

struct layout layout_screen(size_t processes, int story_rows)
{
    struct layout layout = {LINES < LEAST_ROWS || COLS < LEAST_COLUMNS,
                            .whole = {0, 0, LINES, COLS}};
    if (layout.cramped)
        return layout;
    int body = LINES - TITLE_ROWS - 1;
    int log =
        clamp(story_rows + 1, clamp(body / 5, LEAST_LOG, body), body - LEAST_BAND - LEAST_LIST);
    int band = clamp(body * 2 / 5, LEAST_BAND, body - log - LEAST_LIST);
    int list = body - band - log;

    /* What a short list does not need goes to the others, in steps that keep the screen still. */
    int spare = clamp(list - PROCESS_MARGIN - (int)min_u64(processes / 4 * 4 + 4, 1000), 0, body);
    band += spare / 2;
    list -= spare;
    log += spare - spare / 2;

    int left = COLS * 11 / 20;
    layout.title = (struct area){0, 0, TITLE_ROWS, COLS};
    layout.map = (struct area){TITLE_ROWS, 0, band, left};
    layout.plots = (struct area){TITLE_ROWS, left + GUTTER, band, COLS - left - GUTTER};
    layout.processes = (struct area){TITLE_ROWS + band, 0, list, COLS};
    layout.log = (struct area){TITLE_ROWS + band + list, 0, log, COLS};
    layout.footer = (struct area){LINES - 1, 0, 1, COLS};
    return layout;
}

size_t layout_process_rows(const struct layout *layout)
{
    return (size_t)clamp(layout->processes.rows - PROCESS_MARGIN, 1, INT16_MAX);
}
