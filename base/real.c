#include "base/real.h"

#include "base/compiler.h"
#include <assert.h>
#include <float.h>
#include <math.h>
#include <stddef.h>

static_assert(FLT_EVAL_METHOD == 0, "each operation on doubles must round to a double");
#ifdef __FAST_MATH__
#error "-ffast-math would make results depend on the compiler"
#endif

/* ln 2 in two parts. The first has 32 bits, so that its product with an exponent is exact. */
static const double LN2_HIGH = 0x1.62e42feep-1, LN2_LOW = 0x1.a39ef35793c76p-33;

/* terms[0] + terms[1] x + terms[2] x^2 + ... */
static double polynomial(const double *terms, size_t count, double x)
{
    double sum = terms[--count];
    while (count > 0)
        sum = sum * x + terms[--count];
    return sum;
}

/* With x = m 2^e, and m near 1: log m = 2 (s + s^3/3 + s^5/5 + ...), where s = (m-1) / (m+1). */
double real_log(double x)
{
    static const double terms[] = {2. / 3,  2. / 5,  2. / 7,  2. / 9,  2. / 11,
                                   2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21};
    assert(x > 0 && x <= DBL_MAX);
    int e;
    double m = frexp(x, &e);
    if (m < M_SQRT1_2) {
        m *= 2;
        e--;
    }
    /* 2s is written as f - sf, since f is exact and s is not. */
    double f = m - 1, s = f / (m + 1);
    double rest = s * s * polynomial(terms, COUNT_OF(terms), s * s);
    return e * LN2_HIGH + (f - (s * (f - rest) - e * LN2_LOW));
}

/* With x = k ln 2 + r, and r small: exp x = 2^k (1 + r + r^2/2! + ...). */
double real_exp(double x)
{
    static const double terms[] = {1. / 2,       1. / 6,        1. / 24,        1. / 120,
                                   1. / 720,     1. / 5040,     1. / 40320,     1. / 362880,
                                   1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800};
    if (!(x >= -708 && x <= 709))
        return x < 0 ? 0 : x + HUGE_VAL;
    double k = floor(x * M_LOG2E + 0.5);
    double r = (x - k * LN2_HIGH) - k * LN2_LOW;
    return ldexp(1 + (r + r * r * polynomial(terms, COUNT_OF(terms), r)), (int)k);
}

/* x - x^3/3! + x^5/5! - ..., summed from its far end. */
double real_sin(double x)
{
    assert(fabs(x) <= M_PI_2);
    double rest = 1;
    for (int n = 23; n > 3; n -= 2)
        rest = 1 - rest * x * x / (n * (n - 1));
    return x - x * x * x * rest / 6;
}

double real_pow(double base, double exponent)
{
    return real_exp(exponent * real_log(base));
}
