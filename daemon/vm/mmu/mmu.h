/*
 * The processor's side of paging, kept in step with the PMT.
 *
 *     page -> TLB -> second-level TLB -> walk of the page table -> page fault
 *              hit         hit                found
 *
 * Whatever is found fills the TLBs before it. When the pager takes a page away, changes its
 * protection or clears one of its bits, the cached translation is dropped, so the TLB is never
 * stale.
 *
 * Some processors keep no use bit, or no dirty bit. The kernel then emulates it: while the bit is
 * clear the page is protected (PTE_TRAP_USE, PTE_TRAP_WRITE), and the trap that the next reference
 * takes sets the bit and lifts the protection.
 *
 * A run of hits changes no mapping, and each level of the TLB caches whatever it misses. So the run
 * goes through the first level as a whole, its misses through the second, and theirs are walks.
 *
 * A machine with no TLB, no layout and no emulated bit has `hardware` false, and skips all this.
 */
#ifndef VM_MMU_MMU_H
#define VM_MMU_MMU_H

#include "vm/machine.h"

/* The parts of the functions below that only a machine with `hardware` needs. */
void mmu_enter(struct vm *vm, struct space *space, uint32_t entry);
void mmu_remove(struct vm *vm, struct space *space, uint32_t entry);

/* Makes a mapped page present. */
static inline void mmu_validate(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    pte->flags |=
        pte->flags & (PTE_READ_ONLY | PTE_COPY) ? PTE_PRESENT : PTE_PRESENT | PTE_WRITABLE;
    if (UNLIKELY(vm->hardware))
        mmu_enter(vm, space, entry);
}

/* Makes the next use of a page fault. */
static inline void mmu_invalidate(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    if (UNLIKELY(vm->hardware) && pte->flags & PTE_PRESENT)
        mmu_remove(vm, space, entry);
    pte_clear(pte, PTE_PRESENT | PTE_QUICK | PTE_WRITABLE);
}

/*
 * To be called when a page's protection changes or one of its bits is cleared. `traps` names the
 * bits cleared, as PTE_TRAP_USE and PTE_TRAP_WRITE; those that are emulated will trap.
 */
void mmu_refresh(struct vm *vm, struct space *space, uint32_t entry, unsigned traps);

static inline bool mmu_caches(const struct vm *vm, const struct space *space, uint32_t entry)
{
    return tlb_holds(&vm->tlb[0], &space->places[0], entry) ||
           tlb_holds(&vm->tlb[1], &space->places[1], entry);
}

/* Whether the TLB or a walk finds a page. Its entry is 0 if it has none. */
bool mmu_translate(struct vm *vm, struct space *space, uint64_t page, uint32_t entry);

/* Translates a run of plain hits, MOST_HITS at most. */
void mmu_translate_hits(struct vm *vm, struct space *space, const uint32_t *entries, size_t count);

/* No hit takes more system time than this, unless it is a protection trap. */
__uint128_t mmu_dearest_hit(const struct vm *vm, const struct space *space);

/* How many hits at the start of a run would surely take none. */
size_t mmu_free_hits(const struct vm *vm, const struct space *space, const uint32_t *entries,
                     size_t count);

/* Of FRAME_USED and FRAME_DIRTY, those that the hardware does not set by itself. */
static inline unsigned mmu_emulated_bits(const struct vm *vm)
{
    return vm->config.bits == BITS_EMULATED         ? FRAME_USED | FRAME_DIRTY
           : vm->config.bits == BITS_EMULATED_DIRTY ? FRAME_DIRTY
                                                    : 0;
}

/* Puts a present page into the TLB and the page table, after mmu_translate failed to find it. */
void mmu_reload(struct vm *vm, struct space *space, uint32_t entry, bool faulted);

/* Of FRAME_USED and FRAME_DIRTY, those that this reference gets set, by hardware or by a trap. */
unsigned mmu_note_reference(struct vm *vm, struct pte *pte, bool write, bool faulted);

#endif
