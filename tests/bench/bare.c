/*
 * The least that a simulator could do, timed without its input. Each prints seconds and a count.
 *
 *   bare clock FRAMES      the clock policy over the trace on standard input, held in an array
 *   bare draw REFERENCES   draws one of 200 pages, and whether it is written, and sets its bits
 */
#include "base/rng.h"
#include "replay/future.h"
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { USED = 1, DIRTY = 2, RESIDENT = 4, LOCALITY = 200 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Empty frames hold a page that is never used. */
static NOINLINE uint64_t clock_loop(const uint32_t *uses, size_t count, uint8_t *bits,
                                    uint32_t *holder, size_t frames)
{
    uint64_t faults = 0;
    size_t hand = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t page = uses[i] / 2 + 1;
        if (!bits[page]) {
            for (; bits[holder[hand]] & USED; hand = hand + 1 == frames ? 0 : hand + 1)
                bits[holder[hand]] = RESIDENT;
            bits[holder[hand]] = 0;
            holder[hand] = page;
            hand = hand + 1 == frames ? 0 : hand + 1;
            faults++;
        }
        bits[page] = RESIDENT | USED;
    }
    return faults;
}

static void time_clock(size_t frames)
{
    struct error error;
    struct future future = {0};
    struct trace_options options = {.name = "standard input", .fd = 0};
    struct reading reading = {.trace = trace_open(&options, &error), .limit = UINT64_MAX};
    if (!reading.trace || !future_read(&future, &reading, &(struct refs){0}, false, &error))
        errx(1, "%s", error.text);
    uint8_t *bits = calloc((size_t)future.pages + 1, 1);
    uint32_t *holder = calloc(frames, sizeof *holder);
    if (!bits || !holder)
        errx(1, "out of memory");
    double start = now();
    uint64_t faults = clock_loop(future.uses, future.count, bits, holder, frames);
    printf("%.9f %" PRIu64 "\n", now() - start, faults);
    free(bits);
    free(holder);
    future_free(&future);
    trace_close(reading.trace);
}

static void time_draw(uint64_t references)
{
    volatile uint8_t bits[LOCALITY] = {0};
    struct rng rng = {1};
    double start = now();
    while (references--) {
        uint64_t random = rng_next(&rng);
        bool write = (uint32_t)random < (uint32_t)(0.3 * UINT32_MAX);
        bits[(random >> 32) * LOCALITY >> 32] |= (uint8_t)(USED | write * DIRTY);
    }
    printf("%.9f %d\n", now() - start, bits[0]);
}

int main(int argc, char **argv)
{
    uint64_t count = argc == 3 ? strtoull(argv[2], NULL, 10) : 0;
    if (count && strcmp(argv[1], "clock") == 0)
        time_clock(count);
    else if (count && strcmp(argv[1], "draw") == 0)
        time_draw(count);
    else
        errx(2, "usage: bare clock FRAMES | bare draw REFERENCES");
    return 0;
}
