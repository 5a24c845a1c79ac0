/* Linux's reclaim in timed mixes, against what can be worked out by hand. */
#include "mix_support.h"
#include "simulate.h"
#include <string.h>

static const char *const reclaims[] = {"classic", "mglru"};

#define MACHINE "[system]\nmemory=16M\nreclaim=classic\ndisk=nvme\nverify=yes\n"
#define HEAP(name, pages, references)                                                              \
    "[process " name "]\nreferences=" references "\n[region " name ".heap]\npages=" pages          \
    "\nwrites=1\n"

/* Whatever is kept of 1,000 pages used at random, a reference misses as often as one is absent. */
static void a_job_pages_within_its_limit_and_spares_the_others(void **state)
{
    (void)state;
    const char *mix = MACHINE HEAP("big", "1000", "40000") HEAP("small", "500", "40000");
    for (size_t i = 0; i < COUNT_OF(reclaims); i++) {
        struct trial *trial =
            trial_start(mix, "reclaim=%s big.memory-limit=2400K page-cluster=0", reclaims[i]);
        while (trial_advance(trial, (struct sim_limit){.references = 500}) != SIM_DONE)
            assert_true(trial_process(trial, 0).counters.resident <= 600);
        /* Page tables and half a batch of free frames leave it some 570 of its 600 pages. */
        struct process_counters big = trial_process(trial, 0).counters;
        assert_near((double)big.major_faults + 1000, 40000 * 0.43, 0.06);
        assert_int_equal(trial_process(trial, 1).counters.major_faults, 0);
        trial_free(trial);
    }
}

static void with_no_swap_the_largest_process_is_killed(void **state)
{
    (void)state;
    const char *mix =
        MACHINE "swap=0\n" HEAP("small", "1200", "40000") HEAP("big", "3000", "40000");
    for (size_t i = 0; i < COUNT_OF(reclaims); i++) {
        struct trial *trial = trial_run(mix, "reclaim=%s quantum=100us", reclaims[i]);
        assert_string_equal(trial_process(trial, 0).end_reason, "exit");
        assert_string_equal(trial_process(trial, 1).end_reason, "out-of-swap");
        trial_free(trial);
        assert_int_equal(totals_of(mix, "reclaim=%s memory=17M", reclaims[i]).out_of_swap_faults,
                         0);

        /* In its own cgroup, it is the small one that runs out. */
        trial = trial_run(mix, "reclaim=%s memory=17M small.memory-limit=4M", reclaims[i]);
        assert_string_equal(trial_process(trial, 0).end_reason, "out-of-swap");
        assert_string_equal(trial_process(trial, 1).end_reason, "exit");
        trial_free(trial);
    }
}

static void zram_costs_cpu_time_and_frames_but_no_disk(void **state)
{
    (void)state;
    struct trial *trial = trial_start(MACHINE HEAP("p", "1600", "100000"),
                                      "memory=4M swap-device=zram zram-time=3us zram-ratio=4");
    trial_advance(trial, (struct sim_limit){.references = 30000});
    struct counters totals = trial_totals(trial);
    assert_int_equal(totals.disk_requests + totals.wait_ns, 0);
    assert_int_equal(totals.system_ns, 3000 * (totals.swap_reads + totals.swap_writes));
    /* With s pages in zram, 1,600 - s + s/4 fill the 1,024 frames, but for a batch. */
    assert_between((double)totals.swap_used, 768, 768 + 64);
    assert_between((double)totals.os_frames, (double)totals.swap_used / 4 - 1, 768.0 / 4 + 16);
}

#define READER(name, start)                                                                        \
    "[process " name "]\nreferences=1024\nstart=" start "\n[region " name                          \
    ".shared-file]\nfile=f\npages=1024\npattern=loop\n"

static void a_file_is_read_ahead_mapped_in_runs_and_kept(void **state)
{
    (void)state;
    const char *mix = MACHINE READER("first", "0") READER("second", "1s");
    struct trial *trial = trial_run(mix, " ");
    assert_int_equal(trial->totals.page_ins, 1024);
    assert_int_equal(trial_process(trial, 0).counters.major_faults, 1);
    assert_int_equal(trial_process(trial, 1).counters.major_faults, 0);
    assert_int_equal(trial_process(trial, 1).counters.minor_faults, 1024 / 16);
    trial_free(trial);
    assert_int_equal(totals_of(mix, "file-read-ahead=0").major_faults, 1024);
}

static void swappiness_decides_which_type_pays(void **state)
{
    (void)state;
    const char *mix = MACHINE HEAP("p", "1000", "60000") "[region p.shared-file]\npages=1000\n";
    struct counters never = totals_of(mix, "memory=6M file-read-ahead=0 swappiness=0");
    struct counters eager = totals_of(mix, "memory=6M file-read-ahead=0 swappiness=200");
    assert_int_equal(never.swap_writes, 0);
    assert_true(never.page_ins > 10000);
    assert_in_range(eager.page_ins - eager.swap_reads, 1000, 1500);
    assert_true(eager.swap_reads > 10000);
}

static void the_swapper_cures_what_reclaim_cannot(void **state)
{
    (void)state;
    assert_true(cpu_use(totals_of("linux", "duration=4s")) < 0.2);
    assert_true(cpu_use(totals_of("linux", "duration=1s load-control=working-set")) > 0.7);
    assert_int_equal(totals_of("linux", "duration=1s swap-device=zram").exits, 0);
}

static void what_makes_no_sense_is_refused(void **state)
{
    (void)state;
    const char *two = MACHINE "[process p]\npages=1\n[process q]\npages=1\njob=p\n";
    REFUSED("m.ini:2", "needs reclaim", "[system]\nswappiness=1\n[process p]\npages=1\n");
    REFUSED("m.ini:3", "needs reclaim", "[process p]\npages=1\nmemory-limit=1M\n");
    REFUSED("m.ini: --set", "at least 16 pages", two, "p.memory-limit=100");
    REFUSED("m.ini: --set", "never evicts", two, "paging=pure");
    REFUSED("m.ini: --set", "free nothing", two, "zram-ratio=1");
    REFUSED("m.ini: --set", "another memory-limit", two, "p.memory-limit=1M", "q.memory-limit=2M");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_pages_within_its_limit_and_spares_the_others),
        cmocka_unit_test(with_no_swap_the_largest_process_is_killed),
        cmocka_unit_test(zram_costs_cpu_time_and_frames_but_no_disk),
        cmocka_unit_test(a_file_is_read_ahead_mapped_in_runs_and_kept),
        cmocka_unit_test(swappiness_decides_which_type_pays),
        cmocka_unit_test(the_swapper_cures_what_reclaim_cannot),
        cmocka_unit_test(what_makes_no_sense_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
