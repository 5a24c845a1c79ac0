/*
 * SIEVE, by Zhang, Yang, Yue, Vigfusson and Rashmi. Unlike a clock's, its hand leaves survivors
 * where they are while new pages join at the far end, so it soon meets them.
 */
#include "policy/queue.h"

struct sieve {
    struct list queue;
    uint32_t hand; /* NO_FRAME past the newest page: it starts again from the oldest */
};

static void sieve_init(struct pool *pool)
{
    struct sieve *sieve = pool->state;
    sieve->hand = NO_FRAME;
}

static uint32_t sieve_hand(const struct pool *pool)
{
    const struct sieve *sieve = pool->state;
    return sieve->hand == NO_FRAME ? queue_front(pool) : sieve->hand;
}

/* The use bit is the paper's "visited", which the reference that loads a page does not set. */
static void sieve_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    list_push(pool->state, queue_links(pool), frame);
    pool_clear_use(pool, frame);
}

static void sieve_remove(struct pool *pool, uint32_t frame)
{
    struct sieve *sieve = pool->state;
    if (sieve->hand == frame) {
        uint32_t next = link_of(queue_links(pool), frame)->next;
        sieve->hand = next == sieve->queue.first ? NO_FRAME : next;
    }
    list_remove(&sieve->queue, queue_links(pool), frame);
}

static uint32_t sieve_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct sieve *sieve = pool->state;
    struct policy_host *host = pool->host;
    uint32_t frame = sieve->hand == NO_FRAME ? sieve->queue.first : sieve->hand;
    for (;;) {
        uint32_t next = link_of(queue_links(pool), frame)->next;
        host->examined++;
        host->revolutions += next == sieve->queue.first;
        if (!(host->bits[frame] & FRAME_USED))
            break;
        pool_clear_use(pool, frame);
        frame = next;
    }
    sieve->hand = frame;
    sieve_remove(pool, frame);
    if (sieve->hand != NO_FRAME)
        host->coming_victim = link_of(queue_links(pool), sieve->hand)->next;
    return frame;
}

static bool sieve_adopt(struct pool *pool, const struct page_past *past)
{
    struct sieve *sieve = pool->state;
    queue_insert(pool, past->frame, 0);
    if (past->under_hand)
        sieve->hand = past->frame;
    return true;
}

static void sieve_explain(const struct pool *pool, uint32_t victim, struct policy_view *view)
{
    (void)pool, (void)victim;
    view_say(view, "it is the first page that the hand finds with its use bit clear, on its way "
                   "along the queue");
}

const struct policy policy_sieve = {
    .name = "sieve",
    .help = "a hand sweeps a FIFO queue from old to new, and takes the first page not used again",
    .legend = QUEUE_LEGEND,
    .flags = POLICY_USE_BITS,
    .state_size = sizeof(struct sieve),
    .node_size = sizeof(struct link),
    .init = sieve_init,
    .victim = sieve_victim,
    .insert = sieve_insert,
    .remove = sieve_remove,
    .hand = sieve_hand,
    .adopt = sieve_adopt,
    .show = queue_show,
    .explain = sieve_explain,
};
