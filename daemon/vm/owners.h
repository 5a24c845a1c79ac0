/* From an entry to its frame, home and shared page; and from a frame to the entries that map it. */
#ifndef VM_OWNERS_H
#define VM_OWNERS_H

#include "vm/machine.h"

/* The shared page behind an entry, or NULL for a private one. */
static inline struct shared_page *entry_share(const struct vm *vm, const struct space *space,
                                              uint32_t entry)
{
    uint32_t home = space->fmt.homes[entry];
    if (LIKELY(home_kind(home) != HOME_SHARED))
        return NULL;
    return &vm->shares.pages[vm->shares.members[home_number(home)].share];
}

/* The shared page in a frame, or NULL. */
static inline struct shared_page *frame_share(const struct vm *vm, uint32_t frame)
{
    struct frame row = vm->mbt.rows[frame];
    return UNLIKELY(row.owner == SHARED_OWNER) ? &vm->shares.pages[row.entry] : NULL;
}

/* The frame that holds an entry's page, mapped or not; or NO_FRAME. */
static inline uint32_t entry_frame(const struct vm *vm, const struct space *space, uint32_t entry)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    if (share)
        return share->resident ? share->frame : NO_FRAME;
    const struct pte *pte = &space->pmt.entries[entry];
    return pte->flags & PTE_MAPPED ? pte->frame : NO_FRAME;
}

/* Where an entry's page lives outside memory: never HOME_SHARED. */
static inline uint32_t entry_home(const struct vm *vm, const struct space *space, uint32_t entry)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    return share ? share->home : space->fmt.homes[entry];
}

/* The same for the page in a frame. */
static inline uint32_t *frame_home(const struct vm *vm, uint32_t frame)
{
    struct shared_page *share = frame_share(vm, frame);
    struct frame row = vm->mbt.rows[frame];
    return share ? &share->home : &vm->spaces[row.owner]->fmt.homes[row.entry];
}

/* Whether an entry's page is still all zeros, and nowhere. */
static inline bool entry_is_blank(const struct space *space, uint32_t entry)
{
    return home_kind(space->fmt.homes[entry]) == HOME_ZERO &&
           !(space->pmt.entries[entry].flags & PTE_MAPPED);
}

/* Linux leaves a shared page with the pool that loaded it, whoever maps it, and if nobody does. */
static inline bool frame_stays_unmapped(const struct vm *vm, uint32_t frame)
{
    return frame_share(vm, frame) && vm->kernel;
}

/* The pool that a charged frame is charged to. */
static inline struct frame_pool *pool_of_frame(const struct vm *vm, uint32_t frame)
{
    const struct shared_page *share = frame_share(vm, frame);
    return share ? share->pool : vm->spaces[vm->mbt.rows[frame].owner]->pool;
}

/* One mapping of a frame. `space` is NULL past the last. A loop may unmap the one in hand. */
struct owner {
    struct space *space;
    uint32_t entry;
    uint32_t next; /* member */
};

static inline struct owner owner_of_member(const struct vm *vm, uint32_t number)
{
    if (LIKELY(number == 0))
        return (struct owner){0};
    const struct member *member = &vm->shares.members[number];
    return (struct owner){vm->spaces[member->pid], member->entry, member->next};
}

static inline struct owner first_owner(const struct vm *vm, uint32_t frame)
{
    const struct shared_page *share = frame_share(vm, frame);
    if (share)
        return owner_of_member(vm, share->first_mapper);
    struct frame row = vm->mbt.rows[frame];
    return (struct owner){vm->spaces[row.owner], row.entry, 0};
}

#define FOR_EACH_OWNER(each, vm, frame)                                                            \
    for (struct owner each = first_owner(vm, frame); (each).space;                                 \
         (each) = owner_of_member(vm, (each).next))

static inline struct pte *owner_pte(struct owner owner)
{
    return &owner.space->pmt.entries[owner.entry];
}

/* What policies know the page of a frame by. */
static inline uint64_t frame_key(struct frame row)
{
    return (uint64_t)row.owner << 32 | row.entry;
}

#endif
