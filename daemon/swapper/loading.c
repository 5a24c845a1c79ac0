/*
 * Bringing back the working set of a process that is swapped in.
 *
 * Where the disk favours long requests, that is one request. Where it does not, a long request
 * would save nothing, and every fault of the others would wait behind it. So the pages are then
 * read a few at a time, each lot when the last is in, and faults get their turn at the disk between
 * two lots.
 */
#include "swapper/control.h"

enum { LOT = 2 }; /* pages */

void loading_start(struct swapper *swapper, struct swap_state *process)
{
    struct vm *vm = swapper->vm;
    struct space *space = process->space;
    uint64_t work = vm->disk.work;
    bool prepaged = is_prepaged(swapper, process);
    bool in_lots = prepaged && swaps_gradually(swapper) && space->working_set.size > 0;
    if (prepaged && !in_lots)
        process->loaded = min_u64(fetch_working_set(vm, space), END_OF_TIME);
    process->in = balance_note_swap(swapper, process, work);
    process->absent =
        prepaged || process->role == ROLE_STREAMING
            ? 0
            : process->in.pages - min_u64(process->in.pages, space->counters.resident);
    swapper->effort += space->working_set.count;
    if (in_lots) {
        process->prepaging = fetch_begin(vm, space);
        process->loading = true;
        process->loaded = END_OF_TIME;
        swapper->next_lot = min_u64(swapper->next_lot, max_u64(now_of(swapper), vm->disk.free_at));
        TAILQ_INSERT_TAIL(&swapper->loading, process, loading_link);
        swapper->host.block(swapper->host.context, space->pid, true);
        return;
    }
    if (space->counters.swap_ins > 0)
        swapper->last_in = process;
    swapper->host.resume(swapper->host.context, space->pid, process->loaded);
    /* Its first fault waits behind the swaps, even if it has read nothing. */
    process->loaded = max_u64(process->loaded, swapper->swaps_done);
}

void loading_stop(struct swapper *swapper, struct swap_state *process)
{
    TAILQ_REMOVE(&swapper->loading, process, loading_link);
    process->loading = false;
    process->loaded = now_of(swapper);
    if (process->prepaging.room > 0)
        process->in.pages = 0;
    else
        swapper->last_in = process;
    swapper->host.block(swapper->host.context, process->space->pid, false);
}

void swapper_load(struct swapper *swapper)
{
    struct vm *vm = swapper->vm;
    struct swap_state *process = TAILQ_FIRST(&swapper->loading);
    if (!process) {
        swapper->next_lot = NO_TIME;
    } else if (process->prepaging.room == 0) {
        loading_stop(swapper, process);
    } else {
        uint64_t work = vm->disk.work;
        uint64_t reads = vm->counters.prepaged_pages;
        swapper->next_lot = fetch_more(vm, process->space, &process->prepaging, LOT);
        balance_note_swap(swapper, process, work);
        /* The writes that made room are in the measures of those who left. */
        process->in.disk_ns += (vm->counters.prepaged_pages - reads) * vm->timing.disk.first;
    }
}
