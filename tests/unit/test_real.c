/* base/real against the C library's functions of long doubles, and against known values. */
#include "base/real.h"
#include "base/rng.h"
#include <float.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { SAMPLES = 100000 };

static void assert_close(double found, long double expected, double units, double x)
{
    double size = fabs((double)expected);
    /* Where a long double is only a double, the C library has a unit of error of its own. */
    units += LDBL_MANT_DIG == DBL_MANT_DIG;
    if (!(fabsl(found - expected) <= units * (nextafter(size, HUGE_VAL) - size)))
        fail_msg("at %a: %a, not %La", x, found, expected);
}

static void each_is_within_its_stated_error(void **state)
{
    (void)state;
    struct rng rng = {1};
    for (int i = 0; i < SAMPLES; i++) {
        double unit = rng_unit(&rng), any = ldexp(unit, (int)rng_below(&rng, 2000) - 1000);
        double near_one = 1 + ldexp(unit - 0.5, -(int)rng_below(&rng, 50));
        assert_close(real_log(any), logl(any), 2, any);
        assert_close(real_log(near_one), logl(near_one), 2, near_one);
        double power = 1400 * unit - 700, angle = (unit - 0.5) * M_PI;
        assert_close(real_exp(power), expl(power), 2, power);
        assert_close(real_sin(angle), sinl(angle), 2, angle);
        double rank = (double)(1 + rng_below(&rng, 1ULL << i % 40)), alpha = -16 * unit;
        assert_close(real_pow(rank, alpha), powl(rank, alpha), 2 - 2 * alpha * log(rank), rank);
    }
}

static void the_ends_are_exact(void **state)
{
    (void)state;
    assert_true(real_log(1) == 0 && real_log(2) == M_LN2);
    assert_true(real_exp(0) == 1 && real_exp(-1e9) == 0 && real_exp(1e9) == HUGE_VAL);
    assert_true(real_pow(1, -16) == 1 && real_pow(12345, 0) == 1);
    assert_true(real_sin(0) == 0 && real_sin(M_PI_2) == 1);
    assert_close(real_log(DBL_TRUE_MIN), -1074 * logl(2), 2, DBL_TRUE_MIN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_is_within_its_stated_error),
        cmocka_unit_test(the_ends_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
