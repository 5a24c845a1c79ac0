/* Hands a policy the pages that memory starts with, in the order that its rule would have made. */
#include "policy/queue.h"
#include <inttypes.h>
#include <stdlib.h>

static int by_load(const void *a, const void *b)
{
    const struct page_past *left = a, *right = b;
    return (left->load_order > right->load_order) - (left->load_order < right->load_order);
}

static int by_use(const void *a, const void *b)
{
    const struct page_past *left = a, *right = b;
    return (left->use_order > right->use_order) - (left->use_order < right->use_order);
}

/* Sorts the pages, and gives the place of the first. A hand that was given sweeps by frame. */
static size_t put_in_order(const struct policy *policy, struct page_past *pages, size_t count)
{
    for (size_t i = 0; policy->hand && i < count; i++)
        if (pages[i].under_hand)
            return policy->hand == queue_front ? i : 0;
    qsort(pages, count, sizeof *pages, policy->flags & POLICY_BY_USE ? by_use : by_load);
    return 0;
}

static void set_use(struct pool *pool, const struct page_past *past)
{
    uint8_t *bits = &pool->host->bits[past->frame];
    *bits = (uint8_t)(past->used ? *bits | FRAME_USED : *bits & ~FRAME_USED);
}

bool policy_start(const struct policy *policy, struct pool *pool, struct page_past *pages,
                  size_t count, struct error *err)
{
    size_t first = put_in_order(policy, pages, count);
    for (size_t i = 0; i < count; i++) {
        const struct page_past *past = &pages[(first + i) % count];
        set_use(pool, past);
        if (!policy->adopt)
            policy->insert(pool, past->frame, 0);
        else if (!policy->adopt(pool, past))
            return error_input(err,
                               "start: =%" PRIu64 " is more than %s keeps for a page; binary "
                               "starts with 0b",
                               past->count, policy->name);
        set_use(pool, past); /* some policies clear it on loading */
    }
    return true;
}
