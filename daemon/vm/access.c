/*
 * The path of every reference. Most are plain hits, which the loop in hits.h makes with no call at
 * all. The rest take the slow path here, one at a time: translate, fault if need be, set the bits,
 * tell the policy. With a TLB or a page table, the MMU then translates the run of hits as a whole.
 * `verify` sends every reference down the slow path.
 */
#include "vm/fast_fault.h"
#include "vm/fault.h"
#include "vm/hits.h"
#include "vm/mapping.h"
#include "vm/swapping.h"
#include "vm/verify.h"
#include "vm/wset.h"
#include <inttypes.h>

enum { CACHED_FRAMES = 16384 }; /* a smaller memory's tables stay in the host's cache */

void vm_switch(struct vm *vm, struct space *space)
{
    if (vm->pmtar.base == space)
        return;
    if (vm->pmtar.base && vm->tlb[0].size && vm->config.tlb_switch == TLB_FLUSH) {
        for (unsigned level = 0; level < TLB_LEVELS; level++)
            tlb_flush(&vm->tlb[level]);
        vm->counters.tlb_flushes++;
    }
    vm->pmtar = (struct pmtar){space, space->image.regions[space->image.region_count - 1].last};
}

/* Tells the policy of a reference on the slow path, and lets the page's next ones be quick. */
static inline void report(struct vm *vm, struct space *space, struct pte *pte)
{
    uint32_t frame = pte->frame;
    const struct policy *policy = vm->policy;
    bool held = vm->mbt.rows[frame].state == FRAME_HELD;
    /* The loop reports hits to the running process's pool, which a shared frame may not be in. */
    if (!vm->slow_path &&
        (!policy->hits || !frame_share(vm, frame) || (held && vm_has_one_pool(vm))))
        pte->flags |= PTE_QUICK;

    if (pte->flags & PTE_PINNED) {
        if (page_unpin(vm, pte))
            pager_settle(vm, frame);
    } else if (UNLIKELY(vm->mbt.bits[frame] & FRAME_INVALID)) {
        struct frame_pool *pool = pool_of_frame(vm, frame);
        vm->mbt.bits[frame] &= (uint8_t)~FRAME_INVALID;
        pool_quota(&vm->pools, pool);
        policy->reclaimed(&pool->pool, frame);
    } else if (held && policy->hits) {
        policy->hits(&pool_of_frame(vm, frame)->pool, &frame, 1);
    }
    count_references(vm, space, 1);
}

static NOINLINE void tell_done(struct vm *vm, const struct space *space, uint32_t entry, bool write)
{
    const struct pte *pte = &space->pmt.entries[entry];
    bool restarted = space->attempt & ATTEMPT_FAULTED;
    vm_tell(vm, restarted ? "restart" : "hit", "the %s of page %" PRIu64 " %s frame %" PRIu32,
            write ? "write" : "read", space->pmt.pages[entry],
            restarted ? "is restarted, and finds it in" : "finds it in", pte->frame);
}

/* A fault is counted with its reference, once, so that references are always hits plus faults. */
static inline void count_fault(struct vm *vm, struct space *space)
{
    bool major = space->attempt & ATTEMPT_READ;
    ++*(major ? &vm->counters.major_faults : &vm->counters.minor_faults);
    ++*(major ? &space->counters.major_faults : &space->counters.minor_faults);
    vm->counters.refaults += (space->attempt & ATTEMPT_REREAD) != 0;
}

/* Makes a reference that its page allows. */
static inline void complete(struct vm *vm, struct space *space, uint32_t entry, bool write)
{
    struct pte *pte = &space->pmt.entries[entry];
    uint8_t *bits = &vm->mbt.bits[pte->frame];
    unsigned noted = write ? FRAME_USED | FRAME_DIRTY : FRAME_USED;
    if (UNLIKELY(vm->hardware))
        noted = mmu_note_reference(vm, pte, write, space->attempt & ATTEMPT_FAULTED);
    if (UNLIKELY(vm->slow_path)) {
        if (vm->config.verify)
            token_reference(vm, space, entry, write);
        if (vm->timing.exact_working_set)
            wset_note_exactly(vm, space, entry);
    }
    vm->counters.read_ahead_used += (*bits & FRAME_AHEAD) != 0;
    *bits = (uint8_t)((*bits | noted) & ~(unsigned)FRAME_AHEAD);
    pte->flags |= noted & FRAME_USED ? PTE_SEEN | PTE_USED | PTE_YOUNG : PTE_SEEN;
    if (vm->timed && (pte->flags & (PTE_USED | PTE_LISTED)) == PTE_USED)
        wset_list(vm, space, entry);
    if (UNLIKELY(vm->narrate))
        tell_done(vm, space, entry, write);
    if (space->attempt & ATTEMPT_FAULTED)
        count_fault(vm, space);
    space->attempt = 0;
    report(vm, space, pte);
    if (UNLIKELY(!space->active))
        swapping_set_page_aside(vm, space, entry);
}

static inline bool allows(const struct space *space, uint32_t entry, bool write)
{
    unsigned needed = write ? PTE_PRESENT | PTE_WRITABLE : PTE_PRESENT;
    return (space->pmt.entries[entry].flags & needed) == needed;
}

static enum outcome reference(struct vm *vm, struct space *space, uint64_t page, bool write,
                              uint32_t entry)
{
    bool translated = LIKELY(!vm->hardware) || (!(space->attempt & ATTEMPT_TRANSLATED) &&
                                                mmu_translate(vm, space, page, entry));
    space->attempt |= ATTEMPT_TRANSLATED;
    if (!entry && page <= vm->pmtar.last)
        entry = space_touch(vm, space, page);
    if (UNLIKELY(!entry))
        return OUTCOME_ADDRESSING;

    bool faults = !allows(space, entry, write);
    if (faults) {
        enum outcome outcome = fault_handle(vm, space, entry, write);
        if (outcome != OUTCOME_DONE)
            return outcome;
    }
    if (UNLIKELY(vm->hardware) && (faults || !translated))
        mmu_reload(vm, space, entry, faults);
    complete(vm, space, entry, write);
    return OUTCOME_DONE;
}

static NOINLINE enum outcome narrated_reference(struct vm *vm, struct space *space, uint64_t page,
                                                bool write)
{
    vm_narrator *narrate = vm->narrate;
    uint32_t entry = pmt_find(&space->pmt, page);
    if (vm->narrate_faults_only && !space->attempt && allows(space, entry, write))
        vm->narrate = NULL;
    else if (!space->attempt)
        vm_tell(vm, "reference", "%s page %" PRIu64, write ? "write" : "read", page);
    enum outcome outcome = reference(vm, space, page, write, entry);
    vm->narrate = narrate;
    return outcome;
}

static inline size_t hit(struct vm *vm, struct space *space, const struct reference_run *run,
                         size_t at, size_t end)
{
    if (vm->policy->hits)
        return make_hits(vm, space, run, at, end,
                         (struct hit_duties){.scanned = true, .reported = true});
    return make_hits(vm, space, run, at, end, (struct hit_duties){.scanned = true});
}

static NOINLINE size_t hit_through_mmu(struct vm *vm, struct space *space,
                                       const struct reference_run *run, size_t at, size_t end)
{
    if (vm->costs && !vm->pays_later)
        end = at + mmu_free_hits(vm, space, run->entry + at, end - at);
    struct hit_duties duties = {
        .scanned = true, .reported = vm->policy->hits, .emulated = mmu_emulated_bits(vm)};
    end =
        duties.emulated ? make_hits(vm, space, run, at, end, duties) : hit(vm, space, run, at, end);
    mmu_translate_hits(vm, space, run->entry + at, end - at);
    return end;
}

/* Makes references from `at` until one needs the slow path, and gives that one's index. */
static inline size_t run_quickly(struct vm *vm, struct space *space,
                                 const struct reference_run *run, size_t at)
{
    size_t end = min_u64(run->count, at + MOST_HITS);
    if (!vm->timed && !vm->kernel)
        return fast_fault_run(vm, space, run, at);
    if (UNLIKELY(vm->hardware))
        return hit_through_mmu(vm, space, run, at, end);
    return hit(vm, space, run, at, end);
}

void vm_look_up(const struct vm *vm, const struct space *space, const uint64_t *pages,
                uint32_t *entries, size_t count)
{
    pmt_find_all(&space->pmt, pages, entries, count);
    if (vm->mbt.frames <= CACHED_FRAMES || !vm->policy->hits || space->pmt.count <= CACHED_FRAMES)
        return;
    /*
     * Prefetches the policy's record of each resident page, or its ghost of an absent one. Indexing
     * by the flag saves a branch that cannot be predicted, and a stray address does no harm.
     */
    const struct policy_host *host = &vm->host;
    const uintptr_t base[] = {host->ghosts ? host->ghosts : (uintptr_t)host,
                              (uintptr_t)host->nodes};
    const size_t size[] = {host->ghost_size, vm->policy->node_size};
    const struct pte *table = space->pmt.entries;
    for (size_t i = 0; i < count; i++) {
        struct pte pte = table[entries[i]];
        bool mapped = pte.flags & PTE_MAPPED;
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        PREFETCH((void *)(base[mapped] + pte.frame * size[mapped]));
    }
}

enum outcome vm_run(struct vm *vm, const struct reference_run *run, size_t *done)
{
    struct space *space = vm->pmtar.base;
    bool quick = !vm->slow_path && (!vm->narrate || vm->narrate_faults_only);

    enum outcome outcome = OUTCOME_DONE;
    size_t at = 0;
    while (at < run->count) {
        if (quick && !space->attempt) {
            at = run_quickly(vm, space, run, at);
            if (at == run->count || (vm->pays_later && vm_overhead(vm)))
                break;
        }
        /* The page may have got its entry since the run was looked up. */
        uint32_t entry = run->entry[at] ? run->entry[at] : pmt_find(&space->pmt, run->page[at]);
        bool alone = vm->timed && (space->attempt || !allows(space, entry, run->write[at]));
        if (alone && at > 0)
            break;
        if (UNLIKELY(vm->narrate))
            outcome = narrated_reference(vm, space, run->page[at], run->write[at]);
        else
            outcome = reference(vm, space, run->page[at], run->write[at], entry);
        at += outcome == OUTCOME_DONE;
        if (outcome != OUTCOME_DONE || alone || vm->failed || (vm->costs && vm_overhead(vm)))
            break;
    }
    *done = at;
    if (vm->host.out_of_memory)
        vm_out_of_memory(vm);
    return vm->failed ? OUTCOME_FAILED : outcome;
}
