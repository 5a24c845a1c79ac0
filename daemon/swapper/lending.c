/*
 * The load may be a little more than memory, because a process does not need its frames while it
 * sleeps. But two that are awake together would take the same few frames from each other without
 * end. So while the needs exceed memory, the last sleeper to wake waits for another to fall asleep,
 * and then borrows from that one the frames that it lacks. Only those few pages move, once a burst.
 */
#include "swapper/control.h"

#include "vm/swapping.h"

enum {
    LONGEST_BURST = 25,  /* quanta: nobody waits for a process that usually computes for longer, */
    PATIENCE_BURSTS = 8, /* nor for more than so many of its usual bursts */
};

/* A bulge or a confined process leaves frames that are not really needed, so there is none then. */
static uint64_t excess(const struct swapper *swapper)
{
    bool can_lend = tunes_itself(swapper) && swapper->vm->config.scope == SCOPE_GLOBAL;
    uint64_t need = can_lend && swapper->discount == 0 ? need_of_all(swapper) : 0;
    return need - min_u64(need, memory_of(swapper));
}

static void borrow(struct swapper *swapper, const struct space *space, struct swap_state *lender)
{
    uint64_t size = space->working_set.size;
    uint64_t lacking = min_u64(size - min_u64(size, space->counters.resident), excess(swapper));
    uint64_t available = mbt_available(&swapper->vm->mbt);
    if (lacking > available && swapper->vm->config.reclaim == RECLAIM_POLICY)
        swapping_lend(swapper->vm, lender->space, lacking - available, clustering_pays(swapper));
}

/*
 * Borrows for a process that has woken, if it must and can. False if it should wait instead. An
 * excess that takes over half a burst to move is left for the limit to judge.
 */
static bool may_go(struct swapper *swapper, const struct swap_state *process, uint64_t waited)
{
    if (process->role != ROLE_ORDINARY || excess(swapper) == 0 ||
        swap_time(swapper, excess(swapper)) > usual_burst(swapper, process) / 2)
        return true;
    bool soon = false;
    FOR_FIRST_FEW (other, &swapper->active[ROLE_ORDINARY]) {
        if (other->asleep) {
            borrow(swapper, process->space, other);
            return true;
        }
        uint64_t burst = usual_burst(swapper, other);
        soon |= other != process && other->sleeps > 0 && other->loaded <= now_of(swapper) &&
                burst / LONGEST_BURST <= turn_quantum(swapper) && waited / PATIENCE_BURSTS < burst;
    }
    return !soon;
}

void lending_woke(struct swapper *swapper, struct swap_state *process)
{
    if (swapper->borrower || may_go(swapper, process, 0))
        return;
    swapper->borrower = process;
    swapper->borrower_since = now_of(swapper);
    swapper->host.block(swapper->host.context, process->space->pid, true);
}

void lending_release(struct swapper *swapper)
{
    swapper->host.block(swapper->host.context, swapper->borrower->space->pid, false);
    swapper->borrower = NULL;
}

void lending_review(struct swapper *swapper)
{
    if (swapper->borrower &&
        may_go(swapper, swapper->borrower, now_of(swapper) - swapper->borrower_since))
        lending_release(swapper);
}
