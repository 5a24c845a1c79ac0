/* Episodes of thrashing, response times, the costs of a reference, and following one fault. */
#include "simulate.h"

#include "base/rng.h"
#include "sched/verdict.h"
#include <bsd/string.h>
#include <stdlib.h>
#include <string.h>

#define MS 1000000ULL
#define S (1000 * MS)

/* Three loops of 100 pages under LRU: any two fit, and with all three every reference faults. */
#define CROWD                                                                                      \
    "[system]\nframes=250\npolicy=lru\naccess-time=10us\ndisk-time=1ms\nload-control=none\n"       \
    "window=2ms\nduration=20s\n[process p]\ncount=3\npages=100\npattern=loop\n"

static struct verdict verdict_of(const struct trial *trial)
{
    struct verdict verdict;
    sim_verdict(trial->sim, &verdict);
    return verdict;
}

static void assert_says(const struct verdict *verdict, const char *words)
{
    if (!strstr(verdict->text, words))
        fail_msg("'%s' is not in: %s", words, verdict->text);
}

/* `assignment` is NULL for a kill. */
static struct verdict saved_at(uint64_t time_ns, const char *assignment)
{
    struct error err;
    struct trial *trial = trial_start(CROWD, " ");
    trial_advance(trial, (struct sim_limit){.until_ns = time_ns});
    assert_true(verdict_of(trial).thrashing);
    assert_string_equal(verdict_of(trial).episodes.list->ended_by, "");
    if (assignment)
        trial_set(trial, assignment);
    else
        assert_true(sim_kill(trial->sim, 1, &err));
    struct verdict verdict = verdict_of(trial_finish(trial));
    trial_free(trial);
    /* The 300 first reads take 0.3 s, and so at most does settling. */
    assert_int_equal(verdict.episodes.count, 1);
    assert_near((double)verdict.episodes.list->start_ns, 0.3 * S, 0.02);
    assert_between((double)verdict.episodes.list->end_ns, (double)time_ns,
                   (double)time_ns + 0.3 * S);
    return verdict;
}

static void a_run_that_was_saved_says_when_and_how(void **state)
{
    (void)state;
    struct verdict verdict = saved_at(8 * S, "frames=300");
    assert_true(verdict.thrashing);
    assert_says(&verdict, "It thrashed from ");
    assert_says(&verdict, "then recovered when memory grew to 300 frames.");
    verdict = saved_at(8 * S, NULL);
    assert_says(&verdict, "when process 1 was killed.");
    verdict = saved_at(1500 * MS, "frames=300");
    assert_false(verdict.thrashing); /* under a tenth of the run */
    assert_says(&verdict, "It briefly thrashed from ");
    assert_true(saved_at(2500 * MS, "frames=300").thrashing);
}

static void an_exit_can_end_an_episode(void **state)
{
    (void)state;
    /* The first to make 1,000 references, at a fault each for all three, does so after 3 s. */
    struct trial *trial =
        trial_run(CROWD "[process q]\npages=100\npattern=loop\nreferences=1000\n", "p.count=2");
    struct verdict verdict = verdict_of(trial);
    assert_int_equal(verdict.episodes.count, 1);
    assert_near((double)verdict.episodes.list->end_ns, 3.0 * S, 0.05);
    assert_string_equal(verdict.episodes.list->ended_by, "exit");
    trial_free(trial);
}

static void reading_new_pages_is_not_thrashing(void **state)
{
    (void)state;
    struct trial *trial = trial_run(CROWD, "p.pages=100000");
    struct verdict verdict = verdict_of(trial);
    assert_int_equal(verdict.episodes.count, 0);
    assert_says(&verdict, "had not read before");
    trial_free(trial);
}

static void assert_thrashes_throughout(struct trial *trial)
{
    assert_true(cpu_use(trial->totals) < 0.1);
    assert_between((double)verdict_of(trial).episodes.total_ns, 0.9 * 20 * S, 20.0 * S);
    trial_free(trial);
}

static void waiting_for_frames_to_be_emptied_is_thrashing(void **state)
{
    (void)state;
    /* No page is ever read, but each takes the frame of one that must be written first. */
    struct trial *trial = trial_run("[system]\nframes=250\ndisk-time=1ms\nload-control=none\n"
                                    "duration=20s\n[process p]\ncount=3\n[region p.heap]\n"
                                    "pages=100000\npattern=loop\nwrites=1\n",
                                    " ");
    assert_int_equal(trial->totals.page_ins, 0);
    assert_thrashes_throughout(trial);
}

static void so_is_swapping_without_end(void **state)
{
    (void)state;
    /* Each turn of 5 ms costs 200 ms of swapping. */
    assert_thrashes_throughout(
        trial_run(CROWD, "load-control=working-set frames=110 turn=5ms quantum=1ms p.writes=1"));
}

static void a_machine_can_thrash_on_compressed_memory(void **state)
{
    (void)state;
    struct trial *trial =
        trial_run("[system]\nframes=1000\nreclaim=classic\nswap-device=zram\nzram-time=5us\n"
                  "load-control=none\nduration=100ms\n[process p]\n"
                  "[region p.heap]\npages=1200\npattern=loop\nwrites=1\n",
                  " ");
    assert_int_equal(trial->totals.wait_ns, 0);
    assert_true(verdict_of(trial).thrashing);
    assert_near((double)sim_access_costs(trial->sim).trap_ns,
                5000.0 * (double)(trial->totals.page_ins + trial->totals.page_outs), 0.01);
    trial_free(trial);
}

static void follow(struct episode_finder *finder, enum slope slope, uint64_t length, uint64_t *now)
{
    *now += length;
    episodes_follow(finder, slope, length, *now);
}

static void all_episodes_are_counted_and_the_longest_listed(void **state)
{
    (void)state;
    struct episode_finder finder = {.reload_ns = 100};
    struct episodes found;
    uint64_t now = 0;
    for (uint64_t length = 1; length <= 1000; length++) {
        follow(&finder, SLOPE_THRASHING, length, &now);
        follow(&finder, SLOPE_PROGRESS, 100, &now);
    }
    episodes_list(&finder, now, &found);
    assert_int_equal(found.count, 901);
    assert_int_equal(found.total_ns, 1000 * 1001 / 2 - 99 * 100 / 2);
    assert_int_equal(found.listed, MAX_EPISODES);
    for (size_t i = 0; i < found.listed; i++)
        assert_int_equal(found.list[i].end_ns - found.list[i].start_ns, 1001 - MAX_EPISODES + i);
}

static void a_low_climb_counts_only_in_a_short_run(void **state)
{
    (void)state;
    struct episode_finder finder = {.reload_ns = 1000};
    struct episodes found;
    uint64_t now = 0;
    follow(&finder, SLOPE_THRASHING, 80, &now);
    follow(&finder, SLOPE_PROGRESS, 720, &now);
    episodes_list(&finder, now, &found);
    assert_int_equal(found.total_ns, 80);
    follow(&finder, SLOPE_PROGRESS, 10, &now);
    episodes_list(&finder, now, &found);
    assert_int_equal(found.count, 0);
}

static void summaries_do_not_depend_on_how_a_run_is_cut(void **state)
{
    (void)state;
    const char *mix = CROWD "burst=200ms\nsleep=2s\n";
    const char *costs = "trap-time=3us walk-time=1us page-table=linear tlb=16 duration=60s";
    struct rng rng = {1};
    struct trial *whole = trial_run(mix, "%s frames=150 p.burst=10ms", costs);
    struct trial *cut = trial_start(mix, "%s frames=150 p.burst=10ms sample=7ms", costs);
    for (enum sim_status status = SIM_REACHED; status != SIM_DONE; verdict_of(cut)) {
        struct sim_limit limits[] = {
            {.until_ns = cut->totals.time_ns + 1 + rng_below(&rng, 90 * MS)},
            {.work = 1 + rng_below(&rng, 3000)},
            {.fault = true}};
        status = trial_advance(cut, limits[rng_below(&rng, COUNT_OF(limits))]);
    }
    struct verdict one = verdict_of(whole), other = verdict_of(cut);
    assert_true(one.episodes.count > 1);
    assert_memory_equal(&one.episodes, &other.episodes, sizeof one.episodes);
    assert_string_equal(one.text, other.text);
    for (uint32_t pid = 0; pid < 3; pid++) {
        struct process_status a = trial_process(whole, pid), b = trial_process(cut, pid);
        assert_true(a.response.count > 0 && a.costs.trap_ns > 0);
        assert_memory_equal(&a.response, &b.response, sizeof a.response);
        assert_int_equal(a.costs.trap_ns + a.costs.walk_ns, b.costs.trap_ns + b.costs.walk_ns);
    }
    trial_free(whole);
    trial_free(cut);
}

static int by_value(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void percentiles_are_within_a_hundredth_of_sorting(void **state)
{
    (void)state;
    static const size_t counts[] = {1, 2, 3, 99, 100, 101, 20000};
    static uint64_t all[20000];
    struct rng rng = {7};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        struct response_times times = {0}, unfinished = {0};
        size_t count = counts[i];
        for (size_t k = 0; k < count; k++) {
            all[k] = 1 + rng_below(&rng, 1ULL << rng_below(&rng, 63));
            assert_true(response_add(k % 3 == 2 ? &unfinished : &times, all[k]));
        }
        qsort(all, count, sizeof *all, by_value);
        struct response response = response_of(&times, &unfinished);
        double median = (double)all[ceil_div(count, 2) - 1];
        double p99 = (double)all[ceil_div(99 * count, 100) - 1];
        assert_between((double)response.median_ns, median, 1.01 * median);
        assert_between((double)response.p99_ns, p99, 1.01 * p99);
        assert_int_equal(response.worst_ns, all[count - 1]);
        assert_true(times.used <= 64 * 128);
        free(times.buckets);
        free(unfinished.buckets);
    }
}

#define SLEEPER                                                                                    \
    "[system]\nframes=64\naccess-time=10us\nload-control=none\nduration=100s\n"                    \
    "[process editor]\npages=4\nburst=1ms\nsleep=4ms\n"

static void a_lone_sleeper_responds_in_the_time_of_its_burst(void **state)
{
    (void)state;
    struct trial *trial = trial_run(SLEEPER, " ");
    struct response response;
    sim_responses(trial->sim, &response);
    /* Bursts are exponential, so the percentile p is at -ln(1 - p) times the mean. */
    assert_near((double)response.count, 20000, 0.03);
    assert_near((double)response.median_ns, 0.693 * MS, 0.05);
    assert_near((double)response.p99_ns, 4.605 * MS, 0.05);
    assert_int_equal(trial_process(trial, 0).response.worst_ns, response.worst_ns);
    trial_free(trial);
}

static void a_burst_that_never_ends_is_the_worst(void **state)
{
    (void)state;
    struct trial *trial =
        trial_run(SLEEPER "[process hog]\npages=1\nstart=1s\n", "quantum=60s duration=5s");
    struct response by_kind[2];
    sim_responses(trial->sim, by_kind);
    assert_near((double)by_kind[0].worst_ns, 4.0 * S, 0.01);
    assert_true(by_kind[0].p99_ns < 20 * MS);
    assert_int_equal(by_kind[1].worst_ns, 0);
    trial_free(trial);
}

static void walks_and_traps_are_charged_to_who_made_them(void **state)
{
    (void)state;
    /* Each of `wide`'s references misses a TLB of two entries; `narrow` misses only at first. */
    struct trial *trial = trial_run("[system]\nframes=64\ntlb=2\npage-table=linear\nwalk-time="
                                    "100ns\ntrap-time=7us\nscan=1h\nwindow=1h\n"
                                    "switch-time=1ms\nquantum=1h\ndisk-time=0\nload-control=none\n"
                                    "[process wide]\npages=3\npattern=loop\nreferences=1000\n"
                                    "[process narrow]\npages=1\nreferences=1000\n",
                                    " ");
    assert_int_equal(trial_process(trial, 0).costs.walk_ns, 1000 * 100);
    assert_int_equal(trial_process(trial, 0).costs.trap_ns, 3 * 7000);
    assert_int_equal(trial_process(trial, 1).costs.walk_ns, 100);
    assert_int_equal(sim_access_costs(trial->sim).walk_ns, 1001 * 100);
    assert_int_equal(sim_access_costs(trial->sim).trap_ns, 4 * 7000);
    trial_free(trial);
}

static void a_step_follows_one_fault_among_many(void **state)
{
    (void)state;
    struct trial *trial = trial_start(CROWD, "p.count=8 trap-time=1us");
    trial_advance(trial, (struct sim_limit){.until_ns = S});
    for (uint64_t work = 0; work < 40; work++) {
        char story[sizeof trial->story] = "";
        uint64_t began = trial->totals.time_ns;
        trial->told_pids = 0;
        enum sim_status status = SIM_YIELDED;
        while (status == SIM_YIELDED) {
            status = trial_advance(
                trial, (struct sim_limit){.work = 10 * work, .fault = true, .narrate = true});
            strlcat(story, trial->story, sizeof story);
        }
        assert_string_equal(story, "reference fault victim read block restart ");
        assert_int_equal(__builtin_popcountll(trial->told_pids), 1);
        /* Its read waits behind those of the seven others. */
        assert_near((double)(trial->totals.time_ns - began), 8.0 * MS, 0.15);
    }
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_that_was_saved_says_when_and_how),
        cmocka_unit_test(an_exit_can_end_an_episode),
        cmocka_unit_test(reading_new_pages_is_not_thrashing),
        cmocka_unit_test(waiting_for_frames_to_be_emptied_is_thrashing),
        cmocka_unit_test(so_is_swapping_without_end),
        cmocka_unit_test(a_machine_can_thrash_on_compressed_memory),
        cmocka_unit_test(all_episodes_are_counted_and_the_longest_listed),
        cmocka_unit_test(a_low_climb_counts_only_in_a_short_run),
        cmocka_unit_test(summaries_do_not_depend_on_how_a_run_is_cut),
        cmocka_unit_test(percentiles_are_within_a_hundredth_of_sorting),
        cmocka_unit_test(a_lone_sleeper_responds_in_the_time_of_its_burst),
        cmocka_unit_test(a_burst_that_never_ends_is_the_worst),
        cmocka_unit_test(walks_and_traps_are_charged_to_who_made_them),
        cmocka_unit_test(a_step_follows_one_fault_among_many),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
