#include "vm/wset.h"

#include "base/array.h"
#include "vm/mapping.h"
#include <string.h>

/* Ages are kept in 16 bits, so a census counts any greater one as this. */
enum { OLDEST = 1 << 14 };

void wset_configure(struct vm *vm, uint64_t window, uint64_t scan)
{
    vm->window = vm->host.window = window;
    vm->scan_references = scan;
    vm->window_scans = (uint32_t)min_u64(ceil_div(window, scan), UINT16_MAX);
}

unsigned wset_levels(const struct vm *vm)
{
    unsigned levels = 1;
    while (levels < WINDOW_LEVELS && vm->window_scans << levels < OLDEST &&
           max_u64(vm->window, vm->scan_references) < END_OF_TIME >> levels)
        levels++;
    return levels;
}

/* The level of the shortest window that keeps a page for that many scan periods. */
static unsigned level_for(const struct vm *vm, uint32_t age)
{
    uint32_t windows = age / vm->window_scans;
    return windows ? min_u32(32 - (unsigned)__builtin_clz(windows), WINDOW_LEVELS - 1) : 0;
}

/* Of a page that has been used. */
static uint16_t age_of(const struct working_set *set, const struct pte *pte)
{
    if (pte->flags & PTE_LISTED)
        return pte->flags & PTE_USED ? 0 : pte->idle;
    return (uint16_t)(set->clock - pte->idle);
}

static __uint128_t area(const struct space *space)
{
    const struct working_set *set = &space->working_set;
    return set->area + (__uint128_t)set->size * (space->counters.references - set->since);
}

/* Adds 1 or -1 to a count, and says whether that took it from 0 or to 0. */
static bool crosses_zero(uint32_t *count, int change)
{
    *count += (uint32_t)change;
    return *count == (change > 0 ? 1U : 0U);
}

void wset_count(struct vm *vm, struct space *space, uint32_t entry, int change)
{
    if (!(space->pmt.entries[entry].flags & PTE_WANTED))
        return;
    struct working_set *set = &space->working_set;
    struct shared_page *share = entry_share(vm, space, entry);
    set->area = area(space);
    set->since = space->counters.references;
    set->size += (uint32_t)change;
    if (share)
        set->shared += (uint32_t)change;
    if (!share || crosses_zero(&share->wanted, change))
        vm->wanted += (uint64_t)(int64_t)change;
    if (space->active && (!share || crosses_zero(&share->wanted_active, change)))
        vm->wanted_active += (uint64_t)(int64_t)change;
}

void wset_set_active(struct vm *vm, struct space *space, bool active)
{
    const struct working_set *set = &space->working_set;
    uint64_t pages = set->size - set->shared;
    for (size_t i = 0; set->shared > 0 && i < set->count; i++) {
        struct shared_page *share = entry_share(vm, space, set->listed[i]);
        if (share && space->pmt.entries[set->listed[i]].flags & PTE_WANTED)
            pages += crosses_zero(&share->wanted_active, active ? 1 : -1);
    }
    vm->wanted_active = active ? vm->wanted_active + pages : vm->wanted_active - pages;
    space->active = active;
}

uint64_t wset_addition(const struct vm *vm, const struct space *space)
{
    const struct working_set *set = &space->working_set;
    uint64_t pages = set->size - set->shared;
    for (size_t i = 0; set->shared > 0 && i < set->count; i++) {
        const struct shared_page *share = entry_share(vm, space, set->listed[i]);
        pages += share && share->wanted_active == 0 &&
                 space->pmt.entries[set->listed[i]].flags & PTE_WANTED;
    }
    return pages;
}

static void list(struct vm *vm, struct space *space, uint32_t entry)
{
    struct working_set *set = &space->working_set;
    if (!ARRAY_RESERVE(set->listed, set->capacity, set->count + 1)) {
        vm_out_of_memory(vm);
        return;
    }
    set->listed[set->count++] = entry;
    space->pmt.entries[entry].flags |= PTE_LISTED;
}

void wset_list(struct vm *vm, struct space *space, uint32_t entry)
{
    struct working_set *set = &space->working_set;
    const struct pte *pte = &space->pmt.entries[entry];
    if (pte->flags & PTE_AGED) {
        set->reuse.count[level_for(vm, age_of(set, pte))]++;
        set->reuse.returns++;
    }
    list(vm, space, entry);
}

static void want(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    pte->idle = 0;
    if (pte->flags & PTE_WANTED)
        return;
    pte->flags |= PTE_WANTED;
    wset_count(vm, space, entry, +1);
}

static void drop(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    wset_count(vm, space, entry, -1);
    pte->idle = (uint16_t)(space->working_set.clock - pte->idle);
    pte->flags |= PTE_AGED;
    space->working_set.aged_out++;
    pte_clear(pte, PTE_WANTED | PTE_LISTED | PTE_QUICK);
}

/* Whether its pool's size follows the process's behaviour. */
static bool follows(const struct vm *vm, const struct space *space, enum allocation allocation)
{
    return vm->config.allocation == allocation && vm->config.scope != SCOPE_GLOBAL &&
           space->claim.frames == 0;
}

static bool faults_often(const struct vm *vm, const struct space *space)
{
    return space->counters.references - space->last_fault < vm->timing.pff_interval;
}

void wset_fault(struct vm *vm, struct space *space, uint32_t entry)
{
    struct working_set *set = &space->working_set;
    const struct pte *pte = &space->pmt.entries[entry];
    bool refault = (pte->flags & (PTE_SEEN | PTE_MAPPED)) == PTE_SEEN;
    set->lost_page = refault && pte->flags & PTE_LISTED;
    set->reuse.refaults += refault && !(pte->flags & PTE_LISTED);
    if (set->level > 0 && pte->flags & PTE_WANTED)
        set->reuse.count[level_for(vm, age_of(set, pte))]++;
    if (!(pte->flags & PTE_LISTED))
        wset_list(vm, space, entry);
    want(vm, space, entry);
    if (follows(vm, space, ALLOCATION_WORKING_SET)) {
        space_claim(vm, space);
    } else if (follows(vm, space, ALLOCATION_PFF) && faults_often(vm, space) &&
               space->pff_limit < vm_usable(vm) && space->pool->charged >= space->pool->fixed) {
        space->pff_limit++;
        space_claim(vm, space);
    }
    space->last_fault = space->counters.references;
}

static void evict_if_private(struct vm *vm, struct space *space, uint32_t entry)
{
    const struct pte *pte = &space->pmt.entries[entry];
    if (pte->flags & PTE_MAPPED && !frame_share(vm, pte->frame) &&
        vm->mbt.rows[pte->frame].state == FRAME_HELD)
        pager_evict(vm, pte->frame);
}

void wset_scan(struct vm *vm, struct space *space)
{
    struct working_set *set = &space->working_set;
    bool sheds_old = follows(vm, space, ALLOCATION_WORKING_SET);
    bool sheds_unused = follows(vm, space, ALLOCATION_PFF) && !faults_often(vm, space);
    size_t kept = 0;
    uint64_t used = 0;
    uint32_t step = 1U << set->level;
    set->clock = (uint16_t)(set->clock + step);
    vm->counters.scans++;
    vm->pages_scanned += set->count;
    for (size_t i = 0; i < set->count; i++) {
        uint32_t entry = set->listed[i];
        struct pte *pte = &space->pmt.entries[entry];
        if (pte->flags & PTE_USED) {
            used++;
            if (set->level > 0 && pte->flags & PTE_WANTED)
                set->reuse.count[level_for(vm, pte->idle + step / 2)]++;
            pte_clear(pte, PTE_USED);
            want(vm, space, entry);
            if (UNLIKELY(vm->hardware))
                mmu_refresh(vm, space, entry, PTE_TRAP_USE);
        } else {
            pte->idle = (uint16_t)(pte->idle + step);
            bool old = pte->idle >= vm->window_scans * step;
            if (sheds_unused || (sheds_old && old))
                evict_if_private(vm, space, entry);
            if (old) {
                drop(vm, space, entry);
                continue;
            }
        }
        set->listed[kept++] = entry;
    }
    set->count = kept;
    if (sheds_unused)
        space->pff_limit = min_u64(space->pff_limit, used);
    if (sheds_unused || sheds_old) {
        space_claim(vm, space);
        pager_trim(vm, space->pool);
    }
}

double wset_census(const struct vm *vm, struct space *space, uint64_t pages[WINDOW_LEVELS])
{
    const struct working_set *set = &space->working_set;
    uint64_t zeros = 0;
    memset(pages, 0, WINDOW_LEVELS * sizeof *pages);
    for (size_t entry = 1; entry < space->pmt.count; entry++) {
        struct pte *pte = &space->pmt.entries[entry];
        if (!(pte->flags & (PTE_AGED | PTE_LISTED)))
            continue;
        uint32_t age = age_of(set, pte);
        if (age >= OLDEST && !(pte->flags & PTE_LISTED))
            pte->idle = (uint16_t)(set->clock - OLDEST);
        pages[level_for(vm, age)]++;
        zeros += home_kind(space->fmt.homes[entry]) == HOME_ZERO &&
                 !(pte->flags & PTE_MAPPED && vm->mbt.bits[pte->frame] & FRAME_DIRTY);
    }
    for (unsigned level = 1; level < WINDOW_LEVELS; level++)
        pages[level] += pages[level - 1];
    return 1 - (double)zeros / (double)max_u64(pages[WINDOW_LEVELS - 1], 1);
}

void wset_set_level(struct vm *vm, struct space *space, unsigned level)
{
    struct working_set *set = &space->working_set;
    set->level = (uint8_t)level;
    for (uint32_t entry = 1; entry < space->pmt.count && !vm->failed; entry++) {
        struct pte *pte = &space->pmt.entries[entry];
        uint16_t age = age_of(set, pte);
        if ((pte->flags & (PTE_AGED | PTE_LISTED)) == PTE_AGED && age < vm->window_scans << level) {
            list(vm, space, entry);
            want(vm, space, entry);
            pte->idle = age;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++) {
        if (age_of(set, &space->pmt.entries[set->listed[i]]) < vm->window_scans << level)
            set->listed[kept++] = set->listed[i];
        else
            drop(vm, space, set->listed[i]);
    }
    set->count = kept;
    if (follows(vm, space, ALLOCATION_WORKING_SET))
        space_claim(vm, space);
}

void wset_restart_window(struct space *space)
{
    space->working_set.level = 0;
    space->working_set.reuse = (struct reuse){.since = space->counters.references};
}

static void unlink_recent(struct vm *vm, struct working_set *set, uint32_t entry)
{
    struct recency *ring = set->recency;
    ring[ring[entry].older].newer = ring[entry].newer;
    ring[ring[entry].newer].older = ring[entry].older;
    ring[entry].last_use = 0;
    set->exact--;
    vm->wanted_exactly--;
}

void wset_note_exactly(struct vm *vm, struct space *space, uint32_t entry)
{
    struct working_set *set = &space->working_set;
    struct recency *ring = set->recency;
    uint64_t now = space->counters.references + 1;
    if (ring[entry].last_use)
        unlink_recent(vm, set, entry);
    ring[entry] = (struct recency){.last_use = now, .older = ring[0].older};
    ring[ring[0].older].newer = entry;
    ring[0].older = entry;
    set->exact++;
    vm->wanted_exactly++;
    while (now - ring[ring[0].newer].last_use >= wset_window(vm, space))
        unlink_recent(vm, set, ring[0].newer);
    set->exact_area += set->exact;
}

void wset_clear(struct vm *vm, struct space *space)
{
    struct working_set *set = &space->working_set;
    for (size_t i = 0; i < set->count; i++)
        drop(vm, space, set->listed[i]);
    set->count = 0;
    wset_restart_window(space);
    vm->wanted_exactly -= set->exact;
    set->exact = 0;
}

static double mean(const struct space *space, __uint128_t sum)
{
    return space->counters.references ? (double)sum / (double)space->counters.references
                                      : (double)NAN;
}

double wset_mean(const struct space *space)
{
    return mean(space, area(space));
}

double wset_exact_mean(const struct space *space)
{
    return mean(space, space->working_set.exact_area);
}
