#include "vm/player_inside.h"

#include "base/array.h"
#include "vm/hits.h"
#include <assert.h>
#include <stdlib.h>

enum {
    BATCH = 256,         /* references looked up ahead */
    FIRST_FRAMES = 1024, /* of a machine that grows for a variable-space policy */
};

static const struct region everything = {.name = "data", .last = UINT64_MAX, .writable = true};

struct player *player_create(const struct player_config *config, struct error *err)
{
    bool variable = config->policy.policy->flags & POLICY_VARIABLE;
    assert(variable || config->frames > 0);
    struct vm_config machine = {
        .frames = variable ? FIRST_FRAMES : config->frames,
        .swap_slots = UINT64_MAX,
        .policy = config->policy,
        .scope = variable ? SCOPE_PROCESS : config->scope,
        .tlb = config->tlb,
        .tlb_policy = config->tlb_policy,
    };
    struct player *player = calloc(1, sizeof *player);
    if (!player) {
        error_memory(err);
        return NULL;
    }
    player->variable = variable;
    if (config->watcher)
        machine.policy.policy = watch_wrap(&player->watch, machine.policy.policy, config->watcher);
    player->vm = vm_create(&machine, NULL, config->seed, 0, err);
    if (!player->vm) {
        free(player);
        return NULL;
    }
    player->vm->host.next_use = config->next_use;
    /* As in the textbooks, only its eviction takes a page out of the TLB, and not a hand. */
    player->vm->host.watch_use = false;
    if (config->watcher)
        watch_attach(&player->watch, player->vm);
    return player;
}

void player_destroy(struct player *player)
{
    if (!player)
        return;
    vm_destroy(player->vm);
    free(player->usage);
    free(player->is_unused);
    free(player->watch.frames);
    free(player);
}

static bool add_process(struct player *player)
{
    struct vm *vm = player->vm;
    if (!ARRAY_RESERVE(player->usage, player->usage_capacity, vm->space_count + 1))
        return vm_out_of_memory(vm);
    player->usage[vm->space_count] = (struct usage){0};
    struct space *space = space_create(vm, &(struct claim){.job = (uint32_t)vm->space_count});
    return space && space_open(vm, space, &(struct image){&everything, 1});
}

/* A plain hit, which a variable-space policy hears of at once, since it may release a page. */
static inline bool make_hit(struct vm *vm, struct space *space, uint32_t entry, unsigned write)
{
    struct pte pte = space->pmt.entries[entry];
    uint32_t frame = pte.frame;
    if (!(pte.flags & PTE_PRESENT) || vm->hardware)
        return false;
    vm->mbt.bits[frame] |= (uint8_t)(FRAME_USED + write);
    vm->policy->hits(&space->pool->pool, &frame, 1);
    count_references(vm, space, 1);
    return !vm->failed;
}

/* One reference at a time, in memory that never runs short. */
static NOINLINE bool play_variable(struct player *player, struct reference_run run)
{
    struct vm *vm = player->vm;
    struct space *space = vm->pmtar.base;
    struct usage *usage = &player->usage[space->pid];
    for (size_t i = 0; i < run.count; i++) {
        if (!make_hit(vm, space, run.entry[i], run.write[i])) {
            struct reference_run one = {run.page + i, run.write + i, run.entry + i, 1, 0};
            size_t done;
            if (vm->failed || (vm->mbt.free_count == 0 && !vm_grow(vm)) ||
                vm_run(vm, &one, &done) != OUTCOME_DONE)
                return false;
        }
        usage->space_time += space->counters.resident;
        usage->peak = max_u64(usage->peak, space->counters.resident);
    }
    return true;
}

static bool play(struct player *player, uint32_t process, const uint64_t *page,
                 const uint8_t *write, size_t count, size_t beyond)
{
    struct vm *vm = player->vm;
    while (process >= vm->space_count)
        if (!add_process(player))
            return false;
    struct space *space = vm->spaces[process];
    if (vm->pmtar.base != space)
        vm_switch(vm, space);
    uint32_t entry[BATCH];
    vm_look_up(vm, space, page, entry, count);
    struct reference_run run = {page, write, entry, count, beyond};
    size_t done;
    return player->variable ? play_variable(player, run) : vm_run(vm, &run, &done) == OUTCOME_DONE;
}

/* Plays a batch's references from `at` up to `stop`. */
static bool play_part(struct player *player, const struct refs *batch, size_t at, size_t stop,
                      struct error *err)
{
    while (at < stop) {
        size_t end = min_u64(stop, at + BATCH);
        uint32_t process = batch->process ? batch->process[at] : 0;
        for (size_t i = at; batch->process && i < end; i++)
            if (batch->process[i] != process)
                end = i;
        if (!play(player, process, batch->page + at, batch->write + at, end - at,
                  min_u64(BATCH, batch->count - end))) {
            *err = player->vm->error;
            return false;
        }
        at = end;
    }
    return true;
}

static NOINLINE void note_starting_pages(struct player *player, const struct refs *batch)
{
    for (size_t i = 0; i < batch->count && player->unused > 0; i++) {
        uint32_t entry = pmt_find(&player->vm->spaces[0]->pmt, batch->page[i]);
        if (entry <= player->starting && player->is_unused[entry] &&
            !(batch->process && batch->process[i])) {
            player->is_unused[entry] = false;
            player->unused--;
        }
    }
}

bool player_tick(struct player *player, unsigned ticks)
{
    struct vm *vm = player->vm;
    for (size_t i = 0; vm->policy->tick && i < vm->pools.count; i++)
        for (unsigned tick = 0; vm->pools.all[i] && tick < ticks; tick++)
            vm->policy->tick(&vm->pools.all[i]->pool);
    return vm->policy->tick != NULL;
}

bool player_feed(struct player *player, const struct refs *batch, struct error *err)
{
    if (UNLIKELY(player->unused))
        note_starting_pages(player, batch);
    size_t at = 0;
    for (size_t i = 0; batch->ticks && i < batch->count; i++) {
        if (!batch->ticks[i])
            continue;
        if (!play_part(player, batch, at, i, err))
            return false;
        player_tick(player, batch->ticks[i]);
        at = i;
    }
    return play_part(player, batch, at, batch->count, err);
}

static void insert_nothing(struct pool *pool, uint32_t frame, uint32_t hint)
{
    (void)pool, (void)frame, (void)hint;
}

/* The pager loads the pages behind the policy's back, and the policy then takes them in its order.
 */
bool player_start(struct player *player, const struct refs *pages, struct page_past *pasts,
                  struct error *err)
{
    struct vm *vm = player->vm;
    const struct policy *policy = vm->policy;
    const struct policy absent = {.flags = policy->flags, .insert = insert_nothing};
    assert(vm->host.now == 0 && pages->count > 0 &&
           (player->variable || pages->count <= vm->mbt.frames));
    bool loaded = add_process(player);
    while (loaded && vm->mbt.frames <= pages->count && player->variable)
        loaded = vm_grow(vm);
    if (!loaded) {
        *err = vm->error;
        return false;
    }
    vm->policy = &absent;
    loaded = player_feed(player, pages, err);
    vm->policy = policy;
    player->is_unused = calloc(pages->count + 1, sizeof *player->is_unused);
    if (!loaded || !player->is_unused)
        return loaded && error_memory(err);

    struct space *space = vm->spaces[0];
    player->starting = player->unused = (uint32_t)pages->count;
    for (uint32_t entry = 1; entry <= player->starting; entry++)
        player->is_unused[entry] = true;
    player->usage[0].space_time = 0;
    vm->host.now = space->counters.references = space->counters.major_faults = 0;
    tlb_flush(&vm->tlb[0]);
    return policy_start(policy, &space->pool->pool, pasts, pages->count, err) &&
           (!vm->host.out_of_memory || error_memory(err));
}

uint32_t player_process_count(const struct player *player)
{
    return (uint32_t)player->vm->space_count;
}

void player_process(const struct player *player, uint32_t process, struct player_counts *counts)
{
    assert(process < player->vm->space_count);
    const struct space *space = player->vm->spaces[process];
    *counts = (struct player_counts){
        .references = space->counters.references,
        .faults = space->counters.major_faults,
        .minor_faults = space->counters.minor_faults,
        .writes = space->counters.page_outs,
        .pages = space->pmt.count - 1 - (process == 0 ? player->unused : 0),
        .first_uses = space->pmt.count - 1 - (process == 0 ? player->starting : 0),
        .peak_frames = player->usage[process].peak,
        .space_time = player->usage[process].space_time,
    };
}

void player_totals(const struct player *player, struct player_counts *counts)
{
    /* Free frames go lowest first, so those ever used are the most ever in use at once. */
    *counts = (struct player_counts){
        .peak_frames = player->vm->mbt.fresh,
        .tlb_hits = player->vm->counters.tlb_hits,
        .ticks = player->vm->host.ticks,
    };
    for (uint32_t process = 0; process < player_process_count(player); process++) {
        struct player_counts own;
        player_process(player, process, &own);
        counts->references += own.references;
        counts->faults += own.faults;
        counts->minor_faults += own.minor_faults;
        counts->writes += own.writes;
        counts->pages += own.pages;
        counts->space_time += own.space_time;
        counts->first_uses += own.first_uses;
    }
    counts->replacements = counts->faults - (counts->peak_frames - player->starting);
}

void player_frame(const struct player *player, uint32_t frame, struct player_frame *view)
{
    const struct vm *vm = player->vm;
    *view = (struct player_frame){0};
    if (frame >= vm->mbt.frames || vm->mbt.rows[frame].state != FRAME_HELD)
        return;
    struct frame row = vm->mbt.rows[frame]; /* a player shares no pages */
    struct owner owner = {vm->spaces[row.owner], row.entry, 0};
    *view = (struct player_frame){
        .occupied = true,
        .used = vm->mbt.bits[frame] & FRAME_USED,
        .dirty = vm->mbt.bits[frame] & FRAME_DIRTY,
        .valid = owner_pte(owner)->flags & PTE_PRESENT,
        .hand = vm->policy->hand && vm->policy->hand(&owner.space->pool->pool) == frame,
        .process = owner.space->pid,
        .page = owner.space->pmt.pages[owner.entry],
    };
}
