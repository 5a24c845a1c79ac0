/*
 * The default load control. It is Denning's rule, with a limit that is measured:
 *
 * 1. The needs of the balance set stay within a limit. Whoever fits comes in.
 * 2. While others wait, processes take turns (turn.c), and one that sleeps for longer than a swap
 *    takes gives up its place. A process that holds little is spared both (need.c).
 * 3. The limit is just above the size of memory for as long as that is measured to pay (limit.c).
 *
 * With a `window` that the user sets, rule 3 is off, and the limit is the size of memory.
 */
#include "swapper/control.h"

#include <inttypes.h>
#include <stdio.h>

enum { TICKS_PER_INTERVAL = 16 };

static uint64_t committed(const struct swapper *swapper)
{
    return need_of_all(swapper) + swapper->deficit;
}

static bool fits(const struct swapper *swapper, const struct swap_state *process)
{
    return committed(swapper) + need_of(swapper, process) <= limit_for_entry(swapper);
}

static struct swap_state *oldest(const struct swapper *swapper, enum role role)
{
    return TAILQ_FIRST(&swapper->active[role]);
}

/* The role of those who must make way for a process that does not fit; or ROLES if none need. */
static enum role rivals_of(const struct swapper *swapper, const struct swap_state *process)
{
    bool oversize = need_is_oversize(swapper, process);
    if (process->streams && oldest(swapper, ROLE_STREAMING))
        return ROLE_STREAMING;
    if (oldest(swapper, ROLE_ORDINARY))
        return ROLE_ORDINARY;
    return !oversize && oldest(swapper, ROLE_SMALL) ? ROLE_SMALL : ROLES;
}

static void bring_in(struct swapper *swapper, struct swap_state *process)
{
    char why[REASON_SIZE] = "it does not fit, but takes the place of all who could make way";
    bool fitting = fits(swapper, process);
    if (fitting)
        snprintf(why, sizeof why,
                 "its %" PRIu64 " pages fit beside the %" PRIu64 " committed, under a limit of "
                 "%" PRIu64 " for %" PRIu64 " frames",
                 need_of(swapper, process), committed(swapper), limit_for_entry(swapper),
                 memory_of(swapper));
    balance_swap_in(swapper, process,
                    fitting                           ? "fits"
                    : swapper->in_role[ROLE_ORDINARY] ? "rotation"
                                                      : "alone",
                    why);
    balance_report_oversize(swapper, process);
}

/* A newcomer may be small, so one at a time is tried at once, however many wait. */
static void arrive(struct swapper *swapper, struct swap_state *process)
{
    bool room = swapper->waiting_count == 0 && fits(swapper, process);
    bool admit = room || swapper->deficit == 0 || need_is_surely_small(swapper, process);
    balance_log(swapper, process, admit ? "admit" : "defer",
                room                     ? "fits"
                : admit                  ? "new"
                : swapper->waiting_count ? "queue"
                                         : "full",
                "it may need %" PRIu64 " pages, and %" PRIu64 " of %" PRIu64
                " frames are committed%s",
                need_of(swapper, process), committed(swapper), memory_of(swapper),
                admit && !room ? "; it runs until it shows that it needs many" : "");
    if (admit)
        balance_admit(swapper, process);
    else
        balance_defer(swapper, process);
}

/* The process to shed, or NULL if that would help nobody. */
static struct swap_state *surplus(struct swapper *swapper)
{
    const uint32_t *count = swapper->in_role;
    if (count[ROLE_STREAMING] > 1)
        return balance_victim(swapper, ROLE_STREAMING);
    if (count[ROLE_ORDINARY] == 0)
        return count[ROLE_SMALL] > 1 ? balance_victim(swapper, ROLE_SMALL) : NULL;
    bool crowded =
        count[ROLE_ORDINARY] > 1 ||
        (count[ROLE_SMALL] > 0 && !need_is_oversize(swapper, oldest(swapper, ROLE_ORDINARY)));
    return crowded ? balance_victim(swapper, ROLE_ORDINARY) : NULL;
}

static void shed(struct swapper *swapper, struct swap_state *victim, const char *why)
{
    swapper->calm_until = after(swapper, turn_interval(swapper, victim) / 4);
    swapper->limit.debt = 0;
    /* The others must get back what it took, which is a single request where clustering pays. */
    swapper->limit.grace =
        1 + (clustering_pays(swapper) ? 0 : victim->space->counters.resident / 2);
    balance_swap_out(swapper, victim, "overload", why);
}

/* A load that is only a little over a measured limit is left for on_stall to judge. */
static void on_pressure(struct swapper *swapper)
{
    uint64_t limit = limit_of(swapper);
    if (need_of_all(swapper) <= limit + 2 * slack_of(swapper))
        return;
    struct swap_state *victim;
    while (committed(swapper) > limit && (victim = surplus(swapper))) {
        char why[REASON_SIZE];
        snprintf(why, sizeof why,
                 "%" PRIu32 " working sets need %" PRIu64 " pages, and there are %" PRIu64
                 " frames",
                 swapper->active_count, committed(swapper), memory_of(swapper));
        shed(swapper, victim, why);
    }
}

/* Processes that stall then are only getting back what an earlier crowd took. */
static bool has_room(const struct swapper *swapper)
{
    return swapper->vm->config.scope == SCOPE_GLOBAL &&
           swapper->vm->wanted_active + 2 * slack_of(swapper) < memory_of(swapper);
}

static void on_stall(struct swapper *swapper, struct swap_state *process, uint64_t wait)
{
    balance_report_oversize(swapper, process);
    if (!swapper->config.auto_window || streams_aside(swapper, process->role) ||
        has_room(swapper) || !limit_is_too_high(swapper, process, wait))
        return;
    struct swap_state *victim = surplus(swapper);
    if (!victim)
        return;
    char why[REASON_SIZE];
    snprintf(why, sizeof why,
             "%" PRIu32 " processes take each other's pages, and fewer would use more of the CPU; "
             "they need %" PRIu64 " pages in %" PRIu64 " frames",
             swapper->active_count, need_of_all(swapper), memory_of(swapper));
    limit_lower(swapper, victim);
    do
        shed(swapper, victim, why);
    while (need_of_all(swapper) > limit_of(swapper) && (victim = surplus(swapper)));
}

static struct swap_state *first_that_fits(const struct swapper *swapper)
{
    struct swap_state *first = TAILQ_FIRST(&swapper->waiting);
    if (first && rivals_of(swapper, first) == ROLES)
        return first;
    FOR_FIRST_FEW (process, &swapper->waiting)
        if (fits(swapper, process))
            return process;
    return NULL;
}

static bool swap_out_sleeper(struct swapper *swapper)
{
    struct swap_state *process = TAILQ_FIRST(&swapper->sleepers);
    if (!process || !sleep_repays_swap(swapper, process))
        return false;
    char why[REASON_SIZE];
    snprintf(why, sizeof why,
             "it sleeps for far longer than a swap takes, and process %" PRIu32 " waits for room",
             TAILQ_FIRST(&swapper->waiting)->space->pid);
    balance_swap_out(swapper, process, "asleep", why);
    swapper->calm_until = 0;
    return true;
}

static void on_relief(struct swapper *swapper)
{
    while (swapper->waiting_count > 0) {
        struct swap_state *next =
            now_of(swapper) >= swapper->calm_until ? first_that_fits(swapper) : NULL;
        if (next)
            bring_in(swapper, next);
        else if (!swap_out_sleeper(swapper))
            break;
    }
    balance_keep_busy(swapper);
}

static bool rotate(struct swapper *swapper, struct swap_state *next)
{
    enum role role = rivals_of(swapper, next);
    if (role == ROLES || !turn_is_over(swapper, turn_next_to_leave(swapper, role)))
        return false;
    turn_note_rotation(swapper, turn_next_to_leave(swapper, role));
    while (!fits(swapper, next) && (role = rivals_of(swapper, next)) != ROLES)
        turn_end(swapper, turn_next_to_leave(swapper, role), next);
    bring_in(swapper, next);
    swapper->calm_until = 0;
    return true;
}

static void tick(struct swapper *swapper)
{
    do
        on_relief(swapper);
    while (swapper->waiting_count > 0 && rotate(swapper, TAILQ_FIRST(&swapper->waiting)));
}

static uint64_t next_tick(struct swapper *swapper)
{
    if (swapper->waiting_count == 0)
        return NO_TIME;
    const struct swap_state *next = TAILQ_FIRST(&swapper->waiting);
    return after(swapper,
                 max_u64(turn_interval(swapper, next) / TICKS_PER_INTERVAL, turn_quantum(swapper)));
}

const struct control control_working_set = {
    .arrive = arrive,
    .on_pressure = on_pressure,
    .on_stall = on_stall,
    .on_relief = on_relief,
    .next_tick = next_tick,
    .tick = tick,
};
