/* Pure paging: a job runs only with all its pages and its PMT in memory. Jobs start in order. */
#include "swapper/control.h"

#include <inttypes.h>

static uint64_t table_frames(uint64_t pages, uint64_t page_size)
{
    return ceil_div(pages, page_size / TABLE_ENTRY_BYTES);
}

uint64_t pure_frames(uint64_t pages, uint64_t page_size)
{
    uint64_t frames = pages + table_frames(pages, page_size);
    return frames < pages ? UINT64_MAX : frames;
}

static uint64_t ungranted(const struct swapper *swapper)
{
    return swapper->vm->config.frames - swapper->vm->config.os_frames - swapper->granted;
}

static bool grant(struct swapper *swapper, struct swap_state *process)
{
    uint64_t frames = pure_frames(process->space->claim.size, swapper->vm->config.page_size);
    if (frames > ungranted(swapper))
        return false;
    balance_log(swapper, process, "admit", "fits",
                "it takes %" PRIu64 " of the %" PRIu64 " free frames: %" PRIu64
                " for its pages, and the rest for its PMT",
                frames, ungranted(swapper), process->space->claim.size);
    process->granted = frames;
    swapper->granted += frames;
    return true;
}

static void load(struct swapper *swapper, struct swap_state *process)
{
    struct vm *vm = swapper->vm;
    uint64_t pages = process->space->claim.size;
    swapper->effort += pages;
    swapper->host.resume(
        swapper->host.context, process->space->pid,
        fetch_everything(vm, process->space, table_frames(pages, vm->config.page_size)));
}

static void arrive(struct swapper *swapper, struct swap_state *process)
{
    bool queue = !TAILQ_EMPTY(&swapper->waiting);
    if (!queue && grant(swapper, process)) {
        balance_admit(swapper, process);
        load(swapper, process);
        return;
    }
    balance_log(swapper, process, "hold", queue ? "queue" : "full",
                "it needs %" PRIu64 " frames, and %" PRIu64 " are free%s",
                pure_frames(process->space->claim.size, swapper->vm->config.page_size),
                ungranted(swapper), queue ? "; others came first" : "");
    swapper->holds++;
    balance_defer(swapper, process);
}

static void on_relief(struct swapper *swapper)
{
    struct swap_state *next;
    while ((next = TAILQ_FIRST(&swapper->waiting)) && !swapper->vm->failed &&
           grant(swapper, next)) {
        balance_activate(swapper, next);
        load(swapper, next);
    }
}

const struct control control_pure = {.arrive = arrive, .on_relief = on_relief};
