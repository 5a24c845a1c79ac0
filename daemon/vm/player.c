#include "vm/player.h"

#include "base/array.h"
#include "vm/owners.h"
#include <assert.h>
#include <stdlib.h>

enum {
    BATCH = 256,         /* references looked up ahead */
    FIRST_FRAMES = 1024, /* of a machine that grows for a variable-space policy */
};

/* What a variable-space policy has cost one process. */
struct usage {
    uint64_t space_time, peak;
};

struct player {
    struct vm *vm;
    bool variable;
    struct usage *usage; /* by process */
    size_t usage_capacity;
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
    };
    struct player *player = calloc(1, sizeof *player);
    if (!player) {
        error_memory(err);
        return NULL;
    }
    player->variable = variable;
    player->vm = vm_create(&machine, NULL, config->seed, 0, err);
    if (!player->vm) {
        free(player);
        return NULL;
    }
    player->vm->host.next_use = config->next_use;
    return player;
}

void player_destroy(struct player *player)
{
    if (!player)
        return;
    vm_destroy(player->vm);
    free(player->usage);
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

static bool grow(struct vm *vm)
{
    if (vm->mbt.frames >= MAX_FRAMES) {
        vm->failed = true;
        return error_input(&vm->error, "the window holds more than the limit of %d pages",
                           MAX_FRAMES);
    }
    vm->failed = !vm_resize(vm, 2 * vm->mbt.frames, &vm->error);
    return !vm->failed;
}

/* One reference at a time, in memory that never runs short. */
static bool play_variable(struct player *player, struct reference_run run)
{
    struct vm *vm = player->vm;
    struct space *space = vm->pmtar.base;
    struct usage *usage = &player->usage[space->pid];
    for (size_t i = 0; i < run.count; i++) {
        size_t done;
        if (vm->mbt.free_count == 0 && !grow(vm))
            return false;
        if (vm_run(vm, &(struct reference_run){run.page + i, run.write + i, run.entry + i, 1},
                   &done) != OUTCOME_DONE)
            return false;
        usage->space_time += space->counters.resident;
        usage->peak = max_u64(usage->peak, space->counters.resident);
    }
    return true;
}

static bool play(struct player *player, uint32_t process, const uint64_t *page,
                 const uint8_t *write, size_t count)
{
    struct vm *vm = player->vm;
    while (process >= vm->space_count)
        if (!add_process(player))
            return false;
    struct space *space = vm->spaces[process];
    vm_switch(vm, space);
    uint32_t entry[BATCH];
    vm_look_up(vm, space, page, entry, count);
    struct reference_run run = {page, write, entry, count};
    size_t done;
    return player->variable ? play_variable(player, run) : vm_run(vm, &run, &done) == OUTCOME_DONE;
}

bool player_feed(struct player *player, const struct refs *batch, struct error *err)
{
    for (size_t at = 0; at < batch->count;) {
        size_t end = min_u64(batch->count, at + BATCH);
        uint32_t process = batch->process ? batch->process[at] : 0;
        for (size_t i = at; batch->process && i < end; i++)
            if (batch->process[i] != process)
                end = i;
        if (!play(player, process, batch->page + at, batch->write + at, end - at)) {
            *err = player->vm->error;
            return false;
        }
        at = end;
    }
    return true;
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
        .pages = space->pmt.count - 1,
        .peak_frames = player->usage[process].peak,
        .space_time = player->usage[process].space_time,
    };
}

void player_totals(const struct player *player, struct player_counts *counts)
{
    /* Free frames go lowest first, so those ever used are the most ever in use at once. */
    *counts = (struct player_counts){.peak_frames = player->vm->mbt.fresh};
    for (uint32_t process = 0; process < player_process_count(player); process++) {
        struct player_counts own;
        player_process(player, process, &own);
        counts->references += own.references;
        counts->faults += own.faults;
        counts->minor_faults += own.minor_faults;
        counts->writes += own.writes;
        counts->pages += own.pages;
        counts->space_time += own.space_time;
    }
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
