/*
 * The limit on the load, as it is measured.
 *
 * Working sets are estimates, and a slight overcommit can pay: while one process sleeps, another
 * uses its frames. So the limit has some slack. Whenever processes stall on pages that they take
 * from each other, the swapper compares the CPU use with what one fewer would reach, which it
 * reckons from how they have divided their time, and with the CPU's wait for pages. Once the
 * shortfall adds up to the cost of a swap, a process is shed, and the slack is taken away for a
 * time that is four times as long at each failure.
 *
 * A CPU that is busy already has nothing to gain from more processes, so memory is then not filled.
 */
#include "swapper/control.h"

#include "base/real.h"
#include <float.h>

#define LEAST_LOSS 0.03 /* of the time: less stall is put up with */
#define SATURATED 0.97  /* of the CPU */

enum {
    TOLERATED_FAULTS = 4, /* beyond half a swap or a second, with so many quanta */
    TOLERATED_QUANTA = 12,
    MOST_CREDIT = 3,    /* tolerances that good times may put by against a bad moment */
    HEADROOM_PART = 10, /* of memory is left when the CPU is saturated */
    STRICT_COSTS = 2,   /* the slack is away for at least so many times what finding out costs */
    MOST_FAILURES = 4,
    MOST_RECKONED = 256, /* processes, whose mean stands for all */
};

/*
 * The CPU use of `count` processes like the active ones, if memory held them. By the finite-source
 * queue, if each computes r times as long as it waits, k of them leave the CPU idle for
 * idle(k) = idle(k - 1) / (idle(k - 1) + k r).
 */
static double expected_use(const struct swapper *swapper, uint64_t count)
{
    double share = 0;
    unsigned reckoned = 0;
    for (enum role role = ROLE_ORDINARY; role < ROLE_INTERACTIVE; role++) {
        const struct swap_state *process = TAILQ_FIRST(&swapper->active[role]);
        if (streams_aside(swapper, role) && swapper->active_count > 1)
            continue;
        for (; process && reckoned < MOST_RECKONED; process = TAILQ_NEXT(process, link), reckoned++)
            share += worth_busy_share(swapper, process);
    }
    double ratio = share / fmax(reckoned - share, 1e-9);
    double idle = 1;
    for (uint64_t k = 1; k <= min_u64(count, MOST_RECKONED) && idle > DBL_EPSILON / 4; k++)
        idle /= idle + (double)k * ratio;
    return 1 - idle;
}

static uint64_t contenders(const struct swapper *swapper)
{
    return max_u32(swapper->active_count - swapper->in_role[ROLE_INTERACTIVE], 1);
}

uint64_t limit_of(const struct swapper *swapper)
{
    return now_of(swapper) < swapper->limit.strict_until ? memory_of(swapper)
                                                         : slack_limit(swapper);
}

uint64_t limit_for_entry(const struct swapper *swapper)
{
    uint64_t memory = memory_of(swapper);
    uint64_t count = contenders(swapper);
    bool saturated = swapper->config.auto_window && swapper->vm->wanted > memory && count > 1 &&
                     expected_use(swapper, count) > SATURATED;
    uint64_t limit = saturated ? memory - memory / HEADROOM_PART : limit_of(swapper);
    return now_of(swapper) < swapper->limit.strict_until ? min_u64(limit, swapper->limit.ceiling)
                                                         : limit;
}

/* The shortfall that is put up with before a process is shed: about what that would cost. */
static uint64_t tolerance(const struct swapper *swapper, const struct swap_state *process)
{
    return min_u64(swap_cost(swapper, process) / 2, SECOND_NS) +
           TOLERATED_FAULTS * fault_time(swapper, process->space) +
           TOLERATED_QUANTA * turn_quantum(swapper);
}

static void start_judging(struct swapper *swapper)
{
    struct load_limit *limit = &swapper->limit;
    limit->stall_ns = 0;
    limit->since = now_of(swapper);
    limit->user_ns = swapper->vm->counters.user_ns;
    limit->swap_work = swapper->swap_work;
    limit->wait_ns = swapper->vm->counters.wait_ns;
}

/* The CPU time that one process fewer would have used beyond these; or its lack, if they thrash. */
static double shortfall(const struct swapper *swapper, double time)
{
    const struct load_limit *limit = &swapper->limit;
    uint64_t count = contenders(swapper);
    double expected = expected_use(swapper, max_u64(count - 1, 1));
    double swapping = fmin((double)(swapper->swap_work - limit->swap_work), time);
    double waited = (double)(swapper->vm->counters.wait_ns - limit->wait_ns) - swapping;
    double wanted = fmax(expected * (time - swapping / (double)count), waited);
    return wanted - (double)(swapper->vm->counters.user_ns - limit->user_ns);
}

bool limit_is_too_high(struct swapper *swapper, const struct swap_state *process, uint64_t stall)
{
    struct load_limit *limit = &swapper->limit;
    if (limit->grace > 0) {
        limit->grace--;
        start_judging(swapper);
        return false;
    }
    /* The part of a wait that is spent behind a swap is the swapper's own doing. */
    uint64_t behind_swaps = swapper->swaps_done - min_u64(swapper->swaps_done, now_of(swapper));
    limit->stall_ns += stall - min_u64(stall, behind_swaps);
    if (limit->stall_ns < TOLERATED_QUANTA * turn_quantum(swapper) ||
        limit->stall_ns < tolerance(swapper, process))
        return false;

    double most = (double)tolerance(swapper, process);
    double time = (double)(now_of(swapper) - limit->since);
    double lost = fmin(shortfall(swapper, time), (double)limit->stall_ns - LEAST_LOSS * time);
    double credit = need_of_all(swapper) > slack_limit(swapper) ? 0 : MOST_CREDIT * most;
    limit->debt = fmax(limit->debt + lost, -credit);
    start_judging(swapper);
    if (limit->debt <= most)
        return false;
    limit->debt = 0;
    return true;
}

void limit_lower(struct swapper *swapper, const struct swap_state *victim)
{
    struct load_limit *limit = &swapper->limit;
    uint64_t load = need_of_all(swapper);
    bool overfull = load > memory_of(swapper);
    limit->failures += limit->failures < MOST_FAILURES && overfull;
    limit->ceiling = overfull ? UINT64_MAX : load - min_u64(load, need_of(swapper, victim) / 2);
    double cost = 2 * (double)swap_cost(swapper, victim) + (double)tolerance(swapper, victim);
    limit->strict_until = after(
        swapper, (uint64_t)fmin(ldexp(cost * STRICT_COSTS, 2 * (int)limit->failures), END_OF_TIME));
}
