#include "overload.h"

#include "base/compiler.h"
#include "base/rng.h"
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define PICK(rng, array) ((array)[rng_below(rng, COUNT_OF(array))])

/* Times are in seconds. */
struct disk_choice {
    const char *name, *setting;
    double request;
};

struct machine {
    double frames, access, duration;
    struct disk_choice disk;
};

static const struct disk_choice disks[] = {
    {"hdd", "disk = hdd", 8e-3},
    {"ssd", "disk = ssd", 1e-4},
    {"nvme", "disk = nvme", 2e-5},
    {"200us", "disk-time = 200us", 2e-4},
};

static bool chance(struct rng *rng, double share)
{
    return rng_unit(rng) <= share;
}

/* Each doubling is as likely as any other. */
static double between(struct rng *rng, double least, double most)
{
    return least * real_pow(most / least, rng_unit(rng));
}

/* Writes a region in which about `pages` pages are in use at a time. Gives the pattern's name. */
static const char *write_pattern(FILE *out, struct rng *rng, const struct machine *machine,
                                 double pages)
{
    static const char *const names[] = {"uniform", "loop",   "zipf",   "hot-cold",
                                        "phases",  "phases", "matrix", "stack"};
    uint64_t choice = rng_below(rng, COUNT_OF(names));
    fprintf(out, "pattern = %s\nwrites = %d%%\n", names[choice], (int)rng_below(rng, 6) * 10);
    if (choice == 2) {
        pages *= between(rng, 1, 4);
        fprintf(out, "alpha = %.2f\n", between(rng, 0.8, 2));
    } else if (choice == 3) {
        pages *= between(rng, 1, 3);
        fprintf(out, "hot-pages = 20%%\nhot-references = %.6f\n", 1 - between(rng, 1e-5, 0.1));
    } else if (choice == 4 || choice == 5) {
        fprintf(out, "locality = %.0f\nphase-length = %.0f\n", pages,
                fmax(between(rng, 0.2, 5) / machine->access, 10 * pages));
        pages *= between(rng, 2, 16);
    } else if (choice == 6) {
        fprintf(out, "order = %s\n", chance(rng, 0.5) ? "rows" : "columns");
    } else if (choice == 7) {
        fprintf(out, "drift = %.4f\n", between(rng, 0.01, 1));
    }
    fprintf(out, "pages = %.0f\n", pages);
    return names[choice];
}

/* Writes one kind of worker, whose processes together need about `load` times the memory. */
static void write_workers(FILE *out, FILE *title, struct rng *rng, const struct machine *machine,
                          unsigned number, double load)
{
    double part = chance(rng, 0.1) ? between(rng, 1.2, 4) : between(rng, 1.0 / 12, 0.8);
    double pages = part * machine->frames;
    double count = ceil(load / part);
    fprintf(out, "\n[process w%u]\ncount = %.0f\n", number, count);
    if (chance(rng, 0.75)) {
        double burst = between(rng, 2e3, 5e4);
        fprintf(out, "burst = %.0fus\nsleep = %.0fus\n", burst, burst * between(rng, 0.5, 6));
    }
    if (number > 0 && chance(rng, 0.4))
        fprintf(out, "start = %.0fms\n", 1e3 * machine->duration * rng_unit(rng) / 2);
    if (chance(rng, 0.25))
        fprintf(out, "references = %.0f\n",
                machine->duration / machine->access / count * between(rng, 0.1, 0.8));
    /* Memory that could not be read in within the run would never be short. */
    bool zeros =
        chance(rng, 0.5) || machine->frames * machine->disk.request > machine->duration / 8;
    fprintf(out, "[region w%u.%s]\n", number, zeros ? "heap" : "data");
    fprintf(title, ", %.0f %s of %.0f%%", count, write_pattern(out, rng, machine, pages),
            100 * part);
}

char *overload_text(uint64_t seed)
{
    static const double accesses[] = {200e-9, 1e-6, 1e-6, 2e-6, 2e-6, 2e-6, 5e-6, 5e-6};
    static const double durations[] = {30, 60, 60, 120};
    struct rng rng = {rng_derive(seed, 0)};
    struct machine machine = {.disk = PICK(&rng, disks)};
    machine.frames = round(between(&rng, 256, chance(&rng, 0.25) ? 1 << 20 : 1 << 14));
    machine.access = PICK(&rng, accesses);
    machine.duration = fmin(PICK(&rng, durations), 1.5e8 * machine.access);

    char *text, *body;
    size_t text_size, body_size;
    FILE *title = open_memstream(&text, &text_size);
    FILE *out = open_memstream(&body, &body_size);
    if (!title || !out)
        err(1, NULL);
    fprintf(title, "# %.0f frames, %s", machine.frames, machine.disk.name);
    fprintf(out, "[system]\nframes = %.0f\n%s\naccess-time = %.0fns\nduration = %.0fs\n",
            machine.frames, machine.disk.setting, machine.access * 1e9, machine.duration);
    unsigned kinds = 1 + (unsigned)rng_below(&rng, 3);
    double load = between(&rng, 1.2, 5);
    for (unsigned number = 0; number < kinds; number++)
        write_workers(out, title, &rng, &machine, number, load / kinds);
    if (chance(&rng, 0.3)) {
        fprintf(out,
                "\n[process editor]\npages = %.0f\nwrites = 10%%\nburst = 1ms\nsleep = 200ms\n",
                between(&rng, 8, fmin(machine.frames / 10, 200)));
        fputs(", an editor", title);
    }
    if (fclose(out) != 0 || fprintf(title, "\n%s", body) < 0 || fclose(title) != 0)
        err(1, NULL);
    free(body);
    return text;
}
