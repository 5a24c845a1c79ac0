#include "policy/queue.h"

#include <string.h>

enum { FILTER = 64, LEAST_FILTERED = 32, MOST_FILTERED = 512 };

void queue_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    list_push(pool->state, queue_links(pool), frame);
}

void queue_remove(struct pool *pool, uint32_t frame)
{
    list_remove(pool->state, queue_links(pool), frame);
}

uint32_t queue_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    pool->host->examined++;
    return list_pop_victim(pool->state, queue_links(pool), pool->host);
}

uint32_t queue_victim_from_back(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    uint32_t frame = list_last(pool->state, queue_links(pool));
    queue_remove(pool, frame);
    pool->host->examined++;
    return frame;
}

static inline void renew_each(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct list *state = pool->state;
    struct list list = {.first = state->first}; /* a copy stays in registers */
    struct links links = queue_links(pool);
    for (size_t i = 0; i < count; i++)
        list_renew(&list, links, frames[i]);
    state->first = list.first;
}

/*
 * Real programs hit a few pages over and over, and only a page's last hit decides its place. So the
 * hits are read backwards, and a small table of frames already seen drops most of the earlier ones.
 */
static NOINLINE void renew_last_uses(struct pool *pool, const uint32_t *frames, size_t count)
{
    uint32_t seen[FILTER];
    uint32_t kept[MOST_FILTERED];
    size_t first = MOST_FILTERED;
    memset(seen, 0xff, sizeof seen);
    while (count-- > 0) {
        uint32_t frame = frames[count];
        kept[first - 1] = frame;
        first -= seen[frame % FILTER] != frame;
        seen[frame % FILTER] = frame;
    }
    renew_each(pool, kept + first, MOST_FILTERED - first);
}

void queue_renew(struct pool *pool, const uint32_t *frames, size_t count)
{
    if (count >= LEAST_FILTERED && count <= MOST_FILTERED)
        renew_last_uses(pool, frames, count);
    else
        renew_each(pool, frames, count);
}

uint32_t queue_front(const struct pool *pool)
{
    const struct list *list = pool->state;
    return list->count > 0 ? list->first : NO_FRAME;
}

void queue_show(const struct pool *pool, struct policy_view *view)
{
    view_list(view, "queue", pool->state, queue_links(pool));
}

void queue_show_stack(const struct pool *pool, struct policy_view *view)
{
    view_stack(view, "stack", pool->state, queue_links(pool));
}
