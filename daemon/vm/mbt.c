#include "vm/mbt.h"

#include "base/array.h"
#include "base/heap.h"
#include <assert.h>
#include <stdlib.h>

DEFINE_HEAP(freed, uint32_t, HEAP_BY_VALUE, HEAP_UNWATCHED)

static bool make_room(struct mbt *mbt, uint32_t frames)
{
    if (!ARRAY_EXTEND(mbt->rows, mbt->room, frames) ||
        !ARRAY_EXTEND(mbt->bits, mbt->room, frames) ||
        !ARRAY_EXTEND(mbt->notes, mbt->room, frames) ||
        !ARRAY_EXTEND(mbt->links, mbt->room, frames) ||
        !ARRAY_EXTEND(mbt->freed, mbt->room, frames))
        return false;
    mbt->room = frames;
    return true;
}

bool mbt_resize(struct mbt *mbt, uint32_t frames)
{
    uint32_t known = min_u32(mbt->room, frames);
    if (frames > mbt->room && !make_room(mbt, frames))
        return false;
    mbt->frames = frames;
    mbt->fresh = mbt->freed_count = 0;
    mbt->free_count = frames;
    for (uint32_t frame = 0; frame < known; frame++)
        mbt->free_count -= mbt->rows[frame].state != FRAME_FREE;
    return true;
}

void mbt_free(struct mbt *mbt)
{
    free(mbt->rows);
    free(mbt->bits);
    free(mbt->notes);
    free(mbt->links);
    free(mbt->freed);
}

static uint32_t pop_lowest(struct mbt *mbt)
{
    uint32_t lowest = mbt->freed[0];
    mbt->freed_count--;
    freed_settle(mbt->freed, mbt->freed_count, 0, mbt->freed[mbt->freed_count], NULL);
    return lowest;
}

uint32_t mbt_take_free(struct mbt *mbt)
{
    assert(mbt->free_count > 0);
    mbt->free_count--;
    if (mbt->freed_count > 0)
        return pop_lowest(mbt);
    while (mbt->rows[mbt->fresh].state != FRAME_FREE)
        mbt->fresh++;
    return mbt->fresh++;
}

void mbt_give_free(struct mbt *mbt, uint32_t frame)
{
    mbt->rows[frame].state = FRAME_FREE;
    mbt->bits[frame] = 0;
    mbt->free_count += frame < mbt->frames;
    if (frame < mbt->fresh)
        freed_raise(mbt->freed, mbt->freed_count++, frame, NULL);
}

void mbt_enqueue(struct mbt *mbt, uint32_t frame, enum frame_state list)
{
    assert(list >= FRAME_INACTIVE);
    struct frame_queue *queue = &mbt->queues[list];
    mbt->rows[frame].state = (uint8_t)list;
    mbt->links[frame].previous = queue->last;
    if (queue->count++ == 0)
        queue->first = frame;
    else
        mbt->links[queue->last].next = frame;
    queue->last = frame;
}

void mbt_dequeue(struct mbt *mbt, uint32_t frame)
{
    assert(frame_is_queued(mbt->rows[frame]));
    struct frame_queue *queue = &mbt->queues[mbt->rows[frame].state];
    struct frame_link link = mbt->links[frame];
    if (frame == queue->first)
        queue->first = link.next;
    else
        mbt->links[link.previous].next = link.next;
    if (frame == queue->last)
        queue->last = link.previous;
    else
        mbt->links[link.next].previous = link.previous;
    queue->count--;
    mbt->rows[frame].state = FRAME_KEPT;
}
