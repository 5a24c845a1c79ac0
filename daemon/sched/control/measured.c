/*
 * The load controls that know no working sets: free-memory, l=s and half-busy. Each looks at the
 * period just past, and says whether to shed processes, add some or leave things be.
 */
#include "sched/control/control.h"

#include <inttypes.h>
#include <stdio.h>

#define SECOND 1000000000ULL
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

/* The period just past. The swapper's own I/O is not in `disk`. */
struct period {
    double user_ns;
    double cpu, disk; /* shares of it */
    uint64_t major_faults;
};

static uint64_t period_length(const struct sim *sim)
{
    if (sim->settings.load_control == LOAD_FREE_MEMORY)
        return SECOND;
    return max_u64(balance_swap_time(sim, balance_memory(sim)),
                   PERIOD_QUANTA * balance_quantum(sim));
}

static uint64_t free_threshold(const struct sim *sim)
{
    if (sim->settings.min_free)
        return sim->settings.min_free;
    return max_u64(vm_usable(sim->vm) / MIN_FREE_PART, sim->vm->config.free_pool_high + 1);
}

static bool short_of_memory(const struct sim *sim)
{
    return mbt_available(&sim->vm->mbt) < free_threshold(sim);
}

/* Memory fills with old pages even when all is well, so 4.3BSD asks for heavy paging too. */
static enum advice by_free_memory(struct sim *sim, const struct period *period, char *why)
{
    uint32_t available = mbt_available(&sim->vm->mbt);
    bool stays_short = short_of_memory(sim) && sim->swapper.last.short_of_memory;
    sim->swapper.last.short_of_memory = short_of_memory(sim);
    snprintf(why, REASON_SIZE,
             "%" PRIu32 " frames are free, against a threshold of %" PRIu64
             ", and paging keeps the disk %.0f%% busy",
             available, free_threshold(sim), 100 * period->disk);
    if (stays_short && period->disk > HEAVY_PAGING)
        return SHED;
    return available >= 2 * free_threshold(sim) || period->disk < LIGHT_PAGING ? ADD : STAY;
}

static enum advice by_lifetime(const struct sim *sim, const struct period *period, char *why)
{
    if (period->major_faults == 0) {
        snprintf(why, REASON_SIZE, "there were no major faults");
        return period->user_ns > 0 || stalled_count(sim) == 0 ? ADD : STAY;
    }
    double lifetime = period->user_ns / (double)period->major_faults;
    double service = (double)sim->settings.disk_time;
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

static struct period close_period(struct sim *sim)
{
    const struct vm *vm = sim->vm;
    struct swapper *swapper = &sim->swapper;
    uint64_t disk_ns = vm->disk.work - swapper->swap_work;
    double length = (double)max_u64(vm->now - swapper->last.time, 1);
    struct period period = {
        .user_ns = (double)(vm->counters.user_ns - swapper->last.user_ns),
        .disk = fmin((double)(disk_ns - swapper->last.disk_ns) / length, 1),
        .major_faults = vm->counters.major_faults - swapper->last.major_faults,
    };
    period.cpu = period.user_ns / length;
    swapper->last.time = vm->now;
    swapper->last.user_ns = vm->counters.user_ns;
    swapper->last.disk_ns = disk_ns;
    swapper->last.major_faults = vm->counters.major_faults;
    return period;
}

static uint32_t step(const struct sim *sim)
{
    return max_u32(sim->swapper.active_count / STEP_PART, 1);
}

/* These controls find the limit by crossing it, so each failed try doubles the wait for the next.
 */
static void shed(struct sim *sim, const char *why)
{
    struct swapper *swapper = &sim->swapper;
    bool by_memory = sim->settings.load_control == LOAD_FREE_MEMORY;
    uint32_t count = step(sim);
    for (uint32_t done = 0;
         swapper->active_count > 1 && (done < count || (by_memory && short_of_memory(sim))); done++)
        balance_swap_out(sim, balance_victim(sim), "overload", why);
    swapper->last.failures += swapper->last.added && swapper->last.failures < MOST_FAILURES;
    swapper->last.added = false;
    swapper->calm_until = time_after(sim, period_length(sim) << swapper->last.failures);
    control_report_oversize(sim);
}

static void add(struct sim *sim, const char *why)
{
    struct swapper *swapper = &sim->swapper;
    if (TAILQ_EMPTY(&swapper->waiting) || sim_now(sim) < swapper->calm_until)
        return;
    if (swapper->last.added)
        swapper->last.failures = 0;
    swapper->last.added = true;
    for (uint32_t count = step(sim); count > 0 && !TAILQ_EMPTY(&swapper->waiting); count--)
        balance_swap_in(sim, TAILQ_FIRST(&swapper->waiting), "room", why);
    swapper->calm_until = time_after(sim, 2 * period_length(sim));
}

static void tick(struct sim *sim)
{
    char why[REASON_SIZE];
    struct period period = close_period(sim);
    enum load_control control = sim->settings.load_control;
    enum advice advice = control == LOAD_FREE_MEMORY  ? by_free_memory(sim, &period, why)
                         : control == LOAD_L_EQUALS_S ? by_lifetime(sim, &period, why)
                                                      : by_disk(&period, why);
    if (advice == SHED)
        shed(sim, why);
    else if (advice == ADD && period.cpu < BUSY_CPU)
        add(sim, why);
    while (rotation_is_due(sim)) {
        struct pcb *next = TAILQ_FIRST(&sim->swapper.waiting);
        rotation_swap_out(sim);
        balance_swap_in(sim, next, "rotation",
                        "it takes the place of a process whose turn is over");
    }
}

static uint64_t next_tick(struct sim *sim)
{
    close_period(sim);
    return time_after(sim, period_length(sim));
}

static void arrive(struct sim *sim, struct pcb *process)
{
    if (TAILQ_EMPTY(&sim->swapper.waiting)) {
        sim_log(sim, process, "admit", "room", "nobody waits for the balance set");
        balance_admit(sim, process);
    } else {
        sim_log(sim, process, "defer", "queue", "others wait for the balance set, and came first");
        balance_defer(sim, process, PROCESS_SWAPPED);
    }
}

const struct control control_measured = {
    .arrive = arrive,
    .on_relief = control_keep_busy,
    .next_tick = next_tick,
    .tick = tick,
};
