/*
 * A figure is a number in a study's row, named by its path: `faults` is the run's, `editor.faults`
 * a kind's, and `slowdowns.editor` a member of an object. A point has each figure's mean over its
 * seeds.
 */
#ifndef RESULTS_FIGURES_H
#define RESULTS_FIGURES_H

#include "base/error.h"
#include "results/estimate.h"
#include <jansson.h>

/* Refuses a name that is no figure of a study with these kinds, and offers the nearest. */
bool figure_check(const char *name, const json_t *kinds, bool compare, struct error *err);

/* Collects rows, in their order, into points. */
struct points {
    json_t *names; /* of the figures */
    json_t *list;
    json_t *open; /* the last of the list, while it may get more rows */
    struct estimate *estimates;
};

/* `metric` may be NULL. These give false when out of memory; call points_free in any case. */
bool points_init(struct points *points, const json_t *kinds, bool compare, const char *metric);
bool points_add(struct points *points, uint64_t point, json_t *settings, const json_t *row);
bool points_close(struct points *points);
void points_free(struct points *points);

#endif
