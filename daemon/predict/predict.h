/* What Linux would do with a recorded program under each of some memory limits. */
#ifndef PREDICT_PREDICT_H
#define PREDICT_PREDICT_H

#include "replay/reading.h"
#include "workload/settings.h"
#include <stdio.h>
#include <string.h>

enum { MOST_LIMITS = 1000, MOST_FINDINGS = 3, FINDING_SIZE = 200 };

enum predict_swap { PREDICT_DISK, PREDICT_ZRAM, PREDICT_NO_SWAP };

/* The words for a prediction's choices, in the order of their enums. Each list ends with NULL. */
#define RECLAIM_WORDS ((const char *const[]){"", "classic", "mglru", NULL})
#define SWAP_WORDS ((const char *const[]){"disk", "zram", "none", NULL})
#define DISK_WORDS ((const char *const[]){"hdd", "ssd", "nvme", NULL})

/* The place of a word in such a list; that of its NULL if it is not there. */
static inline unsigned word_index(const char *const *words, const char *word)
{
    unsigned index = 0;
    while (words[index] && strcmp(words[index], word) != 0)
        index++;
    return index;
}

struct predict_settings {
    enum reclaim_kind reclaim;
    enum predict_swap swap;
    enum disk_preset disk; /* only for the estimate of time */
    uint64_t swappiness;
    bool read_ahead, charge_code;
};

/* Counts are of pages. Those of a program that is killed stop there. */
struct limit_outcome {
    uint64_t limit_bytes;
    uint64_t major_faults, swap_ins, swap_outs, file_reads;
    uint64_t estimated_io_ns; /* for the disk's requests and zram's work, one after another */
    bool oom;
};

struct prediction {
    uint64_t number; /* in the database */
    struct trace_facts trace;
    struct predict_settings settings;
    bool has_events; /* the trace tells files from anonymous memory */

    /* In bytes. Only the first is known when the limits were given; the others are then 0. */
    uint64_t peak;         /* with no limit, page cache and all */
    uint64_t paging_below; /* under this it reads back what it had */
    uint64_t steep_below;  /* under this its faults rise fastest; 0 if they rise evenly */
    uint64_t killed_below; /* with no swap */

    struct limit_outcome *limits; /* the caller's to free */
    size_t limit_count;
};

/*
 * Fills in a prediction whose settings are set: for `limits`, in bytes, or with none for the useful
 * range. `scratch` is an empty file, open for reading and writing.
 */
bool predict(struct reading *reading, const char *name, FILE *scratch, const uint64_t *limits,
             size_t limit_count, struct prediction *prediction, struct error *err);

/* Where paging starts, gets steep and kills, a sentence or two each. None if limits were given. */
size_t prediction_findings(const struct prediction *prediction, char out[][FINDING_SIZE]);

#endif
