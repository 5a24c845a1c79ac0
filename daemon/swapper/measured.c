/*
 * The load controls that know no working sets: free-memory, l=s and half-busy. Each looks at the
 * period just past, and says whether to shed processes, add some or leave things be.
 */
#include "swapper/control.h"

#include <inttypes.h>
#include <stdio.h>

#define BUSY_CPU 0.8     /* nobody is added to a CPU this busy */
#define HEAVY_PAGING 0.6 /* of the disk, for free-memory */
#define LIGHT_PAGING 0.2
#define HALF_BUSY_HIGH 0.6
#define HALF_BUSY_LOW 0.4

enum {
    PERIOD_QUANTA = 8,  /* a period is as long as a swap of all memory, and at least these */
    MIN_FREE_PART = 16, /* the default threshold is this part of memory */
    L_MARGIN = 2,       /* l=s adds a process when L is this many times S */
    STEP_PART = 8,      /* a step moves this part of the balance set, and at least one process */
    MOST_FAILURES = 5,
};

enum advice { STAY, SHED, ADD };

/* The time since the control last looked. The swapper's own I/O is not in `disk`. */
struct period {
    double user_ns;
    double cpu, disk; /* shares of it */
    uint64_t major_faults;
    bool waited; /* the CPU, for a page */
};

static struct period close_period(struct swapper *swapper)
{
    const struct vm *vm = swapper->vm;
    struct swapper_totals last = swapper->last;
    struct swapper_totals now = {
        .time = vm->now,
        .user_ns = vm->counters.user_ns,
        .wait_ns = vm->counters.wait_ns,
        .major_faults = vm->counters.major_faults,
        .disk_ns = vm->disk.work - swapper->swap_work,
    };
    swapper->last = now;
    double length = (double)max_u64(now.time - last.time, 1);
    return (struct period){
        .user_ns = (double)(now.user_ns - last.user_ns),
        .cpu = (double)(now.user_ns - last.user_ns) / length,
        .disk = fmin((double)(int64_t)(now.disk_ns - last.disk_ns) / length, 1),
        .major_faults = now.major_faults - last.major_faults,
        .waited = now.wait_ns > last.wait_ns,
    };
}

static uint64_t period_length(const struct swapper *swapper)
{
    if (swapper->config.control == LOAD_FREE_MEMORY)
        return SECOND_NS;
    return max_u64(swap_time(swapper, memory_of(swapper)), PERIOD_QUANTA * turn_quantum(swapper));
}

static uint64_t free_threshold(const struct swapper *swapper)
{
    if (swapper->config.min_free)
        return swapper->config.min_free;
    return max_u64(vm_usable(swapper->vm) / MIN_FREE_PART, swapper->vm->config.free_pool_high + 1);
}

static bool short_of_memory(const struct swapper *swapper)
{
    return mbt_available(&swapper->vm->mbt) < free_threshold(swapper);
}

/* Memory fills with old pages even when all is well, so 4.3BSD asks for heavy paging too. */
static enum advice by_free_memory(struct swapper *swapper, const struct period *period, char *why)
{
    uint32_t available = mbt_available(&swapper->vm->mbt);
    bool stays_short = short_of_memory(swapper) && swapper->was_short_of_memory;
    swapper->was_short_of_memory = short_of_memory(swapper);
    snprintf(why, REASON_SIZE,
             "%" PRIu32 " frames are free, against a threshold of %" PRIu64
             ", and paging keeps the disk %.0f%% busy",
             available, free_threshold(swapper), 100 * period->disk);
    if (stays_short && period->disk > HEAVY_PAGING)
        return SHED;
    return available >= 2 * free_threshold(swapper) || period->disk < LIGHT_PAGING ? ADD : STAY;
}

static enum advice by_lifetime(const struct swapper *swapper, const struct period *period,
                               char *why)
{
    if (period->major_faults == 0) {
        snprintf(why, REASON_SIZE, "there were no major faults");
        return period->user_ns > 0 || !period->waited ? ADD : STAY;
    }
    double lifetime = period->user_ns / (double)period->major_faults;
    double service = (double)swapper->vm->timing.disk.first;
    snprintf(why, REASON_SIZE,
             "there is %.3g ms of CPU time between faults, and a fault takes %.3g ms",
             lifetime / 1e6, service / 1e6);
    return lifetime < service ? SHED : lifetime > L_MARGIN * service ? ADD : STAY;
}

static enum advice by_disk(const struct period *period, char *why)
{
    snprintf(why, REASON_SIZE, "paging keeps the disk %.0f%% busy, and the aim is 50%%",
             100 * period->disk);
    return period->disk > HALF_BUSY_HIGH ? SHED : period->disk < HALF_BUSY_LOW ? ADD : STAY;
}

static uint32_t step(const struct swapper *swapper)
{
    return max_u32(swapper->active_count / STEP_PART, 1);
}

/* These controls find the limit by crossing it, so each failed try doubles the wait for the next.
 */
static void shed(struct swapper *swapper, const char *why)
{
    bool by_memory = swapper->config.control == LOAD_FREE_MEMORY;
    uint32_t count = step(swapper);
    for (uint32_t done = 0;
         swapper->active_count > 1 && (done < count || (by_memory && short_of_memory(swapper)));
         done++)
        balance_swap_out(swapper, balance_victim(swapper, ROLE_ORDINARY), "overload", why);
    swapper->limit.failures += swapper->limit.on_trial && swapper->limit.failures < MOST_FAILURES;
    swapper->limit.on_trial = false;
    swapper->calm_until = after(swapper, period_length(swapper) << swapper->limit.failures);
    if (swapper->active_count == 1)
        balance_report_oversize(swapper, TAILQ_FIRST(&swapper->active[ROLE_ORDINARY]));
}

static void add(struct swapper *swapper, const char *why)
{
    if (TAILQ_EMPTY(&swapper->waiting) || now_of(swapper) < swapper->calm_until)
        return;
    if (swapper->limit.on_trial)
        swapper->limit.failures = 0;
    swapper->limit.on_trial = true;
    for (uint32_t count = step(swapper); count > 0 && !TAILQ_EMPTY(&swapper->waiting); count--)
        balance_swap_in(swapper, TAILQ_FIRST(&swapper->waiting), "room", why);
    swapper->calm_until = after(swapper, 2 * period_length(swapper));
}

static void tick(struct swapper *swapper)
{
    char why[REASON_SIZE];
    struct period period = close_period(swapper);
    enum load_control control = swapper->config.control;
    enum advice advice = control == LOAD_FREE_MEMORY  ? by_free_memory(swapper, &period, why)
                         : control == LOAD_L_EQUALS_S ? by_lifetime(swapper, &period, why)
                                                      : by_disk(&period, why);
    if (advice == SHED)
        shed(swapper, why);
    else if (advice == ADD && period.cpu < BUSY_CPU)
        add(swapper, why);
    struct swap_state *oldest;
    while ((oldest = TAILQ_FIRST(&swapper->active[ROLE_ORDINARY])) &&
           turn_is_over(swapper, oldest)) {
        struct swap_state *next = TAILQ_FIRST(&swapper->waiting);
        turn_note_rotation(swapper, oldest);
        turn_end(swapper, oldest, next);
        balance_swap_in(swapper, next, "rotation",
                        "it takes the place of a process whose turn is over");
    }
}

static uint64_t next_tick(struct swapper *swapper)
{
    close_period(swapper);
    return after(swapper, period_length(swapper));
}

static void arrive(struct swapper *swapper, struct swap_state *process)
{
    if (TAILQ_EMPTY(&swapper->waiting)) {
        balance_log(swapper, process, "admit", "room", "nobody waits for the balance set");
        balance_admit(swapper, process);
    } else {
        balance_log(swapper, process, "defer", "queue",
                    "others wait for the balance set, and came first");
        balance_defer(swapper, process);
    }
}

const struct control control_measured = {
    .arrive = arrive,
    .on_relief = balance_keep_busy,
    .next_tick = next_tick,
    .tick = tick,
};
