#include "vm/space.h"

#include "base/array.h"
#include "vm/linux/kernel.h"
#include "vm/linux/slots.h"
#include "vm/mapping.h"
#include "vm/verify.h"
#include "vm/wset.h"
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

/* Slots of PMT index that may be spent on gaps: by all processes, and by each at least. */
enum { SHARED_ALLOWANCE = 1 << 22, OWN_ALLOWANCE = 1 << 10 };

void space_claim(struct vm *vm, struct space *space)
{
    const struct vm_config *config = &vm->config;
    if (config->scope == SCOPE_GLOBAL)
        return;
    uint64_t weight = 0;
    uint64_t fixed = 0;
    if (!space->active)
        weight = 0;
    else if (space->claim.frames)
        fixed = space->claim.frames;
    else if (config->allocation == ALLOCATION_WORKING_SET)
        fixed = max_u64(space->working_set.size, 1);
    else if (config->allocation == ALLOCATION_PFF)
        fixed = max_u64(space->pff_limit, 1);
    else if (config->allocation == ALLOCATION_PROPORTIONAL)
        weight = min_u64(max_u64(space->claim.size, 1), UINT64_MAX / MAX_PROCESSES);
    else
        weight = config->allocation == ALLOCATION_PRIORITY ? space->claim.priority : 1;

    struct frame_pool *pool = space->pool;
    pool->asked += weight - space->weight;
    pool_set_claim(&vm->pools, pool,
                   config->allocation == ALLOCATION_EQUAL ? pool->asked > 0 : pool->asked,
                   pool->fixed + fixed - space->fixed);
    space->weight = weight;
    space->fixed = fixed;
}

struct space *space_create(struct vm *vm, const struct claim *claim)
{
    uint32_t pid = (uint32_t)vm->space_count;
    enum scope scope = vm->config.scope;
    struct frame_pool *pool = pools_get(&vm->pools, scope == SCOPE_GLOBAL ? 0
                                                    : scope == SCOPE_JOB  ? claim->job
                                                                          : pid);
    struct space *space = NULL;
    if (pool && ARRAY_RESERVE(vm->spaces, vm->space_capacity, vm->space_count + 1))
        space = slab_take(&vm->space_slab, sizeof *space);
    if (!space) {
        vm_out_of_memory(vm);
        return NULL;
    }
    pool->limit = claim->limit;
    *space = (struct space){.pid = pid, .pool = pool, .claim = *claim};
    return vm->spaces[vm->space_count++] = space;
}

/* Makes room in the arrays that go by entry. */
static bool reserve_entry(const struct vm *vm, struct space *space, size_t entry, uint64_t page)
{
    struct working_set *set = &space->working_set;
    if (!ARRAY_RESERVE(space->fmt.homes, space->fmt.capacity, entry + 1) ||
        (vm->config.verify && !ARRAY_RESERVE(space->tokens, space->token_capacity, entry + 1)) ||
        (vm->timing.exact_working_set &&
         !ARRAY_RESERVE(set->recency, set->recency_capacity, entry + 1)))
        return false;
    for (unsigned level = 0; level < TLB_LEVELS && vm->tlb[level].size; level++)
        if (!tlb_place(&vm->tlb[level], &space->places[level], (uint32_t)entry, page))
            return false;
    space->fmt.homes[entry] = home_make(HOME_FILE, 0);
    if (set->recency)
        set->recency[entry] = (struct recency){0};
    return true;
}

bool space_open(struct vm *vm, struct space *space, const struct image *image)
{
    space->image = *image;
    space->program = ++vm->programs;
    for (unsigned level = 0; level < TLB_LEVELS; level++)
        space->places[level].pid = space->pid;
    if (!pmt_init(&space->pmt, max_u64(SHARED_ALLOWANCE / vm->space_count, OWN_ALLOWANCE)) ||
        !reserve_entry(vm, space, 0, 0))
        return vm_out_of_memory(vm);
    const struct layout_ops *ops = vm->layout.ops;
    if (ops && ops->open && !image_is_unbounded(image) &&
        !ops->open(&vm->layout, &space->table, image->regions[image->region_count - 1].last))
        return vm_out_of_memory(vm);
    vm->counters.peak_table_bytes = max_u64(vm->counters.peak_table_bytes, vm->layout.bytes);
    space->active = true;
    space_claim(vm, space);
    return true;
}

const struct region *space_region(const struct space *space, uint64_t page)
{
    const struct region *region = space->image.regions;
    for (size_t count = space->image.region_count; count > 1; count -= count / 2)
        if (region[count / 2].first <= page)
            region += count / 2;
    return region && region->first <= page && page <= region->last ? region : NULL;
}

static uint32_t add_entry(struct vm *vm, struct space *space, uint64_t page)
{
    if (space->pmt.count > MAX_TOUCHED_PAGES) {
        vm->failed = true;
        error_set(&vm->error, ERROR_INPUT,
                  "process %" PRIu32 " touches more than the limit of %d pages", space->pid,
                  MAX_TOUCHED_PAGES);
        return 0;
    }
    uint32_t entry =
        reserve_entry(vm, space, space->pmt.count, page) ? pmt_add(&space->pmt, page) : 0;
    return entry ? entry : vm_out_of_memory(vm);
}

static bool join(struct vm *vm, struct space *space, uint32_t entry, uint32_t share)
{
    uint32_t member = share ? share_join(&vm->shares, share, space->pid, entry) : 0;
    if (!member)
        return vm_out_of_memory(vm);
    space->fmt.homes[entry] = home_make(HOME_SHARED, member);
    return true;
}

uint32_t space_file_page(struct vm *vm, uint32_t file, uint64_t page)
{
    bool in_memory = vm->kernel && vm->kernel->files[file].in_memory;
    uint32_t share = share_of_file(&vm->shares, file, page, in_memory ? HOME_ZERO : HOME_FILE);
    return share ? share : vm_out_of_memory(vm);
}

/* Makes an entry that has neither frame nor slot a page of its region. */
static inline bool start_page(struct vm *vm, struct space *space, const struct region *region,
                              uint32_t entry)
{
    struct pte *pte = &space->pmt.entries[entry];
    if (!region->writable)
        pte->flags |= PTE_READ_ONLY;
    if (region_starts_as_zeros(region)) {
        space->fmt.homes[entry] = home_make(HOME_ZERO, 0);
        vm->counters.stack_growths += region->type == REGION_STACK;
    } else if (region->type != REGION_DATA) {
        if (region->type != REGION_SHARED_FILE)
            pte->flags |= PTE_COPY;
        uint64_t page = region_file_page(region, space->pmt.pages[entry]);
        if (!join(vm, space, entry, space_file_page(vm, region->file, page)))
            return false;
    }
    if (vm->config.verify)
        space->tokens[entry] = token_at_home(vm, space, entry);
    return true;
}

static inline uint32_t add_page(struct vm *vm, struct space *space, const struct region *region,
                                uint64_t page)
{
    uint32_t entry = add_entry(vm, space, page);
    return entry && start_page(vm, space, region, entry) ? entry : 0;
}

/*
 * Under Linux a page needs page tables, and a file's page brings entries for all that a fault on it
 * may map. So which entries a process has does not depend on what was in memory when.
 */
static NOINLINE uint32_t add_linux_page(struct vm *vm, struct space *space,
                                        const struct region *region, uint64_t page)
{
    if (!tables_cover(vm, space, page))
        return 0;
    if (region_starts_as_zeros(region) || region->type == REGION_DATA)
        return add_page(vm, space, region, page);
    uint64_t first = max_u64(page & ~(uint64_t)(FAULT_AROUND - 1), region->first);
    uint64_t last = min_u64(page | (FAULT_AROUND - 1), region->last);
    for (uint64_t i = 0; i <= last - first; i++)
        if (!pmt_find(&space->pmt, first + i) && !add_page(vm, space, region, first + i))
            return 0;
    return pmt_find(&space->pmt, page);
}

uint32_t space_touch(struct vm *vm, struct space *space, uint64_t page)
{
    uint32_t entry = pmt_find(&space->pmt, page);
    const struct region *region = entry ? NULL : space_region(space, page);
    if (!region)
        return entry;
    return UNLIKELY(vm->kernel) ? add_linux_page(vm, space, region, page)
                                : add_page(vm, space, region, page);
}

/* Turns a private page into a shared one with one member, copied on write. */
static bool share_private(struct vm *vm, struct space *space, uint32_t entry)
{
    uint32_t number = share_create(&vm->shares, space->fmt.homes[entry]);
    wset_count(vm, space, entry, -1);
    if (!join(vm, space, entry, number))
        return false;
    wset_count(vm, space, entry, +1);

    struct shared_page *share = &vm->shares.pages[number];
    struct pte *pte = &space->pmt.entries[entry];
    pte->flags |= PTE_COPY;
    pte_clear(pte, PTE_WRITABLE | PTE_QUICK);
    mmu_refresh(vm, space, entry, 0);
    slots_assign(&vm->swap, share->home, SHARED_OWNER, number);
    share->frame = pte->frame;
    share->pool = space->pool;
    share->resident = pte->flags & PTE_MAPPED;
    if (share->resident) {
        if (!(vm->mbt.bits[pte->frame] & FRAME_USED))
            pte_clear(pte, PTE_YOUNG);
        vm->mbt.rows[pte->frame].owner = SHARED_OWNER;
        vm->mbt.rows[pte->frame].entry = number;
        share_add_mapper(&vm->shares, home_number(space->fmt.homes[entry]));
    }
    return true;
}

/* Gives a child the same entry, for the same page. */
static bool inherit(struct vm *vm, struct space *child, struct space *parent, uint32_t entry)
{
    uint64_t page = parent->pmt.pages[entry];
    if (!add_entry(vm, child, page) || (vm->kernel && !tables_cover(vm, child, page)))
        return false;
    if (vm->kernel && entry_is_blank(parent, entry)) {
        child->fmt.homes[entry] = parent->fmt.homes[entry];
    } else {
        if (!entry_share(vm, parent, entry) && !share_private(vm, parent, entry))
            return false;
        if (!join(vm, child, entry, (uint32_t)(entry_share(vm, parent, entry) - vm->shares.pages)))
            return false;
    }
    struct pte pte = parent->pmt.entries[entry];
    child->pmt.entries[entry].flags = pte.flags & (PTE_READ_ONLY | PTE_COPY | PTE_SEEN);
    if (vm->config.verify)
        child->tokens[entry] = parent->tokens[entry];
    if (pte.flags & PTE_PRESENT) {
        page_map(vm, child, entry, pte.frame);
        mmu_validate(vm, child, entry);
    }
    return true;
}

bool space_fork(struct vm *vm, struct space *child, struct space *parent)
{
    if (!space_open(vm, child, &parent->image))
        return false;
    child->program = parent->program;
    child->forked = true;
    for (uint32_t entry = 1; entry < parent->pmt.count; entry++)
        if (!inherit(vm, child, parent, entry))
            return false;
    return !vm->failed;
}

/* Its last member takes over a shared page that is present. */
static void adopt(struct vm *vm, struct space *space, uint32_t entry)
{
    struct shared_page *share = entry_share(vm, space, entry);
    struct pte *pte = &space->pmt.entries[entry];
    uint32_t member = home_number(space->fmt.homes[entry]);
    if (share->pool != space->pool)
        pager_move(vm, pte->frame, space->pool);
    share_remove_mapper(&vm->shares, member);
    vm->mbt.rows[pte->frame].owner = space->pid & SHARED_OWNER;
    vm->mbt.rows[pte->frame].entry = entry;
    space->fmt.homes[entry] = share->home;
    slots_assign(&vm->swap, share->home, space->pid, entry);
    share_leave(&vm->shares, member);
    pte->flags |= PTE_WRITABLE;
    mmu_refresh(vm, space, entry, 0);
}

void space_forget_shared(struct vm *vm, struct shared_page *share)
{
    if (share->resident)
        pager_discard(vm, share->frame);
    swap_release(&vm->swap, share->home);
    if (home_kind(share->home) == HOME_SWAP)
        share->home = home_make(HOME_ZERO, 0);
}

/* Whether a file's page outlives its last member: in Linux's page cache, or to be written. */
static bool file_needs(const struct vm *vm, const struct shared_page *share)
{
    if (share->file == NO_FILE)
        return false;
    if (vm->kernel)
        return !vm->kernel->files[share->file].removed;
    return share->resident && vm->mbt.bits[share->frame] & FRAME_DIRTY;
}

/* Leaves a shared page. The last to leave frees it, unless its file needs it. */
static void abandon(struct vm *vm, struct space *space, uint32_t entry)
{
    struct shared_page *share = entry_share(vm, space, entry);
    struct pte *pte = &space->pmt.entries[entry];
    if (share->members > 1 || file_needs(vm, share)) {
        page_leave_shared(vm, space, entry);
    } else {
        if (pte->flags & PTE_PINNED)
            page_unpin(vm, pte);
        if (pte->flags & PTE_MAPPED)
            page_unmap(vm, space, entry);
        space_forget_shared(vm, share);
    }
    share_leave(&vm->shares, home_number(space->fmt.homes[entry]));
    space->fmt.homes[entry] = home_make(HOME_ZERO, 0);
}

void space_unshare(struct vm *vm, struct space *space, uint32_t entry, bool keep)
{
    wset_count(vm, space, entry, -1);
    if (keep)
        adopt(vm, space, entry);
    else
        abandon(vm, space, entry);
    pte_clear(&space->pmt.entries[entry], PTE_COPY);
    wset_count(vm, space, entry, +1);
}

void space_free_tables(struct vm *vm, struct space *space)
{
    struct working_set *set = &space->working_set;
    if (space->table)
        vm->layout.ops->close(&vm->layout, space->table);
    for (unsigned level = 0; level < TLB_LEVELS; level++) {
        free(space->places[level].of);
        space->places[level] = (struct tlb_places){0};
    }
    tables_free(space);
    pmt_free(&space->pmt);
    free(space->fmt.homes);
    free(space->tokens);
    free(space->table_frames);
    free(set->listed);
    free(set->recency);
    space->fmt = (struct fmt){0};
    space->table = space->tokens = NULL;
    space->table_frames = NULL;
    space->token_capacity = space->table_frame_count = 0;
    *set =
        (struct working_set){.since = set->since, .area = set->area, .exact_area = set->exact_area};
}

static inline void release_page(struct vm *vm, struct space *space, uint32_t entry)
{
    struct pte pte = space->pmt.entries[entry];
    if (entry_share(vm, space, entry)) {
        abandon(vm, space, entry);
        return;
    }
    swap_release(&vm->swap, space->fmt.homes[entry]);
    if (pte.flags & PTE_MAPPED) {
        page_unmap(vm, space, entry);
        pager_discard(vm, pte.frame);
    }
}

void space_blank_page(struct vm *vm, struct space *space, uint32_t entry)
{
    assert(!vm->timed); /* it would have to leave its working set */
    release_page(vm, space, entry);
    space->pmt.entries[entry] = (struct pte){0};
    space->fmt.homes[entry] = home_make(HOME_ZERO, 0);
}

void space_reset_page(struct vm *vm, struct space *space, uint32_t entry)
{
    space_blank_page(vm, space, entry);
    start_page(vm, space, space_region(space, space->pmt.pages[entry]), entry);
}

void space_close(struct vm *vm, struct space *space)
{
    wset_clear(vm, space);
    for (uint32_t entry = 1; entry < space->pmt.count; entry++)
        release_page(vm, space, entry);
    for (size_t i = 0; i < space->table_frame_count; i++, vm->os_frames--)
        mbt_give_free(&vm->mbt, space->table_frames[i]);
    space_free_tables(vm, space);
    space->attempt = 0;
    space->pff_limit = 0;
    if (vm->pmtar.base == space)
        vm->pmtar.base = NULL;
}

void space_end(struct vm *vm, struct space *space)
{
    space_close(vm, space);
    space->active = false;
    space_claim(vm, space);
    if (vm->config.scope == SCOPE_PROCESS)
        pool_retire(&vm->pools, space->pool);
}
