/*
 * Prints every bit of many seeded results. Builds for different processors and C libraries must
 * print the same: see check.sh.
 */
#include "base/embedded.h"
#include "policy/policy.h"
#include "sched/sim.h"
#include "workload/load.h"
#include "workload/zipf.h"
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 100000, REFERENCES = 200000 };

extern const struct embedded builtin_mixes[];

/* It draws on all that takes a logarithm or a power. */
static const char RANDOM_MIX[] = "[system]\nframes = 300\ndisk-time = 1ms\n"
                                 "disk-distribution = exponential\n"
                                 "[process skewed]\ncount = 3\npages = 100000\npattern = zipf\n"
                                 "alpha = 1.3\nwrites = 0.2\nburst = 2ms\nsleep = 5ms\n";

static uint64_t digest(uint64_t sum, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return rng_derive(sum, bits);
}

static void print_draws(void)
{
    struct rng rng = {1};
    uint64_t waits = 0, powers = 0, sines = 0;
    for (int i = 0; i < SAMPLES; i++) {
        waits = digest(waits, rng_exponential(&rng, 1e6));
        powers = digest(powers, real_pow(i + 1, -16 * rng_unit(&rng)));
        sines = digest(sines, real_sin(rng_unit(&rng) * M_PI_2));
    }
    printf("draws %" PRIx64 " %" PRIx64 " %" PRIx64 "\n", waits, powers, sines);
}

static void print_zipf_table(uint64_t ranks, double alpha)
{
    struct zipf *zipf = zipf_create(ranks, alpha);
    if (!zipf)
        errx(1, "out of memory");
    uint64_t sum = 0;
    for (const struct zipf_bucket *at = zipf->buckets; at < zipf->buckets + zipf->count; at++)
        sum = rng_derive(rng_derive(sum, at->cutoff), (uint64_t)at->alias << 32 | at->sure);
    printf("zipf %" PRIu64 " %g %" PRIx64 "\n", ranks, alpha, sum);
    free(zipf);
}

static void print_run(const char *name, const char *text, const char *setting)
{
    struct error error;
    struct mix_input input = {.name = name,
                              .text = text,
                              .size = strlen(text),
                              .overrides = &setting,
                              .override_count = 1};
    struct mix *mix = mix_load(&input, &error);
    struct sim *sim = mix ? sim_create(mix, &(struct sim_observer){0}, &error) : NULL;
    if (!sim ||
        sim_advance(sim, &(struct sim_limit){.references = REFERENCES}, &error) == SIM_FAILED)
        errx(1, "%s with %s: %s", name, setting, error.text);
    struct counters totals;
    uint64_t words[sizeof totals / sizeof(uint64_t)];
    sim_counters(sim, &totals);
    memcpy(words, &totals, sizeof words);
    printf("%s %s", name, setting);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        printf(" %" PRIu64, words[i]);
    putchar('\n');
    sim_destroy(sim);
    mix_free(mix);
}

int main(void)
{
    print_draws();
    for (int tenths = 0; tenths <= 30; tenths += 3)
        print_zipf_table(1ULL << (10 + tenths), tenths / 10.0);
    for (const struct embedded *mix = builtin_mixes; mix->name; mix++)
        print_run(mix->name, mix->text, "seed=7");
    for (const struct policy *const *policy = policies; *policy; policy++) {
        char setting[64];
        snprintf(setting, sizeof setting, "policy=%s", (*policy)->name);
        if (!((*policy)->flags & (POLICY_FUTURE | POLICY_VARIABLE)))
            print_run("random", RANDOM_MIX, setting);
    }
    return fflush(stdout) != 0;
}
