/* The invariants of the memory system: each table is recounted from the others. */
#include "vm/linux/kernel.h"
#include "vm/linux/slots.h"
#include <inttypes.h>
#include <stdlib.h>

/* What the walks below add up. The arrays go by pool, slot and shared page. */
struct tally {
    const struct vm *vm;
    struct error *err;
    uint32_t *charged, *held;
    uint8_t *slot_taken;
    struct shared_page *shares;
    uint64_t slots, wanted, wanted_active, table_frames;
    uint32_t states[FRAME_STATES];
};

#define REQUIRE(condition, place, number)                                                          \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return error_failed(tally->err, "broken invariant at %s %" PRIu64 ": %s", place,       \
                                (uint64_t)(number), #condition);                                   \
    } while (0)

static bool take_slot(struct tally *tally, uint32_t home, uint32_t owner, uint32_t entry)
{
    uint32_t slot = home_number(home);
    if (home_kind(home) != HOME_SWAP)
        return true;
    REQUIRE(slot < tally->vm->swap.fresh && !tally->slot_taken[slot], "swap slot", slot);
    const struct slot_map *map = tally->vm->swap.map;
    REQUIRE(!map || (map->pages[slot].state != FRAME_FREE && map->pages[slot].owner == owner &&
                     map->pages[slot].entry == entry),
            "swap slot", slot);
    tally->slot_taken[slot] = 1;
    tally->slots++;
    return true;
}

static bool check_mapped(struct tally *tally, const struct space *space, uint32_t entry)
{
    const struct vm *vm = tally->vm;
    const struct pte *pte = &space->pmt.entries[entry];
    uint64_t page = space->pmt.pages[entry];
    const struct shared_page *share = entry_share(vm, space, entry);
    REQUIRE(pte->frame < vm->mbt.room, "page", page);
    struct frame row = vm->mbt.rows[pte->frame];
    bool loading = row.state == FRAME_TRANSIT || row.state == FRAME_KEPT;
    REQUIRE(row.state > FRAME_OS && frame_share(vm, pte->frame) == share, "page", page);
    if (share)
        REQUIRE(share->resident && share->frame == pte->frame, "page", page);
    else
        REQUIRE(row.owner == space->pid && row.entry == entry, "page", page);
    if (pte->flags & PTE_PRESENT)
        REQUIRE(row.state == FRAME_HELD || row.state == FRAME_KEPT, "page", page);
    if (pte->flags & PTE_PINNED)
        REQUIRE(loading && space->attempt, "page", page);
    else if (!share)
        REQUIRE(row.state != FRAME_KEPT && (space->active || row.state != FRAME_HELD), "page",
                page);
    else
        REQUIRE(space->active, "page", page);
    return true;
}

static bool check_entry(struct tally *tally, const struct space *space, uint32_t entry)
{
    const struct vm *vm = tally->vm;
    const struct pte *pte = &space->pmt.entries[entry];
    uint64_t page = space->pmt.pages[entry];
    unsigned flags = pte->flags;
    REQUIRE(pmt_find(&space->pmt, page) == entry && space_region(space, page), "page", page);
    REQUIRE(flags & PTE_MAPPED || !(flags & (PTE_PRESENT | PTE_PINNED)), "page", page);
    REQUIRE(flags & PTE_PRESENT || !(flags & (PTE_QUICK | PTE_WRITABLE)), "page", page);
    REQUIRE(flags & PTE_LISTED || !(flags & (PTE_WANTED | PTE_QUICK)) || !vm->timed, "page", page);
    REQUIRE(!(flags & PTE_WRITABLE) || !(flags & (PTE_READ_ONLY | PTE_COPY)), "page", page);
    if (flags & PTE_MAPPED && !check_mapped(tally, space, entry))
        return false;

    bool wanted = flags & PTE_WANTED;
    uint32_t home = space->fmt.homes[entry];
    if (home_kind(home) != HOME_SHARED) {
        tally->wanted += wanted;
        tally->wanted_active += wanted && space->active;
        return take_slot(tally, home, space->pid, entry);
    }
    const struct member *member = &vm->shares.members[home_number(home)];
    REQUIRE(member->pid == space->pid && member->entry == entry, "page", page);
    struct shared_page *sum = &tally->shares[member->share];
    sum->members++;
    sum->mappers += (flags & PTE_MAPPED) != 0;
    sum->pins += (flags & PTE_PINNED) != 0;
    sum->wanted += wanted;
    sum->wanted_active += wanted && space->active;
    return true;
}

/* The page table holds just the present pages. An inverted one may lack a shared page's row. */
static bool check_walk(struct tally *tally, const struct space *space, uint32_t entry)
{
    const struct vm *vm = tally->vm;
    const struct pte *pte = &space->pmt.entries[entry];
    uint64_t page = space->pmt.pages[entry];
    struct layout uncounted = vm->layout;
    uint32_t found = uncounted.ops->walk(&uncounted, space->table, space->pid, page);
    bool displaced = !found && vm->config.page_table == TABLE_INVERTED;
    REQUIRE(found == (pte->flags & PTE_PRESENT ? entry : 0) || displaced, "page", page);
    return true;
}

static bool check_space(struct tally *tally, const struct space *space)
{
    uint64_t resident = 0;
    uint64_t wanted = 0;
    uint64_t listed = 0;
    for (uint32_t entry = 1; entry < space->pmt.count; entry++) {
        if (!check_entry(tally, space, entry) ||
            (tally->vm->layout.ops && !check_walk(tally, space, entry))) {
            error_prefix(tally->err, "process %" PRIu32, space->pid);
            return false;
        }
        unsigned flags = space->pmt.entries[entry].flags;
        resident += (flags & PTE_MAPPED) != 0;
        wanted += (flags & PTE_WANTED) != 0;
        listed += (flags & PTE_LISTED) != 0;
    }
    REQUIRE(resident == space->counters.resident, "process", space->pid);
    REQUIRE(wanted == space->working_set.size && listed == space->working_set.count, "process",
            space->pid);
    tally->table_frames += space->table_frame_count;
    return true;
}

static bool check_share(struct tally *tally, uint32_t number)
{
    const struct vm *vm = tally->vm;
    const struct shared_page *share = &vm->shares.pages[number];
    const struct shared_page *sum = &tally->shares[number];
    REQUIRE(share->members == sum->members && share->mappers == sum->mappers &&
                share->pins == sum->pins,
            "shared page", number);
    REQUIRE(share->wanted == sum->wanted && share->wanted_active == sum->wanted_active,
            "shared page", number);
    REQUIRE(!share->resident || frame_share(vm, share->frame) == share, "shared page", number);
    tally->wanted += sum->wanted > 0;
    tally->wanted_active += sum->wanted_active > 0;
    return take_slot(tally, share->home, SHARED_OWNER, number);
}

static bool check_frame(struct tally *tally, uint32_t frame)
{
    const struct vm *vm = tally->vm;
    struct frame row = vm->mbt.rows[frame];
    if (frame < vm->mbt.frames)
        tally->states[row.state]++;
    else
        REQUIRE(row.state == FRAME_FREE || row.state == FRAME_TRANSIT || row.state == FRAME_KEPT,
                "frame", frame);
    if (row.state <= FRAME_OS)
        return true;

    const struct shared_page *share = frame_share(vm, frame);
    uint32_t owners = 0;
    FOR_EACH_OWNER (owner, vm, frame) {
        REQUIRE(owner.entry < owner.space->pmt.count, "frame", frame);
        REQUIRE(owner_pte(owner)->flags & PTE_MAPPED && owner_pte(owner)->frame == frame, "frame",
                frame);
        owners++;
    }
    if (share) {
        REQUIRE(share->resident && share->frame == frame && share->mappers == owners, "frame",
                frame);
        REQUIRE(row.state != FRAME_KEPT || share->pins > 0, "frame", frame);
        REQUIRE(row.state != FRAME_HELD || owners > 0 || vm->kernel, "frame", frame);
    }
    REQUIRE(row.state != FRAME_TRANSIT || disk_pending(&vm->disk, frame), "frame", frame);
    REQUIRE(row.state != FRAME_POOLED || !(vm->mbt.bits[frame] & FRAME_DIRTY), "frame", frame);
    if (frame_is_charged(row)) {
        tally->charged[pool_of_frame(vm, frame)->number]++;
        tally->held[pool_of_frame(vm, frame)->number] += row.state == FRAME_HELD;
    }
    return true;
}

static bool check_tlb(struct tally *tally, const struct tlb *tlb)
{
    for (uint32_t at = 0; at < tlb->size; at++) {
        uint32_t pid;
        uint32_t entry = tlb_read(tlb, at / tlb->ways, at % tlb->ways, &pid);
        if (!entry)
            continue;
        const struct pmt *pmt = &tally->vm->spaces[pid]->pmt;
        REQUIRE(entry < pmt->count && pmt->pages[entry] % tlb->sets == at / tlb->ways, "TLB slot",
                at);
        REQUIRE(pmt->entries[entry].flags & PTE_PRESENT, "TLB slot", at);
    }
    return true;
}

static bool check_totals(struct tally *tally)
{
    const struct vm *vm = tally->vm;
    for (size_t number = 0; number < vm->pools.count; number++) {
        const struct frame_pool *pool = vm->pools.all[number];
        REQUIRE(!pool || (pool->charged == tally->charged[number] &&
                          pool->pool.count == tally->held[number]),
                "pool", number);
    }
    for (enum frame_state list = FRAME_INACTIVE; list < FRAME_STATES; list++)
        REQUIRE(vm->mbt.queues[list].count == tally->states[list], "list", list);
    for (size_t i = 0; !vm->swap.map && i < vm->swap.freed_count; i++)
        REQUIRE(!tally->slot_taken[vm->swap.freed[i]], "swap slot", vm->swap.freed[i]);
    REQUIRE(vm->mbt.free_count == tally->states[FRAME_FREE], "time", vm->now);
    REQUIRE(vm->held == tally->states[FRAME_HELD], "time", vm->now);
    REQUIRE(vm->os_frames == tally->states[FRAME_OS], "time", vm->now);
    size_t zram = vm->kernel ? vm->kernel->zram_count : 0;
    REQUIRE(vm->os_frames == vm->config.os_frames + tally->table_frames + zram, "time", vm->now);
    REQUIRE(swap_used(&vm->swap) == tally->slots, "time", vm->now);
    REQUIRE(vm->wanted == tally->wanted && vm->wanted_active == tally->wanted_active, "time",
            vm->now);
    return true;
}

static bool check_all(struct tally *tally)
{
    const struct vm *vm = tally->vm;
    for (size_t pid = 0; pid < vm->space_count; pid++)
        if (!check_space(tally, vm->spaces[pid]))
            return false;
    for (uint32_t number = 1; number < vm->shares.page_count; number++)
        if (!check_share(tally, number))
            return false;
    for (uint32_t frame = 0; frame < vm->mbt.room; frame++)
        if (!check_frame(tally, frame))
            return false;
    return check_tlb(tally, &vm->tlb[0]) && check_tlb(tally, &vm->tlb[1]) && check_totals(tally);
}

bool vm_check(const struct vm *vm, struct error *err)
{
    struct tally tally = {
        .vm = vm,
        .err = err,
        .charged = calloc(vm->pools.count + 1, sizeof *tally.charged),
        .held = calloc(vm->pools.count + 1, sizeof *tally.held),
        .slot_taken = calloc((size_t)vm->swap.fresh + 1, 1),
        .shares = calloc(vm->shares.page_count, sizeof *tally.shares),
    };
    bool ok = tally.charged && tally.held && tally.slot_taken && tally.shares ? check_all(&tally)
                                                                              : error_memory(err);
    free(tally.charged);
    free(tally.held);
    free(tally.slot_taken);
    free(tally.shares);
    return ok;
}
