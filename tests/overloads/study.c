/*
 * Holds the default load control against its rivals on random overloads: no control, the three
 * other controls, and Denning's plain rule on a grid of windows and turns. The figure is CPU use.
 *
 *     study FIRST LAST          a line for each of those seeds
 *     study FIRST LAST alone    the same without the rivals
 *     study SEED                that seed's mix
 *
 * summarise.py turns the lines into a distribution.
 */
#include "overload.h"

#include "sched/verdict.h"
#include "workload/load.h"
#include <err.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 60, MOST_KINDS = 4 };

struct outcome {
    double cpu;
    bool thrashing;
    double fairness; /* Jain's index of the kind of worker that has the lowest */
    double longest_wait;
};

static const char *const rivals[][3] = {
    {"load-control=none"},       {"load-control=free-memory"}, {"load-control=l=s"},
    {"load-control=half-busy"},  {"window=20ms", "turn=10s"},  {"window=200ms", "turn=10s"},
    {"window=2s", "turn=10s"},   {"window=2ms", "turn=10s"},   {"window=20ms", "turn=4s"},
    {"window=200ms", "turn=4s"}, {"window=2s", "turn=4s"},     {"window=2ms", "turn=4s"},
    {"window=20ms", "turn=1s"},  {"window=200ms", "turn=1s"},  {"window=2s", "turn=1s"},
    {"window=2ms", "turn=1s"},
};

static void judge_processes(const struct sim *sim, struct outcome *outcome)
{
    double sums[MOST_KINDS] = {0}, squares[MOST_KINDS] = {0}, counts[MOST_KINDS] = {0};
    for (uint32_t pid = 0; pid < sim_process_count(sim); pid++) {
        struct process_status status;
        sim_process(sim, pid, &status);
        double references = (double)status.counters.references;
        sums[status.kind] += references;
        squares[status.kind] += references * references;
        counts[status.kind]++;
        outcome->longest_wait =
            fmax(outcome->longest_wait, (double)status.counters.longest_wait_ns / 1e9);
    }
    for (size_t kind = 0; kind < MOST_KINDS; kind++)
        if (squares[kind] > 0)
            outcome->fairness =
                fmin(outcome->fairness, sums[kind] * sums[kind] / counts[kind] / squares[kind]);
}

/* Gives up, with a CPU use of 0, once the run could not beat `to_beat` even if it never waited. */
static struct outcome run(const char *text, const char *const *settings, double to_beat)
{
    size_t count = 0;
    while (settings[count])
        count++;
    struct error error;
    struct mix *mix = mix_load(&(struct mix_input){.name = "overload",
                                                   .text = text,
                                                   .size = strlen(text),
                                                   .overrides = settings,
                                                   .override_count = count},
                               &error);
    struct sim *sim = mix ? sim_create(mix, NULL, &error) : NULL;
    if (!sim)
        errx(1, "%s\n%s", error.text, text);
    uint64_t duration = mix->system.duration;
    struct counters totals = {0};
    enum sim_status status = SIM_REACHED;
    for (uint64_t until = duration / STEPS;
         status == SIM_REACHED &&
         (double)(totals.time_ns - totals.user_ns) <= (1 - to_beat) * (double)duration;
         until += duration / STEPS) {
        status = sim_advance(sim, &(struct sim_limit){.until_ns = until}, &error);
        sim_counters(sim, &totals);
    }
    if (status == SIM_FAILED || !sim_check(sim, &error))
        errx(1, "%s\n%s", error.text, text);
    struct verdict verdict;
    sim_verdict(sim, &verdict);
    struct outcome outcome = {.thrashing = true, .fairness = 1};
    if (status == SIM_DONE) {
        outcome.cpu = (double)totals.user_ns / (double)totals.time_ns;
        outcome.thrashing = verdict.thrashing;
        judge_processes(sim, &outcome);
    }
    sim_destroy(sim);
    mix_free(mix);
    return outcome;
}

/* Whether one worker of some kind thrashes with no other worker there, and no load control. */
static bool has_lone_thrasher(const char *text)
{
    static const char *const kinds[][3] = {{"[process w0]", "w0.count=0", "w0.count=1"},
                                           {"[process w1]", "w1.count=0", "w1.count=1"},
                                           {"[process w2]", "w2.count=0", "w2.count=1"}};
    size_t count = 0;
    while (count < COUNT_OF(kinds) && strstr(text, kinds[count][0]))
        count++;
    for (size_t lone = 0; lone < count; lone++) {
        const char *settings[COUNT_OF(kinds) + 2] = {"load-control=none"};
        for (size_t kind = 0; kind < count; kind++)
            settings[1 + kind] = kinds[kind][1 + (kind == lone)];
        if (run(text, settings, 0).thrashing)
            return true;
    }
    return false;
}

static void print_outcome(struct outcome outcome)
{
    printf("%.6f\t%d\t%.3f\t%.1f\t", outcome.cpu, outcome.thrashing, outcome.fairness,
           outcome.longest_wait);
}

static void study(uint64_t seed, size_t rival_count)
{
    char *text = overload_text(seed);
    struct outcome own = run(text, (const char *[]){NULL}, 0);
    struct outcome best = own;
    const char *const *winner = (const char *[2]){"default"};
    bool avoidable = false;
    for (size_t i = 0; i < rival_count; i++) {
        /* While it is open whether thrashing could be avoided, every rival runs to its end. */
        struct outcome rival = run(text, rivals[i], own.thrashing && !avoidable ? 0 : best.cpu);
        avoidable |= own.thrashing && !rival.thrashing;
        if (rival.cpu > best.cpu) {
            best = rival;
            winner = rivals[i];
        }
    }
    printf("%" PRIu64 "\t", seed);
    print_outcome(own);
    print_outcome(best);
    printf("%d\t%d\t%s%s%s\t%.*s\n", avoidable, avoidable && has_lone_thrasher(text), winner[0],
           winner[1] ? " " : "", winner[1] ? winner[1] : "", (int)strcspn(text + 2, "\n"),
           text + 2);
    fflush(stdout);
    free(text);
}

int main(int argc, char **argv)
{
    if (argc < 2 || argc > 4)
        errx(2, "usage: study SEED, or study FIRST LAST [alone]");
    uint64_t first = strtoull(argv[1], NULL, 10);
    if (argc == 2) {
        char *text = overload_text(first);
        fputs(text, stdout);
        free(text);
        return 0;
    }
    for (uint64_t seed = first; seed <= strtoull(argv[2], NULL, 10); seed++)
        study(seed, argc == 4 ? 0 : COUNT_OF(rivals));
    return 0;
}
