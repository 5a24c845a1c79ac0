/*
 * Ghosts: what a pool remembers of pages that it has evicted, so that a policy can tell a page that
 * returns from a new one.
 *
 * A cache would find them through a hash table. Here the page table is the index. An absent page's
 * entry has no use for its frame number, so the pager keeps the policy's "shadow" there, and hands
 * it back at the page's next fault. A ghost's shadow is its place in `nodes`, plus one.
 *
 *     PMT entry: absent, shadow 3  -->  nodes[2]: key of the page, the policy's note
 *
 * Nobody tells the entry when its ghost is forgotten and the node is used again, and the page may
 * fault in another pool. So a shadow is only a guess, which ghosts_find checks against the key.
 *
 * The policy keeps the ghosts on lists of its own. A zeroed store is empty, and grows
 * on demand.
 */
#ifndef POLICY_GHOSTS_H
#define POLICY_GHOSTS_H

#include "policy/view.h"

struct ghost {
    struct link link;
    uint64_t key;
    uint64_t note;  /* the policy's, never 0; 0 in a spare node */
    uint32_t later; /* a node that joined its list GHOSTS_AHEAD after it; only for prefetching */
};

/* Lists are trimmed faster than the host can follow their links from memory, so it looks ahead. */
enum { GHOSTS_AHEAD = 4 };

/* Oldest first. */
struct ghost_list {
    struct list list;
    uint32_t recent[GHOSTS_AHEAD]; /* the last nodes to join, earliest first */
};

struct ghosts {
    struct ghost *nodes;
    size_t room;
    uint32_t count; /* nodes ever used */
    uint32_t spare; /* the shadow of the first spare node, or 0; `link.next` holds the next one */
};

/* Gives the shadow of a node never used before, or 0 with `out_of_memory` set. */
uint32_t ghosts_extend(struct ghosts *ghosts, struct policy_host *host);

void ghosts_free(struct ghosts *ghosts);

/* Adds a list of ghosts to a view, oldest first. */
void ghosts_show(const struct ghosts *ghosts, const struct ghost_list *list, const char *name,
                 struct policy_view *view);

/* Remembers the page in a frame, at the back of a list. Gives its shadow, or 0. */
static inline uint32_t ghosts_add(struct ghosts *ghosts, struct ghost_list *list,
                                  struct policy_host *host, uint32_t frame, uint64_t note)
{
    uint32_t shadow = ghosts->spare;
    if (LIKELY(shadow))
        ghosts->spare = ghosts->nodes[shadow - 1].link.next;
    else
        shadow = ghosts_extend(ghosts, host);
    if (UNLIKELY(!shadow))
        return 0;
    ghosts->nodes[shadow - 1].key = host->key(host, frame);
    ghosts->nodes[shadow - 1].note = note;
    ghosts->nodes[shadow - 1].later = shadow - 1;
    list_push(&list->list, LINKS(ghosts->nodes, link), shadow - 1);
    ghosts->nodes[list->recent[0]].later = shadow - 1;
#pragma GCC unroll 4
    for (size_t i = 0; i < GHOSTS_AHEAD; i++)
        list->recent[i] = i + 1 < GHOSTS_AHEAD ? list->recent[i + 1] : shadow - 1;
    return shadow;
}

/* The note of a page's ghost, or 0 if the shadow is stale or another pool's. */
static inline uint64_t ghosts_find(const struct ghosts *ghosts, uint64_t key, uint32_t shadow)
{
    if (shadow == 0 || shadow > ghosts->count || ghosts->nodes[shadow - 1].key != key)
        return 0;
    return ghosts->nodes[shadow - 1].note;
}

static inline void ghosts_forget(struct ghosts *ghosts, struct ghost_list *list, uint32_t shadow)
{
    struct ghost *ghost = &ghosts->nodes[shadow - 1];
    list_remove(&list->list, LINKS(ghosts->nodes, link), shadow - 1);
    ghost->note = 0;
    ghost->link.next = ghosts->spare;
    ghosts->spare = shadow;
}

/* Forgets the oldest ghosts of a list until it has at most `most`. */
static inline void ghosts_trim(struct ghosts *ghosts, struct ghost_list *list, uint64_t most)
{
    while (list->list.count > most) {
        const struct ghost *later = &ghosts->nodes[ghosts->nodes[list->list.first].later];
        PREFETCH(later);
        PREFETCH(&later->later); /* a node may lie across two cache lines */
        ghosts_forget(ghosts, list, list->list.first + 1);
    }
}

#endif
