#include "tests/unit/policy_rig.h"

#include <stdlib.h>
#include <string.h>

static struct rig_frame *held(struct policy_host *host, uint32_t frame)
{
    struct rig *rig = (struct rig *)host;
    assert_in_range(frame, 0, RIG_FRAMES - 1);
    assert_non_null(rig->frames[frame].pool);
    return &rig->frames[frame];
}

static void use_cleared(struct policy_host *host, uint32_t frame)
{
    held(host, frame);
}

static void clean(struct policy_host *host, uint32_t frame)
{
    held(host, frame);
    assert_true(host->bits[frame] & FRAME_DIRTY);
    host->bits[frame] &= (uint8_t)~FRAME_DIRTY;
}

static void invalidate(struct policy_host *host, uint32_t frame)
{
    assert_false(held(host, frame)->invalid);
    held(host, frame)->invalid = true;
}

/* The node is spoilt, as another pool's use of it would. */
static void release(struct policy_host *host, uint32_t frame)
{
    struct rig *rig = (struct rig *)host;
    struct rig_frame *entry = held(host, frame);
    entry->pool->count--;
    entry->pool = NULL;
    rig->frame_of[entry->page] = NO_FRAME;
    rig->spare[rig->spare_count++] = frame;
    memset((char *)host->nodes + frame * rig->policy->node_size, 0xa5, rig->policy->node_size);
}

static uint64_t owner_time(struct policy_host *host, uint32_t frame)
{
    held(host, frame);
    ((struct rig *)host)->time_queries++;
    return host->now;
}

static uint64_t key(struct policy_host *host, uint32_t frame)
{
    return held(host, frame)->page;
}

struct rig *rig_create(const char *policy, uint32_t capacity)
{
    struct policy_choice choice;
    struct error err;
    assert_true(policy_parse(policy, &choice, &err));
    struct rig *rig = calloc(1, sizeof *rig);
    if (!rig)
        abort();
    rig->policy = choice.policy;
    rig->host = (struct policy_host){
        .bits = calloc(RIG_FRAMES, 1),
        .nodes = calloc(RIG_FRAMES, rig->policy->node_size),
        .watch_use = true,
        .use_cleared = use_cleared,
        .clean = clean,
        .invalidate = invalidate,
        .release = release,
        .owner_time = owner_time,
        .key = key,
    };
    memcpy(rig->host.parameters, choice.parameters, sizeof choice.parameters);
    memset(rig->frame_of, 0xff, sizeof rig->frame_of);
    for (uint32_t frame = RIG_FRAMES; frame-- > 0;)
        rig->spare[rig->spare_count++] = frame;
    for (struct pool *pool = rig->pools; pool < rig->pools + RIG_POOLS; pool++) {
        *pool = (struct pool){&rig->host, calloc(1, rig->policy->state_size), capacity, 0};
        if (rig->policy->init)
            rig->policy->init(pool);
    }
    return rig;
}

void rig_destroy(struct rig *rig)
{
    for (struct pool *pool = rig->pools; pool < rig->pools + RIG_POOLS; pool++) {
        while (pool->count > 0)
            rig_evict(rig, pool, 0);
        if (rig->policy->hand)
            assert_int_equal(rig->policy->hand(pool), NO_FRAME);
        if (rig->policy->destroy)
            rig->policy->destroy(pool);
        free(pool->state);
    }
    free(rig->host.bits);
    free(rig->host.nodes);
    free(rig);
}

uint32_t rig_miss(struct rig *rig, struct pool *pool, uint32_t page)
{
    return rig->policy->miss ? rig->policy->miss(pool, page, rig->shadow[page]) : 0;
}

uint32_t rig_evict(struct rig *rig, struct pool *pool, uint32_t hint)
{
    if (rig->policy->hand)
        assert_ptr_equal(held(&rig->host, rig->policy->hand(pool))->pool, pool);
    uint64_t examined = rig->host.examined;
    uint32_t shadow = 0;
    uint32_t frame = rig->policy->victim(pool, hint, &shadow);
    assert_ptr_equal(held(&rig->host, frame)->pool, pool);
    assert_true(rig->host.examined > examined);
    rig->shadow[rig->frames[frame].page] = shadow;
    release(&rig->host, frame);
    return frame;
}

void rig_load(struct rig *rig, struct pool *pool, uint32_t page, uint32_t hint, bool write)
{
    assert_true(rig->spare_count > 0);
    uint32_t frame = rig->spare[--rig->spare_count];
    rig->frames[frame] = (struct rig_frame){pool, page, false, rig->host.now, rig->host.now, 1};
    rig->frame_of[page] = frame;
    rig->host.bits[frame] = write ? FRAME_USED | FRAME_DIRTY : FRAME_USED;
    rig->policy->insert(pool, frame, hint);
    pool->count++;
    rig->faults++;
    rig->host.now++;
}

void rig_remove(struct rig *rig, uint32_t frame)
{
    rig->policy->remove(held(&rig->host, frame)->pool, frame);
    release(&rig->host, frame);
}

static void hit(struct rig *rig, uint32_t frame, bool write)
{
    struct rig_frame *entry = &rig->frames[frame];
    rig->host.bits[frame] |= write ? FRAME_USED | FRAME_DIRTY : FRAME_USED;
    entry->last = rig->host.now;
    entry->uses++;
    if (entry->invalid) {
        entry->invalid = false;
        rig->policy->reclaimed(entry->pool, frame);
    } else if (rig->policy->hits) {
        rig->policy->hits(entry->pool, &frame, 1);
    }
    assert_non_null(entry->pool);
    assert_false(entry->invalid);
    rig->host.now++;
}

void rig_refer(struct rig *rig, struct pool *pool, uint32_t page, bool write)
{
    if (rig->frame_of[page] != NO_FRAME) {
        hit(rig, rig->frame_of[page], write);
        return;
    }
    uint32_t hint = rig_miss(rig, pool, page);
    while (pool->count >= pool->capacity)
        rig_evict(rig, pool, hint);
    rig_load(rig, pool, page, hint, write);
}
