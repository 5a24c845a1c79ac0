/* Denning's working set: after each reference, the pages of the pool's last `window` references. */
#include "policy/timed_list.h"

enum { WINDOW };

struct ws {
    struct list pages; /* in order of last use */
    uint64_t time;
};

static void ws_insert(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)hint;
    struct ws *ws = pool->state;
    struct policy_host *host = pool->host;
    struct timed_node *nodes = host->nodes;
    timed_list_push(pool, frame, ++ws->time);
    if (ws->time - nodes[ws->pages.first].time >= host->parameters[WINDOW]) {
        host->examined++;
        host->release(host, list_pop(&ws->pages, LINKS(nodes, link)));
    }
}

static void ws_hits(struct pool *pool, const uint32_t *frames, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        timed_list_remove(pool, frames[i]);
        ws_insert(pool, frames[i], 0);
    }
}

/* A replay gives this policy all the frames that it wants, so only other hosts call this. */
static uint32_t ws_victim(struct pool *pool, uint32_t hint, uint32_t *shadow)
{
    (void)hint, (void)shadow;
    struct timed_node *nodes = pool->host->nodes;
    pool->host->examined++;
    return list_pop(pool->state, LINKS(nodes, link));
}

const struct policy policy_ws = {
    .name = "ws",
    .alias = "working-set",
    .help = "keeps the pages that a process used within the window, in as many frames as it takes",
    .flags = POLICY_VARIABLE,
    .parameters = {[WINDOW] = {"window", 1, UINT32_MAX, DEFAULT_WINDOW,
                               "references of the process"}},
    .state_size = sizeof(struct ws),
    .node_size = sizeof(struct timed_node),
    .victim = ws_victim,
    .insert = ws_insert,
    .remove = timed_list_remove,
    .hits = ws_hits,
};
