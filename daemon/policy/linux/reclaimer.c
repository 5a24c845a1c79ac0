#include "policy/linux/reclaimer.h"

uint32_t lru_miss(struct pool *pool, uint64_t key, uint32_t shadow)
{
    (void)pool;
    (void)key;
    return shadow;
}

void lru_remove(struct pool *pool, uint32_t frame)
{
    list_remove(lru_list(pool, lru_type(pool, frame), lru_node(pool, frame)->list), lru_links(pool),
                frame);
}

enum write_result lru_clean(struct pool *pool, struct reclaim *reclaim, uint32_t frame)
{
    if (!(pool->host->bits[frame] & FRAME_DIRTY))
        return PAGE_WRITTEN;
    enum write_result result = reclaim->write(reclaim, frame);
    if (result == PAGE_WRITING)
        lru_push(pool, frame, LIST_WRITING);
    return result;
}

uint32_t lru_finish_writes(struct pool *pool, struct reclaim *reclaim, unsigned list)
{
    struct list *writing = lru_list(pool, PAGE_ANONYMOUS, LIST_WRITING);
    uint32_t count = 0;
    for (; writing->count > reclaim->unsent + reclaim->sent; count++) {
        uint32_t frame = list_pop(writing, lru_links(pool));
        lru_push_oldest(pool, frame, list);
        lru_node(pool, frame)->generation = (uint8_t)list;
    }
    reclaim->sent = 0;
    return count;
}
