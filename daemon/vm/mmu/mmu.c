#include "vm/mmu/mmu.h"

#include "vm/hits.h"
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
    bool first = tlb_invalidate(&vm->tlb[0], &space->places[0], entry);
    bool second = tlb_invalidate(&vm->tlb[1], &space->places[1], entry);
    vm->counters.tlb_invalidations += first || second;
}

static void use_level(struct vm *vm, struct space *space, unsigned level, uint32_t entry)
{
    tlb_use(&vm->tlb[level], &space->places[level], &entry, 1, &entry);
}

static void fill_tlb(struct vm *vm, struct space *space, uint32_t entry)
{
    for (unsigned level = 0; level < TLB_LEVELS && vm->tlb[level].size; level++)
        if (!tlb_holds(&vm->tlb[level], &space->places[level], entry))
            use_level(vm, space, level, entry);
}

static void count_tlb_misses(struct vm *vm, size_t count)
{
    vm->counters.tlb_misses += count;
    if (vm->config.tlb_refill == REFILL_TRAP)
        vm->counters.tlb_traps += count;
}

static bool search_tlb(struct vm *vm, struct space *space, uint32_t entry)
{
    if (tlb_holds(&vm->tlb[0], &space->places[0], entry)) {
        vm->counters.tlb_hits++;
        NARRATE(vm, "tlb", "TLB hit");
    } else if (tlb_holds(&vm->tlb[1], &space->places[1], entry)) {
        vm->counters.tlb2_hits++;
        NARRATE(vm, "tlb", "TLB miss, then a hit in the second level");
        use_level(vm, space, 1, entry);
    } else {
        count_tlb_misses(vm, 1);
        NARRATE(vm, "tlb", "TLB miss%s",
                vm->config.tlb_refill == REFILL_TRAP ? ": a trap refills it" : "");
        return false;
    }
    use_level(vm, space, 0, entry);
    return true;
}

static bool walk(struct vm *vm, struct space *space, uint64_t page, uint32_t entry)
{
    if (!vm->layout.ops)
        return space->pmt.entries[entry].flags & PTE_PRESENT;
    uint64_t before = vm->layout.accesses;
    bool found = vm->layout.ops->walk(&vm->layout, space->table, space->pid, page);
    uint64_t accesses = vm->layout.accesses - before;
    vm->counters.walks++;
    NARRATE(vm, "walk", "the walk takes %" PRIu64 " memory access%s and finds %s", accesses,
            accesses == 1 ? "" : "es", found ? "the page" : "no valid entry");
    return found;
}

bool mmu_translate(struct vm *vm, struct space *space, uint64_t page, uint32_t entry)
{
    if (vm->tlb[0].size && search_tlb(vm, space, entry))
        return true;
    if (!walk(vm, space, page, entry))
        return false;
    fill_tlb(vm, space, entry);
    return true;
}

/* In an inverted table another owner of the frame may have taken a present page's row. */
static void take_row_back(struct vm *vm, struct space *space, uint32_t entry)
{
    remove_from_table(vm, space, entry);
    enter_table(vm, space, entry);
}

void mmu_reload(struct vm *vm, struct space *space, uint32_t entry, bool faulted)
{
    if (!faulted && vm->layout.ops)
        take_row_back(vm, space, entry);
    fill_tlb(vm, space, entry);
}

static void walk_to_present(struct vm *vm, struct space *space, const uint32_t *entries,
                            size_t count)
{
    struct layout *layout = &vm->layout;
    vm->counters.walks += count;
    if (!layout->ops->walk_all) {
        layout->accesses += count * layout->ops->longest_walk(layout, space->table);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        i += layout->ops->walk_all(layout, space->pid, space->pmt.pages, entries + i, count - i);
        if (i < count)
            take_row_back(vm, space, entries[i]);
    }
}

__uint128_t mmu_dearest_hit(const struct vm *vm, const struct space *space)
{
    const struct layout *layout = &vm->layout;
    __uint128_t accesses = layout->ops ? layout->ops->longest_walk(layout, space->table) : 0;
    bool traps = vm->tlb[0].size && vm->config.tlb_refill == REFILL_TRAP;
    return accesses * vm->timing.walk + (traps ? vm->timing.trap : 0);
}

size_t mmu_free_hits(const struct vm *vm, const struct space *space, const uint32_t *entries,
                     size_t count)
{
    if (mmu_dearest_hit(vm, space) == 0)
        return count;
    size_t cached = 0;
    while (cached < count && tlb_holds(&vm->tlb[0], &space->places[0], entries[cached]))
        cached++;
    return cached;
}

void mmu_translate_hits(struct vm *vm, struct space *space, const uint32_t *entries, size_t count)
{
    uint64_t *const hits[TLB_LEVELS] = {&vm->counters.tlb_hits, &vm->counters.tlb2_hits};
    uint32_t missed[MOST_HITS];
    size_t left = count;
    for (unsigned level = 0; level < TLB_LEVELS && vm->tlb[level].size; level++) {
        size_t misses = tlb_use(&vm->tlb[level], &space->places[level], entries, left, missed);
        *hits[level] += left - misses;
        entries = missed;
        left = misses;
    }
    if (vm->tlb[0].size)
        count_tlb_misses(vm, left);
    if (vm->layout.ops)
        walk_to_present(vm, space, entries, left);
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
