/*
 * Makes the benchmark's traces.
 *
 *   inputs zipf PAGES REFERENCES      prints page numbers, the k-th most popular drawn as 1/k
 *   inputs pack REFERENCES STEM       reads any trace; writes its start as STEM.txt and
 * STEM.oracleGeneral
 */
#include "base/rng.h"
#include "policy/policy.h"
#include "replay/future.h"
#include <bsd/sys/endian.h>
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The ranks are shuffled, so that no page table gains from popular pages being neighbours. */
static void print_zipf(size_t pages, uint64_t references)
{
    struct rng rng = {1};
    double *sums = calloc(pages, sizeof *sums);
    size_t *page_of = calloc(pages, sizeof *page_of);
    if (!sums || !page_of)
        errx(1, "out of memory");
    double total = 0;
    for (size_t rank = 0; rank < pages; rank++) {
        size_t other = rng_below(&rng, rank + 1);
        sums[rank] = total += 1 / (double)(rank + 1);
        page_of[rank] = page_of[other];
        page_of[other] = rank + 1;
    }
    while (references--) {
        double target = rng_unit(&rng) * total;
        size_t low = 0;
        for (size_t span = pages; span > 1; span -= span / 2)
            low += sums[low + span / 2 - 1] < target ? span / 2 : 0;
        printf("%zu\n", page_of[low]);
    }
    free(sums);
    free(page_of);
}

static FILE *create(const char *stem, const char *suffix)
{
    char path[4096];
    snprintf(path, sizeof path, "%s%s", stem, suffix);
    FILE *file = fopen(path, "w");
    if (!file)
        err(1, "%s", path);
    return file;
}

/* The peer's Belady knows the file by its name, and reads next uses from 1, or -1 for none. */
static void write_record(FILE *file, uint64_t page, uint32_t next_use)
{
    unsigned char record[24] = {0}; /* time, id, size, next use */
    le64enc(record + 4, page);
    le32enc(record + 12, 1);
    le64enc(record + 16, next_use == NEVER ? UINT64_MAX : next_use + 1ULL);
    fwrite(record, sizeof record, 1, file);
}

static void pack(uint64_t references, const char *stem)
{
    struct error error;
    struct future future = {0};
    struct trace_options options = {.name = "standard input", .fd = 0};
    struct reading reading = {.trace = trace_open(&options, &error), .limit = references};
    if (!reading.trace || !future_read(&future, &reading, &(struct refs){0}, false, &error))
        errx(1, "%s", error.text);
    if (future.count < references)
        errx(1, "the trace has only %zu references", future.count);
    FILE *text = create(stem, ".txt");
    FILE *binary = create(stem, ".oracleGeneral");
    for (size_t i = 0; i < future.count; i++) {
        uint64_t page = future.names[future.uses[i] / 2].page;
        fprintf(text, "%" PRIu64 "\n", page);
        write_record(binary, page, future.next_use[i]);
    }
    if (ferror(text) || ferror(binary) || fclose(text) != 0 || fclose(binary) != 0)
        err(1, "%s", stem);
    future_free(&future);
    trace_close(reading.trace);
}

int main(int argc, char **argv)
{
    uint64_t count = argc == 4 ? strtoull(argv[2], NULL, 10) : 0;
    if (count && strcmp(argv[1], "zipf") == 0)
        print_zipf(count, strtoull(argv[3], NULL, 10));
    else if (count && strcmp(argv[1], "pack") == 0)
        pack(count, argv[3]);
    else
        errx(2, "usage: inputs zipf PAGES REFERENCES | inputs pack REFERENCES STEM");
    return fflush(stdout) != 0;
}
