/*
 * Circular lists of numbered nodes, such as frames. A zeroed list is empty, and a link costs eight
 * bytes. The oldest node is `first`; new ones join at the back, just behind it.
 */
#ifndef POLICY_LIST_H
#define POLICY_LIST_H

#include "policy/policy.h"

struct link {
    uint32_t prev, next;
};

/* Where the links are: node n's is `stride * n` bytes after `base`. */
struct links {
    void *base;
    size_t stride;
};

/* The links called `member` in an array of structures. */
#define LINKS(array, member) ((struct links){&(array)->member, sizeof *(array)})

struct list {
    uint32_t first; /* meaningless when the list is empty */
    uint32_t count;
};

static inline struct link *link_of(struct links links, uint32_t node)
{
    return (void *)((char *)links.base + links.stride * node);
}

static inline uint32_t list_last(const struct list *list, struct links links)
{
    return link_of(links, list->first)->prev;
}

static inline void link_before(struct links links, uint32_t node, uint32_t next)
{
    uint32_t prev = link_of(links, next)->prev;
    *link_of(links, node) = (struct link){prev, next};
    link_of(links, prev)->next = node;
    link_of(links, next)->prev = node;
}

static inline void link_cut(struct links links, uint32_t node)
{
    struct link link = *link_of(links, node);
    link_of(links, link.prev)->next = link.next;
    link_of(links, link.next)->prev = link.prev;
}

static inline void list_push(struct list *list, struct links links, uint32_t node)
{
    if (LIKELY(list->count++ > 0)) {
        link_before(links, node, list->first);
    } else {
        *link_of(links, node) = (struct link){node, node};
        list->first = node;
    }
}

static inline void list_remove(struct list *list, struct links links, uint32_t node)
{
    if (list->first == node)
        list->first = link_of(links, node)->next;
    link_cut(links, node);
    list->count--;
}

/* Takes the first node of a list that has one. */
static inline uint32_t list_pop(struct list *list, struct links links)
{
    uint32_t node = list->first;
    list_remove(list, links, node);
    PREFETCH(link_of(links, link_of(links, list->first)->next)); /* the next pop writes to it */
    return node;
}

/* As list_pop, for a list of frames whose next victims are likely to be the next in line. */
static inline uint32_t list_pop_victim(struct list *list, struct links links,
                                       struct policy_host *host)
{
    uint32_t frame = list_pop(list, links);
    host->coming_victim = link_of(links, list->first)->next;
    return frame;
}

/* Makes the first node the last. */
static inline void list_rotate(struct list *list, struct links links)
{
    list->first = link_of(links, list->first)->next;
}

/* Moves a node of the list to its back. */
static inline void list_renew(struct list *list, struct links links, uint32_t node)
{
    if (UNLIKELY(node == list->first)) {
        list_rotate(list, links);
    } else {
        link_cut(links, node);
        link_before(links, node, list->first);
    }
}

#endif
