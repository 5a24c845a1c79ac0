#include "vm/mmu/mmu.h"

#include <inttypes.h>

static struct mapping mapping_of(const struct space *space, uint32_t entry)
{
    const struct pte *pte = &space->pmt.entries[entry];
    return (struct mapping){space->pmt.pages[entry], space->pid, entry, pte->frame};
}

/* Those of `traps` that this machine needs, because its hardware lacks the bit. */
static uint16_t emulated(const struct vm *vm, unsigned traps)
{
    static const unsigned by_mode[] = {
        [BITS_HARDWARE] = 0,
        [BITS_EMULATED_DIRTY] = PTE_TRAP_WRITE,
        [BITS_EMULATED] = PTE_TRAP_WRITE | PTE_TRAP_USE,
    };
    return (uint16_t)(traps & by_mode[vm->config.bits]);
}

static void enter_table(struct vm *vm, struct space *space, uint32_t entry)
{
    const struct layout_ops *ops = vm->layout.ops;
    struct mapping mapping = mapping_of(space, entry);
    if (vm->failed)
        return;
    if (ops->covers && !ops->covers(&vm->config, mapping.page, &vm->error))
        vm->failed = true;
    else if (!ops->enter(&vm->layout, &space->table, &mapping))
        vm_out_of_memory(vm);
    vm->counters.peak_table_bytes = max_u64(vm->counters.peak_table_bytes, vm->layout.bytes);
}

static void remove_from_table(struct vm *vm, struct space *space, uint32_t entry)
{
    struct mapping mapping = mapping_of(space, entry);
    vm->layout.ops->remove(&vm->layout, space->table, &mapping);
}

void mmu_enter(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    bool dirty = vm->mbt.bits[pte->frame] & FRAME_DIRTY;
    pte->flags |= emulated(vm, dirty ? PTE_TRAP_USE : PTE_TRAP_USE | PTE_TRAP_WRITE);
    if (vm->layout.ops)
        enter_table(vm, space, entry);
}

void mmu_remove(struct vm *vm, struct space *space, uint32_t entry)
{
    mmu_refresh(vm, space, entry, 0);
    pte_clear(&space->pmt.entries[entry], PTE_TRAP_USE | PTE_TRAP_WRITE);
    if (vm->layout.ops)
        remove_from_table(vm, space, entry);
}

void mmu_refresh(struct vm *vm, struct space *space, uint32_t entry, unsigned traps)
{
    struct pte *pte = &space->pmt.entries[entry];
    if (!vm->hardware || !(pte->flags & PTE_PRESENT))
        return;
    pte->flags |= emulated(vm, traps);
    bool first = tlb_invalidate(&vm->tlb, space->pid, space->pmt.pages[entry]);
    bool second = tlb_invalidate(&vm->tlb2, space->pid, space->pmt.pages[entry]);
    vm->counters.tlb_invalidations += first || second;
}

static void fill_tlb(struct vm *vm, uint32_t pid, uint64_t page, uint32_t entry)
{
    if (!tlb_peek(&vm->tlb, pid, page))
        tlb_fill(&vm->tlb, pid, page, entry);
    if (!tlb_peek(&vm->tlb2, pid, page))
        tlb_fill(&vm->tlb2, pid, page, entry);
}

/* Under FIFO a hit leaves the order of its set alone. */
static uint32_t search_level(const struct vm *vm, struct tlb *tlb, uint32_t pid, uint64_t page)
{
    return vm->config.tlb_policy == TLB_FIFO ? tlb_peek(tlb, pid, page)
                                             : tlb_lookup(tlb, pid, page);
}

static uint32_t search_tlb(struct vm *vm, uint32_t pid, uint64_t page)
{
    uint32_t entry = search_level(vm, &vm->tlb, pid, page);
    if (entry) {
        vm->counters.tlb_hits++;
        NARRATE(vm, "tlb", "TLB hit");
        return entry;
    }
    entry = search_level(vm, &vm->tlb2, pid, page);
    if (entry) {
        vm->counters.tlb2_hits++;
        NARRATE(vm, "tlb", "TLB miss, then a hit in the second level");
        tlb_fill(&vm->tlb, pid, page, entry);
        return entry;
    }
    bool trap = vm->config.tlb_refill == REFILL_TRAP;
    vm->counters.tlb_misses++;
    vm->counters.tlb_traps += trap;
    NARRATE(vm, "tlb", "TLB miss%s", trap ? ": a trap refills it" : "");
    return 0;
}

static uint32_t walk(struct vm *vm, struct space *space, uint64_t page)
{
    if (!vm->layout.ops) {
        uint32_t entry = pmt_find(&space->pmt, page);
        return space->pmt.entries[entry].flags & PTE_PRESENT ? entry : 0;
    }
    uint64_t before = vm->layout.accesses;
    uint32_t entry = vm->layout.ops->walk(&vm->layout, space->table, space->pid, page);
    uint64_t accesses = vm->layout.accesses - before;
    vm->counters.walks++;
    NARRATE(vm, "walk", "the walk takes %" PRIu64 " memory access%s and finds %s", accesses,
            accesses == 1 ? "" : "es", entry ? "the page" : "no valid entry");
    return entry;
}

uint32_t mmu_translate(struct vm *vm, struct space *space, uint64_t page)
{
    uint32_t entry = vm->tlb.size ? search_tlb(vm, space->pid, page) : 0;
    if (entry)
        return entry;
    entry = walk(vm, space, page);
    if (entry)
        fill_tlb(vm, space->pid, page, entry);
    return entry;
}

void mmu_reload(struct vm *vm, struct space *space, uint32_t entry, bool faulted)
{
    /* In an inverted table another owner of the frame may have taken the page's row. */
    if (!faulted && vm->layout.ops) {
        remove_from_table(vm, space, entry);
        enter_table(vm, space, entry);
    }
    fill_tlb(vm, space->pid, space->pmt.pages[entry], entry);
}

unsigned mmu_note_reference(struct vm *vm, struct pte *pte, bool write, bool faulted)
{
    unsigned wanted = write ? PTE_TRAP_USE | PTE_TRAP_WRITE : PTE_TRAP_USE;
    unsigned trapped = pte->flags & wanted;
    unsigned noted = trapped | (wanted & ~(unsigned)emulated(vm, wanted));
    pte_clear(pte, trapped);
    if (trapped && !faulted) {
        bool for_write = trapped & PTE_TRAP_WRITE;
        ++*(for_write ? &vm->counters.dirty_traps : &vm->counters.use_traps);
        NARRATE(vm, "trap", "a protection trap sets the %s bit", for_write ? "dirty" : "use");
    }
    return (noted & PTE_TRAP_USE ? FRAME_USED : 0U) | (noted & PTE_TRAP_WRITE ? FRAME_DIRTY : 0U);
}
