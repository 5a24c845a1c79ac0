/*
 * Prieve and Fabry's VMIN: the working set's faults in the least memory. A page stays only if its
 * next use is within the window. Otherwise it is resident for its own reference alone, and goes at
 * the pool's next one. `next_use[now] - now` must count the references of this pool only.
 */
#include "policy/queue.h"
#include "policy/timed_list.h"
#include <inttypes.h>

enum { WINDOW };

struct vmin {
    struct list pages;
    uint32_t spent;    /* the frame that goes at the next reference, or NO_FRAME */
    uint32_t unwanted; /* starting pages that go at the first reference: the front of the list */
};

static void vmin_init(struct pool *pool)
{
    struct vmin *vmin = pool->state;
    vmin->spent = NO_FRAME;
}

static void vmin_remove(struct pool *pool, uint32_t frame)
{
    struct vmin *vmin = pool->state;
    if (vmin->spent == frame)
        vmin->spent = NO_FRAME;
    queue_remove(pool, frame);
}

static void release(struct pool *pool, uint32_t frame)
{
    vmin_remove(pool, frame);
    pool->host->examined++;
    pool->host->release(pool->host, frame);
}

/* Begins a reference to a frame, or to an absent page. */
static inline void release_spent(struct pool *pool, uint32_t frame)
{
    struct vmin *vmin = pool->state;
    if (vmin->spent != NO_FRAME && vmin->spent != frame)
        release(pool, vmin->spent);
    for (; UNLIKELY(vmin->unwanted > 0); vmin->unwanted--)
        release(pool, vmin->pages.first);
}

/* A page leaves before the new one comes, so that they can share a frame. */
static uint32_t vmin_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    (void)key, (void)shadow;
    release_spent(pool, NO_FRAME);
    return 0;
}

static void refer(struct pool *pool, uint32_t frame, uint64_t now)
{
    struct vmin *vmin = pool->state;
    const struct policy_host *host = pool->host;
    release_spent(pool, frame);
    uint32_t next = host->next_use[now];
    vmin->spent = next == NEVER || next - now > host->parameters[WINDOW] ? frame : NO_FRAME;
}

static void vmin_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    queue_insert(pool, frame, hint);
    refer(pool, frame, pool->host->now);
}

static void vmin_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    for (size_t i = 0; i < count; i++)
        refer(pool, frames[i], pool->host->now + i);
}

/* A replay gives this policy all the frames that it wants, so only other hosts call this. */
static uint32_t vmin_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    const struct vmin *vmin = pool->state;
    uint32_t frame = vmin->spent == NO_FRAME ? vmin->pages.first : vmin->spent;
    vmin_remove(pool, frame);
    pool->host->examined++;
    return frame;
}

static bool vmin_adopt(struct pool *pool, const struct page_past *past)
{
    struct vmin *vmin = pool->state;
    uint64_t next = past->next_use;
    queue_insert(pool, past->frame, 0);
    if (next == NEVER || (next > 0 && past->idle + next >= pool->host->parameters[WINDOW])) {
        vmin->pages.first = past->frame;
        vmin->unwanted++;
    }
    return true;
}

static void vmin_show(const struct pool *pool, struct policy_view *view)
{
    const struct vmin *vmin = pool->state;
    view_figure(view, "size", vmin->pages.count);
}

static void vmin_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)victim;
    view_say(view, "the window of %" PRIu64 " is too short to reach a next use",
             pool->host->parameters[WINDOW]);
}

const struct policy policy_vmin = {
    .name = "vmin",
    .help = "keeps a page only if its next use is within the window: ws's faults in least memory",
    .legend = "size: the pages in memory",
    .flags = POLICY_FUTURE | POLICY_VARIABLE,
    .parameters = {[WINDOW] = {"window", 1, UINT32_MAX, DEFAULT_WINDOW,
                               .help = "references of the process"}},
    .state_size = sizeof(struct vmin),
    .node_size = sizeof(struct link),
    .init = vmin_init,
    .miss = vmin_miss,
    .victim = vmin_victim,
    .insert = vmin_insert,
    .remove = vmin_remove,
    .hits = vmin_hits,
    .adopt = vmin_adopt,
    .show = vmin_show,
    .explain = vmin_explain,
};
