/*
 * The fault path. A reference that its entry does not allow comes here from access.c.
 *
 *   1. A write to a read-only region is a protection fault, and ends the process.
 *   2. The trap is paid for, if traps take time.
 *   3. If the page is not present, page_attach finds it a frame. The page may be in memory already
 *      (another process has it, or its frame waits on a list), or be zeros: a minor fault. Or it
 *      must be read: a major fault.
 *   4. A write to a copy-on-write page then takes a second frame for the copy.
 *
 * Steps 2 to 4 may have to wait: for CPU time, for the disk, or for a frame. Nothing sleeps in
 * here. The handler returns an outcome, and the scheduler later restarts the reference from the
 * top, as a processor restarts an instruction. The space's `attempt` bits say how far it got, so
 * that nothing is paid for or counted twice.
 *
 * Pinning. Other processes run between a page's arrival and the restart. If their faults could
 * take its frame, then in a small memory every process might lose its page just before using it,
 * and none would ever advance. So a fault pins its entry, and a frame with a pin is KEPT: charged
 * to its pool, but not yet shown to the policy. The restarted reference removes the pin, and the
 * last to do so hands the frame over (pager_settle). A process has at most one pin, and never
 * waits for a frame while it has one, so pins cannot deadlock.
 */
#include "vm/fault.h"

#include "vm/io/backing.h"
#include "vm/io/fetch.h"
#include "vm/linux/kernel.h"
#include "vm/mapping.h"
#include "vm/verify.h"
#include "vm/wset.h"
#include <assert.h>
#include <inttypes.h>

/* Pins a page, and makes it present unless the disk is still busy with its frame. */
static inline enum outcome await(struct vm *vm, struct space *space, uint32_t entry,
                                 bool needs_disk)
{
    struct pte *pte = &space->pmt.entries[entry];
    page_pin(vm, pte);
    if (vm->timed) {
        if (vm->config.free_pool)
            pager_daemon(vm);
        const struct transfer *pending = needs_disk ? disk_pending(&vm->disk, pte->frame) : NULL;
        if (pending) {
            vm->ready_at = pending->done;
            return OUTCOME_WAIT;
        }
    }
    mmu_validate(vm, space, entry);
    return OUTCOME_DONE;
}

/* A fault on a page whose frame is in some pool already. */
static NOINLINE enum outcome found(struct vm *vm, struct space *space, uint32_t entry,
                                   bool was_mapped)
{
    uint32_t frame = space->pmt.entries[entry].frame;
    enum frame_state state = vm->mbt.rows[frame].state;
    vm->counters.shared_maps += !was_mapped;
    if (state != FRAME_HELD) {
        NARRATE(vm, "minor", "frame %" PRIu32 " is already being loaded with the page", frame);
        return await(vm, space, entry, true);
    }
    vm->counters.reclaims += was_mapped;
    NARRATE(vm, "minor", "the page is in frame %" PRIu32 ", %s", frame,
            was_mapped ? "and only its entry was invalid" : "for another process");
    mmu_validate(vm, space, entry);
    return OUTCOME_DONE;
}

static bool is_file_page(const struct vm *vm, const struct space *space, uint32_t entry)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    return share && share_is_on_disk(share);
}

/* Gets a page its frame, with the reading ahead that Linux does before and after. */
static NOINLINE enum attachment attach_as_linux(struct vm *vm, struct space *space, uint32_t entry,
                                                bool write)
{
    bool in_file = is_file_page(vm, space, entry);
    if (in_file)
        cache_fault_begins(vm, space, entry);
    enum attachment how = page_attach(vm, space, entry, NEED_FAULT);
    if (how == ATTACH_NO_FRAME)
        return how;
    if (how == ATTACH_READ)
        backing_gather(vm, space->pmt.entries[entry].frame);
    if (!in_file)
        swap_faulted(vm, space, entry, write, how == ATTACH_READ);
    else if (how == ATTACH_READ)
        cache_fault_reads(vm, space, entry);
    kernel_submit(vm);
    return how;
}

static inline enum outcome bring_in(struct vm *vm, struct space *space, uint32_t entry, bool write)
{
    struct pte *pte = &space->pmt.entries[entry];
    unsigned flags = pte->flags;
    if (flags & PTE_PINNED) { /* this is the restart, and the page has arrived */
        mmu_validate(vm, space, entry);
        return OUTCOME_DONE;
    }
    NARRATE(vm, "fault", "page %" PRIu64 " is not present: a page fault", space->pmt.pages[entry]);
    if (vm->timed)
        wset_fault(vm, space, entry);
    enum attachment how = UNLIKELY(vm->kernel) ? attach_as_linux(vm, space, entry, write)
                                               : page_attach(vm, space, entry, NEED_FAULT);
    if (UNLIKELY(how == ATTACH_NO_FRAME))
        return OUTCOME_NO_FRAME;
    if (how == ATTACH_READ)
        space->attempt |= flags & PTE_SEEN ? ATTEMPT_READ | ATTEMPT_REREAD : ATTEMPT_READ;
    if (UNLIKELY(how == ATTACH_FOUND))
        return found(vm, space, entry, flags & PTE_MAPPED);
    if (UNLIKELY(how == ATTACH_RECLAIMED)) {
        vm->counters.reclaims++;
        NARRATE(vm, "minor", "the page is still in frame %" PRIu32 ", and is reclaimed",
                pte->frame);
    } else if (how == ATTACH_READ && vm->timed && !vm->kernel) {
        backing_gather(vm, pte->frame);
        if (vm->config.read_ahead)
            fetch_ahead(vm, space, space->pmt.pages[entry]);
        else if (vm->read_cluster > 1 && flags & PTE_SEEN)
            fetch_around(vm, space, space->pmt.pages[entry]);
        backing_transfer_gathered(vm);
    }
    return await(vm, space, entry, how != ATTACH_RECLAIMED);
}

static NOINLINE enum outcome copy_on_write(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    const struct shared_page *share = entry_share(vm, space, entry);
    assert(share && pte->flags & PTE_PRESENT);
    if (vm->timed)
        wset_fault(vm, space, entry);
    if (share->members == 1 && share->file == NO_FILE) {
        NARRATE(vm, "copy", "nobody else shares page %" PRIu64 " now, so it needs no copy",
                space->pmt.pages[entry]);
        space_unshare(vm, space, entry, true);
        if (vm->kernel)
            swap_drop_slot(vm, pte->frame);
        return OUTCOME_DONE;
    }

    /* The original may itself be the victim, so its contents are read first. */
    uint32_t original = pte->frame;
    uint64_t token = vm->config.verify ? vm->frame_tokens[original] : 0;
    vm->counters.read_ahead_used += (vm->mbt.bits[original] & FRAME_AHEAD) != 0;
    vm->mbt.bits[original] &= (uint8_t)~FRAME_AHEAD;
    if (pte->flags & PTE_PINNED) {
        /*
         * The pin must go before a second frame is asked for. Then the process may not be sent to
         * the back of the queue for frames: it could lose the original there, and start over for
         * ever. It has just made a frame takeable, so taking one robs nobody who waits.
         */
        vm->promised = 0;
        if (page_unpin(vm, pte))
            pager_settle(vm, original);
    }
    uint32_t frame = pager_take(vm, space->pool, 0, NEED_FAULT);
    if (frame == NO_FRAME) {
        /* A process that was swapped out while it read the original has no more claim to it. */
        if (!space->active)
            page_leave_shared(vm, space, entry);
        return OUTCOME_NO_FRAME;
    }
    if (vm->config.verify) {
        space->tokens[entry] = *token_expected(vm, space, entry);
        vm->frame_tokens[frame] = token;
    }
    space_unshare(vm, space, entry, false);
    page_occupy(vm, space, entry, frame, page_miss(vm, space, entry, 0));
    vm->mbt.bits[frame] |= FRAME_DIRTY;
    vm->counters.cow_copies++;
    space->counters.cow_copies++;
    NARRATE(vm, "copy",
            "page %" PRIu64 " is shared, and is copied to frame %" PRIu32 " for the write",
            space->pmt.pages[entry], frame);
    return await(vm, space, entry, true);
}

enum outcome fault_handle(struct vm *vm, struct space *space, uint32_t entry, bool write)
{
    unsigned flags = space->pmt.entries[entry].flags;
    if (UNLIKELY(flags & (PTE_READ_ONLY | PTE_COPY))) {
        const struct shared_page *share = entry_share(vm, space, entry);
        if (write && flags & PTE_READ_ONLY)
            return OUTCOME_PROTECTION;
        if (share && share->lost) {
            backing_doom(vm, space);
            return OUTCOME_DOOMED;
        }
    }
    if (UNLIKELY(vm->timing.trap) && !(space->attempt & ATTEMPT_TRAPPED)) {
        space->attempt |= ATTEMPT_TRAPPED;
        vm->fault_traps++;
        return OUTCOME_TRAP;
    }
    space->attempt |= ATTEMPT_FAULTED;
    enum outcome outcome = flags & PTE_PRESENT ? OUTCOME_DONE : bring_in(vm, space, entry, write);
    if (UNLIKELY(flags & PTE_COPY) && write && outcome == OUTCOME_DONE)
        return copy_on_write(vm, space, entry);
    if (UNLIKELY(vm->kernel) && !write && outcome == OUTCOME_DONE && is_file_page(vm, space, entry))
        cache_fault_around(vm, space, entry);
    return outcome;
}
