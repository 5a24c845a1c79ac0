/* Curves and replays: long traces, which reach every level of the stacks, and failed allocations.
 */
#include "base/rng.h"
#include "replay/curve/curve.h"
#include "replay/replay.h"
#include "tests/unit/failing_alloc.h"
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

/* Stretches of skewed draws, loops and sweeps to and fro, by two processes, as `pid-page`. */
static char *make_trace(uint64_t seed, uint64_t pages, size_t count)
{
    struct rng rng = {seed};
    char *text = malloc(count * 12 + 1);
    assert_non_null(text);
    char *at = text;
    uint64_t kind = 0;
    uint64_t span = pages;
    for (size_t i = 0; i < count; i++) {
        if (i % (count / 16) == 0) {
            kind = rng_below(&rng, 4);
            span = 1 + rng_below(&rng, pages);
        }
        uint64_t page = kind == 0   ? i % span
                        : kind == 1 ? (i / span % 2 ? i % span : span - 1 - i % span)
                        : kind == 2 ? rng_below(&rng, pages)
                                    : (uint64_t)pow((double)pages, rng_unit(&rng));
        at += sprintf(at, "%d %" PRIu64 "\n", page % 5 == 0, page);
    }
    return text;
}

static struct reading start_reading(const char *text, struct error *err)
{
    struct trace_options options = {.name = "test", .text = text, .format = "pid-page"};
    return (struct reading){.trace = trace_open(&options, err), .limit = UINT64_MAX};
}

static bool run_curve(const char *text, enum curve_opt opt, struct curve *curve, struct error *err)
{
    struct selection windows = {0};
    struct curve_request request = {.opt = opt, .windows = &windows};
    struct reading reading = start_reading(text, err);
    *curve = (struct curve){0};
    bool done = reading.trace && selection_parse("windows", "3,5000..5009", &windows, err) &&
                curve_compute(&reading, &request, curve, err);
    if (reading.trace)
        trace_close(reading.trace);
    free(windows.values);
    return done;
}

static bool run_replay(const char *text, const struct replay_request *request,
                       struct replay *replay, struct error *err)
{
    if (!replay_plan(replay, request, err))
        return false;
    struct reading reading = start_reading(text, err);
    bool done = reading.trace && replay_run(replay, &reading, err);
    if (reading.trace)
        trace_close(reading.trace);
    return done;
}

static void check_agreement(const char *text, enum curve_opt opt, const char *sizes)
{
    struct error err;
    struct curve curve;
    struct replay replay;
    struct replay_request request = {.policies = "ws:window=5004,lru,opt", .frames = sizes};
    if (!run_curve(text, opt, &curve, &err) || !run_replay(text, &request, &replay, &err)) {
        fail_msg("%s", err.text);
        abort();
    }
    assert_int_equal(curve.windows[5].faults, replay.rows[0].counts.faults);
    assert_int_equal(curve.windows[5].space_time, replay.rows[0].counts.space_time);
    for (size_t i = 1; i < replay.count; i++) {
        const struct replay_row *row = &replay.rows[i];
        const uint64_t *faults = row->opt == row ? curve.opt : curve.lru;
        assert_int_equal(faults[min_u32(row->frames, curve.pages)], row->counts.faults);
    }
    curve_free(&curve);
    replay_free(&replay);
}

static void curves_equal_replays_across_squeezes(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        char *text = make_trace(seed, 1U << (3 * seed + 1), 60000);
        check_agreement(text, seed % 2 ? OPT_ALWAYS : OPT_IF_CHEAP, "2..7000:x5");
        free(text);
    }
}

static void curves_equal_replays_of_many_pages(void **state)
{
    (void)state;
    char *text = make_trace(5, 300000, 480000);
    check_agreement(text, OPT_IF_CHEAP, "700,90000");
    free(text);
}

/*
 * Whether a failed allocation was still to be had. If so the work must have reported it, or else
 * made it good, as the trace's slow path does for the fast one; the caller then checks the result.
 */
static bool was_reported(bool done, const struct error *err)
{
    bool failed = allocation_failed();
    assert_true(done || failed);
    if (!done)
        assert_int_equal(err->kind, ERROR_FAILED);
    return failed;
}

static void every_allocation_may_fail(void **state)
{
    (void)state;
    static const struct replay_request requests[] = {
        {.policies = "lru", .frames = "2"},
        {.policies = "clock,ws:window=1..2", .frames = "2,3", .steps = true},
        {.policies = "fifo,vmin", .frames = "2", .scope = SCOPE_PROCESS, .classes = true},
    };
    char *text = make_trace(1, 9, 32);
    struct error err;
    bool again = true;
    unsigned long nth = 0;
    struct curve whole;
    assert_true(run_curve(text, OPT_IF_CHEAP, &whole, &err));
    while (again) {
        struct curve curve;
        fail_allocation(++nth);
        bool done = run_curve(text, OPT_IF_CHEAP, &curve, &err);
        again = was_reported(done, &err);
        if (done) {
            assert_int_equal(curve.pages, whole.pages);
            assert_memory_equal(curve.lru, whole.lru, (whole.pages + 1) * sizeof *whole.lru);
            assert_memory_equal(curve.opt, whole.opt, (whole.pages + 1) * sizeof *whole.opt);
        }
        curve_free(&curve);
    }
    curve_free(&whole);
    assert_true(nth > 10);
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        struct replay right;
        fail_allocation(0);
        assert_true(run_replay(text, &requests[i], &right, &err));
        for (again = true, nth = 1; again; nth++) {
            struct replay replay;
            fail_allocation(nth);
            bool done = run_replay(text, &requests[i], &replay, &err);
            again = was_reported(done, &err);
            for (size_t row = 0; done && row < right.count; row++)
                assert_int_equal(replay.rows[row].counts.faults, right.rows[row].counts.faults);
            replay_free(&replay);
        }
        replay_free(&right);
    }
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(curves_equal_replays_across_squeezes),
        cmocka_unit_test(curves_equal_replays_of_many_pages),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
