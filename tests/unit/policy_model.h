/*
 * A slow, plain model of every policy, written from the rules in docs/policies.md. It shares no
 * code with the real ones: it scans all frames, shifts every register and keeps LIRS's stack.
 */
#ifndef TESTS_POLICY_MODEL_H
#define TESTS_POLICY_MODEL_H

#include "base/rng.h"
#include <stdbool.h>

enum { MODEL_PAGES = 512, MODEL_PROCESSES = 4, MODEL_LENGTH = 3000 };

/* Page p belongs to process p % processes. */
struct string {
    int length, processes;
    int page[MODEL_LENGTH];
    bool write[MODEL_LENGTH];
    bool tick[MODEL_LENGTH]; /* the clock ticks just before the reference */
};

/* Pages in order, oldest first. */
struct row {
    int count;
    int page[MODEL_PAGES];
};

struct model_page {
    bool resident, used, dirty, invalid;
    int loaded, last; /* times of the machine */
    int uses;
    int64_t mark; /* the policy's: a count, a register, a stamp or a flag */
    int evicted;  /* two-list: the age at its last eviction, or 0 */
};

struct model {
    const struct model_rule *rule;
    const struct string *string;
    int64_t parameter[4];
    struct rng rng;

    int frames, filled;
    int frame[MODEL_PAGES]; /* the page in each */
    struct model_page pages[MODEL_PAGES];
    int now, own_time[MODEL_PROCESSES];
    uint64_t faults, minor_faults, writes, space_time;

    int hand, rest, age;
    int elapsed;                     /* references since the last tick */
    int last_fault[MODEL_PROCESSES]; /* in the process's own time */
    bool returning;                  /* the page coming in was remembered */
    double target;
    struct row a, b, ghosts_a, ghosts_b;
};

struct model_rule {
    const char *name;
    /* Chooses the page that makes room for `page`. NULL when memory is as large as needed. */
    int (*victim)(struct model *, int page);
    /* Optional. Follows each reference; the page is resident. */
    void (*after)(struct model *, int page, bool hit);
};

/* Each ends with a NULL name. */
extern const struct model_rule model_scans[], model_queues[];

/* False if there is no model of that name. Then set `parameter`, and `rng` for random. */
bool model_start(struct model *model, const char *name, const struct string *string, int frames);

/* Before the first step: puts a page in the next frame. Its times are negative. */
void model_adopt(struct model *model, int page, struct model_page past);

void model_step(struct model *model);

void model_clean(struct model *model, int page);

#endif
