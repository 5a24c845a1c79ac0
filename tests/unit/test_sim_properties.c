/* What must hold for any mix. WORKSET_SEEDS sets how many are tried. */
#include "random_mix.h"
#include "sched/state.h"
#include "simulate.h"
#include "workload/load.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The linker sends the pager's write-backs through here. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
bool __real_backing_write(struct vm *vm, uint32_t frame);
bool __wrap_backing_write(struct vm *vm, uint32_t frame);
static uint64_t writes_until_drop;

bool __wrap_backing_write(struct vm *vm, uint32_t frame)
{
    if (writes_until_drop == 0 || --writes_until_drop > 0)
        return __real_backing_write(vm, frame);
    vm->mbt.bits[frame] &= (uint8_t)~FRAME_DIRTY;
    return true;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static uint64_t seeds(void)
{
    const char *asked = getenv("WORKSET_SEEDS");
    return asked ? strtoull(asked, NULL, 10) : 120;
}

static void assert_same_run(const struct trial *a, const struct trial *b, uint64_t seed)
{
    for (const struct counter_info *info = system_counter_info; info->name; info++)
        if (counter_get(&a->totals, info) != counter_get(&b->totals, info) &&
            strcmp(info->name, "verified_references") != 0)
            fail_msg("%s differs for\n%s", info->name, random_mix(seed));
    for (uint32_t pid = 0; pid < sim_process_count(a->sim); pid++) {
        struct process_status one = trial_process(a, pid);
        struct process_status other = trial_process(b, pid);
        assert_memory_equal(&one.counters, &other.counters, sizeof one.counters);
    }
    assert_int_equal(a->event_count, b->event_count);
}

/* Ended processes leave nothing behind but file pages: those to be written, or cached by Linux. */
static void assert_wound_up(const struct trial *trial)
{
    const struct counters *totals = &trial->totals;
    assert_int_equal(totals->exits, sim_process_count(trial->sim));
    assert_true(totals->time_ns < 1000000000000000);
    assert_int_equal(totals->swap_used, 0);
    assert_int_equal(totals->demand + totals->exact_working_set + totals->shared_frames, 0);
    uint64_t undecided =
        totals->read_ahead_pages - totals->read_ahead_used - totals->read_ahead_wasted;
    assert_in_range(undecided, 0, trial->sim->vm->kernel ? trial->sim->vm->mbt.room : 0);
    if (trial->mix->file_count == 0)
        assert_int_equal(totals->free_frames + totals->os_frames, totals->frames);
}

static void every_mix_finishes_with_its_pages_intact(void **state)
{
    (void)state;
    struct counters seen = {0};
    for (uint64_t seed = 0; seed < seeds(); seed++) {
        struct trial *trial = trial_run(random_mix(seed), "verify=yes");
        const struct counters *totals = &trial->totals;
        assert_wound_up(trial);
        assert_int_equal(totals->verified_references, totals->references);

        for (const struct counter_info *info = system_counter_info; info->name; info++)
            *(uint64_t *)((char *)&seen + info->offset) += counter_get(totals, info);
        trial_free(trial);
    }
    /* The mixes do reach every mechanism. */
    for (const struct counter_info *info = system_counter_info; info->name; info++)
        if (info->kind == COUNTER_TOTAL && counter_get(&seen, info) == 0)
            fail_msg("no mix had any %s", info->name);
}

static struct sim_limit random_limit(struct rng *rng, const struct trial *trial)
{
    struct sim_limit limit = {.narrate = rng_below(rng, 4) == 0};
    uint64_t kind = rng_below(rng, 4);
    if (kind == 0)
        limit.references = 1 + rng_below(rng, 200);
    else if (kind == 1)
        limit.until_ns = trial->totals.time_ns + 1 + rng_below(rng, 100000);
    else if (kind == 2)
        limit.work = 1 + rng_below(rng, 10000);
    else
        limit.fault = true;
    return limit;
}

/* `verify` takes every reference the long way, so this also holds the hit loop to it. */
static void watching_and_stepping_change_nothing(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seeds(); seed++) {
        struct rng rng = {seed};
        struct trial *whole = trial_run(random_mix(seed), "verify=yes");
        struct trial *cut = trial_start(random_mix(seed), "sample=%lluns",
                                        (unsigned long long)whole->totals.time_ns / 97 + 1);
        while (trial_advance(cut, random_limit(&rng, cut)) != SIM_DONE)
            continue;
        assert_same_run(whole, cut, seed);
        trial_free(whole);
        trial_free(cut);
    }
}

/* A run that is left alone has the longest runs of hits, and pays for their walks together. */
static void an_mmu_counts_the_same_in_runs_as_one_by_one(void **state)
{
    (void)state;
    static const char *const tables[] = {"direct", "linear", "multilevel", "hashed", "inverted"};
    static const char *const bits[] = {"hardware", "hardware", "emulated-dirty", "emulated"};
    static const char *const tlbs[] = {
        "tlb=0 tlb-ways=full tlb2=0",
        "tlb=8 tlb-ways=full tlb2=0",
        "tlb=6 tlb-ways=2 tlb2=24 tlb2-ways=4",
    };
    for (uint64_t seed = 0; seed < seeds(); seed++) {
        struct rng rng = {seed};
        struct trial *trials[2];
        uint64_t pick = rng_next(&rng);
        for (int slow = 0; slow < 2; slow++)
            trials[slow] = trial_run(
                random_mix(seed),
                "verify=%s exact-working-set=no page-table=%s bits=%s %s tlb-policy=%s "
                "tlb-refill=%s walk-time=%s trap-time=%s sample=50ms",
                slow ? "yes" : "no", tables[seed % 5], bits[pick % 4], tlbs[(pick >> 8) % 3],
                pick & 4 ? "lru" : "fifo", pick & 8 ? "trap" : "hardware", pick & 16 ? "40ns" : "0",
                pick & 32 ? "1us" : "0");
        assert_same_run(trials[0], trials[1], seed);
        trial_free(trials[0]);
        trial_free(trials[1]);
    }
}

static void steer(struct trial *trial, struct rng *rng)
{
    static const char *const changes[] = {
        "load-control=none",
        "load-control=working-set",
        "load-control=half-busy",
        "window=50us",
        "window=auto",
        "scan=10us",
        "prepage=no",
        "turn=50us",
        "quantum=3us",
    };
    struct error err;
    struct system_config settings = *sim_settings(trial->sim);
    uint32_t pid = (uint32_t)rng_below(rng, sim_process_count(trial->sim));
    uint64_t kind = rng_below(rng, 4);
    if (kind == 0) {
        bool lives = !trial_process(trial, pid).end_reason;
        assert_int_equal(sim_kill(trial->sim, pid, &err), lives);
    } else if (kind == 1) {
        assert_true(
            sim_spawn(trial->sim, (uint32_t)rng_below(rng, trial->mix->kind_count), 1, &err));
    } else if (kind == 2) {
        settings.vm.frames =
            settings.vm.os_frames + settings.vm.free_pool_high + 1 + rng_below(rng, 100);
        assert_true(sim_configure(trial->sim, &settings, &err) || settings.paging == PAGING_PURE);
    } else {
        trial_set(trial, changes[rng_below(rng, COUNT_OF(changes))]);
    }
}

static void steering_keeps_the_tables_sound(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seeds(); seed++) {
        struct rng rng = {seed};
        struct trial *trial = trial_start(random_mix(seed), "verify=%s", seed % 2 ? "yes" : "no");
        for (int i = 0; i < 20 && trial_advance(trial, random_limit(&rng, trial)) != SIM_DONE; i++)
            steer(trial, &rng);
        assert_wound_up(trial_finish(trial));
        trial_free(trial);
    }
}

/* Slow references bring these short runs past the first window, where it starts to follow them. */
static void an_auto_window_keeps_the_tables_sound(void **state)
{
    (void)state;
    size_t changes = 0;
    for (uint64_t seed = 0; seed < seeds(); seed++) {
        struct rng rng = {seed};
        struct trial *trial = trial_start(
            random_mix(seed),
            "verify=yes load-control=working-set window=auto scan=5ms turn=auto access-time=1ms "
            "disk-time=%s disk-transfer=%s",
            seed % 3 ? "80ms" : "2ms", seed % 2 ? "1ms" : "80ms");
        for (int i = 0; i < 4 && trial_advance(trial, random_limit(&rng, trial)) != SIM_DONE; i++)
            steer(trial, &rng);
        assert_wound_up(trial_finish(trial));
        changes += trial_count_events(trial, "window", NULL);
        trial_free(trial);
    }
    assert_true(changes > 0);
}

/* Whether a process has read a page, and was swapped out before it could get a frame to copy to. */
static bool some_copy_waits(const struct sim *sim)
{
    for (size_t pid = 0; pid < sim->process_count; pid++)
        if (sim->processes[pid]->state == PROCESS_SWAPPED &&
            sim->processes[pid]->space->attempt & ATTEMPT_READ)
            return true;
    return false;
}

static void a_copy_that_must_wait_lets_go_of_its_original(void **state)
{
    (void)state;
    const char *mix =
        "[system]\nframes=1\npolicy=lfu\npage-size=1G\nscope=job\n"
        "allocation=proportional\nload-control=working-set\naccess-time=1us\ndisk-time=8ms\n"
        "disk-transfer=0\nquantum=1ms\nwindow=20us\nturn=500us\nread-ahead=8\n"
        "[process p0]\ncount=3\nreferences=567\njob=blue\nburst=75us\nsleep=318us\n"
        "start=300us\n"
        "[region p0.data]\npages=8\npattern=hot-cold\nwrites=0.5\n"
        "[region p0.stack]\npages=14\npattern=hot-cold\nwrites=1\n"
        "[region p0.shared-file]\npages=2\npattern=loop\nwrites=1\nfile=b\n"
        "[region p0.private-file]\npages=5\npattern=uniform\nwrites=0.05\nfile=a\n";
    unsigned waited = 0;
    for (unsigned seed = 1; seed <= 1000 && waited < 3; seed++) {
        struct trial *trial = trial_start(mix, "verify=yes seed=%u", seed);
        bool waits = false;
        while (trial_advance(trial, (struct sim_limit){.work = 200}) != SIM_DONE)
            waits = waits || some_copy_waits(trial->sim);
        waited += waits;
        assert_wound_up(trial);
        trial_free(trial);
    }
    assert_int_equal(waited, 3);
}

static void a_dropped_write_back_is_caught(void **state)
{
    (void)state;
    struct error err;
    const char *loop =
        "[system]\nframes=4\n[process p]\npages=8\npattern=loop\nwrites=1\nreferences=40\n";
    for (uint64_t nth = 1; nth <= 30; nth++) {
        writes_until_drop = nth;
        assert_non_null(strstr(trial_refusal(loop, "verify=yes", &err), "stale or foreign"));
    }

    /* A page may never be used again, so among random mixes only most drops can show. */
    unsigned dropped = 0;
    unsigned caught = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        writes_until_drop = 3;
        caught +=
            strstr(trial_refusal(random_mix(seed), "verify=yes", &err), "stale or foreign") != NULL;
        dropped += writes_until_drop == 0;
    }
    writes_until_drop = 0;
    assert_true(dropped > 20 && 2 * caught > dropped);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mix_finishes_with_its_pages_intact),
        cmocka_unit_test(watching_and_stepping_change_nothing),
        cmocka_unit_test(an_mmu_counts_the_same_in_runs_as_one_by_one),
        cmocka_unit_test(steering_keeps_the_tables_sound),
        cmocka_unit_test(an_auto_window_keeps_the_tables_sound),
        cmocka_unit_test(a_copy_that_must_wait_lets_go_of_its_original),
        cmocka_unit_test(a_dropped_write_back_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
