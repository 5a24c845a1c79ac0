#include "policy/linux/reclaimer.h"

/*
 * A write takes as long as reclaim needs to look at this many more pages. The figure is fitted, to
 * the pages that a real kernel writes. Far from the footprint, faults hardly depend on it.
 */
enum { WRITE_DELAY = 192 };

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
    if (result == PAGE_WRITING) {
        lru_node(pool, frame)->due = ((struct lru *)pool->state)->scanned + WRITE_DELAY;
        lru_push(pool, frame, LIST_WRITING);
    }
    return result;
}

uint32_t lru_finish_writes(struct pool *pool, const struct reclaim *reclaim, enum page_type type,
                           unsigned list)
{
    /* Between two efforts the program has run, or reclaim has slept: every write is over. */
    bool all = reclaim->shift == GENTLEST_PASS;
    uint32_t scanned = ((struct lru *)pool->state)->scanned;
    struct list *writing = lru_list(pool, type, LIST_WRITING);
    uint32_t before = writing->count;
    while (writing->count > 0 &&
           (all || (int32_t)(scanned - lru_node(pool, writing->first)->due) >= 0)) {
        uint32_t frame = list_pop(writing, lru_links(pool));
        lru_push(pool, frame, list);
        lru_node(pool, frame)->generation = (uint8_t)list;
        lru_list(pool, type, list)->first = frame;
    }
    return before - writing->count;
}
