/* Timed runs for the tests of the engine. Any error fails the test. */
#ifndef TESTS_SIMULATE_H
#define TESTS_SIMULATE_H

#include "sched/sim.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { KEPT_EVENTS = 4096 };

struct logged {
    uint64_t time_ns;
    uint32_t pid;
    char kind[16], reason[16], detail[256];
};

struct trial {
    struct mix *mix;
    struct sim *sim;
    struct counters totals; /* after trial_advance */
    struct logged *events;
    size_t event_count;
    uint64_t told_pids; /* a bit for each of the first pids that narration has named */
    char story[4096];   /* the kinds of what was narrated, each followed by a space */
};

/* `mix` is a built-in mix's name, or a mix's text. `format` gives KEY=VALUE words. */
struct mix *trial_load(const char *mix, const char *overrides);
struct trial *trial_start(const char *mix, const char *format, ...) PRINTF_LIKE(2, 3);
enum sim_status trial_advance(struct trial *trial, struct sim_limit limit);
void trial_free(struct trial *trial);

/* Starts a trial and runs it to its end. */
#define trial_run(...) trial_finish(trial_start(__VA_ARGS__))
struct trial *trial_finish(struct trial *trial);

/* The same, for its totals alone. */
#define totals_of(...) trial_totals(trial_run(__VA_ARGS__))
struct counters trial_totals(struct trial *trial);

/* The text of the error that sim_create or the run gives. */
const char *trial_refusal(const char *mix, const char *overrides, struct error *err);

struct process_status trial_process(const struct trial *trial, uint32_t pid);
size_t trial_count_events(const struct trial *trial, const char *kind, const char *reason);

/* Applies a KEY=VALUE to the live run. */
void trial_set(struct trial *trial, const char *assignment);

/* A temporary file of that text, removed by the next call and at exit. */
const char *scratch_file(const char *text);

static inline double cpu_use(struct counters totals)
{
    return (double)totals.user_ns / (double)totals.time_ns;
}

#define assert_between(value, least, most)                                                         \
    check_between(value, least, most, #value, __FILE__, __LINE__)
#define assert_near(value, expected, share)                                                        \
    assert_between(value, (expected) * (1 - (share)), (expected) * (1 + (share)))
void check_between(double value, double least, double most, const char *what, const char *file,
                   int line);

#endif
