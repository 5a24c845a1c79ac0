/*
 * The default swapper on overloads of unlike kinds. Each is held to a run with no swapper and only
 * as many workers as fit, or to what theory gives.
 */
#include "simulate.h"

#include "sched/state.h"
#include "sched/verdict.h"
#include <string.h>

#define SECOND 1000000000ULL
#define MILLISECOND 1000000ULL
#define PHASES "pages=2048\npattern=phases\nwrites=30%\nburst=20ms\nsleep=30ms\n"

/* References take five times as long as by default, so that the same times pass more cheaply. */
#define SYSTEM "[system]\naccess-time=1us\n"

/* Of the processes from `first` on. */
static void assert_fair(const struct trial *trial, uint32_t first)
{
    double sum = 0;
    double squares = 0;
    uint32_t count = sim_process_count(trial->sim);
    for (uint32_t pid = first; pid < count; pid++) {
        struct process_counters counters = trial_process(trial, pid).counters;
        sum += (double)counters.references;
        squares += (double)counters.references * (double)counters.references;
        assert_true(counters.longest_wait_ns <= 30 * SECOND);
    }
    assert_between(sum * sum / (count - first) / squares, 0.9, 1);
}

static struct trial *hold_the_peak(const char *mix, int fit)
{
    double peak = cpu_use(totals_of(mix, "load-control=none worker.count=%d", fit));
    struct trial *trial = trial_run(mix, " ");
    assert_between(cpu_use(trial->totals), 0.9 * peak, 1);
    assert_fair(trial, 0);
    return trial;
}

static void a_lap_longer_than_the_first_window_is_seen(void **state)
{
    (void)state;
    const char *mix = SYSTEM "memory=320M\ndisk=nvme\nduration=40s\n[process worker]\ncount=6\n"
                             "burst=20ms\nsleep=20ms\n[region worker.heap]\nsize=120M\n"
                             "pattern=loop\nwrites=30%\n";
    struct trial *trial = hold_the_peak(mix, 2);
    for (uint32_t pid = 0; pid < 6; pid++)
        assert_int_equal(trial_process(trial, pid).counters.working_set, 120 * 256);
    trial_free(trial);

    /* A window that is set keeps its meaning: 20 ms hold 20,000 references. */
    trial = trial_run(mix, "window=20ms worker.count=1 duration=1s");
    assert_in_range(trial_process(trial, 0).counters.working_set, 20000, 25000);
    assert_int_equal(trial_count_events(trial, "window", NULL), 0);
    trial_free(trial);
}

static void refaults_lengthen_the_window(void **state)
{
    (void)state;
    /* The cold pages are used every 0.8 s each, and a fault costs 8 ms: all are worth keeping. */
    struct trial *trial =
        trial_run(SYSTEM "frames=1000\ndisk=hdd\nduration=60s\n[process worker]\n"
                         "count=6\n[region worker.heap]\npages=450\nwrites=50%\n"
                         "pattern=hot-cold\nhot-pages=10%\nhot-references=0.9995\n",
                  " ");
    assert_true(trial_count_events(trial, "window", "longer") > 0);
    assert_between(cpu_use(trial->totals), 0.8, 1);
    trial_free(trial);
}

static void old_phases_do_not_lengthen_it(void **state)
{
    (void)state;
    struct trial *trial = hold_the_peak(
        SYSTEM "duration=60s\n[process worker]\ncount=16\nphase-length=400000\n" PHASES, 5);
    assert_int_equal(trial_count_events(trial, "window", NULL), 0);
    trial_free(trial);
}

static void a_long_tail_is_run_alone(void **state)
{
    (void)state;
    trial_free(hold_the_peak("[system]\nframes=1024\ndisk=nvme\nduration=15s\n[process worker]\n"
                             "count=8\npages=2000\npattern=zipf\nalpha=1.2\nwrites=20%\n"
                             "burst=5ms\nsleep=15ms\n",
                             1));
}

static void a_slow_disk_gets_long_turns(void **state)
{
    (void)state;
    trial_free(hold_the_peak(SYSTEM "disk=hdd\nduration=120s\n[process worker]\ncount=16\n"
                                    "phase-length=4000000\n" PHASES,
                             4));
}

static void a_slight_overcommit_is_kept_only_if_it_pays(void **state)
{
    (void)state;
    /* One worker alone computes for 20 ms in 50, so over 40% takes two at a time. */
    const char *mix = SYSTEM "duration=60s\n[process worker]\ncount=8\npages=515\nburst=20ms\n"
                             "sleep=30ms\n";
    assert_between(cpu_use(totals_of(mix, " ")), 0.45, 1);
    assert_between(cpu_use(totals_of(mix, "window=20ms")), 0.3, 0.41);
    /* Two loops that just fail to fit lose every page on every lap. */
    assert_between(cpu_use(totals_of(mix, "worker.pattern=loop worker.pages=540")), 0.36, 1);
}

static void a_sleeper_lends_the_few_frames_that_another_lacks(void **state)
{
    (void)state;
    /*
     * 16 pages too many. Each burst of 20 ms reads them back, and writes at most as many, so it
     * takes 23.2 to 26.4 ms. By the finite-source queue, two such leave the CPU 53% to 60% busy.
     */
    const char *mix = SYSTEM "duration=60s\n[process worker]\ncount=2\npages=520\nwrites=30%\n"
                             "burst=20ms\nsleep=30ms\n";
    struct trial *trial = trial_run(mix, " ");
    assert_between(cpu_use(trial->totals), 0.51, 0.62);
    assert_true(trial->totals.wait_ns < trial->totals.user_ns / 2);
    /* Awake together, they would fault on one reference in 65. */
    assert_true(totals_of(mix, "load-control=none").major_faults > 2 * trial->totals.major_faults);
    trial_free(trial);
}

static void an_overcommit_that_thrashes_is_not_kept(void **state)
{
    (void)state;
    /* Moving the 59 pages that are too many would take far longer than a burst. */
    struct counters totals =
        totals_of(SYSTEM "frames=1065\nduration=30s\n[process worker]\ncount=4\n"
                         "pages=562\nwrites=50%\nburst=5ms\nsleep=20ms\n",
                  " ");
    assert_true(totals.wait_ns < totals.user_ns);
}

static void old_pages_are_written_while_the_disk_is_idle(void **state)
{
    (void)state;
    /* One runs, with 170 frames to spare. At most so many of a phase's 200 pages outlive it. */
    const char *mix = SYSTEM "frames=370\nduration=30s\n[process worker]\ncount=2\npages=40000\n"
                             "pattern=phases\nlocality=200\nphase-length=1000000\nwrites=1\n";
    struct counters totals = totals_of(mix, "turn=1h");
    assert_between((double)totals.idle_writes / (double)totals.page_outs, 0.5, 170.0 / 200);
    assert_int_equal(totals_of(mix, "turn=1h window=20ms").idle_writes, 0);
}

static void faults_do_not_wait_behind_a_swap(void **state)
{
    (void)state;
    /* A swap takes 1.6 s, and the reader faults on a new page at every reference. */
    const char *mix =
        SYSTEM "frames=6000\nduration=30s\n[process reader]\npages=500\npattern=loop\n"
               "burst=1us\nsleep=100ms\n[process worker]\ncount=2\npages=4000\nwrites=1\n";
    struct trial *trial = trial_run(mix, "turn=3s");
    struct process_counters reader = trial_process(trial, 0).counters;
    assert_true(trial->totals.swap_ins >= 4 && reader.major_faults > 200);
    /* It waits for a lot of two pages with their two writes, and its own read and write. */
    assert_true(reader.fault_wait_ns <= reader.major_faults * 6 * 200000);
    trial_free(trial);
    trial = trial_run(mix, "turn=3s window=20ms");
    assert_true(trial_process(trial, 0).counters.fault_wait_ns > 4 * SECOND);
    trial_free(trial);
}

static void a_reload_reads_no_more_than_is_missing(void **state)
{
    (void)state;
    /* Under FIFO its victims are often its own pages, which it would come to next. */
    for (int seed = 1; seed <= 20; seed++) {
        struct trial *trial = trial_run(SYSTEM "frames=100\npolicy=fifo\nload-control=none\n"
                                               "duration=200ms\n[process p]\ncount=2\npages=55\n",
                                        "seed=%d", seed);
        struct vm *vm = trial->sim->vm;
        struct space *space = vm->spaces[0];
        uint64_t missing = space->working_set.size - space->counters.resident;
        fetch_working_set(vm, space);
        assert_int_equal(vm->counters.prepaged_pages, missing);
        trial_free(trial);
    }
}

static void an_editor_stays_beside_an_overload(void **state)
{
    (void)state;
    const char *mix =
        SYSTEM "duration=30s\n[process editor]\npages=40\nwrites=10%\nburst=1ms\n"
               "sleep=200ms\n[process worker]\ncount=12\nphase-length=400000\n" PHASES;
    const char *const cases[] = {" ", "worker.count=60", "editor.pages=120", "editor.start=9s"};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct trial *alone = trial_run(mix, "%s worker.count=0", cases[i]);
        struct trial *trial = trial_run(mix, "%s", cases[i]);
        struct process_counters editor = trial_process(trial, 0).counters;
        assert_between((double)editor.references / (double)alone->totals.references, 0.8, 1);
        assert_true(editor.longest_wait_ns < 250 * MILLISECOND);
        assert_true(trial->totals.swap_outs > 10);
        trial_free(alone);
        trial_free(trial);
    }
}

static void a_stream_does_not_hold_the_others_up(void **state)
{
    (void)state;
    const char *mix = SYSTEM "duration=20s\n[process worker]\ncount=4\npages=200\nburst=20ms\n"
                             "sleep=30ms\n[process pig]\npages=100000\npattern=loop\n";
    const char *const cases[] = {"policy=clock", "policy=lru", "policy=fifo", "free-pool=16"};
    double without = cpu_use(totals_of(mix, "pig.count=0"));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct trial *trial = trial_run(mix, "%s", cases[i]);
        assert_between(cpu_use(trial->totals), 0.9 * without, 1);
        /* Once it has outgrown memory, it is known for what it is, and stays. */
        assert_true(trial_process(trial, 4).active && trial->totals.swapped == 0);
        assert_true(trial->events[trial->event_count - 1].time_ns < 10 * SECOND);
        trial_free(trial);
    }
}

static void dirty_victims_are_written_together(void **state)
{
    (void)state;
    /*
     * Three loops fill memory one and a half times over before they are known not to fit. A request
     * for each victim would keep a hard disk busy for over a minute.
     */
    struct counters totals =
        totals_of(SYSTEM "frames=20000\ndisk=hdd\nduration=10s\n[process worker]\ncount=3\n"
                         "[region worker.heap]\npages=10000\npattern=uniform\nwrites=100%\n",
                  " ");
    assert_true(totals.page_outs > 10000);
    assert_true(totals.disk_requests < totals.page_outs / 20);
}

/* One at a time fits. The busy ones use all of the CPU, and the others a part. */
#define BUSY_AND_OTHERS                                                                            \
    SYSTEM "frames=1000\nduration=60s\n[process busy]\ncount=3\npages=800\nwrites=30%\n"           \
           "[process other]\ncount=3\n"

static void who_makes_more_of_memory_gets_more_of_the_time(void **state)
{
    (void)state;
    /* Equal turns would give (1 + 1/3) / 2 of the CPU. */
    struct trial *trial = trial_run(BUSY_AND_OTHERS "pages=800\nburst=10ms\nsleep=20ms\n", " ");
    assert_between(cpu_use(trial->totals), 0.75, 1);
    assert_fair(trial, 3);
    trial_free(trial);
}

static void a_process_that_is_cheap_to_swap_has_real_turns(void **state)
{
    (void)state;
    /* Clean pages cost little to swap on a fast disk, so every nap would seem to repay it. */
    struct trial *trial = trial_run(BUSY_AND_OTHERS "pages=200\nburst=2ms\nsleep=5ms\n",
                                    "disk=nvme frames=250 busy.pages=200");
    for (uint32_t pid = 3; pid < 6; pid++) {
        struct process_counters counters = trial_process(trial, pid).counters;
        assert_true(counters.references / counters.swap_outs > 10 * 2000); /* ten bursts a turn */
    }
    trial_free(trial);
}

static void a_fast_disk_does_not_give_a_poor_process_half_the_time(void **state)
{
    (void)state;
    /* Alone, `other` faults on every second reference, and uses a tenth of the CPU at most. */
    struct trial *trial = trial_run(BUSY_AND_OTHERS "pages=2000\n",
                                    "disk=nvme frames=250 busy.pages=80 other.pages=500");
    assert_between(cpu_use(trial->totals), 0.9, 1);
    assert_fair(trial, 3);
    trial_free(trial);
}

static void a_sleeper_makes_way_when_the_cpu_would_idle(void **state)
{
    (void)state;
    /* Between them they want the CPU over twice, and a swap takes a tenth of the shortest nap. */
    assert_between(
        cpu_use(totals_of(SYSTEM "frames=400\ndisk=nvme\nduration=20s\n[process brisk]\ncount=3\n"
                                 "pages=190\nburst=4ms\nsleep=8ms\n[process slow]\ncount=9\n"
                                 "pages=150\nburst=40ms\nsleep=200ms\n",
                          " ")),
        0.9, 1);
}

static void naps_do_not_fill_the_disk_with_swaps(void **state)
{
    (void)state;
    /* Every nap is over four swaps long, but the cold pages keep the disk half busy already. */
    const char *mix = SYSTEM "frames=9700\ndisk=nvme\nduration=30s\n[process worker]\ncount=11\n"
                             "burst=4ms\nsleep=12ms\npages=5000\nwrites=40%\npattern=hot-cold\n"
                             "hot-pages=20%\nhot-references=0.97\n";
    trial_free(hold_the_peak(mix, 6));
}

static void assert_calm(const char *mix)
{
    struct trial *trial = trial_run(mix, " ");
    struct verdict verdict;
    sim_verdict(trial->sim, &verdict);
    assert_true(trial->totals.swap_outs > 0 && !verdict.thrashing);
    trial_free(trial);
}

static void naps_are_not_swapped_while_the_cpu_waits_for_pages(void **state)
{
    (void)state;
    assert_calm("[system]\nframes=11549\ndisk=nvme\naccess-time=2us\nduration=30s\n"
                "[process even]\ncount=3\nburst=3717us\nsleep=10635us\n"
                "[region even.data]\npages=8309\npattern=uniform\nwrites=50%\n"
                "[process skewed]\ncount=5\nburst=3843us\nsleep=20096us\nstart=8617ms\n"
                "[region skewed.data]\npages=9123\npattern=zipf\nalpha=0.95\nwrites=10%\n");
}

static void thrashing_is_not_put_up_with_for_as_long_as_a_slow_swap(void **state)
{
    (void)state;
    /* Three fit. To write one and read it back would take two minutes. */
    assert_calm("[system]\nframes=1013557\naccess-time=5us\nduration=30s\n"
                "[process worker]\ncount=4\nburst=28591us\nsleep=68919us\n"
                "[region worker.heap]\npages=326510\npattern=uniform\nwrites=10%\n");
}

static void pages_that_cost_nothing_need_no_room(void **state)
{
    (void)state;
    const char *mix = SYSTEM "frames=1000\nduration=10s\n[process worker]\ncount=8\nburst=7ms\n"
                             "sleep=7ms\n[region worker.heap]\npages=800\nwrites=0%\n";
    /* One at a time would use half of the CPU. */
    struct trial *trial = trial_run(mix, " ");
    assert_between(cpu_use(trial->totals), 0.9, 1);
    assert_int_equal(trial->totals.swapped, 0);
    trial_free(trial);
    assert_int_equal(totals_of(mix, "worker.heap.writes=1%%").swapped, 7);
}

static void an_old_phase_is_read_back_in_blocks(void **state)
{
    (void)state;
    /*
     * A phase lasts 0.2 s, and its 400 pages take 3.2 s to read one by one. They lie in three
     * blocks of 250 at most, which take 43 ms. So one worker alone would compute for over 80% of
     * the time.
     */
    const char *mix = SYSTEM "frames=4000\ndisk=hdd\nduration=30s\n[process worker]\ncount=2\n"
                             "[region worker.heap]\npages=16000\npattern=phases\nlocality=400\n"
                             "phase-length=200000\nwrites=30%\n";
    assert_between(cpu_use(totals_of(mix, " ")), 0.8, 1);
    assert_true(totals_of(mix, "scope=process").read_ahead_used > 0);
    assert_int_equal(totals_of(mix, "prepage=no").read_ahead_pages, 0);
    assert_int_equal(totals_of(mix, "window=20ms").read_ahead_pages, 0);
}

static void blocks_that_go_unused_are_given_up(void **state)
{
    (void)state;
    /* A window holds a fifth of these pages, at random, so a page's neighbours are seldom next. */
    struct counters totals =
        totals_of("[system]\nframes=34000\ndisk=nvme\naccess-time=5us\nduration=10s\n"
                  "[process worker]\ncount=8\nburst=4ms\nsleep=10ms\n[region worker.heap]\n"
                  "pages=22000\nwrites=30%\n",
                  " ");
    /* An unused page takes the disk 1 us. */
    assert_in_range(totals.read_ahead_wasted * 1000, 1, totals.time_ns / 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lap_longer_than_the_first_window_is_seen),
        cmocka_unit_test(refaults_lengthen_the_window),
        cmocka_unit_test(old_phases_do_not_lengthen_it),
        cmocka_unit_test(a_long_tail_is_run_alone),
        cmocka_unit_test(a_slow_disk_gets_long_turns),
        cmocka_unit_test(a_slight_overcommit_is_kept_only_if_it_pays),
        cmocka_unit_test(a_sleeper_lends_the_few_frames_that_another_lacks),
        cmocka_unit_test(an_overcommit_that_thrashes_is_not_kept),
        cmocka_unit_test(old_pages_are_written_while_the_disk_is_idle),
        cmocka_unit_test(faults_do_not_wait_behind_a_swap),
        cmocka_unit_test(a_reload_reads_no_more_than_is_missing),
        cmocka_unit_test(an_editor_stays_beside_an_overload),
        cmocka_unit_test(a_stream_does_not_hold_the_others_up),
        cmocka_unit_test(dirty_victims_are_written_together),
        cmocka_unit_test(who_makes_more_of_memory_gets_more_of_the_time),
        cmocka_unit_test(a_process_that_is_cheap_to_swap_has_real_turns),
        cmocka_unit_test(a_fast_disk_does_not_give_a_poor_process_half_the_time),
        cmocka_unit_test(a_sleeper_makes_way_when_the_cpu_would_idle),
        cmocka_unit_test(naps_do_not_fill_the_disk_with_swaps),
        cmocka_unit_test(naps_are_not_swapped_while_the_cpu_waits_for_pages),
        cmocka_unit_test(thrashing_is_not_put_up_with_for_as_long_as_a_slow_swap),
        cmocka_unit_test(pages_that_cost_nothing_need_no_room),
        cmocka_unit_test(an_old_phase_is_read_back_in_blocks),
        cmocka_unit_test(blocks_that_go_unused_are_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
