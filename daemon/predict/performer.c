/* Performs a script's steps on one machine: a cgroup with a limit, on a host with room to spare. */
#include "predict/script.h"

#include "base/array.h"
#include "vm/linux/calls.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_FRAMES = 1024, BATCH = 256 };

/* A process's regions. They cover every page: what no file maps is heap. */
struct layout_of {
    struct region *regions;
    size_t count, capacity;
};

struct performer {
    struct vm *vm;
    uint64_t limit;
    struct layout_of *layouts; /* by process */
    size_t layout_capacity;
};

static const struct region all_heap = {"", REGION_HEAP, .last = UINT64_MAX, .writable = true};

struct performer *performer_create(const struct vm_config *config, uint64_t limit,
                                   struct error *err)
{
    struct vm_config machine = *config;
    machine.frames = FIRST_FRAMES;
    struct performer *performer = calloc(1, sizeof *performer);
    if (!performer) {
        error_memory(err);
        return NULL;
    }
    performer->limit = limit;
    performer->vm = vm_create(&machine, NULL, 0, 0, err);
    if (performer->vm)
        return performer;
    free(performer);
    return NULL;
}

void performer_destroy(struct performer *performer)
{
    if (!performer)
        return;
    for (size_t i = 0; i < performer->layout_capacity; i++)
        free(performer->layouts[i].regions);
    free(performer->layouts);
    vm_destroy(performer->vm);
    free(performer);
}

struct vm *performer_machine(const struct performer *performer)
{
    return performer->vm;
}

/* Gives a process, which is made if it is the next, a copy of some regions. */
static struct space *lay_out(struct performer *performer, uint32_t process, struct image image)
{
    struct vm *vm = performer->vm;
    if (!ARRAY_RESERVE_ZEROED(performer->layouts, performer->layout_capacity,
                              (size_t)process + 1) ||
        !ARRAY_RESERVE(performer->layouts[process].regions, performer->layouts[process].capacity,
                       image.region_count)) {
        vm_out_of_memory(vm);
        return NULL;
    }
    struct layout_of *layout = &performer->layouts[process];
    memcpy(layout->regions, image.regions, image.region_count * sizeof *image.regions);
    layout->count = image.region_count;
    return process < vm->space_count ? vm->spaces[process]
                                     : space_create(vm, &(struct claim){.limit = performer->limit});
}

static struct image image_of(const struct performer *performer, uint32_t process)
{
    return (struct image){performer->layouts[process].regions, performer->layouts[process].count};
}

static void exec(struct performer *performer, uint32_t process)
{
    struct vm *vm = performer->vm;
    if (process < vm->space_count)
        space_close(vm, vm->spaces[process]);
    struct space *space = lay_out(performer, process, (struct image){&all_heap, 1});
    struct image image = space ? image_of(performer, process) : (struct image){0};
    if (!space)
        return;
    space->forked = process > 0; /* a child of vfork has had no space until now */
    space_open(vm, space, &image);
}

static void fork_from(struct performer *performer, uint32_t process, uint32_t parent)
{
    struct space *space = lay_out(performer, process, image_of(performer, parent));
    if (space && space_fork(performer->vm, space, performer->vm->spaces[parent]))
        space->image = image_of(performer, process);
}

/* The part of a region from `first` on. */
static struct region region_from(struct region region, uint64_t first)
{
    region.offset = region_file_page(&region, first);
    region.first = first;
    return region;
}

/* Lays a region over whatever was there. Heap joins the heap beside it. */
static void paint(struct performer *performer, struct space *space, struct region region)
{
    struct layout_of *layout = &performer->layouts[space->pid];
    bool heap = region.type == REGION_HEAP;
    const struct region *low = space_region(space, region.first - (heap && region.first > 0));
    const struct region *high = space_region(space, region.last + heap);
    region.first = heap && low->type == REGION_HEAP ? low->first : region.first;
    region.last = heap && high->type == REGION_HEAP ? high->last : region.last;

    struct region parts[3];
    size_t count = 0;
    if (low->first < region.first) {
        parts[count] = *low;
        parts[count++].last = region.first - 1;
    }
    parts[count++] = region;
    if (high->last > region.last)
        parts[count++] = region_from(*high, region.last + 1);

    size_t before = (size_t)(low - layout->regions);
    size_t after = (size_t)(high - layout->regions) + 1;
    if (!ARRAY_RESERVE(layout->regions, layout->capacity, layout->count + 2)) {
        vm_out_of_memory(performer->vm);
        return;
    }
    memmove(layout->regions + before + count, layout->regions + after,
            (layout->count - after) * sizeof region);
    memcpy(layout->regions + before, parts, count * sizeof region);
    layout->count = before + count + (layout->count - after);
    space->image = image_of(performer, space->pid);
}

static void map(struct performer *performer, struct space *space, const struct step *step)
{
    paint(performer, space,
          (struct region){"", (enum region_type)step->detail, step->first, step->last,
                          .writable = true, .file = step->file, .offset = step->other});
    call_reset(performer->vm, space, step->first, step->last);
}

static void run(struct vm *vm, struct space *space, const struct step *step)
{
    const uint64_t *pages = (const uint64_t *)(step + 1);
    const uint32_t *references = (const uint32_t *)(pages + step->first);
    for (size_t i = 0; i < step->first; i++)
        if (!space_touch(vm, space, pages[i]))
            return;
    vm_switch(vm, space);
    /* Every entry is known and the machine has no TLB, so it never asks for a page's number. */
    static const uint64_t no_pages[BATCH];
    uint32_t entry[BATCH];
    uint8_t write[BATCH];
    for (size_t at = 0, done; at < step->last && !vm->failed && !vm->kernel->kills; at += BATCH) {
        size_t count = min_u64(step->last - at, BATCH);
        for (size_t i = 0; i < count; i++) {
            entry[i] = references[at + i] >> 1;
            write[i] = references[at + i] & 1;
        }
        vm_run(vm, &(struct reference_run){no_pages, write, entry, count, 0}, &done);
    }
}

static void resize_file(struct vm *vm, uint32_t file, uint64_t pages)
{
    struct cached_file *state = &vm->kernel->files[file];
    if (pages < state->pages)
        call_drop(vm, file, pages, state->pages - 1, true);
    state->pages = pages;
}

static void do_file_step(struct vm *vm, const struct step *step)
{
    struct space *space = vm->spaces[step->process];
    switch (step->kind) {
    case STEP_READ:
        call_read(vm, space, step->file, step->first, step->last, step->other, step->detail);
        break;
    case STEP_WRITE:
        for (uint64_t page = step->first; page <= step->last && !vm->failed; page++)
            call_write(vm, space, step->file, page, step->detail);
        break;
    case STEP_FETCH:
        cache_fetch(vm, space, step->file, step->first, step->last - step->first + 1);
        break;
    case STEP_DROP:
        call_drop(vm, step->file, step->first, step->last, false);
        break;
    case STEP_RESIZE:
        resize_file(vm, step->file, step->first);
        break;
    case STEP_REMOVE:
        call_drop(vm, step->file, 0, UINT64_MAX, true);
        vm->kernel->files[step->file].removed = true;
        break;
    default:
        assert(step->kind == STEP_ADVISE);
        vm->kernel->files[step->file].advice = (enum access_advice)step->detail;
    }
}

void performer_do(struct performer *performer, const struct step *step)
{
    struct vm *vm = performer->vm;
    switch (step->kind) {
    case STEP_RUN:
        run(vm, vm->spaces[step->process], step);
        break;
    case STEP_EXEC:
        exec(performer, step->process);
        break;
    case STEP_FORK:
        fork_from(performer, step->process, (uint32_t)step->other);
        break;
    case STEP_EXIT:
        space_end(vm, vm->spaces[step->process]);
        break;
    case STEP_CHARGE:
        tables_charge(vm, vm->spaces[step->process], step->first, step->last);
        break;
    case STEP_MAP:
        map(performer, vm->spaces[step->process], step);
        break;
    case STEP_RESET:
        call_reset(vm, vm->spaces[step->process], step->first, step->last);
        break;
    case STEP_MOVE:
        call_move(vm, vm->spaces[step->process], step->first, step->last, step->other);
        break;
    case STEP_ADD_FILE:
        call_add_file(vm, step->first, step->detail);
        break;
    default:
        do_file_step(vm, step);
    }
}
