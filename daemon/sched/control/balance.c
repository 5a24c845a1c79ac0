#include "sched/control/balance.h"

#include "sched/cpu.h"
#include "vm/io/fetch.h"
#include "vm/swapping.h"
#include "vm/wset.h"

/* Turns are cut short, as far as LEAST_TURN_SWAPS, to serve everyone within this time. */
#define ROUND 20000000000ULL

enum {
    TURN_SWAPS = 8, /* a turn lasts this many swaps of all memory: rotation's share of the disk */
    LEAST_TURN_SWAPS = 4,
    TURN_QUANTA = 10,        /* a turn is at least this many quanta */
    LEAST_QUANTUM = 1000000, /* ns */
    FIRST_RESERVE = 16,      /* pages for a process of a kind that has not been seen to run */
    SLEEP_SWAPS = 4,  /* a sleeper is dormant if its sleeps last this many swaps of its pages */
    BULGE_SCANS = 2,  /* a bulge may outlast the window by these */
    BULGE_FAULTS = 2, /* and cost this many faults for each page of the working set */
};

uint64_t balance_memory(const struct sim *sim)
{
    const struct vm *vm = sim->vm;
    return vm_usable(vm) > vm->config.free_pool ? vm_usable(vm) - vm->config.free_pool : 1;
}

uint64_t balance_load(const struct sim *sim)
{
    return sim->vm->wanted_active - min_u64(sim->swapper.forgiven, sim->vm->wanted_active);
}

uint64_t balance_swap_time(const struct sim *sim, uint64_t pages)
{
    const struct system_config *settings = &sim->settings;
    __uint128_t time = 2 * ((__uint128_t)settings->disk_transfer * pages + settings->disk_time);
    return time < END_OF_TIME / TURN_SWAPS ? (uint64_t)time : END_OF_TIME / TURN_SWAPS;
}

uint64_t balance_quantum(const struct sim *sim)
{
    return max_u64(max_u64(sim->settings.quantum, sim->settings.access_time), LEAST_QUANTUM);
}

uint64_t balance_turn(const struct sim *sim)
{
    if (sim->settings.turn)
        return sim->settings.turn;
    const struct swapper *swapper = &sim->swapper;
    uint64_t active = max_u32(swapper->active_count, 1);
    uint64_t swap = balance_swap_time(sim, balance_memory(sim));
    uint64_t turn = ROUND * active / (active + swapper->waiting_count);
    turn = min_u64(max_u64(turn, LEAST_TURN_SWAPS * swap), TURN_SWAPS * swap);
    return max_u64(turn, TURN_QUANTA * balance_quantum(sim));
}

static bool is_oversize(const struct sim *sim, const struct pcb *process)
{
    return process->swap_state.settled > balance_memory(sim);
}

uint64_t balance_turn_of(const struct sim *sim, const struct pcb *process)
{
    return balance_turn(sim) / (is_oversize(sim, process) ? TURN_SWAPS : 1);
}

bool balance_had_turn(const struct sim *sim, const struct pcb *process)
{
    const struct swap_state *swap_state = &process->swap_state;
    return sim_now(sim) >= swap_state->loaded + balance_turn_of(sim, process) &&
           references_of(process) > swap_state->references;
}

/* Until it has run for a whole window, its working set says too little of its needs. */
static bool is_young(const struct sim *sim, const struct pcb *process)
{
    return references_of(process) - process->program_start < sim->vm->window;
}

static uint64_t private_pages(const struct pcb *process)
{
    return process->space->working_set.size - process->space->working_set.shared;
}

static uint64_t *kind_working_set(const struct sim *sim, const struct pcb *process)
{
    return &sim->kinds[process->kind - sim->mix->kinds].working_set;
}

/* The pages that a young process is expected to want beyond those it has. */
static uint64_t reserve_for(const struct sim *sim, const struct pcb *process)
{
    if (!is_young(sim, process))
        return 0;
    uint64_t expected = *kind_working_set(sim, process);
    if (expected == 0)
        expected =
            process->kind->size ? min_u64(process->kind->size, FIRST_RESERVE) : FIRST_RESERVE;
    return expected - min_u64(expected, private_pages(process));
}

static uint64_t bulge_of(const struct pcb *process)
{
    uint64_t settled = process->swap_state.settled;
    return min_u64(process->space->working_set.size - settled, settled);
}

uint64_t balance_need(const struct sim *sim, const struct pcb *process)
{
    uint64_t pages = process->space->active ? 0 : wset_addition(sim->vm, process->space);
    return pages - min_u64(pages, bulge_of(process)) + reserve_for(sim, process);
}

/*
 * At a phase change the old pages stay in the working set for a window, though they are dead. So
 * growth is forgiven for that long, up to a doubling, unless it costs more faults than a move does.
 */
static void follow_bulge(const struct sim *sim, struct pcb *process)
{
    struct swap_state *swap_state = &process->swap_state;
    uint64_t size = process->space->working_set.size;
    uint64_t faults = process->space->counters.major_faults;
    bool over = swap_state->bulging && (references_of(process) >= swap_state->bulge_references ||
                                        faults > swap_state->bulge_faults);
    if (over || size <= swap_state->settled || is_young(sim, process)) {
        swap_state->settled = size;
        swap_state->bulging = false;
    } else if (!swap_state->bulging) {
        swap_state->bulging = true;
        swap_state->bulge_references =
            references_of(process) + sim->vm->window + BULGE_SCANS * sim->scan_references;
        swap_state->bulge_faults = faults + BULGE_FAULTS * size;
    }
}

static void set_parts(struct sim *sim, struct pcb *process, uint64_t forgiven, uint64_t reserved)
{
    struct swap_state *swap_state = &process->swap_state;
    sim->swapper.forgiven += forgiven - swap_state->forgiven;
    sim->swapper.deficit += reserved - swap_state->reserved;
    swap_state->forgiven = forgiven;
    swap_state->reserved = reserved;
}

void balance_update(struct sim *sim, struct pcb *process)
{
    follow_bulge(sim, process);
    uint64_t *learnt = kind_working_set(sim, process);
    if (is_young(sim, process))
        *learnt = max_u64(*learnt, private_pages(process));
    else if (!process->swap_state.bulging)
        *learnt = max_u64(private_pages(process), 1);
    if (process->space->active)
        set_parts(sim, process, bulge_of(process), reserve_for(sim, process));
}

static void join(struct sim *sim, struct pcb *process)
{
    struct swap_state *swap_state = &process->swap_state;
    TAILQ_INSERT_TAIL(&sim->swapper.active, process, swap_state.link);
    sim->swapper.active_count++;
    swap_state->since = swap_state->loaded = sim_now(sim);
    swap_state->references = references_of(process);
    swap_state->has_run = true;
    swap_state->reported = false;
    balance_update(sim, process);
}

void balance_admit(struct sim *sim, struct pcb *process)
{
    join(sim, process);
    cpu_make_ready(sim, process);
}

void balance_enqueue(struct sim *sim, struct pcb *process)
{
    struct swap_state *swap_state = &process->swap_state;
    if (swap_state->jumps_queue)
        TAILQ_INSERT_HEAD(&sim->swapper.waiting, process, swap_state.link);
    else
        TAILQ_INSERT_TAIL(&sim->swapper.waiting, process, swap_state.link);
    swap_state->waiting = true;
    sim->swapper.waiting_count++;
    swap_state->since = sim_now(sim);
}

void balance_defer(struct sim *sim, struct pcb *process, enum process_state state)
{
    swapping_out(sim->vm, process->space);
    balance_enqueue(sim, process);
    cpu_set_state(sim, process, state);
}

bool balance_note_sleep(struct sim *sim, struct pcb *process)
{
    if (process->kind->sleep / SLEEP_SWAPS <
        balance_swap_time(sim, process->space->working_set.size))
        return false;
    TAILQ_INSERT_TAIL(&sim->swapper.dormant, process, swap_state.dormant_link);
    process->swap_state.dormant = true;
    return true;
}

void balance_note_waking(struct sim *sim, struct pcb *process)
{
    if (process->swap_state.dormant)
        TAILQ_REMOVE(&sim->swapper.dormant, process, swap_state.dormant_link);
    process->swap_state.dormant = false;
}

void balance_remove(struct sim *sim, struct pcb *process)
{
    struct swap_state *swap_state = &process->swap_state;
    balance_note_waking(sim, process);
    if (swap_state->waiting) {
        TAILQ_REMOVE(&sim->swapper.waiting, process, swap_state.link);
        swap_state->waiting = false;
        sim->swapper.waiting_count--;
        process->longest_wait = max_u64(process->longest_wait, sim_now(sim) - swap_state->since);
    } else if (process->space->active) {
        TAILQ_REMOVE(&sim->swapper.active, process, swap_state.link);
        sim->swapper.active_count--;
        set_parts(sim, process, 0, 0);
    }
}

void balance_activate(struct sim *sim, struct pcb *process)
{
    balance_remove(sim, process);
    swapping_in(sim->vm, process->space);
    join(sim, process);
}

void balance_swap_out(struct sim *sim, struct pcb *process, const char *reason, const char *why)
{
    uint64_t work = sim->vm->disk.work;
    sim_log(sim, process, "swap-out", reason, "%s", why);
    process->swap_state.jumps_queue =
        !balance_had_turn(sim, process) && process->state != PROCESS_SLEEPING;
    balance_remove(sim, process);
    swapping_out(sim->vm, process->space);
    sim->swapper.swap_work += sim->vm->disk.work - work;
    sim->swapper.swap_outs++;
    process->space->counters.swap_outs++;
    sim->work += process->space->pmt.count;
    if (process->state != PROCESS_SLEEPING)
        balance_enqueue(sim, process);
    if (process->state == PROCESS_FRAMELESS ||
        (process->state == PROCESS_READY && !process->pinned))
        cpu_set_state(sim, process, PROCESS_SWAPPED);
}

void balance_swap_in(struct sim *sim, struct pcb *process, const char *reason, const char *why)
{
    struct vm *vm = sim->vm;
    bool returns = process->swap_state.has_run;
    sim_log(sim, process, returns ? "swap-in" : "admit", reason, "%s", why);
    balance_activate(sim, process);
    sim->swapper.swap_ins += returns;
    process->space->counters.swap_ins += returns;
    uint64_t work = vm->disk.work;
    if (sim->settings.prepage && !is_oversize(sim, process))
        process->swap_state.loaded = min_u64(fetch_working_set(vm, process->space), END_OF_TIME);
    sim->swapper.swap_work += vm->disk.work - work;
    sim->work += process->space->working_set.count;
    if (process->state == PROCESS_SWAPPED)
        cpu_block_until(sim, process, process->swap_state.loaded);
}

struct pcb *balance_victim(struct sim *sim)
{
    struct pcb *oldest = TAILQ_FIRST(&sim->swapper.active);
    return balance_had_turn(sim, oldest) ? oldest : TAILQ_LAST(&sim->swapper.active, pcb_queue);
}
