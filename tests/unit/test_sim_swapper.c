/* The swapper's rules, scopes and allocation, one at a time. */
#include "simulate.h"
#include <stdio.h>
#include <string.h>

#define SECOND 1000000000ULL

static uint64_t faults_of(struct trial *trial, uint32_t pid)
{
    uint64_t faults = trial_process(trial, pid).counters.faults;
    trial_free(trial);
    return faults;
}

static void per_process_scope_protects_the_editor(void **state)
{
    (void)state;
    assert_int_equal(faults_of(trial_run("pig", "scope=process"), 0), 100);
    assert_true(faults_of(trial_run("pig", "scope=global"), 0) > 1000);
}

static void global_scope_suits_uneven_needs(void **state)
{
    (void)state;
    assert_int_equal(faults_of(trial_run("uneven", "scope=global"), 0), 800);
    assert_true(faults_of(trial_run("uneven", "scope=process"), 0) > 10000);
}

static void job_scope_protects_a_user(void **state)
{
    (void)state;
    assert_int_equal(faults_of(trial_run("jobs", " "), 0), 400);
    assert_true(faults_of(trial_run("jobs", "scope=global"), 0) > 2000);
    assert_true(faults_of(trial_run("jobs", "scope=process"), 0) > 2000);
}

static void assert_resident(struct trial *trial, uint64_t a, uint64_t b)
{
    assert_int_equal(trial_process(trial, 0).counters.resident, a);
    assert_int_equal(trial_process(trial, 1).counters.resident, b);
}

static void allocation_sizes_the_pools(void **state)
{
    (void)state;
    const char *mix = "[system]\nframes=120\nscope=process\nload-control=none\nduration=1s\n"
                      "[process a]\npages=200\npriority=3\n[process b]\npages=400\n";
    const struct {
        const char *settings;
        uint64_t a, b;
    } cases[] = {
        {"allocation=equal", 60, 60},    {"allocation=proportional", 40, 80},
        {"allocation=priority", 90, 30}, {"a.frames=7", 7, 113},
        {"b.start=500ms", 60, 60},       {"b.references=100", 120, 0},
        {"os-frames=20", 50, 50},        {"a.frames=100 b.frames=300", 30, 90},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct trial *trial = trial_run(mix, "%s", cases[i].settings);
        assert_resident(trial, cases[i].a, cases[i].b);
        trial_free(trial);
    }
}

static void pools_follow_needs(void **state)
{
    (void)state;
    const char *const allocations[] = {"pff", "working-set"};
    for (size_t i = 0; i < COUNT_OF(allocations); i++) {
        struct trial *trial = trial_run("pff", "allocation=%s", allocations[i]);
        assert_resident(trial, 800, 100);
        assert_in_range(trial->totals.faults, 900, 950);
        trial_free(trial);

        /* The pages of a past phase are given back, though memory is plentiful. */
        trial = trial_start(
            "[system]\nscope=process\nframes=9000\n[process p]\npages=9000\npattern=phases\n"
            "locality=50\nphase-length=500000\n",
            "allocation=%s", allocations[i]);
        trial_advance(trial, (struct sim_limit){.references = 1900000});
        assert_int_equal(trial_process(trial, 0).counters.resident, 50);
        trial_free(trial);
    }
    assert_true(totals_of("pff", "allocation=equal").faults > 5000);
}

static void swap_out_writes_only_dirty_pages(void **state)
{
    (void)state;
    /* Each process writes page 1 once, and then only reads. Only one of them fits at a time. */
    char text[64 * 1024] = "1000 W\n";
    for (size_t at = strlen(text); at + 16 < sizeof text; at += 14)
        memcpy(text + at, "2000 R\n1000 R\n", 15);
    char mix[256];
    snprintf(mix, sizeof mix,
             "[system]\nframes=3\naccess-time=100us\nturn=50ms\n[process p]\ncount=2\n"
             "format=addr-rw\ntrace=%s\n",
             scratch_file(text));
    struct counters totals = totals_of(mix, " ");
    assert_true(totals.swap_outs > 10);
    assert_int_equal(totals.page_outs, 2);
}

static void prepaging_takes_the_place_of_faults(void **state)
{
    (void)state;
    const char *mix = "[system]\nframes=100\nwindow=20ms\naccess-time=10us\nduration=10s\n[process "
                      "p]\ncount=3\npages=100\npattern=loop\n";
    struct counters with = totals_of(mix, "prepage=yes");
    struct counters without = totals_of(mix, "prepage=no");
    assert_true(with.swap_ins >= 9 && without.swap_ins >= 9);
    assert_in_range(with.major_faults, 300, 305);
    assert_int_equal(without.prepaged_pages, 0);
    assert_true(without.major_faults >= 100 * without.swap_ins);
}

static void a_mix_that_fits_is_left_alone(void **state)
{
    (void)state;
    struct counters with = totals_of("thrash", "worker.count=4 duration=5s");
    struct counters without = totals_of("thrash", "worker.count=4 duration=5s load-control=none");
    assert_memory_equal(&with, &without, sizeof with);
}

static void nobody_starves_beside_a_giant(void **state)
{
    (void)state;
    struct trial *trial =
        trial_run("[system]\nframes=100\naccess-time=10us\nturn=1s\nduration=30s\n"
                  "[process small]\ncount=6\npages=30\n[process giant]\npages=400\n",
                  " ");
    for (uint32_t pid = 0; pid < 6; pid++) {
        assert_in_range(trial_process(trial, pid).counters.longest_wait_ns, SECOND / 2, 3 * SECOND);
        assert_true(trial_process(trial, pid).counters.swap_ins >= 10);
    }
    /* After each fault it waits for the quanta of the three that are in. */
    assert_true(trial_process(trial, 6).counters.faults > 30 * SECOND / (4 * 10000000));
    assert_true(trial_count_events(trial, "thrashing", "oversize") >= 1);
    for (size_t i = 0; i < trial->event_count; i++)
        assert_true(strcmp(trial->events[i].kind, "thrashing") != 0 || trial->events[i].pid == 6);
    trial_free(trial);
}

static void every_control_rotates_processes_that_thrash_alone(void **state)
{
    (void)state;
    const char *const controls[] = {"working-set", "free-memory", "l=s", "half-busy"};
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        struct trial *trial =
            trial_run("[system]\nframes=100\nduration=20s\n[process big]\npages=300\ncount=3\n",
                      "load-control=%s", controls[i]);
        for (uint32_t pid = 0; pid < 3; pid++)
            assert_true(trial_process(trial, pid).counters.longest_wait_ns < 10 * SECOND);
        trial_free(trial);
    }
}

static void a_giant_does_not_lock_an_editor_out(void **state)
{
    (void)state;
    struct trial *trial = trial_run("pig", "load-control=working-set");
    assert_int_equal(trial->totals.swap_outs, 0);
    /* Its 100 pages are read at the start, and at most once more before the pig is known. */
    assert_in_range(trial_process(trial, 0).counters.faults, 100, 200);
    trial_free(trial);
}

static void long_sleepers_make_way(void **state)
{
    (void)state;
    /* Alone each would use 1/101 of the CPU. Two fit, and the swapper must not hold the rest up. */
    struct counters totals =
        totals_of("[system]\nframes=50\naccess-time=10us\nturn=5s\nduration=100s\n[process p]\n"
                  "count=20\npages=20\nburst=10ms\nsleep=1s\n",
                  " ");
    assert_between(cpu_use(totals), 0.8 * 20 / 101, 1);
}

static void a_shorter_quantum_applies_at_once(void **state)
{
    (void)state;
    struct trial *trial = trial_start(
        "[system]\nquantum=100s\n[process p]\ncount=2\n[region p.heap]\npages=1\n", " ");
    trial_advance(trial, (struct sim_limit){.references = 10});
    trial_set(trial, "quantum=1ms");
    trial_advance(trial, (struct sim_limit){.references = 5001});
    assert_int_equal(trial_process(trial, 1).counters.references, 1);
    trial_free(trial);
}

static void switching_the_swapper_on_ends_thrashing(void **state)
{
    (void)state;
    struct error err;
    struct trial *trial = trial_start("thrash", "load-control=none worker.count=2 duration=none");
    assert_true(sim_spawn(trial->sim, 0, 14, &err));
    trial_advance(trial, (struct sim_limit){.until_ns = 3 * SECOND});
    uint64_t before = trial->totals.user_ns;
    assert_true(before < 3 * SECOND / 20);
    trial_set(trial, "load-control=working-set");
    trial_advance(trial, (struct sim_limit){.until_ns = 6 * SECOND});
    assert_true(trial->totals.user_ns - before > 2 * SECOND);
    assert_int_equal(trial->totals.swapped, 11);

    trial_set(trial, "frames=2048");
    trial_advance(trial, (struct sim_limit){.references = 1});
    assert_int_equal(trial->totals.swapped, 6);
    trial_set(trial, "load-control=none");
    trial_advance(trial, (struct sim_limit){.references = 1});
    assert_int_equal(trial->totals.swapped, 0);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(per_process_scope_protects_the_editor),
        cmocka_unit_test(global_scope_suits_uneven_needs),
        cmocka_unit_test(job_scope_protects_a_user),
        cmocka_unit_test(allocation_sizes_the_pools),
        cmocka_unit_test(pools_follow_needs),
        cmocka_unit_test(swap_out_writes_only_dirty_pages),
        cmocka_unit_test(prepaging_takes_the_place_of_faults),
        cmocka_unit_test(a_mix_that_fits_is_left_alone),
        cmocka_unit_test(nobody_starves_beside_a_giant),
        cmocka_unit_test(every_control_rotates_processes_that_thrash_alone),
        cmocka_unit_test(a_giant_does_not_lock_an_editor_out),
        cmocka_unit_test(long_sleepers_make_way),
        cmocka_unit_test(a_shorter_quantum_applies_at_once),
        cmocka_unit_test(switching_the_swapper_on_ends_thrashing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
