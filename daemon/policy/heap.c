#include "policy/heap.h"

#include "base/array.h"
#include "base/heap.h"
#include <stdlib.h>

#define NOTE_PLACE(context, entry, place)                                                          \
    (link_of(*(const struct links *)(context), (uint32_t)(entry))->next = (uint32_t)(place))

DEFINE_HEAP(ranks, heap_entry, HEAP_BY_VALUE, NOTE_PLACE)

static void settle(struct heap *heap, struct links links, size_t place, heap_entry entry)
{
    ranks_settle(heap->entries, heap->count, place, entry, &links);
}

void heap_push(struct heap *heap, struct links links, heap_entry entry, struct policy_host *host)
{
    uint32_t frame = (uint32_t)entry;
    if (!ARRAY_RESERVE(heap->entries, heap->room, heap->count + 1)) {
        host->out_of_memory = true;
        list_push(&heap->loose, links, frame);
        return;
    }
    link_of(links, frame)->prev = NO_FRAME;
    ranks_raise(heap->entries, heap->count++, entry, &links);
}

void heap_update(struct heap *heap, struct links links, heap_entry entry)
{
    settle(heap, links, link_of(links, (uint32_t)entry)->next, entry);
}

void heap_remove(struct heap *heap, struct links links, uint32_t frame)
{
    struct link link = *link_of(links, frame);
    if (!heap_orders(links, frame))
        list_remove(&heap->loose, links, frame);
    else if (link.next < --heap->count)
        settle(heap, links, link.next, heap->entries[heap->count]);
}

/* The one that every fault calls, so it has a copy of the heap's loops to itself. */
__attribute__((flatten)) uint32_t heap_pop(struct heap *heap, struct links links)
{
    if (UNLIKELY(heap->count == 0))
        return list_pop(&heap->loose, links);
    uint32_t frame = (uint32_t)heap->entries[0];
    if (--heap->count > 0)
        settle(heap, links, 0, heap->entries[heap->count]);
    return frame;
}

void heap_destroy(struct pool *pool)
{
    struct heap *heap = pool->state;
    free(heap->entries);
}
