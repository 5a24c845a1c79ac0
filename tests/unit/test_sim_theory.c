/* Timed runs against queueing theory, sums done by hand, and the untimed player. */
#include "simulate.h"
#include "vm/player.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void effective_access_time(void **state)
{
    (void)state;
    /* One page in 1,000 is absent: 200 ns + 8 ms / 1,000. */
    struct counters totals =
        totals_of("[system]\nframes=999\naccess-time=200ns\ndisk-time=8ms\npolicy=fifo\n"
                  "[process p]\npages=1000\nreferences=150000000\n",
                  " ");
    assert_near((double)(totals.user_ns + totals.fault_wait_ns) / (double)totals.references, 8200,
                0.02);
}

static void cpu_use_follows_the_machine_repair_model(void **state)
{
    (void)state;
    /* Each process lacks 1 of its 50 pages, so its bursts are geometric with a mean of 50 us. */
    const char *mix = "[system]\naccess-time=1us\ndisk-distribution=exponential\nscope=process\n"
                      "load-control=none\nduration=10s\n[process p]\npages=50\nframes=49\n";
    const struct {
        int processes, disk_us;
    } cases[] = {{1, 100}, {2, 25}, {3, 100}, {6, 60}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double r = 50.0 / cases[i].disk_us;
        double n = cases[i].processes;
        assert_near(cpu_use(totals_of(mix, "p.count=%d disk-time=%dus", cases[i].processes,
                                      cases[i].disk_us)),
                    r * (1 - pow(r, n)) / (1 - pow(r, n + 1)), 0.02);
    }
}

static void a_working_set_does_not_shrink_with_memory(void **state)
{
    (void)state;
    for (int frames = 100; frames <= 500; frames += 400) {
        struct trial *trial =
            trial_run("[process p]\npages=300\npattern=loop\n", "frames=%d duration=10s", frames);
        assert_near(trial_process(trial, 0).mean_working_set, 300, 0.05);
        assert_int_equal(trial_count_events(trial, "thrashing", "oversize"), frames < 300);
        trial_free(trial);
    }
}

static void the_exact_working_set_is_dennings(void **state)
{
    (void)state;
    /* Uniform over n pages, a window of T references holds n(1 - (1 - 1/n)^T). */
    struct trial *trial =
        trial_run("[system]\naccess-time=1us\nwindow=500us\nscan=10us\nexact-working-set=yes\n"
                  "[process p]\npages=1000\nreferences=300000\n",
                  " ");
    double expected = 1000 * (1 - pow(0.999, 500));
    assert_near(trial_process(trial, 0).mean_exact_working_set, expected, 0.005);
    assert_near(trial_process(trial, 0).mean_working_set, expected, 0.01);
    trial_free(trial);
}

/* The hand clears use bits all the time here, and the scanner must still see every use. */
static void the_hand_hides_no_use_from_the_scanner(void **state)
{
    (void)state;
    struct trial *trial =
        trial_start("[system]\nframes=40\nwindow=200us\nscan=200us\nload-control=none\n"
                    "exact-working-set=yes\n[process p]\npages=3000\npattern=zipf\n",
                    " ");
    for (int scan = 0; scan < 20; scan++) {
        trial_advance(trial, (struct sim_limit){.references = scan ? 999 : 1000});
        uint64_t exact = trial->totals.exact_working_set;
        /* The scan is made before the next reference, which may add its own page. */
        trial_advance(trial, (struct sim_limit){.references = 1});
        assert_in_range(trial->totals.working_set, exact, exact + 1);
    }
    trial_free(trial);
}

static void costs_add_up(void **state)
{
    (void)state;
    /* 10 reads, and a write-back before each of the last 6. */
    const char *mix = "[system]\nframes=4\naccess-time=1us\ndisk-time=1ms\npolicy=fifo\n"
                      "[process p]\npages=5\npattern=loop\nwrites=1\nreferences=10\n";
    assert_int_equal(totals_of(mix, " ").time_ns, 10 * 1000 + 16 * 1000000);
    struct counters costly = totals_of(mix, "trap-time=7us");
    assert_int_equal(costly.system_ns, 10 * 7000);
    assert_int_equal(costly.time_ns, 10 * 8000 + 16 * 1000000);
    assert_int_equal(totals_of(mix, "page-table=linear walk-time=30ns").system_ns, 10 * 30);
    assert_int_equal(totals_of(mix, "scan-time=5ns").system_ns, 6 * 5);

    /* One request of 5 pages. */
    struct counters clustered = totals_of(mix, "frames=8 read-ahead=8 disk-transfer=10us");
    assert_int_equal(clustered.disk_busy_ns, 1000000 + 4 * 10000);

    /* Two processes of 100 references, 10 to a quantum: 20 turns. */
    struct counters turns =
        totals_of("[system]\naccess-time=1us\nquantum=10us\nswitch-time=3us\n[process p]\n"
                  "count=2\nreferences=100\n[region p.heap]\npages=1\n",
                  " ");
    assert_int_equal(turns.context_switches, 19);
    assert_int_equal(turns.time_ns, 200 * 1000 + 19 * 3000);
}

static void the_end_of_time_is_an_error(void **state)
{
    (void)state;
    struct error err;
    const char *mix = "[system]\naccess-time=3600s\nsample=10000000s\nwindow=10000000s\nquantum="
                      "10000000s\n[process p]\npages=1\nreferences=2000000\n";
    assert_non_null(strstr(trial_refusal(mix, "", &err), "146 years"));
}

enum { LENGTH = 6000 };

static void one_process_faults_as_in_a_replay(void **state)
{
    (void)state;
    static uint64_t page[LENGTH];
    static uint8_t write[LENGTH];
    static char text[LENGTH * 12];
    struct rng rng = {5};
    size_t length = 0;
    for (size_t i = 0; i < LENGTH; i++) {
        page[i] = rng_below(&rng, 1 + rng_below(&rng, 60));
        write[i] = rng_below(&rng, 4) == 0;
        length += (size_t)snprintf(text + length, sizeof text - length, "%x000 %c\n",
                                   (unsigned)page[i], "RW"[write[i]]);
    }
    char mix[128];
    snprintf(mix, sizeof mix, "[system]\nframes=16\n[process p]\ntrace=%s\nformat=addr-rw\n",
             scratch_file(text));
    for (const struct policy *const *policy = policies; *policy; policy++) {
        if ((*policy)->flags & (POLICY_FUTURE | POLICY_VARIABLE))
            continue;
        struct error err;
        struct player_counts counts;
        struct player_config config = {.frames = 16, .seed = 1};
        const char *name =
            strcmp((*policy)->name, "wsclock") == 0 ? "wsclock:window=50" : (*policy)->name;
        assert_true(policy_parse(name, &config.policy, &err));
        struct player *player = player_create(&config, &err);
        assert_true(player_feed(
            player, &(struct refs){.count = LENGTH, .page = page, .write = write}, &err));
        player_totals(player, &counts);
        player_destroy(player);
        struct counters totals = totals_of(mix, "policy=%s", name);
        assert_int_equal(totals.references, LENGTH);
        assert_int_equal(totals.major_faults, counts.faults);
        assert_int_equal(totals.minor_faults, counts.minor_faults);
        assert_int_equal(totals.page_outs, counts.writes);
    }
}

static void a_process_has_the_same_references_under_any_policy(void **state)
{
    (void)state;
    const char *mix =
        "[system]\nframes=60\nexact-working-set=yes\nwindow=20us\n"
        "[process p]\ncount=3\npages=50\npattern=zipf\nreferences=3000\nburst=20us\nsleep=1ms\n";
    struct trial *one = trial_run(mix, "policy=lru load-control=none");
    struct trial *other = trial_run(mix, "policy=random scope=process p.count=4");
    for (uint32_t pid = 0; pid < 3; pid++)
        assert_true(trial_process(one, pid).mean_exact_working_set ==
                    trial_process(other, pid).mean_exact_working_set);
    assert_true(trial_process(one, 0).mean_exact_working_set !=
                trial_process(one, 1).mean_exact_working_set);
    trial_free(one);
    trial_free(other);
}

static void overcommitted_processes_all_finish(void **state)
{
    (void)state;
    const char *mix = "[system]\nframes=2\nquantum=200ns\n[process "
                      "p]\ncount=3\npages=2\npattern=loop\nreferences=4\n";
    assert_int_equal(totals_of(mix, "load-control=none").references, 12);
    assert_int_equal(totals_of(mix, "load-control=none scope=process frames=1").references, 12);
    assert_int_equal(totals_of(mix, " ").references, 12);

    /* Frames go to those who wait in order, so nobody gets ahead. */
    struct trial *trial =
        trial_run(mix, "load-control=none p.count=50 p.references=endless duration=1s");
    for (uint32_t pid = 0; pid < 50; pid++)
        assert_in_range(trial_process(trial, pid).counters.references, 99, 101);
    trial_free(trial);
}

static void a_freed_frame_is_reused_first(void **state)
{
    (void)state;
    char mix[256];
    snprintf(mix, sizeof mix,
             "[system]\nframes=2\nload-control=none\ndisk-time=0\nquantum=200ns\n"
             "[process a]\ntrace=%s\n[process b]\npages=1\nreferences=1\n",
             scratch_file("1\n1\n1\n2\n1\n"));
    struct counters totals = totals_of(mix, " ");
    assert_int_equal(totals.faults, 3);
    assert_int_equal(totals.pages_freed, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(effective_access_time),
        cmocka_unit_test(cpu_use_follows_the_machine_repair_model),
        cmocka_unit_test(a_working_set_does_not_shrink_with_memory),
        cmocka_unit_test(the_exact_working_set_is_dennings),
        cmocka_unit_test(the_hand_hides_no_use_from_the_scanner),
        cmocka_unit_test(costs_add_up),
        cmocka_unit_test(the_end_of_time_is_an_error),
        cmocka_unit_test(one_process_faults_as_in_a_replay),
        cmocka_unit_test(a_process_has_the_same_references_under_any_policy),
        cmocka_unit_test(overcommitted_processes_all_finish),
        cmocka_unit_test(a_freed_frame_is_reused_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
