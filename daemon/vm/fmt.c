#include "vm/fmt.h"

#include "base/array.h"
#include "vm/linux/slots.h"
#include <assert.h>

bool swap_take(struct swap *swap, uint32_t *slot)
{
    if (swap->map)
        return slots_take(swap, slot);
    if (swap->freed_count > 0) {
        *slot = swap->freed[--swap->freed_count];
        return true;
    }
    *slot = NO_SLOT;
    if (swap->fresh == swap->limit)
        return true;
    /* Room to free it is made now, so that freeing cannot fail. */
    if (!ARRAY_RESERVE(swap->freed, swap->freed_capacity, (size_t)swap->fresh + 1))
        return false;
    *slot = swap->fresh++;
    return true;
}

void swap_release(struct swap *swap, uint32_t home)
{
    if (home_kind(home) != HOME_SWAP)
        return;
    assert(home_number(home) < swap->fresh && swap_used(swap) > 0);
    if (swap->map)
        slots_release(swap, home_number(home));
    else
        swap->freed[swap->freed_count++] = home_number(home);
}
