/* The balance set and its queue, and moving a process between them. The load controls decide. */
#include "swapper/control.h"

#include "vm/swapping.h"
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* A process that mostly sleeps goes ahead of those that have waited for less than this. */
#define PATIENCE (10 * SECOND_NS)

enum {
    MOST_PASSED = 64, /* places in the queue that are searched for its own */
    /* Trimming and reloading read a whole table, so they wait for this part of its pages. */
    TRIM_PART = 8,
    SWEEP_PART = 64,
    RELOAD_PART = 512,
};

void balance_log(struct swapper *swapper, const struct swap_state *process, const char *kind,
                 const char *reason, const char *format, ...)
{
    char text[REASON_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    swapper->host.log(swapper->host.context, process->space->pid, kind, reason, text);
}

static void join(struct swapper *swapper, struct swap_state *process)
{
    swapper->active_count++;
    process->since = process->loaded = now_of(swapper);
    process->references = process->space->counters.references;
    process->faults = process->space->counters.major_faults;
    process->has_run = true;
    process->reported = false;
    need_join(swapper, process);
}

void balance_admit(struct swapper *swapper, struct swap_state *process)
{
    join(swapper, process);
    swapper->host.resume(swapper->host.context, process->space->pid, now_of(swapper));
}

/* The waiting process that this one goes in front of, or NULL. */
static struct swap_state *place_of(const struct swapper *swapper, const struct swap_state *process,
                                   bool first)
{
    struct swap_state *other = TAILQ_FIRST(&swapper->waiting);
    if (!first && !worth_is_sleepy(swapper, process))
        return NULL;
    for (unsigned passed = 0; other && passed < MOST_PASSED; passed++) {
        if (!worth_is_sleepy(swapper, other) && now_of(swapper) - other->since < PATIENCE)
            return other;
        other = TAILQ_NEXT(other, link);
    }
    return NULL;
}

void balance_enqueue(struct swapper *swapper, struct swap_state *process, bool first)
{
    struct swap_state *next = place_of(swapper, process, first);
    if (swapper->waiting_count++ == 0 && now_of(swapper) > swapper->last_rotation + SECOND_NS)
        swapper->queued_since = swapper->last_rotation = now_of(swapper);
    if (next)
        TAILQ_INSERT_BEFORE(next, process, link);
    else
        TAILQ_INSERT_TAIL(&swapper->waiting, process, link);
    process->waiting = true;
    process->cost = swap_cost(swapper, process);
    process->since = now_of(swapper);
}

void balance_defer(struct swapper *swapper, struct swap_state *process)
{
    swapping_out(swapper->vm, process->space, true);
    balance_enqueue(swapper, process, false);
    swapper->host.suspend(swapper->host.context, process->space->pid);
}

void balance_remove(struct swapper *swapper, struct swap_state *process)
{
    if (process->waiting) {
        process->longest_wait = swapper_longest_wait(swapper, process);
        TAILQ_REMOVE(&swapper->waiting, process, link);
        process->waiting = false;
        swapper->waiting_count--;
    } else if (process->space->active) {
        if (process->asleep)
            TAILQ_REMOVE(&swapper->sleepers, process, sleeper_link);
        swapper->sleeper_count -= process->asleep;
        swapper->active_count--;
        if (process->loading)
            loading_stop(swapper, process);
        if (swapper->borrower == process)
            lending_release(swapper);
        need_leave(swapper, process);
    }
}

void balance_activate(struct swapper *swapper, struct swap_state *process)
{
    balance_remove(swapper, process);
    swapping_in(swapper->vm, process->space);
    join(swapper, process);
}

struct swap_measure balance_note_swap(struct swapper *swapper, const struct swap_state *process,
                                      uint64_t work)
{
    const struct disk *disk = &swapper->vm->disk;
    swapper->swap_work += disk->work - work;
    if (disk->work > work)
        swapper->swaps_done = disk->free_at;
    return (struct swap_measure){disk->work - work,
                                 min_u64(process->space->working_set.size, memory_of(swapper))};
}

void balance_swap_out(struct swapper *swapper, struct swap_state *process, const char *reason,
                      const char *why)
{
    struct vm *vm = swapper->vm;
    uint64_t work = vm->disk.work;
    bool cut_short = !turn_was_had(swapper, process);
    balance_log(swapper, process, "swap-out", reason, "%s", why);
    balance_remove(swapper, process);
    uint64_t unwritten = swapping_out(vm, process->space, !swaps_gradually(swapper));
    process->out = balance_note_swap(swapper, process, work);
    process->out.disk_ns += unwritten * vm->timing.disk.first;
    swapper->last_out = process;
    swapper->swap_outs++;
    process->space->counters.swap_outs++;
    swapper->effort += process->space->pmt.count;
    if (!process->asleep)
        balance_enqueue(swapper, process, cut_short);
    swapper->host.suspend(swapper->host.context, process->space->pid);
    lending_review(swapper);
}

void balance_swap_in(struct swapper *swapper, struct swap_state *process, const char *reason,
                     const char *why)
{
    bool returns = process->has_run;
    balance_log(swapper, process, returns ? "swap-in" : "admit", reason, "%s", why);
    balance_activate(swapper, process);
    swapper->swap_ins += returns;
    process->space->counters.swap_ins += returns;
    loading_start(swapper, process);
}

void balance_trim(struct swapper *swapper, struct swap_state *process)
{
    struct space *space = process->space;
    if (space->working_set.aged_out <=
        max_u64(space->working_set.size / TRIM_PART, space->pmt.count / SWEEP_PART))
        return;
    uint64_t work = swapper->vm->disk.work;
    swapping_trim(swapper->vm, space, clustering_pays(swapper));
    balance_note_swap(swapper, process, work);
    swapper->effort += space->pmt.count;
}

void balance_reload(struct swapper *swapper, struct swap_state *process)
{
    struct space *space = process->space;
    uint64_t size = space->working_set.size;
    uint64_t missing = size - min_u64(size, space->counters.resident);
    bool room = missing <= mbt_available(&swapper->vm->mbt) ||
                swapper->vm->wanted_active <= memory_of(swapper);
    /* After each fault an interactive process would also wait for the CPU. */
    bool worthwhile = process->role == ROLE_INTERACTIVE || (clustering_pays(swapper) && room);
    if (!worthwhile || missing <= size / RELOAD_PART || !swapper->config.prepage)
        return;
    uint64_t work = swapper->vm->disk.work;
    fetch_working_set(swapper->vm, space);
    balance_note_swap(swapper, process, work);
    process->absent = 0;
    swapper->effort += size;
}

void balance_keep_busy(struct swapper *swapper)
{
    struct swap_state *next = TAILQ_FIRST(&swapper->waiting);
    if (next && swapper->active_count == 0)
        balance_swap_in(swapper, next, "alone", "the balance set is empty");
}

struct swap_state *balance_victim(struct swapper *swapper, enum role role)
{
    struct swap_state *oldest = TAILQ_FIRST(&swapper->active[role]);
    return turn_was_had(swapper, oldest) ? oldest : TAILQ_LAST(&swapper->active[role], swap_queue);
}

void balance_report_oversize(struct swapper *swapper, struct swap_state *process)
{
    if (process->reported || !need_is_oversize(swapper, process))
        return;
    process->reported = true;
    balance_log(swapper, process, "thrashing", "oversize",
                "its working set of %" PRIu64 " pages exceeds the %" PRIu64 " frames%s",
                process->settled, memory_of(swapper),
                process->role == ROLE_STREAMING
                    ? ", and more would hardly help it, so it runs in what the others leave"
                    : "");
}
