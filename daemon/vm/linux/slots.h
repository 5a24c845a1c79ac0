/*
 * Swap as Linux lays it out. Slots are handed out in order through a run of free ones, so pages
 * that were evicted together lie together, and reading the slots around one is a fair guess at what
 * is needed next. For that, each slot knows whose page it holds.
 */
#ifndef VM_LINUX_SLOTS_H
#define VM_LINUX_SLOTS_H

#include "vm/fmt.h"
#include "vm/mbt.h"

struct slot_map {
    struct frame *pages; /* by slot, as the page's MBT row would be; FRAME_FREE for none */
    uint16_t *run_use;   /* by run: its slots in use */
    uint32_t *empty_runs;
    size_t page_capacity, use_capacity, empty_capacity, empty_count;
    uint32_t run, next; /* being handed out; `next` is a slot */
};

bool slots_create(struct swap *swap);
void slots_destroy(struct swap *swap);

/* As swap_take and swap_release, which call them. The taker must then say whose the slot is. */
bool slots_take(struct swap *swap, uint32_t *slot);
void slots_release(struct swap *swap, uint32_t slot);

/* Notes whose page a home holds, if it is a slot and slots are mapped. */
static inline void slots_assign(struct swap *swap, uint32_t home, uint32_t owner, uint32_t entry)
{
    if (swap->map && home_kind(home) == HOME_SWAP)
        swap->map->pages[home_number(home)] =
            (struct frame){entry, owner & SHARED_OWNER, FRAME_KEPT};
}

#endif
