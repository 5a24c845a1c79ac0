#include "sched/control/swapper.h"

#include "sched/control/control.h"

static void admit_all(struct sim *sim)
{
    while (!TAILQ_EMPTY(&sim->swapper.waiting))
        balance_swap_in(sim, TAILQ_FIRST(&sim->swapper.waiting), "off", "load control is off");
}

static const struct control control_none = {.arrive = balance_admit, .on_relief = admit_all};

static const struct control *control_of(const struct sim *sim)
{
    if (sim->settings.paging == PAGING_PURE)
        return &control_pure;
    if (sim->settings.load_control == LOAD_NONE)
        return &control_none;
    return sim->settings.load_control == LOAD_WORKING_SET ? &control_working_set
                                                          : &control_measured;
}

static void plan_tick(struct sim *sim)
{
    const struct control *control = control_of(sim);
    if (sim->swapper.next_tick == NO_TIME && control->next_tick)
        sim->swapper.next_tick = control->next_tick(sim);
}

static void press(struct sim *sim)
{
    if (control_of(sim)->on_pressure)
        control_of(sim)->on_pressure(sim);
    plan_tick(sim);
}

static void ease(struct sim *sim)
{
    control_of(sim)->on_relief(sim);
    plan_tick(sim);
}

void swapper_init(struct sim *sim)
{
    TAILQ_INIT(&sim->swapper.active);
    TAILQ_INIT(&sim->swapper.waiting);
    TAILQ_INIT(&sim->swapper.dormant);
    sim->swapper.next_tick = NO_TIME;
}

void swapper_reconfigured(struct sim *sim)
{
    sim->swapper.next_tick = NO_TIME;
    sim->swapper.calm_until = sim->swapper.next_rotation = 0;
    press(sim);
    ease(sim);
}

void swapper_tick(struct sim *sim)
{
    const struct control *control = control_of(sim);
    if (control->tick)
        control->tick(sim);
    sim->swapper.next_tick = NO_TIME;
    plan_tick(sim);
}

void swapper_arrive(struct sim *sim, struct pcb *process)
{
    control_of(sim)->arrive(sim, process);
    plan_tick(sim);
}

void swapper_faulted(struct sim *sim, struct pcb *process)
{
    balance_update(sim, process);
    press(sim);
}

void swapper_scanned(struct sim *sim, struct pcb *process)
{
    swapper_faulted(sim, process);
    ease(sim);
}

void swapper_slept(struct sim *sim, struct pcb *process)
{
    if (balance_note_sleep(sim, process))
        ease(sim);
}

void swapper_woke(struct sim *sim, struct pcb *process)
{
    balance_note_waking(sim, process);
    if (process->space->active)
        return;
    balance_enqueue(sim, process);
    ease(sim);
}

void swapper_forget(struct sim *sim, struct pcb *process)
{
    balance_remove(sim, process);
    sim->swapper.granted -= process->swap_state.frames;
    process->swap_state.frames = 0;
}

void swapper_room_made(struct sim *sim)
{
    sim->swapper.calm_until = 0;
    ease(sim);
}

void swapper_execed(struct sim *sim, struct pcb *process)
{
    balance_update(sim, process);
    if (sim->settings.paging == PAGING_PURE) {
        swapper_forget(sim, process);
        swapper_arrive(sim, process);
    }
    ease(sim);
}
