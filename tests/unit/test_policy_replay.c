/* The real policies in the real player, against the plain model and against theory. */
#include "replay/reading.h"
#include "tests/unit/policy_model.h"
#include "vm/player.h"
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static struct string string;

/* The string as the player takes it. */
static uint64_t pages[MODEL_LENGTH];
static uint8_t writes[MODEL_LENGTH], ticks[MODEL_LENGTH];
static uint32_t processes[MODEL_LENGTH], next_use[MODEL_LENGTH], own_next_use[MODEL_LENGTH];

static void publish(void)
{
    int next[MODEL_PAGES] = {0}, own_next[MODEL_PAGES] = {0}, own_time[MODEL_PROCESSES] = {0};
    for (int i = string.length; i-- > 0;) {
        int page = string.page[i], process = page % string.processes;
        pages[i] = (uint64_t)(page / string.processes);
        processes[i] = (uint32_t)process;
        writes[i] = string.write[i];
        ticks[i] = string.tick[i];
        own_time[process]--;
        next_use[i] = next[page] ? (uint32_t)next[page] : NEVER;
        own_next_use[i] = next[page] ? (uint32_t)(i + own_next[page] - own_time[process]) : NEVER;
        next[page] = i;
        own_next[page] = own_time[process];
    }
}

static int below(struct rng *rng, int bound)
{
    return (int)rng_below(rng, (uint64_t)bound);
}

/* Stretches of loops, uniform and skewed references, over a few times as many pages as frames. */
static void make_string(uint64_t seed, int frames, int length)
{
    struct rng rng = {seed};
    string = (struct string){.length = length, .processes = 1 + below(&rng, 2) * below(&rng, 4)};
    int universe = (int)min_u64(MODEL_PAGES, (uint64_t)frames * (2 + rng_below(&rng, 3)) + 2);
    int write_share = below(&rng, 4) * below(&rng, 4);
    for (int i = 0; i < length;) {
        int kind = below(&rng, 3), size = 1 + below(&rng, universe);
        int base = below(&rng, universe - size + 1);
        for (int left = 1 + below(&rng, 4 * universe); left > 0 && i < length; left--, i++) {
            int span = kind == 2 ? 1 + below(&rng, size) : size;
            string.page[i] = base + (kind == 0 ? i % size : below(&rng, span));
            string.write[i] = below(&rng, 9) < write_share;
            string.tick[i] = seed % 3 == 0 && below(&rng, 9) == 0;
        }
    }
    for (int i = 0; i < string.processes; i++)
        string.page[i] = i; /* processes are numbered in order of appearance */
    publish();
}

static struct player *start_with_tlb(const char *policy, int frames, struct policy_choice *choice,
                                     int tlb, enum tlb_policy tlb_policy)
{
    struct error err;
    assert_true(policy_parse(policy, choice, &err));
    struct player_config config = {
        .policy = *choice,
        .frames = (uint32_t)frames,
        .scope = SCOPE_GLOBAL,
        .seed = 1,
        .next_use = choice->policy->flags & POLICY_VARIABLE ? own_next_use : next_use,
        .tlb = (uint32_t)tlb,
        .tlb_policy = tlb_policy,
    };
    struct player *player = player_create(&config, &err);
    assert_non_null(player);
    return player;
}

static struct player *start(const char *policy, int frames, struct policy_choice *choice)
{
    return start_with_tlb(policy, frames, choice, 0, TLB_LRU);
}

static void feed(struct player *player, int from, int count)
{
    struct refs batch = {
        .count = (size_t)count,
        .page = pages + from,
        .write = writes + from,
        .process = string.processes > 1 ? processes + from : NULL,
        .ticks = ticks + from,
    };
    struct error err;
    assert_true(player_feed(player, &batch, &err));
}

static struct player_counts replay(const char *policy, int frames)
{
    struct policy_choice choice;
    struct player *player = start(policy, frames, &choice);
    feed(player, 0, string.length);
    struct player_counts counts;
    player_totals(player, &counts);
    player_destroy(player);
    return counts;
}

/* Names the first thing on which the two disagree, or gives NULL. */
static const char *difference(const struct player *player, const struct policy *policy,
                              const struct model *model)
{
    struct player_counts counts;
    player_totals(player, &counts);
    if (counts.faults != model->faults || counts.minor_faults != model->minor_faults)
        return "faults";
    if (counts.writes != model->writes)
        return "writes";
    if ((policy->flags & POLICY_VARIABLE) && counts.space_time != model->space_time)
        return "space-time";
    bool is_sieve = strcmp(policy->name, "sieve") == 0;
    bool skips_dirty =
        strcmp(policy->name, "enhanced-clock") == 0 && model->frames > 64 && !model->parameter[0];
    int under_hand = is_sieve ? model->a.page[model->hand] : model->frame[model->hand];
    for (int i = 0; i < model->filled; i++) {
        struct player_frame frame;
        player_frame(player, (uint32_t)i, &frame);
        const struct model_page *page = &model->pages[model->frame[i]];
        if ((int)frame.page * string.processes + (int)frame.process != model->frame[i])
            return "a frame's page";
        if (frame.dirty != page->dirty || frame.valid == page->invalid)
            return "a dirty or valid bit";
        if ((policy->flags & POLICY_USE_BITS) && frame.used != page->used &&
            !(skips_dirty && page->dirty))
            return "a use bit";
        if (policy->hand && frame.hand != (model->frame[i] == under_hand))
            return "the hand";
    }
    return NULL;
}

static void shuffle(uint32_t *order, int count, struct rng *rng)
{
    for (int i = 0; i < count; i++) {
        int j = below(rng, i + 1);
        order[i] = order[j];
        order[j] = (uint32_t)i;
    }
}

static uint32_t first_use(int page)
{
    for (int i = 0; i < string.length; i++)
        if (string.page[i] == page)
            return (uint32_t)i;
    return NEVER;
}

/* What the model's `mark` is for a starting page. */
static int64_t starting_mark(const struct policy *policy, const struct page_past *past)
{
    bool keeps_time = policy->flags & POLICY_VARIABLE || strcmp(policy->name, "wsclock") == 0;
    return keeps_time ? -1 - (int64_t)past->idle : (int64_t)past->count;
}

/* Fills both memories with the same pages, of random ages, bits and counts, under a random hand. */
static void start_full(struct player *player, const struct policy *policy, struct model *model,
                       struct rng *rng)
{
    int count = model->frames;
    uint64_t numbers[MODEL_PAGES];
    uint8_t dirty[MODEL_PAGES];
    uint32_t loads[MODEL_PAGES] = {0}, uses[MODEL_PAGES] = {0};
    struct page_past pasts[MODEL_PAGES];
    shuffle(loads, count, rng);
    shuffle(uses, count, rng);
    model->hand = below(rng, count);
    for (int i = 0; i < count; i++) {
        numbers[i] = (uint64_t)count - (uint64_t)i;
        dirty[i] = (uint8_t)below(rng, 2);
        pasts[i] = (struct page_past){
            (uint32_t)i,
            loads[i],
            uses[i],
            first_use(count - i),
            .idle = (uint32_t)count - 1 - uses[i],
            .count = (uint64_t)below(rng, strcmp(policy->name, "aging")
                                              ? 4
                                              : 1 << min_u64(8, (uint64_t)model->parameter[0])),
            .used = below(rng, 2),
            .under_hand = i == model->hand,
            .has_count = true,
        };
        struct model_page page = {
            .used = pasts[i].used,
            .dirty = dirty[i],
            .loaded = (int)loads[i] - count,
            .last = (int)uses[i] - count,
            .uses = (int)pasts[i].count,
            .mark = starting_mark(policy, &pasts[i]),
        };
        if (strcmp(policy->name, "vmin") == 0)
            page.mark = (int64_t)pasts[i].next_use - page.mark <= model->parameter[0];
        model_adopt(model, count - i, page);
    }
    struct refs start = {.count = (size_t)count, .page = numbers, .write = dirty};
    struct error err;
    assert_true(player_start(player, &start, pasts, &err));
    if (policy->flags & POLICY_VARIABLE)
        model->filled = 0; /* its model has no frames */
}

/* Batches of random lengths make runs of hits end in different places. */
static void compare_with_model(const char *policy, int frames, uint64_t seed, bool full)
{
    struct policy_choice choice;
    struct player *player = start(policy, frames, &choice);
    static struct model model;
    assert_true(model_start(&model, choice.policy->name, &string, frames));
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS; i++)
        model.parameter[i] = (int64_t)choice.parameters[i];
    model.rng.state = rng_derive(1, 0); /* the policy has the first stream of the seed */
    struct rng rng = {seed};
    if (full)
        start_full(player, choice.policy, &model, &rng);
    while (model.now < string.length) {
        int count = 1 + below(&rng, seed % 2 ? 3 : 300);
        if (count > string.length - model.now)
            count = string.length - model.now;
        feed(player, model.now, count);
        while (count-- > 0)
            model_step(&model);
        const char *what = difference(player, choice.policy, &model);
        if (what)
            fail_msg("%s, %d frames, seed %d: %s after %d references", policy, frames, (int)seed,
                     what, model.now);
    }
    player_destroy(player);
}

static const char *const tuned[] = {
    "nth-chance:n=2",
    "nth-chance:n=5",
    "aging:bits=1,interval=1",
    "aging:bits=3,interval=7",
    "aging:bits=32,interval=2",
    "aging:interval=1000",
    "second-chance-list:size=0",
    "second-chance-list:size=3",
    "second-chance-list:size=1000",
    "wsclock:window=1",
    "wsclock:window=12",
    "wsclock:window=90",
    "lirs:hir=30,ghosts=20",
    "lirs:ghosts=1000000",
    "s3fifo:small=40,ghosts=30,threshold=1",
    "s3fifo:ghosts=0,threshold=3",
    "ws:window=1",
    "ws:window=17",
    "vmin:window=1",
    "vmin:window=17",
    "pff:window=1",
    "pff:window=6",
    "clock:load=clear",
    "enhanced-clock:rule=classes",
    "opt:tie=fifo",
    "opt:tie=lifo",
    "opt:tie=frame",
    "lfu:tie=lru",
    "lfu:tie=lifo",
    "lfu:tie=frame",
    "mfu:tie=lru",
    "mfu:tie=frame",
    "nru:interval=1",
    "nru:interval=9,tie=lru",
    "nru:interval=30,tie=frame",
    "nfu:interval=4",
    "nfu:interval=13,tie=lru",
    "nfu:interval=2,tie=lifo",
    "aging:bits=2,interval=5,tie=lru",
    "aging:bits=3,interval=40,tie=frame",
    "aging:use=ignored",
    "aging:use=ignored,bits=3,interval=6",
    "aging:use=ignored,bits=2,interval=9,tie=lru",
};

/* Every policy at its defaults, then the tuned ones, then NULL. */
static const char *candidate(size_t index)
{
    for (const struct policy *const *row = policies; *row; row++)
        if (index-- == 0)
            return (*row)->name;
    return index < COUNT_OF(tuned) ? tuned[index] : NULL;
}

static void each_policy_equals_its_model(void **state)
{
    (void)state;
    const int sizes[] = {1, 2, 3, 4, 5, 8, 13, 31, 64, 65, 200};
    for (uint64_t seed = 0; seed < 3 * COUNT_OF(sizes); seed++) {
        int frames = sizes[seed % COUNT_OF(sizes)];
        make_string(seed, frames, frames < 10 ? 600 : MODEL_LENGTH);
        for (size_t i = 0; candidate(i); i++)
            compare_with_model(candidate(i), frames, seed, false);
    }
}

/* The models that keep queues cannot be given a start. */
static bool model_takes_a_start(const char *policy)
{
    for (const struct model_rule *rule = model_scans; rule->name; rule++)
        if (strlen(rule->name) == strcspn(policy, ":") && strstr(policy, rule->name) == policy)
            return true;
    return false;
}

static void each_policy_equals_its_model_from_a_given_start(void **state)
{
    (void)state;
    for (uint64_t seed = 401; seed < 480; seed += 2) {
        int frames = 1 + (int)seed % 11;
        make_string(seed, frames, 100);
        string.processes = 1;
        publish();
        for (size_t i = 0; candidate(i); i++)
            if (model_takes_a_start(candidate(i)))
                compare_with_model(candidate(i), frames, seed, true);
    }
}

static void no_policy_beats_opt(void **state)
{
    (void)state;
    for (uint64_t seed = 100; seed < 140; seed++) {
        int frames = 1 + (int)seed % 20;
        make_string(seed, frames, 1000);
        uint64_t fewest = replay("opt", frames).faults;
        for (size_t i = 0; candidate(i); i++) {
            struct player_counts counts = replay(candidate(i), frames);
            if (counts.space_time == 0 && counts.faults < fewest)
                fail_msg("%s beats opt with seed %d", candidate(i), (int)seed);
        }
    }
}

static void lru_and_opt_never_fault_more_with_more_frames(void **state)
{
    (void)state;
    for (uint64_t seed = 200; seed < 220; seed++) {
        make_string(seed, 8, 1000);
        for (int frames = 1; frames < 32; frames++) {
            assert_true(replay("lru", frames + 1).faults <= replay("lru", frames).faults);
            assert_true(replay("opt", frames + 1).faults <= replay("opt", frames).faults);
        }
    }
}

static void policies_meet_where_theory_says(void **state)
{
    (void)state;
    for (uint64_t seed = 300; seed < 330; seed++) {
        int frames = 1 + (int)seed % 10;
        make_string(seed, frames, 1000);
        assert_int_equal(replay("second-chance-list:size=0", frames).faults,
                         replay("fifo", frames).faults);
        assert_int_equal(replay("second-chance-list:size=9", frames).faults,
                         replay("lru", frames).faults);
        assert_int_equal(replay("wsclock", frames).faults, replay("clock", frames).faults);
        struct player_counts ws = replay("ws:window=9", 1), vmin = replay("vmin:window=9", 1);
        assert_int_equal(vmin.faults, ws.faults);
        assert_true(vmin.space_time < ws.space_time);
        assert_true(ws.peak_frames <= 9 * (uint64_t)string.processes);
        assert_int_equal(replay("ws:window=1", 1).peak_frames, string.processes);
        assert_int_equal(replay("vmin:window=1", 1).peak_frames, string.processes);
    }
}

/* Four processes, of which one needs nearly all of memory, then uses its pages again. */
static void a_working_set_is_not_held_to_a_share(void **state)
{
    (void)state;
    string = (struct string){.length = MODEL_LENGTH, .processes = 4};
    enum { LOOP = 1400 };
    for (uint32_t i = 0; i < MODEL_LENGTH; i++) {
        processes[i] = i < 4 ? i : 0;
        ticks[i] = 0;
        pages[i] = i < 4 ? LOOP : i % LOOP;
        writes[i] = 0;
        own_next_use[i] = i >= 4 && i + LOOP < MODEL_LENGTH ? i + LOOP : NEVER;
    }
    assert_int_equal(replay("ws:window=1400", 1).faults, 4 + LOOP);
    assert_int_equal(replay("vmin:window=1400", 1).faults, 4 + LOOP);
    assert_int_equal(replay("ws:window=1399", 1).faults, MODEL_LENGTH);
}

static void textbook_examples(void **state)
{
    (void)state;
    const struct {
        const char *references;
        int frames, opt, fifo, lru;
    } examples[] = {
        {"2142304254", 4, 6, 8, 6},     {"ABCABDADBCB", 3, 5, 7, 5},
        {"ABCDABCDABCD", 3, 6, 12, 12}, {"123412512345", 3, 7, 9, 10},
        {"123412512345", 4, 6, 10, 8},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        string = (struct string){.processes = 1};
        for (const char *name = examples[i].references; *name; name++)
            string.page[string.length++] = (unsigned char)*name;
        publish();
        assert_int_equal(replay("opt", examples[i].frames).faults, examples[i].opt);
        assert_int_equal(replay("fifo", examples[i].frames).faults, examples[i].fifo);
        assert_int_equal(replay("lru", examples[i].frames).faults, examples[i].lru);
    }
}

/* A TLB of that size beside the model: the pages that it caches, by when they came or were used. */
static uint64_t model_tlb_hits(struct model *model, int size, enum tlb_policy policy)
{
    int since[MODEL_PAGES] = {0};
    uint64_t hits = 0;
    for (int i = 0; i < string.length; i++) {
        int page = string.page[i], oldest = page, cached = 0;
        if (i > 0 && page % string.processes != string.page[i - 1] % string.processes)
            memset(since, 0, sizeof since);
        model_step(model);
        for (int other = 0; other < MODEL_PAGES; other++) {
            if (!model->pages[other].resident)
                since[other] = 0;
            if (since[other] && (cached++ == 0 || since[other] < since[oldest]))
                oldest = other;
        }
        hits += since[page] != 0;
        if (!since[page] && cached == size)
            since[oldest] = 0;
        if (!since[page] || policy == TLB_LRU)
            since[page] = i + 1;
    }
    return hits;
}

static void a_tlb_equals_its_model(void **state)
{
    (void)state;
    static const char *const names[] = {"fifo", "lru", "clock", "arc", "nru"};
    static struct model model;
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct rng rng = {seed};
        int frames = 1 + below(&rng, 40), size = 1 + below(&rng, 20);
        enum tlb_policy tlb_policy = seed % 2 ? TLB_FIFO : TLB_LRU;
        struct policy_choice choice;
        make_string(seed, frames, 1000);
        struct player *player =
            start_with_tlb(names[seed % COUNT_OF(names)], frames, &choice, size, tlb_policy);
        assert_true(model_start(&model, choice.policy->name, &string, frames));
        for (size_t i = 0; i < POLICY_MAX_PARAMETERS; i++)
            model.parameter[i] = (int64_t)choice.parameters[i];
        feed(player, 0, string.length);
        struct player_counts counts;
        player_totals(player, &counts);
        assert_int_equal(counts.tlb_hits, model_tlb_hits(&model, size, tlb_policy));
        assert_null(difference(player, choice.policy, &model));
        player_destroy(player);
    }
}

static struct player_counts replay_long(const struct policy *policy, const struct refs *all,
                                        size_t batch)
{
    struct error err;
    struct player_config config = {.frames = 1100, .scope = SCOPE_GLOBAL, .seed = 1};
    assert_true(policy_parse(policy->name, &config.policy, &err));
    struct player *player = player_create(&config, &err);
    for (size_t at = 0; at < all->count; at += batch) {
        struct refs part = refs_part(all, at, min_u64(batch, all->count - at));
        assert_true(player_feed(player, &part, &err));
    }
    struct player_counts counts;
    player_totals(player, &counts);
    player_destroy(player);
    return counts;
}

/* In a memory too large for the model, a victim's entry is told only when its batch is over. */
static void a_large_memory_counts_the_same_in_any_batches(void **state)
{
    (void)state;
    enum { LENGTH = 30000 };
    static uint64_t page[LENGTH];
    static uint8_t write[LENGTH];
    static uint32_t process[LENGTH];
    struct rng rng = {1};
    for (size_t i = 0; i < LENGTH; i++) {
        page[i] = i > 9 && below(&rng, 4) == 0 ? page[i - 1 - rng_below(&rng, 9)]
                                               : rng_below(&rng, 1 + rng_below(&rng, 1500));
        write[i] = below(&rng, 5) == 0;
        process[i] = i / 300 % 2;
    }
    struct refs all = {LENGTH, page, write, process, NULL};
    for (const struct policy *const *policy = policies; *policy; policy++) {
        if ((*policy)->flags & (POLICY_FUTURE | POLICY_VARIABLE))
            continue;
        struct player_counts whole = replay_long(*policy, &all, LENGTH);
        struct player_counts singly = replay_long(*policy, &all, 1);
        assert_true(whole.replacements > 1000);
        assert_memory_equal(&whole, &singly, sizeof whole);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_policy_equals_its_model),
        cmocka_unit_test(each_policy_equals_its_model_from_a_given_start),
        cmocka_unit_test(a_tlb_equals_its_model),
        cmocka_unit_test(a_large_memory_counts_the_same_in_any_batches),
        cmocka_unit_test(no_policy_beats_opt),
        cmocka_unit_test(lru_and_opt_never_fault_more_with_more_frames),
        cmocka_unit_test(policies_meet_where_theory_says),
        cmocka_unit_test(a_working_set_is_not_held_to_a_share),
        cmocka_unit_test(textbook_examples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
