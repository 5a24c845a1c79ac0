/*
 * Short names for sets of a comparison's points.
 *
 *                         global  process  job
 *     load-control=none      .       X      X      "scope=process or job with load-control=none"
 *     working-set            .       .      X      "scope=job"
 *
 * One phrase can name a rectangle of points, which is called a group. It is grown from one point, a
 * value at a time, while it holds only chosen points. An axis that it spans is left out of the
 * phrase.
 */
#ifndef RESULTS_NAMING_H
#define RESULTS_NAMING_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

struct cases {
    const json_t *axes;
    size_t count;
    bool *chosen;        /* by point; the owner frees it */
    bool *group, *named; /* by point: in the latest group; in any group so far */
};

/* None is chosen at first. False when out of memory. */
bool cases_init(struct cases *cases, const json_t *axes, size_t count);

/* Names a chosen point, and with it as many other chosen ones as one phrase can. */
void naming_put_group(const struct cases *cases, size_t point, FILE *out);

/* Names all the chosen points, starting with `point`. */
void naming_put_all(const struct cases *cases, size_t point, FILE *out);

#endif
