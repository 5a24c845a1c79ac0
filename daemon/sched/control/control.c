/* What the load controls have in common. */
#include "sched/control/control.h"

#include <inttypes.h>
#include <stdio.h>

bool rotation_is_due(const struct sim *sim)
{
    const struct swapper *swapper = &sim->swapper;
    const struct pcb *oldest = TAILQ_FIRST(&swapper->active);
    return oldest && !TAILQ_EMPTY(&swapper->waiting) && sim_now(sim) >= swapper->next_rotation &&
           balance_had_turn(sim, oldest);
}

void rotation_swap_out(struct sim *sim)
{
    struct swapper *swapper = &sim->swapper;
    struct pcb *oldest = TAILQ_FIRST(&swapper->active);
    const struct pcb *next = TAILQ_FIRST(&swapper->waiting);
    uint64_t now = sim_now(sim);
    uint64_t turn = balance_turn(sim);
    /* A tick may have to catch up on several rotations, but not on many. */
    uint64_t from = max_u64(swapper->next_rotation, now - min_u64(now, turn / 8));
    swapper->next_rotation = from + balance_turn_of(sim, oldest) / swapper->active_count;
    char why[REASON_SIZE];
    snprintf(why, sizeof why,
             "its turn is over after %.3g s, and process %" PRIu32 " has waited %.3g s",
             (double)(now - oldest->swap_state.since) / 1e9, next->pid,
             (double)(now - next->swap_state.since) / 1e9);
    balance_swap_out(sim, oldest, "rotation", why);
}

void control_keep_busy(struct sim *sim)
{
    struct pcb *next = TAILQ_FIRST(&sim->swapper.waiting);
    if (next && sim->swapper.active_count == 0)
        balance_swap_in(sim, next, "alone", "the balance set is empty");
}

void control_report_oversize(struct sim *sim)
{
    struct pcb *process = TAILQ_FIRST(&sim->swapper.active);
    if (sim->swapper.active_count != 1 || process->swap_state.reported ||
        balance_load(sim) <= balance_memory(sim))
        return;
    process->swap_state.reported = true;
    sim_log(sim, process, "thrashing", "oversize",
            "it runs alone, and its working set of %" PRIu64 " pages still exceeds the %" PRIu64
            " frames",
            balance_load(sim), balance_memory(sim));
}
