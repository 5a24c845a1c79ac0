#include "vm/mmu/tlb.h"

#include "base/array.h"
#include "vm/config.h"
#include <stdlib.h>

_Static_assert(MAX_TOUCHED_PAGES >> TLB_ENTRY_BITS == 0 && MAX_PROCESSES >> TLB_PID_BITS == 0,
               "a tag has room for any pid and entry");

enum { LOG_LENGTH = 4096 };

bool tlb_init(struct tlb *tlb, uint32_t size, uint32_t ways, bool fifo)
{
    *tlb = (struct tlb){.stride = 1, .epoch = 1, .fifo = fifo};
    if (size == 0)
        return true;
    tlb->ways = ways == 0 || ways > size ? size : ways;
    tlb->sets = size / tlb->ways;
    tlb->size = tlb->sets * tlb->ways;
    while (tlb->stride <= tlb->ways)
        tlb->stride *= 2;
    tlb->slots = calloc((size_t)tlb->sets * tlb->stride, sizeof *tlb->slots);
    tlb->latest = calloc((size_t)tlb->sets * tlb->stride, sizeof *tlb->latest);
    tlb->log = calloc(LOG_LENGTH, sizeof *tlb->log);
    if (!tlb->slots || !tlb->latest || !tlb->log)
        return false;
    for (uint32_t set = 0; set < tlb->sets; set++) {
        uint32_t head = set * tlb->stride;
        uint32_t first = tlb->slots[head].newer = head + 1;
        for (uint32_t way = 0; way < tlb->ways; way++) {
            tlb->slots[first + way].newer = first + (way + 1) % tlb->ways;
            tlb->slots[first + way].older = first + (way + tlb->ways - 1) % tlb->ways;
        }
    }
    return true;
}

void tlb_free(struct tlb *tlb)
{
    free(tlb->slots);
    free(tlb->latest);
    free(tlb->log);
}

bool tlb_place(const struct tlb *tlb, struct tlb_places *places, uint32_t entry, uint64_t page)
{
    if (!ARRAY_RESERVE(places->of, places->capacity, (size_t)entry + 1))
        return false;
    places->of[entry] = (uint32_t)(page % tlb->sets) * tlb->stride;
    return true;
}

/* Which of the two is wanted cannot be predicted, so this takes no branch. */
static inline uint32_t choose(bool first, uint32_t one, uint32_t other)
{
    return other ^ ((one ^ other) & -(uint32_t)first);
}

/* In the ring, the newest is just before the oldest. */
static inline void make_newest(struct tlb_slot *slots, struct tlb_slot *head, uint32_t at)
{
    uint32_t older = slots[at].older, newer = slots[at].newer;
    uint32_t oldest = choose(at == head->newer, newer, head->newer);
    head->newer = oldest;
    slots[older].newer = newer;
    slots[newer].older = older;
    uint32_t newest = slots[oldest].older;
    slots[newest].newer = at;
    slots[at].older = newest;
    slots[oldest].older = at;
    slots[at].newer = oldest;
}

/* Logs the hits that a run starts with, while there is room. Gives how many. */
static size_t log_hits(struct tlb *tlb, const struct tlb_places *places, const uint32_t *entries,
                       size_t count)
{
    const uint64_t owner = tlb_tag(tlb, places->pid, 0);
    const struct tlb copy = *tlb; /* that the stores below cannot alias */
    const uint32_t *place = places->of;
    size_t i = 0;
    for (count = min_u64(count, LOG_LENGTH - copy.logged); i < count; i++) {
        uint32_t at = place[entries[i]];
        if (copy.slots[at].tag != (owner | entries[i]))
            break;
        copy.log[copy.logged + i] = at;
        copy.latest[at] = (uint16_t)(copy.logged + i);
    }
    tlb->logged = copy.fifo ? 0 : (uint16_t)(copy.logged + i);
    return i;
}

static void apply_log(struct tlb *tlb)
{
    const struct tlb copy = *tlb;
    for (size_t i = 0; i < copy.logged; i++)
        if (UNLIKELY(copy.latest[copy.log[i]] == i))
            make_newest(copy.slots, &copy.slots[copy.log[i] & -copy.stride], copy.log[i]);
    tlb->logged = 0;
}

size_t tlb_use(struct tlb *tlb, struct tlb_places *places, const uint32_t *entries, size_t count,
               uint32_t *missed)
{
    size_t i = log_hits(tlb, places, entries, count);
    if (i == count)
        return 0;
    apply_log(tlb);
    struct tlb_slot *const slots = tlb->slots;
    uint32_t *const place = places->of;
    const uint64_t owner = tlb_tag(tlb, places->pid, 0);
    const uint32_t to_head = -tlb->stride;
    const unsigned lru = !tlb->fifo;
    size_t misses = 0;
    for (; i < count; i++) {
        uint32_t entry = entries[i];
        uint32_t at = place[entry];
        struct tlb_slot *head = &slots[at & to_head];
        bool miss = slots[at].tag != (owner | entry);
        if ((miss | lru) == 0) /* one branch, which LRU never takes */
            continue;
        place[entry] = at = choose(miss, head->newer, at);
        slots[at].tag = owner | entry;
        make_newest(slots, head, at);
        missed[misses] = entry;
        misses += miss;
    }
    return misses;
}

bool tlb_invalidate(struct tlb *tlb, const struct tlb_places *places, uint32_t entry)
{
    if (!tlb_holds(tlb, places, entry))
        return false;
    apply_log(tlb);
    uint32_t at = places->of[entry];
    struct tlb_slot *head = &tlb->slots[at & -tlb->stride];
    tlb->slots[at].tag = 0;
    make_newest(tlb->slots, head, at);
    head->newer = at; /* to be the first reused */
    return true;
}

void tlb_flush(struct tlb *tlb)
{
    if (++tlb->epoch != 0)
        return;
    for (uint32_t at = 0; at < tlb->sets * tlb->stride; at++)
        tlb->slots[at].tag = 0;
    tlb->epoch = 1;
}

uint32_t tlb_read(const struct tlb *tlb, uint32_t set, uint32_t way, uint32_t *pid)
{
    uint64_t tag = tlb->slots[set * tlb->stride + 1 + way].tag;
    *pid = (uint32_t)(tag >> TLB_ENTRY_BITS) & ((1U << TLB_PID_BITS) - 1);
    return tag >> TLB_EPOCH_SHIFT == tlb->epoch ? tag & ((1U << TLB_ENTRY_BITS) - 1) : 0;
}
