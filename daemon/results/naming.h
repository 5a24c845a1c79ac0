/* Short names for sets of a comparison's points: "scope=process or job with load-control=none". */
#ifndef RESULTS_NAMING_H
#define RESULTS_NAMING_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

struct cases {
    const json_t *axes;
    size_t count;
    bool *chosen;        /* by point; the owner frees it */
    bool *group, *named; /* room to work in */
};

/* None is chosen at first. False when out of memory. */
bool cases_init(struct cases *cases, const json_t *axes, size_t count);

/* Names a chosen point, and with it as many other chosen ones as one phrase can. */
void naming_put_group(const struct cases *cases, size_t point, FILE *out);

/* Says that the chosen points won, starting with `point`. */
void naming_put_winners(const struct cases *cases, size_t point, FILE *out);

#endif
