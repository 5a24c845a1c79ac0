/* One address's translation, and the picture of memory. */
#include "sched/inspect.h"

#include "sched/state.h"
#include "vm/io/backing.h"
#include "vm/mmu/mmu.h"
#include "vm/owners.h"
#include <inttypes.h>
#include <stdio.h>

/* A page that the process has not touched may still be in memory, as part of a file. */
static bool untouched_is_minor(const struct vm *vm, const struct region *region, uint64_t page)
{
    if (region->type == REGION_DATA || region_starts_as_zeros(region))
        return region->type != REGION_DATA;
    const struct pmt *file = &vm->shares.files[region->file];
    uint32_t entry = pmt_find(file, page - region->first);
    return entry && vm->shares.pages[file->entries[entry].frame].resident;
}

static void translate_untouched(const struct vm *vm, const struct region *region,
                                struct translation *out)
{
    out->outcome = untouched_is_minor(vm, region, out->page) ? "minor-fault" : "major-fault";
    backing_describe(region, out->page,
                     home_make(region_starts_as_zeros(region) ? HOME_ZERO : HOME_FILE, 0),
                     out->backing, sizeof out->backing);
}

struct walk {
    const struct vm *vm;
    struct translation *out;
};

static void note_access(void *context, const struct layout_slot *slot)
{
    const struct walk *walk = context;
    if (walk->out->walk_length == MAX_WALK)
        return;
    struct walk_access *access = &walk->out->walk[walk->out->walk_length++];
    if (slot->place == IN_TABLE)
        snprintf(access->place, sizeof access->place, "level %u, entry %" PRIu64, slot->level,
                 slot->index);
    else if (slot->place == IN_BUCKET)
        snprintf(access->place, sizeof access->place, "bucket %" PRIu64, slot->index);
    else
        snprintf(access->place, sizeof access->place, "row %" PRIu32, slot->row);
    if (slot->holds == SLOT_PAGE)
        snprintf(access->holds, sizeof access->holds,
                 "page %" PRIu64 " of process %" PRIu32 ", in frame %" PRIu32, slot->page,
                 slot->pid, walk->vm->spaces[slot->pid]->pmt.entries[slot->entry].frame);
    else if (slot->holds == SLOT_EMPTY)
        snprintf(access->holds, sizeof access->holds, "empty");
    else if (slot->place == IN_TABLE)
        snprintf(access->holds, sizeof access->holds, "a table of level %u", slot->level + 1);
    else
        snprintf(access->holds, sizeof access->holds, "a chain from row %" PRIu32, slot->next);
}

static void describe_walk(const struct vm *vm, const struct space *space, struct translation *out)
{
    const struct layout *layout = &vm->layout;
    if (layout->ops)
        layout->ops->visit(layout, space->table,
                           &(struct layout_visit){true, space->pid, out->page, note_access,
                                                  &(struct walk){vm, out}});
    if (layout->ops == &layout_multilevel && space->table)
        out->levels = *layout_tree_levels(space->table);
}

bool sim_translate(const struct sim *sim, uint32_t pid, uint64_t address, struct translation *out,
                   struct error *err)
{
    const struct vm *vm = sim->vm;
    const struct pcb *process = sim_live_process(sim, pid, err);
    if (!process)
        return false;
    if (process->state == PROCESS_NEW)
        return error_input(err, "process %" PRIu32 " has not started yet; step the run first", pid);
    const struct space *space = process->space;
    uint64_t page_size = vm->config.page_size;
    *out = (struct translation){address / page_size, address % page_size,
                                .outcome = "addressing-fault"};
    describe_walk(vm, space, out);
    const struct region *region = space_region(space, out->page);
    if (!region)
        return true;
    out->region = region->name;
    uint32_t entry = pmt_find(&space->pmt, out->page);
    if (!entry) {
        translate_untouched(vm, region, out);
        return true;
    }

    uint32_t frame = entry_frame(vm, space, entry);
    uint32_t home = entry_home(vm, space, entry);
    backing_describe(region, out->page, home, out->backing, sizeof out->backing);
    out->resident = frame != NO_FRAME && vm->mbt.rows[frame].state != FRAME_TRANSIT;
    out->in_tlb = mmu_caches(vm, space, entry);
    out->outcome = space->pmt.entries[entry].flags & PTE_PRESENT   ? "present"
                   : out->resident || home_kind(home) == HOME_ZERO ? "minor-fault"
                                                                   : "major-fault";
    if (out->resident) {
        out->frame = frame;
        out->physical = frame * page_size + out->offset;
    }
    return true;
}

static struct map_cell map_frame(const struct vm *vm, uint32_t frame)
{
    struct frame row = vm->mbt.rows[frame];
    if (row.state <= FRAME_OS)
        return (struct map_cell){row.state == FRAME_OS ? MAP_OS : MAP_FREE, .pid = NO_PID};
    struct owner owner = first_owner(vm, frame);
    struct map_cell cell = {owner.next ? MAP_SHARED : MAP_OWNED,
                            owner.space ? owner.space->pid : NO_PID,
                            .page = owner.space ? owner.space->pmt.pages[owner.entry] : 0,
                            .used = vm->mbt.bits[frame] & FRAME_USED,
                            .dirty = vm->mbt.bits[frame] & FRAME_DIRTY,
                            .hand = row.state == FRAME_HELD && owner.space && vm->policy->hand &&
                                    vm->policy->hand(&pool_of_frame(vm, frame)->pool) == frame};
    if (row.state == FRAME_TRANSIT)
        cell.use = MAP_TRANSIT;
    else if (frame_is_queued(row))
        cell.use = MAP_RECLAIMABLE;
    return cell;
}

size_t sim_memory_map(const struct sim *sim, struct map_cell *cells, size_t room)
{
    uint64_t frames = sim->vm->mbt.frames;
    size_t count = min_u64(room, frames);
    for (size_t i = 0; i < count; i++)
        cells[i] = map_frame(sim->vm, (uint32_t)(i * frames / count));
    return count;
}
