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
    lending_review(swapper);
    plan_tick(swapper);
}

/*
 * Pages move in blocks that take as long as a request takes to start. A free pool has its own way
 * to write them, and a pool of one process cannot spare so many victims.
 */
static void size_clusters(struct swapper *swapper)
{
    struct vm *vm = swapper->vm;
    const struct disk_timing *disk = &vm->timing.disk;
    bool pays = tunes_itself(swapper) && swapper->process_count > 1 && clustering_pays(swapper) &&
                vm->config.reclaim == RECLAIM_POLICY && !vm->zram;
    uint32_t block =
        pays ? (uint32_t)min_u64(disk->first / max_u64(disk->further, 1), MOST_CLUSTER) : 0;
    vm->read_cluster = swapper->config.prepage ? block : 0;
    vm->write_cluster = vm->config.scope == SCOPE_GLOBAL && !vm->config.free_pool ? block : 0;
}

static void start_afresh(struct swapper *swapper)
{
    size_clusters(swapper);
    swapper->next_tick = NO_TIME;
    swapper->calm_until = 0;
    swapper->limit = (struct load_limit){0};
}

void swapper_init(struct swapper *swapper, struct vm *vm, const struct swapper_config *config,
                  const struct swapper_host *host)
{
    *swapper = (struct swapper){.vm = vm, .config = *config, .host = *host, .next_lot = NO_TIME};
    for (enum role role = 0; role < ROLES; role++)
        TAILQ_INIT(&swapper->active[role]);
    TAILQ_INIT(&swapper->waiting);
    TAILQ_INIT(&swapper->sleepers);
    TAILQ_INIT(&swapper->loading);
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
    size_clusters(swapper);
    worth_note_appetite(swapper, process);
    control_of(swapper)->arrive(swapper, process);
    plan_tick(swapper);
}

/* Whether the swapper keeps a process's pages in step with its working set while it is in. */
static bool tends(const struct swapper *swapper, const struct swap_state *process)
{
    return tunes_itself(swapper) && process->space->active && !process->confined &&
           swapper->vm->config.reclaim == RECLAIM_POLICY &&
           (swapper->waiting_count > 0 || swapper->vm->wanted > memory_of(swapper));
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
    bool overfull = need_of_all(swapper) > memory_of(swapper);
    bool crowded = !reloads && (lost || (overfull && !first_read));
    bool alone = swapper->active_count - swapper->in_role[ROLE_INTERACTIVE] <= 1;
    process->absent -= reloads;
    if (reloads)
        process->in.disk_ns += fault_time(swapper, space);
    else if (process->confined ? !process->streams : process->grown && (alone || !crowded))
        process->paging_ns +=
            reads ? fault_time(swapper, space) : min_u64(wait, swapper->vm->timing.disk.first);
    if (lost && tends(swapper, process))
        balance_reload(swapper, process);
    if (crowded && space->active && control_of(swapper)->on_stall)
        control_of(swapper)->on_stall(swapper, process, wait);
    worth_update(swapper, process);
}

void swapper_faulted(struct swapper *swapper, struct swap_state *process, uint64_t wait)
{
    need_update(swapper, process);
    if (swapper->config.auto_window)
        window_review(swapper, process);
    if (wait > 0)
        note_major_fault(swapper, process, wait);
    press(swapper);
    lending_review(swapper);
}

void swapper_scanned(struct swapper *swapper, struct swap_state *process)
{
    worth_note_appetite(swapper, process);
    swapper_faulted(swapper, process, 0);
    worth_update(swapper, process);
    if (tends(swapper, process))
        balance_trim(swapper, process);
    relieve(swapper);
}

void swapper_slept(struct swapper *swapper, struct swap_state *process)
{
    process->asleep = true;
    process->fell_asleep = now_of(swapper);
    swapper->sleeper_count++;
    turn_note_sleep(swapper, process);
    lending_review(swapper);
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
    worth_note_appetite(swapper, process);
    if (process->space->active) {
        TAILQ_REMOVE(&swapper->sleepers, process, sleeper_link);
        swapper->sleeper_count--;
        need_update(swapper, process);
        lending_woke(swapper, process);
    } else {
        balance_enqueue(swapper, process, false);
        relieve(swapper);
    }
}

void swapper_forget(struct swapper *swapper, struct swap_state *process)
{
    balance_remove(swapper, process);
    swapper->process_count--;
    worth_forget(swapper, process);
    swapper->granted -= process->granted;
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

bool swapper_check(const struct swapper *swapper, struct error *err)
{
    uint64_t active = 0;
    uint64_t discount = 0;
    uint64_t deficit = 0;
    uint64_t asleep = 0;
    uint64_t misplaced = 0;
    const struct swap_state *process;
    for (enum role role = 0; role < ROLES; role++)
        TAILQ_FOREACH (process, &swapper->active[role], link) {
            active++;
            asleep += process->asleep;
            discount += process->discount;
            deficit += process->reserve;
            misplaced += process->role != role || !process->space->active || process->waiting;
        }
    return (active == swapper->active_count && asleep == swapper->sleeper_count &&
            discount == swapper->discount && deficit == swapper->deficit && misplaced == 0) ||
           error_failed(err,
                        "broken invariant: the swapper's totals differ from those of the %" PRIu64
                        " processes in its balance set",
                        active);
}
