/*
 * A machine that starts as an exercise draws it: several jobs, each with a PMT that says which
 * frame holds each page, and an MBT with use counts and bits. From there it is the same tables,
 * pager and policies as in any run, without the clock.
 */
#ifndef VM_JOBS_H
#define VM_JOBS_H

#include "vm/machine.h"

enum { MAX_GIVEN_FRAMES = 4096, MAX_GIVEN_PAGES = 4096, MAX_GIVEN_USES = 10000 };

/* A row of the MBT. */
struct job_frame {
    enum { HOLDS_NOTHING, HOLDS_OS, HOLDS_PAGE } holds;
    uint32_t job, page; /* jobs count from 0 here */
    uint64_t uses;      /* references since the page was loaded, that one too */
    bool used, dirty;
    bool hand; /* only reported */
};

struct jobs_config {
    struct policy_choice policy; /* one that a timed run could use */
    enum scope scope;            /* under `process`, a job may have as many frames as at first */
    uint64_t seed;
    const uint32_t *pages; /* the length of each job's PMT */
    uint32_t job_count;
    const struct job_frame *frames;
    uint32_t frame_count;
    const uint32_t *order; /* every frame that holds a page, the oldest first */
    uint32_t order_count;
};

struct jobs;

struct jobs *jobs_create(const struct jobs_config *config, struct error *err);
void jobs_destroy(struct jobs *jobs);

struct job_reference {
    uint32_t job;
    uint64_t page;
    bool write;
    /* What came of it: */
    enum { JOB_HIT, JOB_FAULT, JOB_ADDRESSING_FAULT } outcome;
    uint32_t frame;
    struct job_frame replaced; /* what the frame held before a fault */
    uint64_t writes;           /* of dirty pages */
};

bool jobs_reference(struct jobs *jobs, struct job_reference *reference, struct error *err);

struct job_frame jobs_frame(const struct jobs *jobs, uint32_t frame);

/* What the job's PMT has for the page: a frame, or NO_FRAME. */
uint32_t jobs_page(const struct jobs *jobs, uint32_t job, uint64_t page);

#endif
