/* Pure paging: a job runs only with all its pages and its PMT in memory. Jobs start in order. */
#include "sched/control/control.h"

#include "sched/cpu.h"
#include "vm/io/fetch.h"
#include <inttypes.h>

static uint64_t table_frames(const struct system_config *settings, const struct process_kind *kind)
{
    return ceil_div(kind->size, settings->vm.page_size / TABLE_ENTRY_BYTES);
}

uint64_t pure_frames(const struct system_config *settings, const struct process_kind *kind)
{
    uint64_t frames = kind->size + table_frames(settings, kind);
    return frames < kind->size ? UINT64_MAX : frames;
}

static uint64_t ungranted(const struct sim *sim)
{
    return sim->settings.vm.frames - sim->settings.vm.os_frames - sim->swapper.granted;
}

static bool grant(struct sim *sim, struct pcb *process)
{
    uint64_t frames = pure_frames(&sim->settings, process->kind);
    if (frames > ungranted(sim))
        return false;
    sim_log(sim, process, "admit", "fits",
            "it takes %" PRIu64 " of the %" PRIu64 " free frames: %" PRIu64
            " for its pages, and the rest for its PMT",
            frames, ungranted(sim), process->kind->size);
    process->swap_state.frames = frames;
    sim->swapper.granted += frames;
    return true;
}

static void load(struct sim *sim, struct pcb *process)
{
    sim->work += process->kind->size;
    cpu_block_until(
        sim, process,
        fetch_everything(sim->vm, process->space, table_frames(&sim->settings, process->kind)));
}

static void arrive(struct sim *sim, struct pcb *process)
{
    bool queue = !TAILQ_EMPTY(&sim->swapper.waiting);
    if (!queue && grant(sim, process)) {
        balance_admit(sim, process);
        load(sim, process);
        return;
    }
    sim_log(sim, process, "hold", queue ? "queue" : "full",
            "it needs %" PRIu64 " frames, and %" PRIu64 " are free%s",
            pure_frames(&sim->settings, process->kind), ungranted(sim),
            queue ? "; others came first" : "");
    sim->swapper.holds++;
    balance_defer(sim, process, PROCESS_HELD);
}

static void on_relief(struct sim *sim)
{
    struct pcb *next;
    while ((next = TAILQ_FIRST(&sim->swapper.waiting)) && !sim->vm->failed && grant(sim, next)) {
        balance_activate(sim, next);
        load(sim, next);
    }
}

const struct control control_pure = {.arrive = arrive, .on_relief = on_relief};
