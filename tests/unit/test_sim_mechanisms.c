/* Each built-in mix shows what its comment says. */
#include "simulate.h"
#include <string.h>

static void instances_hold_one_copy_of_their_code(void **state)
{
    (void)state;
    struct counters totals = totals_of("sharing", "duration=300ms verify=yes");
    assert_int_equal(totals.shared_frames, 200);
    assert_int_equal(totals.page_ins, 200 + 8 * 20);
    assert_int_equal(totals.zero_fills, 8 * 30);
    assert_int_equal(totals.frames - totals.free_frames, 200 + 8 * 50);
    assert_int_equal(totals.working_set, 200 + 8 * 50);

    /* Code is dropped, and never goes to swap. */
    totals = totals_of("sharing",
                       "frames=100 load-control=none shell.data.writes=0 shell.heap.writes=0");
    assert_true(totals.refaults > 1000);
    assert_int_equal(totals.page_outs, 0);
}

static void a_child_copies_just_what_it_writes(void **state)
{
    (void)state;
    for (unsigned pages = 1; pages <= 100; pages *= 10) {
        struct trial *trial = trial_run("fork", "child.pages=%u", pages);
        assert_int_equal(trial->totals.forks, 4);
        assert_int_equal(trial->totals.page_ins, 400);
        assert_int_equal(trial->totals.cow_copies, 4 * pages);
        assert_int_equal(trial_process(trial, 4).counters.cow_copies, pages);
        assert_int_equal(trial_process(trial, 4).parent, 0);
        trial_free(trial);
    }
    assert_int_equal(totals_of("fork", "child.writes=0").cow_copies, 0);
}

static void exec_replaces_the_address_space(void **state)
{
    (void)state;
    struct trial *trial = trial_run("exec", " ");
    assert_int_equal(trial_count_events(trial, "exec", NULL), 1);
    assert_int_equal(trial->totals.cow_copies, 0);
    assert_int_equal(trial_process(trial, 1).counters.page_ins, 150);
    assert_int_equal(trial_process(trial, 1).counters.references, 100 + 200000);
    assert_int_equal(trial->totals.free_frames, 512);
    trial_free(trial);
}

static void mapped_files_are_shared_or_private(void **state)
{
    (void)state;
    struct trial *trial = trial_start("mapped", "verify=yes");
    trial_advance(trial, (struct sim_limit){.until_ns = 900000000});
    assert_int_equal(trial->totals.page_ins, 64);
    struct counters totals = trial_totals(trial_finish(trial));
    assert_int_equal(totals.cow_copies, 16);
    assert_int_equal(totals.page_outs, 64);
    assert_int_equal(totals.swap_writes, 0);
}

static void each_crash_has_its_reason(void **state)
{
    (void)state;
    const char *const reasons[] = {"protection", "addressing", "out-of-swap", "exit"};
    struct trial *trial = trial_run("crashes", " ");
    for (uint32_t pid = 0; pid < 4; pid++) {
        assert_string_equal(trial_process(trial, pid).end_reason, reasons[pid]);
        assert_int_equal(trial_count_events(trial, "kill", reasons[pid]), pid < 3);
    }
    assert_int_equal(trial->totals.stack_growths, 32);
    assert_int_equal(trial->totals.swap_writes, 100);
    assert_int_equal(trial_process(trial, 3).counters.faults, 20);
    trial_free(trial);
}

static void read_ahead_helps_a_scan_alone(void **state)
{
    (void)state;
    struct counters scan = totals_of("read-ahead", " ");
    assert_int_equal(scan.major_faults, 9000 / 9);
    assert_int_equal(scan.read_ahead_used, 8000);
    assert_int_equal(totals_of("read-ahead", "read-ahead=0").major_faults, 9000);
    struct counters random = totals_of("read-ahead", "reader.pattern=uniform");
    assert_true(random.read_ahead_wasted > 0.95 * (double)random.read_ahead_pages);
    assert_true(random.major_faults > 8500);
}

static void requests_replace_faults(void **state)
{
    (void)state;
    struct counters with = totals_of("request", " ");
    struct counters without = totals_of("request", "planner.request-ahead=0");
    assert_true(without.major_faults > 6000 && with.major_faults < 100);
    assert_true(10 * with.time_ns < without.time_ns);
}

static void a_free_pool_improves_fifo(void **state)
{
    (void)state;
    struct counters with = totals_of("free-pool", " ");
    struct counters without = totals_of("free-pool", "free-pool=0");
    assert_true(with.major_faults < 0.95 * (double)without.major_faults);
    assert_int_equal(with.reclaims, with.minor_faults);
    assert_true(with.daemon_wakeups > 0 && with.idle_writes > 0);
    assert_int_equal(without.reclaims + without.daemon_wakeups + without.idle_writes, 0);
}

static void a_tlb_has_a_reach(void **state)
{
    (void)state;
    /* With no scan to clear use bits, only first touches miss a level that the loop fits. */
    struct counters small = totals_of("tlb", "looper.references=100000 looper.pages=64");
    struct counters middle = totals_of("tlb", "looper.references=100000");
    struct counters large = totals_of("tlb", "looper.references=100000 looper.pages=2000");
    assert_int_equal(small.tlb_hits, 100000 - 64);
    assert_int_equal(middle.tlb2_hits, 100000 - 1000);
    assert_int_equal(large.tlb_misses, 100000);
    assert_int_equal(large.walks, 100000);
    assert_int_equal(totals_of("tlb", "looper.references=5000 tlb-refill=trap").tlb_traps, 1000);

    /* 20 turns of 10 pages each. */
    const char *pair =
        "[system]\ntlb=32\naccess-time=1us\nquantum=100us\n[process p]\ncount=2\nreferences=1000\n"
        "[region p.heap]\npages=10\npattern=loop\n";
    assert_int_equal(totals_of(pair, "tlb-switch=flush").tlb_misses, 20 * 10);
    assert_int_equal(totals_of(pair, "tlb-switch=tagged").tlb_misses, 2 * 10);
    /* Each scan clears the use bits, and so empties the TLB. */
    assert_int_equal(totals_of(pair, "p.count=1 scan=250us").tlb_misses, 4 * 10);
}

static void a_sparse_space_is_cheap_in_all_but_a_linear_table(void **state)
{
    (void)state;
    struct error err;
    const char *brief = "sparse.references=50000";
    /* One top table, and three below it for each of the three regions. */
    struct counters tree = totals_of("page-tables", "%s", brief);
    assert_int_equal(tree.peak_table_bytes, 10 * 4096);
    assert_in_range(tree.walk_accesses, 4 * tree.walks - 9, 4 * tree.walks);
    struct counters hashed = totals_of("page-tables", "%s page-table=hashed", brief);
    assert_int_equal(hashed.peak_table_bytes, 1024 * 8 + hashed.faults * 24);
    struct counters inverted = totals_of("page-tables", "%s page-table=inverted", brief);
    assert_int_equal(inverted.peak_table_bytes, 1024 * (4 + 16));
    assert_between((double)inverted.walk_accesses / (double)inverted.walks, 1.9, 2.8);
    assert_true(tree.faults == hashed.faults && tree.faults == inverted.faults);
    assert_non_null(
        strstr(trial_refusal("page-tables", "page-table=linear", &err), "linear page table"));
    assert_non_null(strstr(trial_refusal("page-tables", "levels=10/10/12", &err), "does not fit"));

    const char *top = "[system]\npage-table=multilevel\n[process "
                      "p]\nbase=0xffffffffffff0000\npages=16\nreferences=99\n";
    assert_int_equal(totals_of(top, " ").peak_table_bytes, 6 * 4096);
    assert_int_equal(totals_of(top, "p.base=0 levels=10/10/12").peak_table_bytes, 2 * 4096);
    assert_int_equal(totals_of(top, "p.base=0 page-table=linear entry-size=8").peak_table_bytes,
                     16 * 8);
}

static void a_hashed_table_grows_with_memory(void **state)
{
    (void)state;
    for (int inverted = 0; inverted <= 1; inverted++) {
        struct trial *trial =
            trial_start("[system]\nframes=16\n[process p]\npages=3000\nreferences=30000\n",
                        "page-table=%s", inverted ? "inverted" : "hashed");
        trial_advance(trial, (struct sim_limit){.references = 100});
        trial_set(trial, "frames=4000");
        struct counters totals = trial_totals(trial_finish(trial));
        assert_true(totals.walk_accesses < 3 * totals.walks);
    }
}

static void hardware_changes_costs_but_not_victims(void **state)
{
    (void)state;
    const char *const policy_names[] = {"clock", "enhanced-clock", "nth-chance",        "aging",
                                        "lru",   "sieve",          "second-chance-list"};
    const char *const machines[] = {
        "page-table=linear",
        "page-table=multilevel",
        "page-table=hashed",
        "page-table=inverted",
        "tlb=16",
        "bits=emulated-dirty",
        "bits=emulated",
        "bits=emulated tlb=16",
    };
    for (size_t p = 0; p < COUNT_OF(policy_names); p++) {
        const char *common = "worker.references=30000 walk-time=20ns scan=1ms bits=hardware";
        struct counters plain = totals_of("emulation", "%s policy=%s", common, policy_names[p]);
        assert_int_equal(plain.use_traps + plain.dirty_traps + plain.walks + plain.tlb_misses, 0);
        for (size_t m = 0; m < COUNT_OF(machines); m++) {
            struct counters totals =
                totals_of("emulation", "%s policy=%s %s", common, policy_names[p], machines[m]);
            assert_int_equal(totals.major_faults, plain.major_faults);
            assert_int_equal(totals.page_outs, plain.page_outs);
            assert_int_equal(totals.walks > 0, m < 4);
            assert_int_equal(totals.dirty_traps > 0, m >= 5);
            assert_int_equal(totals.use_traps > 0, m >= 6);
            assert_int_equal(totals.system_ns > plain.system_ns, m != 4);
        }
    }
}

static void pure_paging_holds_jobs_that_do_not_fit(void **state)
{
    (void)state;
    struct error err;
    struct trial *trial = trial_start("pure", " ");
    trial_advance(trial, (struct sim_limit){.references = 1000});
    assert_int_equal(trial->totals.held, 3);
    assert_int_equal(trial->totals.os_frames, 8 + 2);
    assert_int_equal(trial->totals.free_frames, 64 - 8 - 2 * 26);
    struct counters totals = trial_totals(trial_finish(trial));
    assert_int_equal(totals.faults, 0);
    assert_int_equal(totals.references, 5 * 500000);
    assert_int_equal(totals_of("pure", "job.pages=55 job.references=10").holds, 4);
    assert_non_null(strstr(trial_refusal("pure", "job.pages=56", &err), "needs 57 frames"));
}

static void pressure_is_some_or_full(void **state)
{
    (void)state;
    struct counters busy = totals_of("pressure", " ");
    assert_between((double)busy.pressure_some_ns / (double)busy.time_ns, 0.7, 1);
    assert_between((double)busy.pressure_full_ns / (double)busy.time_ns, 0, 0.1);
    struct counters hdd = totals_of("pressure", "busy.count=0 duration=1s");
    struct counters ssd = totals_of("pressure", "busy.count=0 duration=1s disk=ssd");
    struct counters nvme = totals_of("pressure", "busy.count=0 duration=1s disk=nvme");
    assert_int_equal(hdd.pressure_some_ns, hdd.pressure_full_ns);
    assert_true(hdd.references < ssd.references && ssd.references < nvme.references);
}

static double sampling_error(struct trial *trial)
{
    struct process_status mover = trial_process(trial, 0);
    trial_free(trial);
    return fabs(mover.mean_working_set / mover.mean_exact_working_set - 1);
}

static void more_scans_give_a_better_estimate(void **state)
{
    (void)state;
    double coarse = sampling_error(trial_run("window", " "));
    double fine = sampling_error(trial_run("window", "scan=1ms"));
    assert_true(coarse > 0.03 && fine < coarse / 3);
}

static void a_matrix_is_best_walked_by_rows(void **state)
{
    (void)state;
    assert_int_equal(totals_of("matrix", " ").faults, 512 * 512);
    assert_int_equal(totals_of("matrix", "sum.order=rows").faults, 512);
}

static void a_step_tells_what_happened(void **state)
{
    (void)state;
    struct trial *trial =
        trial_start("[system]\nframes=2\ntlb=4\npage-table=linear\npolicy=fifo\nload-control=none\n"
                    "[process p]\npages=3\npattern=loop\nwrites=1\n",
                    " ");
    trial_advance(trial, (struct sim_limit){.references = 2});
    assert_int_equal(trial_advance(trial, (struct sim_limit){.fault = true, .narrate = true}),
                     SIM_REACHED);
    assert_string_equal(trial->story, "reference tlb walk fault victim write read block restart ");
    assert_int_equal(trial->totals.references, 3);
    trial_free(trial);

    /* The hits on the way to a fault are not told. */
    trial = trial_start("matrix", "sum.order=rows");
    trial_advance(trial, (struct sim_limit){.references = 2, .narrate = true});
    assert_string_equal(trial->story, "reference fault read block restart reference hit ");
    trial_advance(trial, (struct sim_limit){.fault = true, .narrate = true});
    assert_string_equal(trial->story, "reference fault read block restart ");
    assert_int_equal(trial->totals.references, 513);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(instances_hold_one_copy_of_their_code),
        cmocka_unit_test(a_child_copies_just_what_it_writes),
        cmocka_unit_test(exec_replaces_the_address_space),
        cmocka_unit_test(mapped_files_are_shared_or_private),
        cmocka_unit_test(each_crash_has_its_reason),
        cmocka_unit_test(read_ahead_helps_a_scan_alone),
        cmocka_unit_test(requests_replace_faults),
        cmocka_unit_test(a_free_pool_improves_fifo),
        cmocka_unit_test(a_tlb_has_a_reach),
        cmocka_unit_test(a_sparse_space_is_cheap_in_all_but_a_linear_table),
        cmocka_unit_test(a_hashed_table_grows_with_memory),
        cmocka_unit_test(hardware_changes_costs_but_not_victims),
        cmocka_unit_test(pure_paging_holds_jobs_that_do_not_fit),
        cmocka_unit_test(pressure_is_some_or_full),
        cmocka_unit_test(more_scans_give_a_better_estimate),
        cmocka_unit_test(a_matrix_is_best_walked_by_rows),
        cmocka_unit_test(a_step_tells_what_happened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
