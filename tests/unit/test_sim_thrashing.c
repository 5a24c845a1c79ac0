/* The cliff of the built-in mix `thrash`, and the load controls that keep a machine off it. */
#include "sched/verdict.h"
#include "simulate.h"
#include <string.h>

static double fairness(const struct trial *trial)
{
    double sum = 0;
    double squares = 0;
    uint32_t count = sim_process_count(trial->sim);
    for (uint32_t pid = 0; pid < count; pid++) {
        double references = (double)trial_process(trial, pid).counters.references;
        sum += references;
        squares += references * references;
    }
    return sum * sum / count / squares;
}

static bool thrashed(const struct trial *trial)
{
    struct verdict verdict;
    sim_verdict(trial->sim, &verdict);
    return verdict.thrashing;
}

static struct trial *uncontrolled(const char *sizes, int workers)
{
    return trial_run("thrash", "load-control=none worker.count=%d %s", workers, sizes);
}

static double uncontrolled_use(const char *sizes, int workers)
{
    return cpu_use(trial_totals(uncontrolled(sizes, workers)));
}

static void the_swapper_holds_the_peak(void **state)
{
    (void)state;
    double one = uncontrolled_use("", 1);
    double three = uncontrolled_use("", 3);
    struct trial *five = uncontrolled("", 5);
    double peak = cpu_use(five->totals);
    assert_true(one < three && three < peak && uncontrolled_use("", 7) < peak);
    assert_false(thrashed(five));
    trial_free(five);
    struct trial *collapsed = uncontrolled("", 16);
    assert_between(cpu_use(collapsed->totals), 0, 0.05);
    assert_true(thrashed(collapsed));
    trial_free(collapsed);

    for (int workers = 8; workers <= 32; workers *= 2) {
        struct trial *trial = trial_run("thrash", "worker.count=%d", workers);
        assert_between(cpu_use(trial->totals), 0.9 * peak, 1);
        assert_between(fairness(trial), 0.9, 1);
        assert_false(thrashed(trial));
        assert_int_equal(trial_count_events(trial, "swap-out", NULL), trial->totals.swap_outs);
        assert_int_equal(trial_count_events(trial, "swap-in", NULL), trial->totals.swap_ins);
        /* It does not react to the phase changes, of which there are over a hundred. */
        assert_in_range(trial_count_events(trial, "swap-out", "overload"), 0, workers + 5);
        trial_free(trial);
    }
}

static void it_needs_no_retuning(void **state)
{
    (void)state;
    const struct {
        const char *sizes;
        int fit;
    } cases[] = {
        {"frames=400 worker.locality=60 duration=15s", 6},
        {"frames=1024 worker.locality=300 duration=30s", 3},
        {"frames=3000 worker.locality=400 duration=30s", 7},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_between(cpu_use(totals_of("thrash", "%s", cases[i].sizes)),
                       0.8 * uncontrolled_use(cases[i].sizes, cases[i].fit), 1);
}

static void every_load_control_prevents_collapse(void **state)
{
    (void)state;
    const char *const controls[] = {"free-memory", "l=s", "half-busy"};
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        struct trial *trial = trial_run("thrash", "load-control=%s", controls[i]);
        assert_between(cpu_use(trial->totals), 0.4, 1);
        assert_between(fairness(trial), 0.9, 1);
        trial_free(trial);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_swapper_holds_the_peak),
        cmocka_unit_test(it_needs_no_retuning),
        cmocka_unit_test(every_load_control_prevents_collapse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
