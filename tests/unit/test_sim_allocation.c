/* Fails each allocation of a run in turn. The sanitizers see to leaks and stray accesses. */
#include "failing_alloc.h"
#include "random_mix.h"
#include "sched/inspect.h"
#include "simulate.h"
#include "workload/load.h"
#include <stdlib.h>
#include <string.h>

enum { MIXES = 24, REFERENCES = 500, MAP_CELLS = 64 };

static void ignore_row(void *context, const struct cell *cells, size_t count)
{
    (void)context, (void)cells, (void)count;
}

/* The daemon stores the figures of a failed run, and a client may be looking at its tables. */
static void look_at_everything(const struct sim *sim)
{
    static const char *const tables[] = {"pmt", "fmt", "mbt", "pcb"};
    struct error err;
    struct counters totals;
    struct map_cell cells[MAP_CELLS];
    sim_counters(sim, &totals);
    assert_true(sim_memory_map(sim, cells, MAP_CELLS) > 0);
    for (uint32_t pid = 0; pid < sim_process_count(sim); pid++) {
        struct process_status status;
        struct translation translation;
        sim_process(sim, pid, &status);
        sim_translate(sim, pid, 0, &translation, &err);
    }
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        uint64_t rows;
        struct table_query query = {tables[i], NO_PID, 0, UINT64_MAX, ignore_row, NULL};
        assert_true(sim_table(sim, &query, &rows, &err));
    }
}

/* A refusal to grow changes nothing, so asking again must make the same run. */
static bool grow(struct sim *sim, struct error *err)
{
    struct system_config settings = *sim_settings(sim);
    if (settings.paging == PAGING_PURE)
        return true;
    settings.vm.frames += 3;
    for (int tries = 0; tries < 2; tries++)
        if (sim_configure(sim, &settings, err))
            return true;
    return false;
}

static bool run_and_steer(struct sim *sim, struct error *err)
{
    return sim_advance(sim, &(struct sim_limit){.references = 50}, err) != SIM_FAILED &&
           sim_spawn(sim, 0, 1, err) && grow(sim, err) &&
           sim_advance(sim, &(struct sim_limit){.references = REFERENCES}, err) != SIM_FAILED;
}

/* False once `nth` is past the run's last allocation. 0 fails none, and sets `*whole`. */
static bool survives(const struct mix *mix, unsigned long nth, struct counters *whole)
{
    struct error err;
    struct counters totals;
    fail_allocation(nth);
    struct sim *sim = sim_create(mix, NULL, &err);
    bool done = sim && run_and_steer(sim, &err);
    bool failed = allocation_failed();
    if (done) {
        sim_counters(sim, nth ? &totals : whole);
        if (nth)
            assert_memory_equal(&totals, whole, sizeof totals);
    } else if (!failed || !strstr(err.text, "out of memory")) {
        fail_msg("allocation %lu: %s", nth, err.text);
    } else if (sim) {
        assert_int_equal(sim_advance(sim, &(struct sim_limit){0}, &err), SIM_FAILED);
        assert_non_null(strstr(err.text, "out of memory"));
        look_at_everything(sim);
    }
    sim_destroy(sim);
    return failed;
}

static void a_failed_allocation_fails_the_run_or_changes_nothing(void **state)
{
    (void)state;
    const char *asked = getenv("WORKSET_SEEDS");
    uint64_t mixes = asked ? strtoull(asked, NULL, 10) : MIXES;
    for (uint64_t seed = 0; seed < mixes; seed++) {
        struct counters whole;
        struct mix *mix = trial_load(random_mix(seed), seed % 4 == 3 ? "verify=yes" : "");
        survives(mix, 0, &whole);
        unsigned long nth = 1;
        while (survives(mix, nth, &whole))
            nth++;
        assert_true(nth > 20);
        mix_free(mix);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_fails_the_run_or_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
