/* Mapping an entry to a frame, and unmapping it. fault.c explains pins. */
#ifndef VM_MAPPING_H
#define VM_MAPPING_H

#include "vm/mmu/mmu.h"
#include "vm/pager.h"

static inline void page_map(struct vm *vm, struct space *space, uint32_t entry, uint32_t frame)
{
    struct pte *pte = &space->pmt.entries[entry];
    pte->flags |= PTE_MAPPED;
    pte->frame = frame;
    space->counters.resident++;
    uint32_t home = space->fmt.homes[entry];
    if (UNLIKELY(home_kind(home) == HOME_SHARED))
        share_add_mapper(&vm->shares, home_number(home));
}

/* The page must not be pinned. What becomes of the frame is the caller's to decide. */
static inline void page_unmap(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    mmu_invalidate(vm, space, entry);
    if (frame_share(vm, pte->frame))
        share_remove_mapper(&vm->shares, home_number(space->fmt.homes[entry]));
    pte_clear(pte, PTE_MAPPED | PTE_YOUNG);
    pte->frame = 0;
    space->counters.resident--;
}

static inline void page_pin(struct vm *vm, struct pte *pte)
{
    pte->flags |= PTE_PINNED;
    struct shared_page *share = frame_share(vm, pte->frame);
    if (share)
        share->pins++;
}

/* True if that was the frame's last pin. */
static inline bool page_unpin(struct vm *vm, struct pte *pte)
{
    pte_clear(pte, PTE_PINNED);
    struct shared_page *share = frame_share(vm, pte->frame);
    return !share || --share->pins == 0;
}

/* How a page came to have a frame. */
enum attachment {
    ATTACH_NO_FRAME,
    ATTACH_FOUND,     /* it had one in some pool */
    ATTACH_RECLAIMED, /* from one of the MBT's lists; now KEPT */
    ATTACH_ZEROED,    /* now KEPT */
    ATTACH_READ,      /* in TRANSIT if that takes the disk's time; the caller must queue it */
};

/* Gets an entry mapped to a frame that is charged to a pool. */
enum attachment page_attach(struct vm *vm, struct space *space, uint32_t entry, enum need need);

/* Makes an empty frame, already charged to the process's pool, the entry's page. */
void page_occupy(struct vm *vm, struct space *space, uint32_t entry, uint32_t frame, uint32_t hint);

/* The policy's hint for loading an entry's page. */
uint32_t page_miss(struct vm *vm, struct space *space, uint32_t entry, uint32_t shadow);

/* Unmaps a shared page from one owner, pinned or not. Its frame moves to another pool or a list. */
void page_leave_shared(struct vm *vm, struct space *space, uint32_t entry);

#endif
