#include "vm/mmu/tlb.h"

#include "vm/page_hash.h"
#include <assert.h>
#include <stdlib.h>

bool tlb_init(struct tlb *tlb, uint32_t size, uint32_t ways)
{
    *tlb = (struct tlb){0};
    if (size == 0)
        return true;
    tlb->ways = ways == 0 || ways > size ? size : ways;
    tlb->sets = size / tlb->ways;
    tlb->size = tlb->sets * tlb->ways;
    tlb->shift = page_hash_shift(2 * (uint64_t)size);
    tlb->slots = calloc(tlb->size, sizeof *tlb->slots);
    tlb->oldest = calloc(tlb->sets, sizeof *tlb->oldest);
    tlb->buckets = calloc(page_hash_buckets(tlb->shift), sizeof *tlb->buckets);
    if (!tlb->slots || !tlb->oldest || !tlb->buckets)
        return false;
    for (uint32_t set = 0; set < tlb->sets; set++) {
        uint32_t first = tlb->oldest[set] = set * tlb->ways;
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
    free(tlb->oldest);
    free(tlb->buckets);
}

static struct tlb_slot *find(const struct tlb *tlb, uint32_t pid, uint64_t page)
{
    if (tlb->size == 0)
        return NULL;
    for (uint32_t link = tlb->buckets[page_hash(pid, page, tlb->shift)]; link;) {
        struct tlb_slot *slot = &tlb->slots[link - 1];
        if (slot->page == page && slot->pid == pid && slot->epoch == tlb->epoch)
            return slot;
        link = slot->chain;
    }
    return NULL;
}

static void unhash(struct tlb *tlb, struct tlb_slot *slot)
{
    uint32_t *link = &tlb->buckets[page_hash(slot->pid, slot->page, tlb->shift)];
    assert(slot->hashed);
    while (&tlb->slots[*link - 1] != slot)
        link = &tlb->slots[*link - 1].chain;
    *link = slot->chain;
    slot->hashed = false;
}

/* Makes a slot the newest of its set, which in a ring is just before the oldest. */
static void make_newest(struct tlb *tlb, struct tlb_slot *slot)
{
    uint32_t at = (uint32_t)(slot - tlb->slots);
    uint32_t *oldest = &tlb->oldest[at / tlb->ways];
    if (*oldest == at) {
        *oldest = slot->newer;
        return;
    }
    tlb->slots[slot->older].newer = slot->newer;
    tlb->slots[slot->newer].older = slot->older;
    slot->newer = *oldest;
    slot->older = tlb->slots[*oldest].older;
    tlb->slots[slot->older].newer = at;
    tlb->slots[*oldest].older = at;
}

uint32_t tlb_peek(const struct tlb *tlb, uint32_t pid, uint64_t page)
{
    const struct tlb_slot *slot = find(tlb, pid, page);
    return slot ? slot->entry : 0;
}

uint32_t tlb_lookup(struct tlb *tlb, uint32_t pid, uint64_t page)
{
    struct tlb_slot *slot = find(tlb, pid, page);
    if (!slot)
        return 0;
    make_newest(tlb, slot);
    return slot->entry;
}

void tlb_fill(struct tlb *tlb, uint32_t pid, uint64_t page, uint32_t entry)
{
    if (tlb->size == 0)
        return;
    uint32_t at = tlb->oldest[page % tlb->sets];
    struct tlb_slot *slot = &tlb->slots[at];
    if (slot->hashed)
        unhash(tlb, slot);
    uint32_t *bucket = &tlb->buckets[page_hash(pid, page, tlb->shift)];
    slot->page = page;
    slot->pid = pid;
    slot->entry = entry;
    slot->epoch = tlb->epoch;
    slot->hashed = true;
    slot->chain = *bucket;
    *bucket = at + 1;
    make_newest(tlb, slot);
}

bool tlb_invalidate(struct tlb *tlb, uint32_t pid, uint64_t page)
{
    struct tlb_slot *slot = find(tlb, pid, page);
    if (!slot)
        return false;
    unhash(tlb, slot);
    /* The newest is next to the oldest in the ring, so this makes the slot the first reused. */
    make_newest(tlb, slot);
    tlb->oldest[page % tlb->sets] = (uint32_t)(slot - tlb->slots);
    return true;
}
