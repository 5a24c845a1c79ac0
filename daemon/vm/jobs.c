/*
 * The given state is reached by real references, so that every policy knows of it in its own way.
 * At first the OS has every frame. It gives up one, and the page that belongs there is referenced,
 * which loads it into the only free frame; then again, until its use count is met. When all pages
 * are in, the bits are set as given and the frames that should be free are freed.
 */
#include "vm/jobs.h"

#include "vm/pager.h"
#include <stdlib.h>
#include <string.h>

struct jobs {
    struct vm *vm;
    struct region *regions;   /* by job */
    struct job_frame *frames; /* as they were after the last reference */
};

static enum outcome play(struct vm *vm, uint32_t job, uint64_t page, uint8_t write)
{
    uint32_t entry = 0;
    size_t done;
    vm_switch(vm, vm->spaces[job]);
    vm_look_up(vm, vm->spaces[job], &page, &entry, 1);
    return vm_run(vm, &(struct reference_run){&page, &write, &entry, 1, 0}, &done);
}

static bool add_job(struct jobs *jobs, const struct jobs_config *config, uint32_t job)
{
    struct claim claim = {.job = job};
    for (uint32_t i = 0; i < config->order_count; i++)
        claim.frames += config->frames[config->order[i]].job == job;
    claim.frames = max_u64(claim.frames, 1);
    jobs->regions[job] =
        (struct region){.name = "data", .last = config->pages[job] - 1, .writable = true};
    struct space *space = space_create(jobs->vm, &claim);
    return space && space_open(jobs->vm, space, &(struct image){&jobs->regions[job], 1});
}

static void take_from_os(struct vm *vm, uint32_t frame)
{
    vm->os_frames--;
    mbt_give_free(&vm->mbt, frame);
}

static bool place_pages(struct vm *vm, const struct jobs_config *config)
{
    while (vm->os_frames < config->frame_count)
        pager_take_for_os(vm);
    for (uint32_t i = 0; i < config->order_count; i++) {
        const struct job_frame *given = &config->frames[config->order[i]];
        take_from_os(vm, config->order[i]);
        for (uint64_t use = 0; use < given->uses; use++)
            if (play(vm, given->job, given->page, false) != OUTCOME_DONE)
                return false;
    }
    for (uint32_t frame = 0; frame < config->frame_count; frame++) {
        const struct job_frame *given = &config->frames[frame];
        if (given->holds == HOLDS_NOTHING)
            take_from_os(vm, frame);
        vm->mbt.bits[frame] &= (uint8_t) ~(FRAME_USED | FRAME_DIRTY);
        vm->mbt.bits[frame] |=
            (uint8_t)((given->used ? FRAME_USED : 0) | (given->dirty ? FRAME_DIRTY : 0));
    }
    return true;
}

static bool set_up(struct jobs *jobs, const struct jobs_config *config, struct error *err)
{
    struct vm_config machine = {.frames = config->frame_count,
                                .swap_slots = UINT64_MAX,
                                .policy = config->policy,
                                .scope = config->scope};
    for (uint32_t frame = 0; frame < config->frame_count; frame++)
        machine.os_frames += config->frames[frame].holds == HOLDS_OS;
    if (machine.os_frames == machine.frames)
        return error_input(err, "the OS has every frame");
    jobs->regions = calloc(config->job_count, sizeof *jobs->regions);
    jobs->frames = calloc(config->frame_count, sizeof *jobs->frames);
    if (!jobs->regions || !jobs->frames)
        return error_memory(err);
    memcpy(jobs->frames, config->frames, config->frame_count * sizeof *jobs->frames);
    jobs->vm = vm_create(&machine, NULL, config->seed, 0, err);
    bool ok = jobs->vm != NULL;
    for (uint32_t job = 0; ok && job < config->job_count; job++)
        ok = add_job(jobs, config, job);
    if (ok && place_pages(jobs->vm, config))
        return vm_check(jobs->vm, err);
    if (jobs->vm)
        *err = jobs->vm->error;
    return false;
}

struct jobs *jobs_create(const struct jobs_config *config, struct error *err)
{
    struct jobs *jobs = calloc(1, sizeof *jobs);
    if (jobs ? set_up(jobs, config, err) : error_memory(err))
        return jobs;
    jobs_destroy(jobs);
    return NULL;
}

void jobs_destroy(struct jobs *jobs)
{
    if (!jobs)
        return;
    vm_destroy(jobs->vm);
    free(jobs->regions);
    free(jobs->frames);
    free(jobs);
}

static uint64_t pages_written(const struct vm *vm)
{
    uint64_t pages = 0;
    for (size_t job = 0; job < vm->space_count; job++)
        pages += vm->spaces[job]->counters.page_outs;
    return pages;
}

bool jobs_reference(struct jobs *jobs, struct job_reference *reference, struct error *err)
{
    struct vm *vm = jobs->vm;
    uint64_t writes = pages_written(vm);
    bool absent = jobs_page(jobs, reference->job, reference->page) == NO_FRAME;
    enum outcome outcome = play(vm, reference->job, reference->page, reference->write);
    if (outcome == OUTCOME_ADDRESSING) {
        vm->spaces[reference->job]->attempt = 0; /* the job goes on, as it does on paper */
        reference->outcome = JOB_ADDRESSING_FAULT;
        return true;
    }
    if (outcome != OUTCOME_DONE) {
        *err = vm->error;
        return false;
    }
    reference->frame = jobs_page(jobs, reference->job, reference->page);
    reference->outcome = absent ? JOB_FAULT : JOB_HIT;
    reference->writes = pages_written(vm) - writes;
    struct job_frame *row = &jobs->frames[reference->frame];
    if (reference->outcome == JOB_FAULT) {
        reference->replaced = *row;
        row->uses = 0;
    }
    row->uses++;
    for (uint32_t frame = 0; frame < vm->mbt.frames; frame++)
        jobs->frames[frame] = jobs_frame(jobs, frame);
    return true;
}

struct job_frame jobs_frame(const struct jobs *jobs, uint32_t frame)
{
    const struct vm *vm = jobs->vm;
    struct frame row = vm->mbt.rows[frame];
    if (row.state != FRAME_HELD)
        return (struct job_frame){.holds = row.state == FRAME_OS ? HOLDS_OS : HOLDS_NOTHING};
    const struct space *space = vm->spaces[row.owner];
    return (struct job_frame){
        .holds = HOLDS_PAGE,
        .job = space->pid,
        .page = (uint32_t)space->pmt.pages[row.entry],
        .uses = jobs->frames[frame].uses,
        .used = vm->mbt.bits[frame] & FRAME_USED,
        .dirty = vm->mbt.bits[frame] & FRAME_DIRTY,
        .hand = vm->policy->hand && vm->policy->hand(&space->pool->pool) == frame,
    };
}

uint32_t jobs_page(const struct jobs *jobs, uint32_t job, uint64_t page)
{
    const struct pmt *pmt = &jobs->vm->spaces[job]->pmt;
    const struct pte *pte = &pmt->entries[pmt_find(pmt, page)];
    return pte->flags & PTE_MAPPED ? pte->frame : NO_FRAME;
}
