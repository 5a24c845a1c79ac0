/* The mean of a sample, and its 95% confidence interval. */
#ifndef RESULTS_ESTIMATE_H
#define RESULTS_ESTIMATE_H

#include <stdint.h>

/* Starts as zeros. A value that is NaN makes the mean NaN. */
struct estimate {
    uint64_t count;
    double mean, squares; /* the sum of squared distances from the mean, kept by Welford's method */
};

void estimate_add(struct estimate *estimate, double value);

/* Half the width of the interval, by Student's t; NaN with fewer than two values. */
double estimate_ci95(const struct estimate *estimate);

#endif
