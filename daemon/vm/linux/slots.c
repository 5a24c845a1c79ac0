#include "vm/linux/slots.h"

#include "base/array.h"
#include <stdlib.h>

enum {
    RUN = 256,
    SPARSEST = 16,      /* slots for each one in use; beyond that, gaps are filled */
    ALLOWANCE = 1 << 16 /* slots that may be used however few are needed */
};

bool slots_create(struct swap *swap)
{
    swap->map = calloc(1, sizeof *swap->map);
    return swap->map != NULL;
}

void slots_destroy(struct swap *swap)
{
    if (!swap->map)
        return;
    free(swap->map->pages);
    free(swap->map->run_use);
    free(swap->map->empty_runs);
    free(swap->map);
}

static bool add_run(struct swap *swap)
{
    struct slot_map *map = swap->map;
    uint32_t fresh = min_u32(swap->fresh + RUN, swap->limit);
    size_t runs = ceil_div(fresh, RUN);
    if (!ARRAY_RESERVE_ZEROED(map->pages, map->page_capacity, fresh) ||
        !ARRAY_RESERVE_ZEROED(map->run_use, map->use_capacity, runs) ||
        !ARRAY_RESERVE(map->empty_runs, map->empty_capacity, runs))
        return false;
    map->run = swap->fresh / RUN;
    swap->freed_count += fresh - swap->fresh;
    swap->fresh = fresh;
    return true;
}

/* Moves on to an empty run, or a new one, or failing those to the gaps of the next. */
static bool next_run(struct swap *swap)
{
    struct slot_map *map = swap->map;
    if (swap->fresh > 0 && map->run_use[map->run] == 0)
        map->empty_runs[map->empty_count++] = map->run;
    if (map->empty_count > 0)
        map->run = map->empty_runs[--map->empty_count];
    else if (swap->fresh == swap->limit ||
             swap->fresh > (uint64_t)SPARSEST * swap_used(swap) + ALLOWANCE)
        map->run = (map->run + 1) % (uint32_t)ceil_div(swap->fresh, RUN);
    else if (!add_run(swap))
        return false;
    map->next = map->run * RUN;
    return true;
}

bool slots_take(struct swap *swap, uint32_t *slot)
{
    struct slot_map *map = swap->map;
    for (*slot = NO_SLOT; *slot == NO_SLOT && swap_used(swap) < swap->limit;) {
        if (map->next == min_u32((map->run + 1) * RUN, swap->fresh) && !next_run(swap))
            return false;
        if (map->pages[map->next++].state == FRAME_FREE) {
            *slot = map->next - 1;
            map->run_use[map->run]++;
            swap->freed_count--;
        }
    }
    return true;
}

void slots_release(struct swap *swap, uint32_t slot)
{
    struct slot_map *map = swap->map;
    map->pages[slot].state = FRAME_FREE;
    swap->freed_count++;
    if (--map->run_use[slot / RUN] == 0 && slot / RUN != map->run)
        map->empty_runs[map->empty_count++] = slot / RUN;
}
