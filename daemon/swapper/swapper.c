/* Hears what happens to processes, and has the load control in force act on it. */
#include "swapper/control.h"

#include <inttypes.h>

static void admit_all(struct swapper *swapper)
{
    while (!TAILQ_EMPTY(&swapper->waiting))
        balance_swap_in(swapper, TAILQ_FIRST(&swapper->waiting), "off", "load control is off");
}

static const struct control control_none = {.arrive = balance_admit, .on_relief = admit_all};

static const struct control *control_of(const struct swapper *swapper)
{
    if (swapper->config.pure)
        return &control_pure;
    if (swapper->config.control == LOAD_NONE)
        return &control_none;
    return goes_by_working_sets(swapper) ? &control_working_set : &control_measured;
}

static void plan_tick(struct swapper *swapper)
{
    const struct control *control = control_of(swapper);
    if (swapper->next_tick == NO_TIME && control->next_tick)
        swapper->next_tick = control->next_tick(swapper);
}

static void press(struct swapper *swapper)
{
    if (control_of(swapper)->on_pressure)
        control_of(swapper)->on_pressure(swapper);
    plan_tick(swapper);
}

static void relieve(struct swapper *swapper)
{
    control_of(swapper)->on_relief(swapper);
    plan_tick(swapper);
}

static void start_afresh(struct swapper *swapper)
{
    swapper->next_tick = NO_TIME;
    swapper->calm_until = 0;
    swapper->limit = (struct load_limit){
        .pages = first_limit(swapper),
    };
}

void swapper_init(struct swapper *swapper, struct vm *vm, const struct swapper_config *config,
                  const struct swapper_host *host)
{
    *swapper = (struct swapper){.vm = vm, .config = *config, .host = *host};
    for (enum role role = 0; role < ROLES; role++)
        TAILQ_INIT(&swapper->active[role]);
    TAILQ_INIT(&swapper->waiting);
    TAILQ_INIT(&swapper->sleepers);
    start_afresh(swapper);
}

void swapper_rebalance(struct swapper *swapper)
{
    start_afresh(swapper);
    /* A process whose role changes goes to the end of another list, and may be met again there. */
    for (enum role role = 0; role < ROLES; role++)
        for (struct swap_state *next = TAILQ_FIRST(&swapper->active[role]); next;) {
            struct swap_state *process = next;
            next = TAILQ_NEXT(process, link);
            need_update(swapper, process);
        }
    press(swapper);
    relieve(swapper);
}

void swapper_tick(struct swapper *swapper)
{
    const struct control *control = control_of(swapper);
    if (control->tick)
        control->tick(swapper);
    swapper->next_tick = NO_TIME;
    plan_tick(swapper);
}

void swapper_arrive(struct swapper *swapper, struct swap_state *process)
{
    swapper->process_count++;
    need_note_appetite(swapper, process);
    control_of(swapper)->arrive(swapper, process);
    plan_tick(swapper);
}

/* Whether the swapper keeps a process's pages in step with its working set while it is in. */
static bool tends(const struct swapper *swapper, const struct swap_state *process)
{
    const struct vm *vm = swapper->vm;
    return swapper->config.auto_window && goes_by_working_sets(swapper) && process->space->active &&
           !process->confined && vm->config.reclaim == RECLAIM_POLICY &&
           (swapper->waiting_count > 0 || vm->wanted > memory_of(swapper));
}

/*
 * Puts a wait for the disk down to its cause: reloading after a swap, crowding by the others, or
 * the process's own ways. The first goes into the length of its turns, the second into the limit.
 */
static void note_major_fault(struct swapper *swapper, struct swap_state *process, uint64_t wait)
{
    const struct space *space = process->space;
    bool lost = space->working_set.lost_page;
    bool reloads = lost && process->absent > 0;
    bool reads = space->attempt & ATTEMPT_READ;
    bool first_read = reads && !(space->attempt & ATTEMPT_REREAD);
    bool overfull =
        swapper->vm->wanted_active - min_u64(swapper->confined, swapper->vm->wanted_active) >
        memory_of(swapper);
    bool crowded = !reloads && (lost || (overfull && !first_read));
    process->absent -= reloads;
    if (reloads)
        process->in.disk_ns += fault_time(swapper, space);
    else if (reads && (process->confined || (!crowded && process->grown)))
        process->paging_ns += fault_time(swapper, space);
    if (first_read && !process->grown && process->role == ROLE_ORDINARY &&
        !need_is_oversize(swapper, process))
        swapper->loading_until = after(swapper, wait);
    if (streams_aside(swapper, process->role) && swapper->active_count > 1)
        swapper->stream_work += fault_time(swapper, space);
    if (lost && tends(swapper, process))
        balance_reload(swapper, process);
    if (crowded && space->active && control_of(swapper)->on_stall)
        control_of(swapper)->on_stall(swapper, process, wait);
}

void swapper_faulted(struct swapper *swapper, struct swap_state *process, uint64_t wait)
{
    if (swapper->config.auto_window)
        window_review(swapper, process);
    need_update(swapper, process);
    if (wait > 0)
        note_major_fault(swapper, process, wait);
    press(swapper);
}

void swapper_scanned(struct swapper *swapper, struct swap_state *process)
{
    need_note_appetite(swapper, process);
    swapper_faulted(swapper, process, 0);
    if (tends(swapper, process))
        balance_trim(swapper, process);
    relieve(swapper);
}

void swapper_slept(struct swapper *swapper, struct swap_state *process)
{
    process->asleep = true;
    process->fell_asleep = now_of(swapper);
    if (!sleep_repays_swap(swapper, process)) {
        TAILQ_INSERT_TAIL(&swapper->sleepers, process, sleeper_link);
        return;
    }
    TAILQ_INSERT_HEAD(&swapper->sleepers, process, sleeper_link);
    relieve(swapper);
}

void swapper_woke(struct swapper *swapper, struct swap_state *process)
{
    process->asleep = false;
    process->sleeps++;
    process->slept_ns += now_of(swapper) - process->fell_asleep;
    need_note_appetite(swapper, process);
    if (process->space->active) {
        TAILQ_REMOVE(&swapper->sleepers, process, sleeper_link);
        need_update(swapper, process);
    } else {
        balance_enqueue(swapper, process, false);
        relieve(swapper);
    }
}

void swapper_forget(struct swapper *swapper, struct swap_state *process)
{
    balance_remove(swapper, process);
    swapper->process_count--;
    swapper->appetites -= process->appetite;
    swapper->granted -= process->granted;
    process->appetite = 0;
    process->granted = 0;
}

void swapper_room_made(struct swapper *swapper)
{
    swapper->calm_until = 0;
    relieve(swapper);
}

void swapper_execed(struct swapper *swapper, struct swap_state *process)
{
    process->program_start = process->space->counters.references;
    process->absent = process->next_review = 0;
    process->grown = false;
    process->growth_age = process->growth_size = 0;
    need_update(swapper, process);
    if (swapper->config.pure) {
        swapper_forget(swapper, process);
        swapper_arrive(swapper, process);
    }
    relieve(swapper);
}

uint64_t swapper_longest_wait(const struct swapper *swapper, const struct swap_state *process)
{
    return max_u64(process->longest_wait, process->waiting ? now_of(swapper) - process->since : 0);
}

struct period close_period(struct swapper *swapper)
{
    const struct vm *vm = swapper->vm;
    struct swapper_totals last = swapper->last;
    struct swapper_totals now = {
        .time = vm->now,
        .user_ns = vm->counters.user_ns,
        .wait_ns = vm->counters.wait_ns,
        .major_faults = vm->counters.major_faults,
        .disk_ns = vm->disk.work - swapper->swap_work - swapper->stream_work,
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

bool swapper_check(const struct swapper *swapper, struct error *err)
{
    uint64_t active = 0;
    uint64_t discount = 0;
    uint64_t deficit = 0;
    uint64_t misplaced = 0;
    const struct swap_state *process;
    for (enum role role = 0; role < ROLES; role++)
        TAILQ_FOREACH (process, &swapper->active[role], link) {
            active++;
            discount += process->discount;
            deficit += process->reserve;
            misplaced += process->role != role || !process->space->active || process->waiting;
        }
    return (active == swapper->active_count && discount == swapper->discount &&
            deficit == swapper->deficit && misplaced == 0) ||
           error_failed(err,
                        "broken invariant: the swapper's totals differ from those of the %" PRIu64
                        " processes in its balance set",
                        active);
}
