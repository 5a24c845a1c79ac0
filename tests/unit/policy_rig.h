/*
 * A pager just large enough to drive the real policies in any order that policy.h allows, with
 * several pools on one set of nodes. It fails the test when a policy breaks its side.
 */
#ifndef TESTS_POLICY_RIG_H
#define TESTS_POLICY_RIG_H

#include "policy/policy.h"
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { RIG_POOLS = 3, RIG_FRAMES = 4096, RIG_PAGES = 8192 };

struct rig_frame {
    struct pool *pool; /* NULL when free */
    uint32_t page;
    bool invalid;
    uint64_t loaded, last, uses;
};

struct rig {
    struct policy_host host; /* first, so that callbacks find the rig */
    const struct policy *policy;
    struct pool pools[RIG_POOLS];
    struct rig_frame frames[RIG_FRAMES];
    uint32_t spare[RIG_FRAMES], spare_count;
    uint32_t frame_of[RIG_PAGES], shadow[RIG_PAGES];
    uint64_t faults, time_queries;
};

struct rig *rig_create(const char *policy, uint32_t capacity);

/* Takes victims until every pool is empty, then frees everything. */
void rig_destroy(struct rig *rig);

/* The steps of a fault. */
uint32_t rig_miss(struct rig *rig, struct pool *pool, uint32_t page);
uint32_t rig_evict(struct rig *rig, struct pool *pool, uint32_t hint);
void rig_load(struct rig *rig, struct pool *pool, uint32_t page, uint32_t hint, bool write);

void rig_remove(struct rig *rig, uint32_t frame);

/* A whole reference: a hit in whichever pool holds the page, or a fault in this one. */
void rig_refer(struct rig *rig, struct pool *pool, uint32_t page, bool write);

#endif
