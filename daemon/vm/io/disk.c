#include "vm/io/disk.h"

#include "base/compiler.h"
#include <stdlib.h>

static bool make_room(struct disk *disk, size_t more)
{
    size_t needed = (disk->tail - disk->head) + more;
    if (needed <= disk->size)
        return true;
    size_t size = 16;
    while (size < needed)
        size *= 2;
    struct transfer *queue = size <= UINT32_MAX ? calloc(size, sizeof *queue) : NULL;
    if (!queue)
        return false;
    for (uint32_t ticket = disk->head; ticket != disk->tail; ticket++)
        queue[ticket & (size - 1)] = disk->queue[ticket & (disk->size - 1)];
    free(disk->queue);
    disk->queue = queue;
    disk->size = (uint32_t)size;
    return true;
}

bool disk_submit(struct disk *disk, uint64_t now, const uint32_t *frames, size_t count)
{
    if (!make_room(disk, count))
        return false;
    uint64_t first = disk->timing.first;
    if (disk->timing.exponential)
        first = (uint64_t)(rng_exponential(&disk->rng, (double)first) + 0.5);
    uint64_t start = max_u64(disk->free_at, now);
    __uint128_t end = (__uint128_t)disk->timing.further * (count - 1) + first + start;
    disk->free_at = end < NO_TIME ? (uint64_t)end : NO_TIME - 1;
    disk->work += disk->free_at - start;
    for (size_t i = 0; i < count; i++) {
        disk->tickets[frames[i]] = disk->tail;
        disk->queue[disk->tail++ & (disk->size - 1)] = (struct transfer){disk->free_at, frames[i]};
    }
    return true;
}

const struct transfer *disk_pending(const struct disk *disk, uint32_t frame)
{
    if (disk->head == disk->tail || disk->tickets[frame] - disk->head >= disk->tail - disk->head)
        return NULL;
    const struct transfer *transfer = &disk->queue[disk->tickets[frame] & (disk->size - 1)];
    return transfer->frame == frame ? transfer : NULL;
}

bool disk_finish(struct disk *disk, uint32_t *frame)
{
    uint32_t ticket = disk->head++;
    *frame = disk->queue[ticket & (disk->size - 1)].frame;
    return disk->tickets[*frame] == ticket;
}
