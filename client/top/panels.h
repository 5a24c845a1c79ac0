/* The parts of the live screen. Each draws within its area and asks nothing of the daemon. */
#ifndef CLIENT_TOP_PANELS_H
#define CLIENT_TOP_PANELS_H

#include "base/units.h"
#include "client/top/layout.h"
#include "client/top/top.h"

void draw_screen(const struct top *top, const struct layout *layout);

void draw_map(const struct top *top, struct area area);

/* Draws a memory small enough to show each frame's page and bits; false if this one is not. */
bool draw_frames(const struct top *top, struct area area);

void draw_plots(const struct top *top, struct area area);
void draw_processes(const struct top *top, struct area area);
void draw_log(const struct top *top, struct area area);

/* The rows that the last step's narration needs across the screen; 0 with none. */
int story_rows(const struct top *top);

/* The least of 1, 2, 3, 4, 5, 6, 8, 10, 20... that is not below the value: the end of a scale. */
double scale_for(double value);

#endif
