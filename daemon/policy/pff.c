/*
 * Chu and Opderbeck's page-fault frequency. A process whose faults come close together needs more
 * memory, so a fault adds a frame. One that has gone longer than the window without a fault may
 * have too much, so that fault first frees every page not used since the fault before.
 */
#include "policy/timed_list.h"
#include <inttypes.h>

enum { WINDOW };

struct pff {
    struct timed_stack stack;
    uint64_t last_fault;
};

/* At a miss: the references from the last fault to this one. */
static uint64_t gap_of(const struct pff *pff)
{
    return pff->stack.time + 1 - pff->last_fault;
}

static uint32_t pff_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    (void)key, (void)shadow;
    struct pff *pff = pool->state;
    if (gap_of(pff) > pool->host->parameters[WINDOW])
        timed_stack_release(pool, gap_of(pff));
    pff->last_fault = pff->stack.time + 1;
    return 0;
}

static void pff_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct timed_stack *stack = pool->state;
    timed_list_push(pool, frame, ++stack->time);
}

/* The start stands for a fault, and each starting page's last use came before it. */
static bool pff_adopt(struct pool *pool, const struct page_past *past)
{
    timed_list_push(pool, past->frame, ~past->idle);
    return true;
}

static void pff_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        timed_list_remove(pool, frames[i]);
        pff_insert(pool, frames[i], 0);
    }
}

static void pff_show(const struct pool *pool, struct policy_view *view)
{
    const struct pff *pff = pool->state;
    timed_stack_show(pool, view);
    view_figure(view, "since fault", (double)(pff->stack.time - pff->last_fault));
}

static void pff_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)victim;
    view_say(view,
             "the last fault was %" PRIu64 " references ago, more than the window of %" PRIu64
             ", so every page not used since then goes",
             gap_of(pool->state), pool->host->parameters[WINDOW]);
}

const struct policy policy_pff = {
    .name = "pff",
    .help = "grows at each fault; after a long time without one, frees the pages not used in it",
    .legend = "working set: the resident pages, the most recently used first; since fault: "
              "references since the last fault",
    .flags = POLICY_VARIABLE | POLICY_BY_USE,
    .parameters =
        {[WINDOW] = {"window", 1, UINT32_MAX, DEFAULT_WINDOW,
                     .help =
                         "references of the process; faults farther apart than this shrink it"}},
    .state_size = sizeof(struct pff),
    .node_size = sizeof(struct timed_node),
    .miss = pff_miss,
    .victim = timed_stack_victim,
    .insert = pff_insert,
    .remove = timed_list_remove,
    .hits = pff_hits,
    .adopt = pff_adopt,
    .show = pff_show,
    .explain = pff_explain,
};
