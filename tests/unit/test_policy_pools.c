/* The policies under the treatment that timed runs give them, and what their searches cost. */
#include "tests/unit/policy_rig.h"
#include <string.h>

enum { STEPS = 12000, PAGES = 300, PENDING = 4 };

static long growths_left = -1; /* then every growth fails; -1 for never */
static size_t largest_array;

static void need_wrap(void)
{
#ifndef HAVE_LINKER_WRAP
    print_message("the linker has no --wrap\n");
    skip();
#endif
}

#ifdef HAVE_LINKER_WRAP
bool __real_array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

bool __wrap_array_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (growths_left == 0)
        return false;
    growths_left -= growths_left > 0;
    largest_array = max_u64(largest_array, needed);
    return __real_array_grow(items, capacity, needed, item_size);
}
#endif

/* For the policies whose rule the rig's own notes can check: the victim has the least score. */
static uint64_t score(const struct rig *rig, const struct rig_frame *frame)
{
    const char *name = rig->policy->name;
    if (strcmp(name, "fifo") == 0)
        return frame->loaded;
    if (strcmp(name, "lifo") == 0)
        return ~frame->loaded;
    if (strcmp(name, "mfu") == 0)
        return ~frame->uses << 32 | frame->loaded;
    if (strcmp(name, "lru") == 0)
        return frame->last;
    if (strcmp(name, "mru") == 0)
        return ~frame->last;
    if (strcmp(name, "lfu") == 0)
        return frame->uses << 32 | frame->loaded;
    if (strcmp(name, "opt") != 0)
        return 0;
    uint32_t next = rig->host.next_use[frame->last];
    return next == NEVER ? frame->last : (uint64_t)~next << 32;
}

static void evict_and_check(struct rig *rig, struct pool *pool, uint32_t hint)
{
    if (pool->count == 0)
        return;
    uint64_t victim = score(rig, &rig->frames[rig_evict(rig, pool, hint)]);
    for (size_t i = 0; victim && i < PAGES && !rig->host.out_of_memory; i++)
        if (rig->frames[i].pool == pool)
            assert_true(victim <= score(rig, &rig->frames[i]));
}

struct fault {
    struct pool *pool;
    uint32_t page, hint;
};

/* Ends one fault, unless its page came meanwhile or it is abandoned, and begins another. */
static void overlap(struct rig *rig, struct fault *fault, struct fault next, bool abandon)
{
    if (fault->pool && !abandon && rig->frame_of[fault->page] == NO_FRAME)
        rig_load(rig, fault->pool, fault->page, fault->hint, false);
    fault->pool = NULL;
    if (rig->frame_of[next.page] != NO_FRAME)
        return;
    *fault = next;
    fault->hint = rig_miss(rig, next.pool, next.page);
    if (next.pool->count >= next.pool->capacity)
        evict_and_check(rig, next.pool, fault->hint);
}

static void upset(struct rig *rig, struct pool *pool, struct rng *rng, bool empty)
{
    const uint32_t capacities[] = {1, 2, 3, 10, 40, 100, UINT32_MAX};
    pool->capacity = capacities[rng_below(rng, COUNT_OF(capacities))];
    for (uint32_t frame = 0; empty && frame < PAGES; frame++)
        if (rig->frames[frame].pool == pool)
            rig_remove(rig, frame);
}

/* Gives whether the policy ran out of memory. */
static bool chaos(const char *policy, uint64_t seed, int steps)
{
    struct rng rng = {seed};
    static uint32_t next_use[STEPS];
    for (uint32_t i = 0; i < STEPS; i++)
        next_use[i] = rng_below(&rng, 8) ? i + 1 + (uint32_t)rng_below(&rng, 2000) : NEVER;
    struct rig *rig = rig_create(policy, 40);
    rig->host.next_use = next_use;
    struct fault faults[PENDING] = {0};
    while (steps-- > 0) {
        struct pool *pool = &rig->pools[rng_below(&rng, RIG_POOLS)];
        uint32_t page = (uint32_t)rng_below(&rng, 1 + rng_below(&rng, PAGES));
        uint64_t dice = rng_below(&rng, 1000);
        if (dice < 5)
            upset(rig, pool, &rng, dice == 0);
        else if (dice < 50 && rig->frame_of[page] != NO_FRAME)
            rig_remove(rig, rig->frame_of[page]);
        else if (dice < 100)
            evict_and_check(rig, pool, 0);
        else if (dice < 110)
            rig->shadow[page] = (uint32_t)rng_next(&rng) >> rng_below(&rng, 32);
        else if (dice < 400)
            overlap(rig, &faults[dice % PENDING], (struct fault){pool, page, 0}, dice < 130);
        else
            rig_refer(rig, pool, page, dice % 4 == 0);
    }
    bool out_of_memory = rig->host.out_of_memory;
    rig_destroy(rig);
    return out_of_memory;
}

static void pools_survive_any_order_of_calls(void **state)
{
    (void)state;
    const char *tuned[] = {"aging:bits=2,interval=3",
                           "aging:bits=32,interval=1",
                           "aging:interval=2000",
                           "nth-chance:n=3",
                           "second-chance-list:size=20",
                           "second-chance-list:size=0",
                           "wsclock:window=30",
                           "lirs:hir=40,ghosts=0",
                           "s3fifo:small=99,threshold=1",
                           "ws:window=20",
                           "pff:window=5",
                           "clock:load=clear",
                           "enhanced-clock:rule=classes",
                           "nru:interval=7,tie=lru",
                           "nfu:interval=3",
                           "aging:use=ignored,tie=lru,interval=9"};
    for (uint64_t seed = 1; seed <= 3; seed++) {
        for (const struct policy *const *row = policies; *row; row++)
            assert_false(chaos((*row)->name, seed, STEPS));
        for (size_t i = 0; i < COUNT_OF(tuned); i++)
            assert_false(chaos(tuned[i], seed, STEPS));
    }
}

static void every_failed_allocation_is_reported_and_survived(void **state)
{
    (void)state;
    need_wrap();
    int failures = 0;
    for (const struct policy *const *row = policies; *row; row++)
        for (long n = 0;; n++) {
            growths_left = n;
            if (!chaos((*row)->name, 7, 2000))
                break;
            failures++;
        }
    growths_left = -1;
    assert_true(failures >= 10 * RIG_POOLS); /* ten policies allocate */
}

static void loop(struct rig *rig, uint32_t pages, uint32_t references, bool write)
{
    for (uint32_t i = 0; i < references; i++)
        rig_refer(rig, rig->pools, i % pages, write);
}

static void memory_follows_what_a_pool_holds(void **state)
{
    (void)state;
    need_wrap();
    for (const struct policy *const *row = policies; *row; row++) {
        if ((*row)->flags & (POLICY_FUTURE | POLICY_VARIABLE))
            continue;
        largest_array = 0;
        struct rig *rig = rig_create((*row)->name, 50);
        rig->pools[1].capacity = UINT32_MAX;
        rig_refer(rig, &rig->pools[1], RIG_PAGES - 1, false);
        for (uint32_t i = 0; i < 5000; i++)
            rig_refer(rig, rig->pools, i % 3 ? i : i % 20, false);
        assert_in_range(largest_array, 0, 51);
        assert_in_range((*row)->state_size, 1, 96);
        rig_destroy(rig);
    }
}

/* In a loop of 5 pages over 4 frames every fourth victim costs a lap of clearing first. */
static void the_hand_counts_its_work(void **state)
{
    (void)state;
    const char *clocks[] = {"clock", "enhanced-clock", "nth-chance", "wsclock"};
    for (size_t i = 0; i < COUNT_OF(clocks); i++) {
        struct rig *rig = rig_create(clocks[i], 4);
        loop(rig, 5, 4 + 40, false);
        assert_int_equal(rig->host.examined, 80);
        assert_int_equal(rig->host.revolutions, 20);
        rig_destroy(rig);
    }
}

static void no_fault_costs_a_lap_when_all_is_dirty_and_young(void **state)
{
    (void)state;
    const char *names[] = {"enhanced-clock", "wsclock:window=1000000",      "lfu", "aging",
                           "two-list",       "enhanced-clock:rule=classes", "nru", "nfu"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct rig *rig = rig_create(names[i], RIG_FRAMES);
        loop(rig, RIG_PAGES, 3 * RIG_PAGES, true);
        assert_in_range(rig->host.examined, 1, 3 * rig->faults);
        assert_in_range(rig->time_queries, 0, 40 * rig->faults);
        rig_destroy(rig);
    }
}

/* A page stamped at its load is old after the window, and only then is it cleaned ahead. */
static void wsclock_takes_the_window_of_the_mix(void **state)
{
    (void)state;
    for (uint64_t window = 2; window <= 200; window += 198) {
        struct rig *rig = rig_create("wsclock", 3);
        rig->host.window = window;
        rig_refer(rig, rig->pools, 0, false);
        rig_refer(rig, rig->pools, 1, true);
        rig_refer(rig, rig->pools, 2, false);
        for (int i = 0; i < 10; i++)
            rig_refer(rig, rig->pools, 3, false);
        assert_int_equal(rig_evict(rig, rig->pools, 0), window == 2 ? 2 : 1);
        rig_destroy(rig);
    }
}

/* With frames in a free pool it never reaches its capacity; LRU would fault on every reference. */
static void lirs_resists_a_loop_in_a_pool_that_never_fills(void **state)
{
    (void)state;
    struct rig *rig = rig_create("lirs", 100);
    for (uint32_t i = 0; i < 10000; i++) {
        rig_refer(rig, rig->pools, i % 100, false);
        if (rig->pools->count > 90)
            rig_evict(rig, rig->pools, 0);
    }
    assert_in_range(rig->faults, 100 + 99 * 10, 100 + 99 * 12);
    rig_destroy(rig);
}

/* On a loop of n + 1 pages in n frames, the absent page is on average (n + 1) / 2 ahead. */
static void random_faults_as_theory_says(void **state)
{
    (void)state;
    struct rig *rig = rig_create("random", 9);
    loop(rig, 10, 100000, false);
    assert_in_range(rig->faults, 19700, 20300);
    rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pools_survive_any_order_of_calls),
        cmocka_unit_test(every_failed_allocation_is_reported_and_survived),
        cmocka_unit_test(memory_follows_what_a_pool_holds),
        cmocka_unit_test(the_hand_counts_its_work),
        cmocka_unit_test(no_fault_costs_a_lap_when_all_is_dirty_and_young),
        cmocka_unit_test(wsclock_takes_the_window_of_the_mix),
        cmocka_unit_test(lirs_resists_a_loop_in_a_pool_that_never_fills),
        cmocka_unit_test(random_faults_as_theory_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
