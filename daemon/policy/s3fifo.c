/*
 * S3-FIFO, by Yang, Zhang, Qiu, Yue and Rashmi. Most pages are never used again soon after they are
 * loaded, so it pays to find that out in a small part of memory.
 *
 *     fault --> [ small ] -- hit often enough --> [ main ] -- no hits left --> victim
 *                   |                              ^    |
 *                victim --> [ ghosts ] -- fault ---+    +--> round again, for one hit
 *
 * All three are FIFO queues, and a hit moves nothing: it adds one to the node's `marks`, up to
 * three. The count is read only when the page reaches the end of its queue. The small queue gives
 * the victims while it has its share of the frames. Those leave ghosts, so that a page which was
 * judged too soon goes straight to the main queue when it returns.
 */
#include "policy/ghosts.h"
#include "policy/two_queues.h"
#include <inttypes.h>

enum { SMALL_SHARE, GHOST_SHARE, THRESHOLD };
enum { SMALL, MAIN };
enum { MOST_HITS = 3 };

struct s3fifo {
    struct list queues[2];
    struct ghost_list gone;
    struct ghosts ghosts;
};

/* The hint is the queue that the page will join. */
static uint32_t s3_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    struct s3fifo *s3 = pool->state;
    if (!ghosts_find(&s3->ghosts, key, shadow))
        return SMALL;
    ghosts_forget(&s3->ghosts, &s3->gone, shadow);
    return MAIN;
}

static void s3_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    two_queues_push(pool, hint == MAIN ? MAIN : SMALL, frame);
    two_queues_node(pool, frame)->marks = 0;
}

static void s3_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    struct two_queues_node *nodes = pool->host->nodes;
    for (size_t i = 0; i < count; i++)
        nodes[frames[i]].marks = (uint8_t)min_u32(nodes[frames[i]].marks + 1U, MOST_HITS);
}

/* NO_FRAME if every page of the small queue has earned a place in the main one. */
static uint32_t evict_small(struct pool *pool, uint32_t *shadow)
{
    struct s3fifo *s3 = pool->state;
    struct policy_host *host = pool->host;
    while (s3->queues[SMALL].count > 0) {
        uint32_t frame = two_queues_pop(pool, SMALL);
        host->examined++;
        if (two_queues_node(pool, frame)->marks < host->parameters[THRESHOLD]) {
            *shadow = ghosts_add(&s3->ghosts, &s3->gone, host, frame, 1);
            ghosts_trim(&s3->ghosts, &s3->gone,
                        pool->capacity * host->parameters[GHOST_SHARE] / 100);
            return frame;
        }
        s3_insert(pool, frame, MAIN);
    }
    return NO_FRAME;
}

static uint32_t evict_main(struct pool *pool)
{
    struct s3fifo *s3 = pool->state;
    struct list *queue = &s3->queues[MAIN];
    for (;; list_rotate(queue, two_queues_links(pool))) {
        struct two_queues_node *node = two_queues_node(pool, queue->first);
        pool->host->examined++;
        if (node->marks == 0)
            return two_queues_pop(pool, MAIN);
        node->marks--;
    }
}

static uint32_t s3_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint;
    const struct s3fifo *s3 = pool->state;
    uint64_t share = pool->count * pool->host->parameters[SMALL_SHARE] / 100;
    uint32_t frame = s3->queues[SMALL].count >= share ? evict_small(pool, shadow) : NO_FRAME;
    return frame == NO_FRAME ? evict_main(pool) : frame;
}

static void s3_destroy(struct pool *pool)
{
    struct s3fifo *s3 = pool->state;
    ghosts_free(&s3->ghosts);
}

static uint64_t hits_of(const struct pool *pool, uint32_t frame)
{
    return two_queues_node(pool, frame)->marks;
}

static void s3_show(const struct pool *pool, struct policy_view *view)
{
    const struct s3fifo *s3 = pool->state;
    two_queues_show(pool, view, "small", "main");
    ghosts_show(&s3->ghosts, &s3->gone, "ghosts", view);
    view_numbers(view, "hits", hits_of);
}

static void s3_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    uint64_t needed = pool->host->parameters[THRESHOLD];
    if (two_queues_node(pool, victim)->side == SMALL)
        view_say(view,
                 "it reached the front of the small queue with %" PRIu64 " of the %" PRIu64
                 " hit%s that it needed",
                 hits_of(pool, victim), needed, needed == 1 ? "" : "s");
    else
        view_say(view, "it reached the front of the main queue with no hits left");
}

const struct policy policy_s3fifo = {
    .name = "s3fifo",
    .alias = "s3-fifo",
    .help = "three FIFO queues: a small one for new pages, a main one, and one of ghosts",
    .legend = "small, main, ghosts: the three queues, the oldest page first; hits: those to the "
              "page's credit",
    .parameters = {[SMALL_SHARE] = {"small", 1, 99, 10,
                                    .help = "percent of the frames for new pages"},
                   [GHOST_SHARE] = {"ghosts", 0, 1000000, 90,
                                    .help = "evicted pages remembered, in percent of the frames"},
                   [THRESHOLD] = {"threshold", 1, MOST_HITS, 2,
                                  .help = "hits that move a new page to the main queue"}},
    .state_size = sizeof(struct s3fifo),
    .node_size = sizeof(struct two_queues_node),
    .destroy = s3_destroy,
    .miss = s3_miss,
    .victim = s3_victim,
    .insert = s3_insert,
    .remove = two_queues_remove,
    .hits = s3_hits,
    .show = s3_show,
    .explain = s3_explain,
};
