/*
 * Prieve and Fabry's VMIN: the working set's faults in the least memory. A page stays only if its
 * next use is within the window. Otherwise it is resident for its own reference alone, and goes at
 * the pool's next one. `next_use[now] - now` must count the references of this pool only.
 */
#include "policy/queue.h"
#include "policy/timed_list.h"

enum { WINDOW };

struct vmin {
    struct list pages;
    uint32_t spent; /* the frame that goes at the next reference, or NO_FRAME */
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

static void refer(struct pool *pool, uint32_t frame, uint64_t now)
{
    struct vmin *vmin = pool->state;
    struct policy_host *host = pool->host;
    if (vmin->spent != NO_FRAME && vmin->spent != frame) {
        queue_remove(pool, vmin->spent);
        host->examined++;
        host->release(host, vmin->spent);
    }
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

const struct policy policy_vmin = {
    .name = "vmin",
    .help = "keeps a page only if its next use is within the window: ws's faults in least memory",
    .flags = POLICY_FUTURE | POLICY_VARIABLE,
    .parameters = {[WINDOW] = {"window", 1, UINT32_MAX, DEFAULT_WINDOW,
                               "references of the process"}},
    .state_size = sizeof(struct vmin),
    .node_size = sizeof(struct link),
    .init = vmin_init,
    .victim = vmin_victim,
    .insert = vmin_insert,
    .remove = vmin_remove,
    .hits = vmin_hits,
};
