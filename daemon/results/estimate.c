#include "results/estimate.h"

#include "base/real.h"
#include <math.h>

void estimate_add(struct estimate *estimate, double value)
{
    double step = value - estimate->mean;
    estimate->mean += step / (double)++estimate->count;
    estimate->squares += step * (value - estimate->mean);
}

/* The chance that |t| < sqrt(freedom) * tan(angle), which is a finite series. */
static double within(uint64_t freedom, double angle)
{
    double cosine = real_sin(M_PI_2 - angle);
    double term = freedom % 2 ? cosine : 1;
    double sum = 0;
    for (uint64_t power = freedom % 2; power + 2 <= freedom; power += 2) {
        sum += term;
        term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
    }
    return freedom % 2 ? (angle + real_sin(angle) * sum) / M_PI_2 : real_sin(angle) * sum;
}

static double student_t95(uint64_t freedom)
{
    double low = 0, high = M_PI_2;
    for (int i = 0; i < 56; i++) {
        double middle = (low + high) / 2;
        *(within(freedom, middle) < 0.95 ? &low : &high) = middle;
    }
    return sqrt((double)freedom) * real_sin(low) / real_sin(M_PI_2 - low);
}

double estimate_ci95(const struct estimate *estimate)
{
    if (estimate->count < 2)
        return (double)NAN;
    double count = (double)estimate->count;
    return student_t95(estimate->count - 1) * sqrt(estimate->squares / (count - 1) / count);
}
