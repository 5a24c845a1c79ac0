/*
 * The limit on the load, as it is measured.
 *
 * Working sets are estimates, and a slight overcommit can pay: while one process sleeps, another
 * uses its frames. So the swapper does not trust the sum alone. Whenever processes stall on pages
 * that they take from each other, it compares the CPU use with what fewer of them would reach,
 * which it reckons from how they have divided their time. Once the shortfall adds up to the cost of
 * a swap, the limit comes down.
 *
 * When the CPU and the disk both have time to spare, a higher limit is tried. Each trial that fails
 * makes the wait for the next at least four times as long.
 */
#include "swapper/control.h"

#define LEAST_LOSS 0.03 /* of the time: less stall is put up with */
#define LEAST_GAIN 0.05 /* of the CPU: less is not worth a trial */
#define BUSY_DISK 0.7   /* nor is a load that would keep the disk this busy */

enum {
    TOLERATED_FAULTS = 4, /* the tolerance is half a swap, so many faults, and so many quanta */
    TOLERATED_QUANTA = 12,
    MOST_CREDIT = 3, /* tolerances that good times may put by against a bad moment */
    TRIAL_COSTS = 8, /* trials are at least so many times their cost apart */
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
            share += need_busy_share(swapper, process);
    }
    double ratio = share / fmax(reckoned - share, 1e-9);
    double idle = 1;
    for (uint64_t k = 1; k <= min_u64(count, MOST_RECKONED) && idle > 0; k++)
        idle /= idle + (double)k * ratio;
    return 1 - idle;
}

static uint64_t contenders(const struct swapper *swapper)
{
    return max_u32(swapper->active_count - swapper->in_role[ROLE_INTERACTIVE], 1);
}

/* The shortfall that is put up with before a process is shed: about what that would cost. */
static uint64_t tolerance(const struct swapper *swapper, const struct swap_state *process)
{
    return swap_cost(swapper, process) / 2 +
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
}

/* The CPU time that as many processes as fit, and at least one fewer, would have used beyond these.
 */
static double shortfall(const struct swapper *swapper, double time)
{
    const struct load_limit *limit = &swapper->limit;
    uint64_t count = contenders(swapper);
    uint64_t fitting = count * memory_of(swapper) / max_u64(need_of_all(swapper), 1);
    double expected = expected_use(swapper, max_u64(min_u64(fitting, count - 1), 1));
    double swapping = fmin((double)(swapper->swap_work - limit->swap_work), time);
    return expected * (time - swapping / (double)count) -
           (double)(swapper->vm->counters.user_ns - limit->user_ns);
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
    limit->debt = fmax(
        limit->debt + fmin(shortfall(swapper, time), (double)limit->stall_ns - LEAST_LOSS * time),
        -most * MOST_CREDIT);
    start_judging(swapper);
    if (limit->debt <= most)
        return false;
    limit->debt = 0;
    return true;
}

void limit_plan_trial(struct swapper *swapper, const struct swap_state *process)
{
    unsigned failures = swapper->limit.failures;
    __uint128_t cost = (__uint128_t)swap_cost(swapper, process) * 2 + tolerance(swapper, process);
    __uint128_t wait = cost * TRIAL_COSTS << (failures ? 2 * failures + 1 : 0);
    swapper->limit.next_trial = after(swapper, wait < END_OF_TIME ? (uint64_t)wait : END_OF_TIME);
    close_period(swapper);
}

void limit_lower(struct swapper *swapper, const struct swap_state *victim)
{
    struct load_limit *limit = &swapper->limit;
    uint64_t load = need_of_all(swapper);
    uint64_t memory = memory_of(swapper);
    uint64_t need = min_u64(need_of(swapper, victim), load);
    uint64_t lower = load - need / 2;
    if (load > memory)
        lower = load - need <= first_limit(swapper) ? max_u64(lower, memory) : first_limit(swapper);
    limit->pages = min_u64(limit->pages, lower);
    limit->failures += limit->failures < MOST_FAILURES && (limit->on_trial || load > memory);
    limit->on_trial = false;
    limit_plan_trial(swapper, victim);
}

void limit_try_higher(struct swapper *swapper, const struct swap_state *next)
{
    struct load_limit *limit = &swapper->limit;
    struct period period = close_period(swapper);
    uint64_t count = contenders(swapper);
    uint64_t wanted = need_of_all(swapper) + swapper->deficit + need_of(swapper, next);
    bool calm =
        limit->debt <= 0 || now_of(swapper) - limit->since > tolerance(swapper, next) * TRIAL_COSTS;
    if (limit->on_trial && calm && limit->failures > 0)
        limit->failures--;
    limit->on_trial =
        calm && swapper->deficit == 0 && wanted > limit->pages &&
        period.disk * (double)(count + 1) / (double)count < BUSY_DISK &&
        expected_use(swapper, count + 1) - fmax(period.cpu, expected_use(swapper, count)) >
            LEAST_GAIN;
    if (limit->on_trial) {
        limit->pages = wanted;
        limit->debt = 0;
        start_judging(swapper);
    }
    limit_plan_trial(swapper, next);
}
