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
 * makes the wait for the next four times as long.
 */
#include "swapper/control.h"

#define LEAST_LOSS P("LG", 0.03) /* of the time: less stall is put up with */
#define LEAST_GAIN P("TG", 0.05) /* of the CPU: less is not worth a trial */
#define BUSY_DISK P("BD", 0.7)   /* nor is a load that would keep the disk this busy */

enum {
    LEAST_FAULTS =
        32, /* the shortfall that is put up with is at least the time of so many faults */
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
    for (enum role role = ROLE_ORDINARY; role <= ROLE_SMALL; role += ROLE_SMALL)
        for (const struct swap_state *process = TAILQ_FIRST(&swapper->active[role]);
             process && reckoned < MOST_RECKONED; process = TAILQ_NEXT(process, link), reckoned++)
            share += need_busy_share(swapper, process);
    double ratio = share / fmax(reckoned - share, 1e-9);
    double idle = 1;
    for (uint64_t k = 1; k <= min_u64(count, MOST_RECKONED) && idle > 0; k++)
        idle /= idle + (double)k * ratio;
    return 1 - idle;
}

static uint64_t contenders(const struct swapper *swapper)
{
    return swapper->in_role[ROLE_ORDINARY] + swapper->in_role[ROLE_SMALL];
}

/* The shortfall that is put up with before a process is shed: about what that would cost. */
static uint64_t tolerance(const struct swapper *swapper, const struct swap_state *process)
{
    return (uint64_t)(swap_cost(swapper, process) * P("TS", 0.5)) +
           (uint64_t)P("TF", 16) * fault_time(swapper, process->space) +
           (uint64_t)P("TQ", 4) * turn_quantum(swapper);
}

static void start_judging(struct swapper *swapper)
{
    struct load_limit *limit = &swapper->limit;
    limit->stall_ns = 0;
    limit->since = now_of(swapper);
    limit->user_ns = swapper->vm->counters.user_ns;
    limit->swap_work = swapper->swap_work;
}

bool limit_is_too_high(struct swapper *swapper, const struct swap_state *process, uint64_t stall)
{
    struct load_limit *limit = &swapper->limit;
    if (limit->grace > 0) {
        limit->grace--;
        start_judging(swapper);
        return false;
    }
    limit->stall_ns +=
        stall - min_u64(stall, swapper->swaps_done - min_u64(swapper->swaps_done, now_of(swapper)));
    if (limit->stall_ns < turn_quantum(swapper))
        return false;
    double most = (double)tolerance(swapper, process);
    if ((double)limit->stall_ns < most)
        return false;

    uint64_t count = contenders(swapper);
    uint64_t fitting = count * memory_of(swapper) / max_u64(need_of_all(swapper), 1);
    double expected = expected_use(swapper, max_u64(min_u64(fitting, count - 1), 1));
    double time = (double)(now_of(swapper) - limit->since);
    double swapping = fmin((double)(swapper->swap_work - limit->swap_work), time);
    double shortfall = expected * P("EF", 1) * (time - swapping / (double)max_u64(count, 1)) -
                       (double)(swapper->vm->counters.user_ns - limit->user_ns);
    limit->debt = fmax(limit->debt + fmin(shortfall, (double)limit->stall_ns - LEAST_LOSS * time),
                       -most * P("CR", 1));
    start_judging(swapper);
    if (limit->debt <= most)
        return false;
    limit->debt = 0;
    return true;
}

void limit_plan_trial(struct swapper *swapper, const struct swap_state *process)
{
    __uint128_t wait = (__uint128_t)tolerance(swapper, process) * (uint64_t)P("TC", 16)
                       << 2 * swapper->limit.failures;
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
        lower =
            load - need <= highest_limit(swapper) ? max_u64(lower, memory) : highest_limit(swapper);
    limit->pages = min_u64(limit->pages, lower);
    limit->failures += limit->failures < MOST_FAILURES && (limit->on_trial || load > memory);
    limit->on_trial = false;
    limit_plan_trial(swapper, victim);
}

void limit_try_higher(struct swapper *swapper, const struct swap_state *next)
{
    struct load_limit *limit = &swapper->limit;
    struct period period = close_period(swapper);
    uint64_t count = max_u64(contenders(swapper), 1);
    uint64_t wanted = need_of_all(swapper) + swapper->deficit + need_of(swapper, next);
    bool calm = limit->debt <= 0 || now_of(swapper) - limit->since > tolerance(swapper, next) * 8;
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
