/* The exercises in arithmetic: translation, access time and table sizes. They need no daemon. */
#include "client/call/field.h"
#include "client/teach/access_time.h"
#include "client/teach/quiz/exercise.h"
#include "client/teach/table_size.h"
#include "client/teach/translation.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

enum { PAGES = 6, FRAMES = 16, ADDRESSES = 3 };

/* An answer that is not whole is right within this share of it, so that three figures will do. */
#define TOLERANCE 0.005

#define PICK(rng, ...)                                                                             \
    ((const double[]){__VA_ARGS__})[rng_below(rng, COUNT_OF(((const double[]){__VA_ARGS__})))]

/* Fills `numbers` with 0 to count - 1, in a random order. */
static void shuffle(uint64_t *numbers, size_t count, struct rng *rng)
{
    for (size_t i = 0; i < count; i++) {
        size_t other = rng_below(rng, i + 1);
        numbers[i] = other < i ? numbers[other] : i;
        numbers[other] = i;
    }
}

/* The lists that an exercise gathers. */
struct lists {
    json_t *answers, *steps, *workings;
};

static json_t *exercise_of(json_t *question, struct lists lists)
{
    return json_pack("{sosososo}", "question", question, "answers", lists.answers, "steps",
                     lists.steps, "workings", lists.workings);
}

static void add_address(struct lists *lists, const json_t *found)
{
    uint64_t address = field_count(found, "address");
    json_t *physical = field_is(found, "outcome", "present")
                           ? json_count(field_count(found, "physical"))
                           : json_string("fault");
    json_t *ask = json_sprintf(
        "Address %" PRIu64 ": what is its physical address, or is it a fault?", address);
    lists->steps = json_with_item(
        lists->steps, step_of(json_sprintf("Address %" PRIu64 ": its page?", address), STEP_RESULT,
                              json_count(field_count(found, "page")), 0,
                              "The page is the address divided by the page size, rounded down."));
    lists->steps = json_with_item(
        lists->steps, step_of(json_sprintf("Address %" PRIu64 ": its offset?", address),
                              STEP_RESULT, json_count(field_count(found, "offset")), 0,
                              "The offset is the remainder of the address over the page size."));
    lists->steps = json_with_item(
        lists->steps,
        step_of(json_incref(ask), STEP_RESULT, json_incref(physical), 0,
                "A page with no frame faults; else it is frame x page size + offset."));
    lists->answers = json_with_item(lists->answers, answer_of(ask, physical, 0));
}

json_t *make_translation(const struct quiz_settings *settings, struct rng *rng, struct error *err)
{
    (void)settings;
    uint64_t frames[FRAMES], pages[PAGES];
    struct entry entries[PAGES];
    char table[PAGES * 16] = "";
    struct address_map map = {.page_size = (uint64_t)PICK(rng, 100, 256, 512, 1024, 2048, 4096),
                              .table = {entries, .count = PAGES}};
    shuffle(frames, FRAMES, rng);
    shuffle(pages, PAGES, rng);
    /* The first pages of the shuffle are asked for, and at most one of those is absent. */
    uint64_t absent = pages[rng_below(rng, ADDRESSES + 1)];
    for (size_t page = 0, used = 0; page < PAGES; page++) {
        entries[page] =
            (struct entry){page, frames[page], page != absent && page != pages[PAGES - 1]};
        used +=
            (size_t)snprintf(table + used, sizeof table - used, "%s%zu:%.6s", page ? " " : "", page,
                             entries[page].present ? format_count(frames[page]).text : "absent");
    }
    struct lists lists = {json_array(), json_array(), json_array()};
    for (size_t i = 0; i < ADDRESSES; i++) {
        struct address address = {{pages[i] * map.page_size + rng_below(rng, map.page_size)}, 1};
        json_t *working = json_array();
        json_t *found = translate_address(&map, address, &working, err);
        lists.workings = json_with_item(lists.workings, working);
        add_address(&lists, found);
        json_decref(found);
    }
    json_t *question =
        json_sprintf("Pages have %" PRIu64
                     " bytes. Translate virtual addresses through the page table below, in which "
                     "each entry is page:frame. Answer with a number, or the word fault.",
                     map.page_size);
    return json_with(exercise_of(question, lists), "given", json_string(table));
}

/* An answer that is also a step. Its explanation is the working, which follows a wrong step. */
static void add_figure(struct lists *lists, const char *ask, double figure, double tolerance)
{
    json_t *answer = figure == round(figure) ? json_count((uint64_t)figure) : json_real(figure);
    lists->steps = json_with_item(
        lists->steps, step_of(json_string(ask), STEP_NUMBER, json_incref(answer), tolerance, ""));
    lists->answers = json_with_item(lists->answers, answer_of(json_string(ask), answer, tolerance));
}

static void give(struct access_problem *problem, enum quantity which, double value)
{
    problem->known[which] = true;
    problem->value[which] = value;
}

/* Solves a copy, so that the problem can be asked again the other way round. */
static double solve(struct access_problem problem, enum quantity unknown, struct lists *lists,
                    struct error *err)
{
    problem.unknown = unknown;
    problem.known[unknown] = true;
    json_t *working = json_array();
    bool solved = access_solve(&problem, &working, err);
    assert(solved); /* the figures are chosen so */
    lists->workings = json_with_item(lists->workings, working);
    return solved ? problem.value[unknown] : 0;
}

static json_t *tlb_exercise(struct access_problem problem, struct lists lists, struct rng *rng,
                            struct error *err)
{
    char ask[96];
    const double *value = problem.value;
    give(&problem, TLB_TIME, PICK(rng, 1, 2, 5, 10));
    give(&problem, LEVELS, PICK(rng, 1, 2, 3, 4));
    give(&problem, TLB_HIT, PICK(rng, 0.7, 0.75, 0.8, 0.85, 0.9));
    double effective = round(100 * solve(problem, EFFECTIVE_TIME, &lists, err)) / 100;
    snprintf(ask, sizeof ask,
             "With %.0f%% hits in the TLB, what is the effective access time, in ns?",
             100 * value[TLB_HIT]);
    add_figure(&lists, ask, effective, effective * TOLERANCE);
    double target =
        value[TLB_TIME] + value[MEMORY_TIME] * (1 + value[LEVELS] * PICK(rng, 0.02, 0.04, 0.05));
    give(&problem, EFFECTIVE_TIME, target);
    snprintf(ask, sizeof ask, "What share of hits, in per cent, would bring it to %s ns?",
             format_term(target).text);
    add_figure(&lists, ask, round(100 * solve(problem, TLB_HIT, &lists, err)), 0.1);
    return exercise_of(
        json_sprintf(
            "A memory access takes %.0f ns. Every reference first searches the TLB, which takes "
            "%.0f ns; on a miss it then walks a page table of %.0f level%s in memory. There are no "
            "page faults.",
            value[MEMORY_TIME], value[TLB_TIME], value[LEVELS], plural((uint64_t)value[LEVELS])),
        lists);
}

static json_t *fault_exercise(struct access_problem problem, struct lists lists, struct rng *rng,
                              struct error *err)
{
    char ask[128];
    double milliseconds = PICK(rng, 2, 4, 5, 8, 10);
    double references = PICK(rng, 1000, 2000, 5000, 10000, 50000, 100000);
    double percent = PICK(rng, 5, 10, 20, 25, 50);
    give(&problem, FAULT_TIME, milliseconds * 1e6);
    give(&problem, FAULT_RATE, 1 / references);
    double effective = round(10 * solve(problem, EFFECTIVE_TIME, &lists, err)) / 10;
    snprintf(ask, sizeof ask,
             "If one reference in %s faults, what is the effective access time, in ns?",
             format_term(references).text);
    add_figure(&lists, ask, effective, effective * TOLERANCE);
    problem.slowdown = 1 + percent / 100;
    double between = round(1 / solve(problem, FAULT_RATE, &lists, err));
    snprintf(
        ask, sizeof ask,
        "To be at most %.0f%% slower than with no faults, one reference in how many may fault?",
        percent);
    add_figure(&lists, ask, between, between * TOLERANCE);
    return exercise_of(json_sprintf("A memory access takes %.0f ns, translation included. A "
                                    "reference that faults takes %.0f ms in all.",
                                    problem.value[MEMORY_TIME], milliseconds),
                       lists);
}

json_t *make_access_time(const struct quiz_settings *settings, struct rng *rng, struct error *err)
{
    (void)settings;
    struct access_problem problem = {0};
    give(&problem, MEMORY_TIME, PICK(rng, 50, 80, 100, 120, 150, 200));
    struct lists lists = {json_array(), json_array(), json_array()};
    return (rng_below(rng, 2) ? tlb_exercise : fault_exercise)(problem, lists, rng, err);
}

json_t *make_table_size(const struct quiz_settings *settings, struct rng *rng, struct error *err)
{
    (void)settings, (void)err;
    struct size_problem problem = {0};
    problem.page_size = (uint64_t)PICK(rng, 1024, 2048, 4096, 8192, 16384);
    problem.entry_size = (uint64_t)PICK(rng, 4, 8);
    problem.address_bits = (uint64_t)PICK(rng, 28, 30, 32, 36, 40);
    struct lists lists = {json_array(), json_array(), json_array()};
    json_t *working = json_array();
    json_t *sizes = table_sizes(&problem, &working);
    lists.workings = json_with_item(lists.workings, working);
    add_figure(&lists, "How many bits does a page number have?", field_real(sizes, "page_bits"), 0);
    add_figure(&lists, "How large is a linear page table, in KiB?",
               field_real(sizes, "linear_table_bytes") / 1024, 0);
    add_figure(&lists, "How many levels does it take, if each table is to fit in a page?",
               field_real(sizes, "levels"), 0);
    json_t *question =
        !sizes ? NULL
               : json_sprintf("A virtual address has %" PRIu64
                              " bits, a page %s, and a page table's entry %" PRIu64 " bytes.",
                              problem.address_bits, format_size(problem.page_size).text,
                              problem.entry_size);
    json_decref(sizes);
    return exercise_of(question, lists);
}
