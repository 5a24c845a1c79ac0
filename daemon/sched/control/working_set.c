/* Denning's load control: the working sets of the balance set must fit in memory. */
#include "sched/control/control.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    TICKS_PER_TURN = 64,
    CALMS_PER_TURN = 4, /* after an overload nobody is added for this part of a turn */

};

static uint64_t committed(const struct sim *sim)
{
    return balance_load(sim) + sim->swapper.deficit;
}

static bool fits(const struct sim *sim, const struct pcb *process, char why[REASON_SIZE])
{
    uint64_t need = balance_need(sim, process);
    if (committed(sim) + need > balance_memory(sim))
        return false;
    snprintf(why, REASON_SIZE,
             "its %" PRIu64 " pages fit beside the %" PRIu64 " committed, in %" PRIu64 " frames",
             need, committed(sim), balance_memory(sim));
    return true;
}

static void arrive(struct sim *sim, struct pcb *process)
{
    char why[REASON_SIZE] = "the balance set is empty";
    bool queue = !TAILQ_EMPTY(&sim->swapper.waiting);
    if (!queue && (fits(sim, process, why) || sim->swapper.active_count == 0)) {
        sim_log(sim, process, "admit", "fits", "%s", why);
        balance_admit(sim, process);
        return;
    }
    sim_log(sim, process, "defer", queue ? "queue" : "full",
            "it needs about %" PRIu64 " pages, and %" PRIu64 " of %" PRIu64
            " frames are committed%s",
            balance_need(sim, process), committed(sim), balance_memory(sim),
            queue ? "; others came first" : "");
    balance_defer(sim, process, PROCESS_SWAPPED);
}

static void on_pressure(struct sim *sim)
{
    while (sim->swapper.active_count > 1 && balance_load(sim) > balance_memory(sim)) {
        char why[REASON_SIZE];
        snprintf(why, sizeof why,
                 "%" PRIu32 " working sets need %" PRIu64 " pages, and there are %" PRIu64
                 " frames",
                 sim->swapper.active_count, balance_load(sim), balance_memory(sim));
        balance_swap_out(sim, balance_victim(sim), "overload", why);
        sim->swapper.calm_until = time_after(sim, balance_turn(sim) / CALMS_PER_TURN);
    }
    control_report_oversize(sim);
}

static void swap_out_sleeper(struct sim *sim, struct pcb *process)
{
    char why[REASON_SIZE];
    snprintf(why, sizeof why,
             "it is asleep, for %.3g s on average, and process %" PRIu32 " waits for room",
             (double)process->kind->sleep / 1e9, TAILQ_FIRST(&sim->swapper.waiting)->pid);
    balance_swap_out(sim, process, "asleep", why);
    sim->swapper.calm_until = 0;
}

static void on_relief(struct sim *sim)
{
    struct swapper *swapper = &sim->swapper;
    char why[REASON_SIZE];
    struct pcb *next;
    while ((next = TAILQ_FIRST(&swapper->waiting))) {
        if (sim_now(sim) >= swapper->calm_until && fits(sim, next, why))
            balance_swap_in(sim, next, "fits", why);
        else if (!TAILQ_EMPTY(&swapper->dormant))
            swap_out_sleeper(sim, TAILQ_FIRST(&swapper->dormant));
        else
            break;
    }
    control_keep_busy(sim);
}

/*
 * Whether those who have had their turn can make room for that many pages. One in a bulge is left
 * for a while, as its dead pages would be prepaged when it came back.
 */
static bool can_make_room(const struct sim *sim, uint64_t need)
{
    uint64_t load = committed(sim);
    const struct pcb *process;
    TAILQ_FOREACH (process, &sim->swapper.active, swap_state.link) {
        const struct swap_state *swap_state = &process->swap_state;
        bool moving = swap_state->forgiven > swap_state->settled / 4 &&
                      (sim_now(sim) - swap_state->since) / 2 < balance_turn(sim);
        if (moving || !balance_had_turn(sim, process))
            return false;
        load -= min_u64(load, swap_state->settled + swap_state->reserved);
        if (load + need <= balance_memory(sim))
            break;
    }
    return true;
}

static void tick(struct sim *sim)
{
    struct swapper *swapper = &sim->swapper;
    char why[REASON_SIZE];
    on_relief(sim);
    while (rotation_is_due(sim)) {
        const struct pcb *next = TAILQ_FIRST(&swapper->waiting);
        if (fits(sim, next, why) || !can_make_room(sim, balance_need(sim, next)))
            break;
        do
            rotation_swap_out(sim);
        while (swapper->active_count > 0 && !fits(sim, next, why) &&
               balance_had_turn(sim, TAILQ_FIRST(&swapper->active)));
        swapper->calm_until = 0;
        on_relief(sim);
    }
}

static uint64_t next_tick(struct sim *sim)
{
    if (TAILQ_EMPTY(&sim->swapper.waiting))
        return NO_TIME;
    return time_after(sim, max_u64(balance_turn(sim) / TICKS_PER_TURN, balance_quantum(sim)));
}

const struct control control_working_set = {
    .arrive = arrive,
    .on_pressure = on_pressure,
    .on_relief = on_relief,

    .next_tick = next_tick,
    .tick = tick,
};
