/* Making a simulation, and steering it. */
#include "sched/cpu.h"
#include "sched/process.h"
#include "vm/wset.h"
#include <inttypes.h>
#include <stdlib.h>

static uint64_t in_references(const struct system_config *settings, uint64_t time)
{
    return max_u64(time / settings->access_time, 1);
}

static void set_window(struct sim *sim)
{
    const struct system_config *settings = &sim->settings;
    wset_configure(sim->vm, in_references(settings, system_window(settings)),
                   in_references(settings, settings->scan));
}

static struct swapper_config swapper_config_of(const struct system_config *settings)
{
    return (struct swapper_config){
        .control = settings->load_control,
        .pure = settings->paging == PAGING_PURE,
        .auto_window = settings->window == 0,
        .prepage = settings->prepage,
        .turn = settings->turn,
        .min_free = settings->min_free,
        .quantum = settings->quantum,
        .access_time = settings->access_time,
    };
}

static void log_decision(void *context, uint32_t pid, const char *kind, const char *reason,
                         const char *text)
{
    struct sim *sim = context;
    sim_log(sim, sim->processes[pid], kind, reason, "%s", text);
}

/* In a very small memory a few unlucky faults would pass for an episode, so there is a floor. */
static void set_reload_time(struct sim *sim)
{
    enum { LEAST_PAGES = 100 };
    __uint128_t time =
        (__uint128_t)max_u64(vm_usable(sim->vm), LEAST_PAGES) * 2 * sim->settings.disk_time;
    sim->episodes.reload_ns = time < END_OF_TIME ? max_u64((uint64_t)time, 1) : END_OF_TIME;
}

static bool check_kind(const struct system_config *settings, const struct process_kind *kind,
                       struct error *err)
{
    struct image image = {kind->regions, kind->region_count};
    uint64_t frames = settings->vm.frames - settings->vm.os_frames;
    if (settings->paging == PAGING_PURE && image_is_unbounded(&image))
        return error_input(
            err, "pure paging loads a whole job first, and a trace does not say which pages "
                 "that is; use paging = demand");
    if (settings->paging == PAGING_PURE && pure_frames(kind->size, settings->vm.page_size) > frames)
        return error_input(err,
                           "pure paging needs %" PRIu64 " frames for its %" PRIu64
                           " pages and its PMT, "
                           "and the machine has %" PRIu64,
                           pure_frames(kind->size, settings->vm.page_size), kind->size, frames);
    return vm_accepts(&settings->vm, &image, err);
}

static struct vm *create_machine(const struct mix *mix, struct error *err)
{
    const struct system_config *settings = &mix->system;
    struct vm_config config = settings->vm;
    if (settings->paging == PAGING_PURE) {
        config.scope = SCOPE_GLOBAL;
        config.free_pool = config.free_pool_high = 0;
    }
    struct vm_timing timing = {
        .disk = {settings->disk_time, settings->disk_transfer,
                 settings->disk_distribution == DISK_EXPONENTIAL},
        .trap = settings->trap_time,
        .walk = settings->walk_time,
        .scan = settings->scan_time,
        .pff_interval = in_references(settings, settings->pff_interval),
        .exact_working_set = settings->exact_working_set,
    };
    return vm_create(&config, &timing, settings->seed, mix->file_count, err);
}

static bool populate(struct sim *sim)
{
    const struct mix *mix = sim->mix;
    sim->kinds = calloc(mix->kind_count + 1, sizeof *sim->kinds);
    if (!sim->kinds)
        return vm_out_of_memory(sim->vm);
    for (size_t i = 0; i < mix->kind_count; i++)
        sim->kinds[i].first_child = NO_KIND;
    for (uint32_t i = (uint32_t)mix->kind_count; i-- > 0;) {
        if (mix->kinds[i].parent == NO_KIND)
            continue;
        struct kind_state *parent = &sim->kinds[mix->kinds[i].parent];
        sim->kinds[i].next_sibling = parent->first_child;
        parent->first_child = i;
        parent->child_kinds++;
    }
    for (uint32_t i = 0; i < mix->kind_count; i++)
        for (uint64_t n = 0; mix->kinds[i].parent == NO_KIND && n < mix->kinds[i].count; n++)
            if (!process_create(sim, i, mix->kinds[i].start))
                return false;
    return true;
}

struct sim *sim_create(const struct mix *mix, const struct sim_observer *observer,
                       struct error *err)
{
    for (size_t i = 0; i < mix->kind_count; i++)
        if (!check_kind(&mix->system, &mix->kinds[i], err)) {
            error_prefix(err, "process %s", mix->kinds[i].name);
            return NULL;
        }
    struct sim *sim = calloc(1, sizeof *sim);
    if (!sim) {
        error_memory(err);
        return NULL;
    }
    sim->mix = mix;
    sim->settings = mix->system;
    if (observer)
        sim->observer = *observer;
    TAILQ_INIT(&sim->ready);
    TAILQ_INIT(&sim->frameless);
    sim->vm = create_machine(mix, err);
    if (sim->vm) {
        struct swapper_config config = swapper_config_of(&sim->settings);
        swapper_init(&sim->swapper, sim->vm, &config,
                     &(struct swapper_host){sim, cpu_suspend, cpu_resume, cpu_block, log_decision});
        set_window(sim);
        set_reload_time(sim);
        sim_plan_sample(sim);
        if (populate(sim))
            return sim;
        *err = sim->vm->error;
    }
    sim_destroy(sim);
    return NULL;
}

void sim_destroy(struct sim *sim)
{
    if (!sim)
        return;
    for (size_t pid = 0; pid < sim->process_count; pid++)
        process_free(sim->processes[pid]);
    for (size_t kind = 0; sim->kinds && kind < sim->mix->kind_count; kind++)
        free(sim->kinds[kind].responses.buckets);
    vm_destroy(sim->vm);
    slab_free(&sim->pcb_slab);
    free(sim->processes);
    free(sim->kinds);
    timers_free(&sim->timers);
    free(sim);
}

/* A change that failed half-way has failed the run, whose next advance says so too. */
static bool is_sound(const struct sim *sim, struct error *err)
{
    if (sim->vm->failed)
        *err = sim->vm->error;
    return !sim->vm->failed;
}

bool sim_spawn(struct sim *sim, uint32_t kind, uint32_t count, struct error *err)
{
    if (kind >= sim->mix->kind_count)
        return error_input(err, "the mix has no such kind of process");
    if (count > MAX_PROCESSES - sim->process_count)
        return error_input(err, "a run has at most %d processes, and this one has had %zu",
                           MAX_PROCESSES, sim->process_count);
    for (uint32_t i = 0; i < count && !sim->vm->failed; i++)
        process_create(sim, kind, sim_now(sim));
    return is_sound(sim, err);
}

struct pcb *sim_live_process(const struct sim *sim, uint32_t pid, struct error *err)
{
    if (pid >= sim->process_count)
        error_set(err, ERROR_INPUT,
                  "there is no process %" PRIu32 "; the run has had %zu, numbered from 0", pid,
                  sim->process_count);
    else if (sim->processes[pid]->state == PROCESS_ENDED)
        error_set(err, ERROR_INPUT, "process %" PRIu32 " has ended", pid);
    else
        return sim->processes[pid];
    return NULL;
}

bool sim_kill(struct sim *sim, uint32_t pid, struct error *err)
{
    struct pcb *process = is_sound(sim, err) ? sim_live_process(sim, pid, err) : NULL;
    if (!process)
        return false;
    sim_log(sim, process, "kill", "user", "it was killed on request, after %" PRIu64 " references",
            references_of(process));
    process_end(sim, process, "killed");
    return is_sound(sim, err);
}

const struct system_config *sim_settings(const struct sim *sim)
{
    return &sim->settings;
}

static bool resize(struct sim *sim, uint64_t frames, struct error *err)
{
    const struct vm_config *config = &sim->vm->config;
    uint64_t reserved = config->os_frames + config->free_pool_high;
    if (sim->settings.paging == PAGING_PURE)
        return error_input(err, "memory cannot change size under pure paging, which never evicts");
    if (frames <= reserved || frames > MAX_FRAMES)
        return error_input(err, "frames must be from %" PRIu64 " to %d", reserved + 1, MAX_FRAMES);
    return vm_resize(sim->vm, (uint32_t)frames, err);
}

bool sim_configure(struct sim *sim, const struct system_config *settings, struct error *err)
{
    struct system_config *own = &sim->settings;
    bool resized = settings->vm.frames != own->vm.frames;
    bool rescan = settings->scan != own->scan || settings->window != own->window;
    bool rebalance = resized || rescan || settings->load_control != own->load_control ||
                     settings->turn != own->turn;
    if (!is_sound(sim, err) || (resized && !resize(sim, settings->vm.frames, err)))
        return false;
    if (settings->vm.frames > own->vm.frames)
        episodes_note(&sim->episodes, RELIEF_FRAMES, sim_now(sim), settings->vm.frames);
    if (settings->load_control != own->load_control && settings->load_control != LOAD_NONE)
        episodes_note(&sim->episodes, RELIEF_LOAD_CONTROL, sim_now(sim), 0);
    if (resized)
        set_reload_time(sim);
    own->vm.frames = settings->vm.frames;
    own->load_control = settings->load_control;
    own->window = settings->window;
    own->scan = settings->scan;
    if (settings->quantum < own->quantum)
        sim->quantum_end = min_u64(sim->quantum_end, time_after(sim, settings->quantum));
    own->quantum = settings->quantum;
    own->prepage = settings->prepage;
    own->turn = settings->turn;
    own->min_free = settings->min_free;
    own->duration = settings->duration;
    if (settings->sample != own->sample) {
        own->sample = settings->sample;
        sim_plan_sample(sim);
    }
    set_window(sim);
    for (size_t pid = 0; rescan && pid < sim->process_count; pid++) {
        wset_restart_window(sim->processes[pid]->space);
        process_plan_scan(sim, sim->processes[pid]);
    }
    sim->swapper.config = swapper_config_of(own);
    if (rebalance)
        swapper_rebalance(&sim->swapper);
    return is_sound(sim, err);
}
