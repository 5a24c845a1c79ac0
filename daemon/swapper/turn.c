/*
 * Turns. While others wait, a process makes way every so often. Each such rotation costs the disk a
 * swap, so the time between two is a multiple of what swaps were measured to cost:
 *
 * - 24 times at first, and then more as the overload lasts, up to 64 times. A round takes half as
 *   long as the overload has lasted, so nobody is ever far ahead of the others.
 * - Less where somebody would else wait for over 24 s; but never under 4 times, nor so little that
 *   a whole turn is under 12 times. Where swaps take seconds, fairness gives way.
 * - Between unlike processes, the one that is worth more gets more of the time (worth.c).
 */
#include "swapper/control.h"

#include "base/real.h"
#include <inttypes.h>
#include <stdio.h>

#define CLEARLY_MORE 1.5

enum {
    FIRST_SWAPS = 24,
    MOST_SWAPS = 64,
    LEAST_SWAPS = 4,
    LEAST_TURN_SWAPS = 12,
    SLEEP_SWAPS = 4,         /* a sleep of so many swaps is worth one */
    TURN_QUANTA = 10,        /* a turn is at least this many quanta */
    LEAST_QUANTUM = 1000000, /* ns */
    CATCH_UP_QUANTA = 8,
};

static uint64_t bounded(__uint128_t time)
{
    return time < END_OF_TIME / MOST_SWAPS ? (uint64_t)time : END_OF_TIME / MOST_SWAPS;
}

uint64_t swap_time(const struct swapper *swapper, uint64_t pages)
{
    const struct disk_timing *disk = &swapper->vm->timing.disk;
    return bounded(2 * ((__uint128_t)disk->further * pages + disk->first));
}

uint64_t fault_time(const struct swapper *swapper, const struct space *space)
{
    uint64_t read = swapper->vm->timing.disk.first;
    uint64_t reads = space->counters.page_ins + 1;
    return read + (uint64_t)((__uint128_t)read * min_u64(space->counters.page_outs, reads) / reads);
}

/* The time of a page in the first of these measures that is known. */
static double page_time(const struct swap_measure *own, const struct swap_measure *other,
                        uint64_t nominal)
{
    const struct swap_measure *known = own->pages ? own : other;
    return known && known->pages ? (double)known->disk_ns / (double)known->pages : (double)nominal;
}

uint64_t swap_cost(const struct swapper *swapper, const struct swap_state *process)
{
    const struct disk_timing *disk = &swapper->vm->timing.disk;
    uint64_t pages = process->streams ? process->space->pool->fixed
                                      : min_u64(need_of(swapper, process), memory_of(swapper));
    double out =
        page_time(&process->out, swapper->last_out ? &swapper->last_out->out : NULL, disk->further);
    double in =
        page_time(&process->in, swapper->last_in ? &swapper->last_in->in : NULL, disk->further);
    if (!is_prepaged(swapper, process))
        in = (double)fault_time(swapper, process->space);
    /* A page of zeros needs no disk, but is not moved for nothing. */
    double each = fmax(out + in, (double)min_u64(swapper->config.access_time, disk->further));
    return (uint64_t)fmin((double)pages * each + 2 * (double)disk->first,
                          (double)END_OF_TIME / MOST_SWAPS);
}

void turn_note_sleep(struct swapper *swapper, const struct swap_state *process)
{
    if (!swapper->config.auto_window)
        return;
    const struct counters *counters = &swapper->vm->counters;
    double total = (double)counters->wait_ns - (double)counters->user_ns;
    double strain = swapper->strain + total - swapper->strain_total;
    swapper->strain_total = total;
    swapper->strain = strain > 0 ? fmin(strain, 2 * (double)turn_interval(swapper, process)) : 0;
}

bool sleep_repays_swap(const struct swapper *swapper, const struct swap_state *process)
{
    if (process->role != ROLE_ORDINARY)
        return false;
    uint64_t usual = process->sleeps ? process->slept_ns / process->sleeps : 0;
    uint64_t sleep = max_u64(usual, now_of(swapper) - process->fell_asleep);
    if (sleep / SLEEP_SWAPS < swap_cost(swapper, process))
        return false;
    if (!swapper->config.auto_window)
        return true;
    uint64_t interval = turn_interval(swapper, process);
    if (sleep >= interval)
        return true;
    /* The CPU has work enough, or waits for pages too much as it is. */
    uint32_t awake = swapper->active_count - swapper->sleeper_count;
    if (awake > 1 || swapper->strain > (double)interval)
        return false;
    /*
     * It would wake to wait out whole turns, unless those ahead of it soon slept too: before it
     * wakes, or within a turn if the CPU would else be idle.
     */
    uint64_t soon = awake == 0 ? interval : sleep;
    FOR_FIRST_FEW (other, &swapper->waiting)
        if (usual_burst(swapper, other) > soon)
            return false;
    return true;
}

uint64_t turn_quantum(const struct swapper *swapper)
{
    return max_u64(max_u64(swapper->config.quantum, swapper->config.access_time), LEAST_QUANTUM);
}

static uint32_t taking_turns(const struct swapper *swapper)
{
    return max_u32(swapper->in_role[ROLE_ORDINARY] + swapper->in_role[ROLE_STREAMING], 1);
}

static bool is_overdue(const struct swapper *swapper)
{
    const struct swap_state *next = TAILQ_FIRST(&swapper->waiting);
    return next && now_of(swapper) - next->since > LONGEST_WAIT;
}

/* The mean of a swap's cost and those to come, so that no turn depends on who happens to follow. */
static uint64_t usual_cost(const struct swapper *swapper, uint64_t own)
{
    uint64_t sum = own;
    uint64_t count = 1;
    FOR_FIRST_FEW (other, &swapper->waiting) {
        sum += other->has_run ? other->cost : sum / count;
        count++;
    }
    return sum / count;
}

/*
 * A poorer process's turn cannot be shorter than its floor, so this one's grows to keep their
 * ratio. At worst that turn is lost time, to be repaid as a swap is.
 */
static double interval_above_poorer(const struct swapper *swapper, const struct swap_state *process)
{
    double interval = 0;
    FOR_FIRST_FEW (other, &swapper->waiting) {
        double weight = worth_weight_over(swapper, process, other->worth);
        double floor = (double)max_u64(other->cost, TURN_QUANTA * turn_quantum(swapper));
        double share = fmin((double)other->settled / (double)memory_of(swapper), 1);
        if (weight > 1)
            interval = fmax(interval, fmin(weight, FIRST_SWAPS) * floor * share);
    }
    return interval;
}

uint64_t turn_interval(const struct swapper *swapper, const struct swap_state *process)
{
    uint64_t inside = taking_turns(swapper);
    if (swapper->config.turn)
        return swapper->config.turn / inside;
    uint64_t waiting = max_u32(swapper->waiting_count, 1);
    uint64_t own = swap_cost(swapper, process);
    uint64_t cost = usual_cost(swapper, own);
    uint64_t least = max_u64(LEAST_SWAPS * cost, LEAST_TURN_SWAPS * cost / inside);
    uint64_t most = is_overdue(swapper) ? 0 : LONGEST_WAIT / waiting;
    uint64_t fair = (now_of(swapper) - swapper->queued_since) / 2 / (inside + waiting);
    uint64_t interval = min_u64(max_u64(fair, FIRST_SWAPS * cost), MOST_SWAPS * cost);
    interval = min_u64(interval, max_u64(most, least));
    double weighted = fmax((double)interval * worth_weight(swapper, process),
                           interval_above_poorer(swapper, process));
    interval = max_u64((uint64_t)fmin(weighted, (double)max_u64(most, interval)), own);
    return max_u64(interval, TURN_QUANTA * turn_quantum(swapper) / inside);
}

/* A turn starts once its pages are loaded, and counts for nothing until it has made a reference. */
static bool has_stayed(const struct swapper *swapper, const struct swap_state *process,
                       __uint128_t time)
{
    return now_of(swapper) >= process->loaded + time &&
           process->space->counters.references > process->references;
}

bool turn_was_had(const struct swapper *swapper, const struct swap_state *process)
{
    return worth_weight(swapper, process) < 0.5 ||
           has_stayed(swapper, process,
                      (__uint128_t)turn_interval(swapper, process) * taking_turns(swapper) / 2);
}

/* A rotation is put off during a bulge, whose dead pages would be prepaged later. */
static bool is_moving(const struct swapper *swapper, const struct swap_state *process)
{
    return process->bulging && process->discount > process->settled / 4 && !process->confined &&
           goes_by_working_sets(swapper) && !is_overdue(swapper);
}

bool turn_is_over(const struct swapper *swapper, const struct swap_state *process)
{
    uint64_t turn = swapper->config.turn;
    bool swapping = now_of(swapper) < swapper->swaps_done || !TAILQ_EMPTY(&swapper->loading);
    if (swapper->waiting_count == 0 || (!turn && swapping))
        return false;
    uint64_t interval = turn_interval(swapper, process);
    uint64_t passed = now_of(swapper) - swapper->last_rotation;
    return passed >= interval && has_stayed(swapper, process, turn ? turn : interval / 2) &&
           (passed / 2 >= interval || !is_moving(swapper, process));
}

/* For how long it has had all of memory or the disk in this stay, over its weight. */
static double usage(const struct swapper *swapper, const struct swap_state *process)
{
    const struct space *space = process->space;
    double memory = (double)(now_of(swapper) - process->since) * (double)need_of(swapper, process) /
                    (double)memory_of(swapper);
    double disk = (double)(space->counters.major_faults - process->faults) *
                  (double)fault_time(swapper, space);
    return (memory + disk) / worth_weight(swapper, process);
}

/* Of the oldest in that role, the one that has used most. So small processes get longer turns. */
struct swap_state *turn_next_to_leave(const struct swapper *swapper, enum role role)
{
    struct swap_state *chosen = TAILQ_FIRST(&swapper->active[role]);
    FOR_FIRST_FEW (other, &swapper->active[role])
        if (other != chosen && usage(swapper, other) > CLEARLY_MORE * usage(swapper, chosen))
            chosen = other;
    return chosen;
}

void turn_note_rotation(struct swapper *swapper, const struct swap_state *process)
{
    /* Many rotations may fall due between two ticks, but no more than that are caught up on. */
    uint64_t now = now_of(swapper);
    uint64_t due = swapper->last_rotation + max_u64(turn_interval(swapper, process), 1);
    swapper->last_rotation =
        min_u64(max_u64(due, now - min_u64(now, CATCH_UP_QUANTA * turn_quantum(swapper))), now);
}

void turn_end(struct swapper *swapper, struct swap_state *process, const struct swap_state *next)
{
    uint64_t now = now_of(swapper);
    char why[REASON_SIZE];
    snprintf(
        why, sizeof why, "its turn is over after %.3g s, and process %" PRIu32 " has waited %.3g s",
        (double)(now - process->since) / 1e9, next->space->pid, (double)(now - next->since) / 1e9);
    balance_swap_out(swapper, process, "rotation", why);
}
