/*
 * How many frames a process is reckoned to need. That is its working set, with four corrections:
 *
 * - At a change of phase the set holds the old pages and the new for one window, though the old
 *   ones are dead. This bulge is not counted.
 * - A young process, whose set is still growing, has not shown its needs, so room is reserved for
 *   it, by what others have needed. 4.3BSD calls this the deficit.
 * - A set that is larger than memory counts as all of memory. But if the process is worth far less
 *   than the others even with all of it, it streams, and counts as next to nothing.
 * - Pages of zeros that were never written cost nothing to have again. A process that has no others
 *   is blank, and counts as nothing.
 *
 * The machine keeps the sum of the working sets, in which a shared page counts once. The swapper
 * keeps the sums of the corrections, so the load is known in constant time.
 */
#include "swapper/control.h"

#include "vm/swapping.h"
#include "vm/wset.h"

enum {
    GROWN_PART = 8,       /* it has stopped growing when under this part of its pages are new */
    FIRST_SLEEPS = 4,     /* that is judged after a window, or after so many sleeps */
    FIRST_RESERVE = 16,   /* pages for a process while none has shown its needs; */
    UNKNOWN_PART = 4,     /* or this part of memory, where that takes over a second to fill */
    JITTER_PART = 16,     /* less growth is no bulge */
    BULGE_SCANS = 2,      /* a bulge may outlast the window by these */
    BULGE_FAULTS = 2,     /* and cost this many faults for each page of the working set */
    STREAMING_PART = 64,  /* of memory is set aside for a process that streams */
    INTERACTIVE_PART = 4, /* of memory may be kept for sleepy processes */
    GROWTH_PART = 8,  /* the others may grow by this part at once, beside one that is confined */
    LEAST_GROWTH = 8, /* or by this many frames */
};

static uint64_t references_of(const struct swap_state *process)
{
    return process->space->counters.references;
}

/* It has shown its needs once it has run for twice as long, and wanted hardly more pages. */
static void follow_growth(struct swapper *swapper, struct swap_state *process)
{
    struct space *space = process->space;
    uint64_t age = references_of(process) - process->program_start;
    uint64_t size = space->working_set.size;
    if (process->grown)
        return;
    bool at_window = age + wset_scan_period(swapper->vm, space) > wset_window(swapper->vm, space);
    if (age >= 2 * process->growth_age) {
        process->growing = size - size / GROWN_PART > process->growth_size;
        process->growth_age = age;
        process->growth_size = size;
    }
    if (at_window)
        process->grown = !(process->growing && window_stretch(swapper, process));
    else if (process->sleeps >= FIRST_SLEEPS || age >= swapper->vm->window)
        process->grown = !process->growing;
}

static uint64_t private_pages(const struct swap_state *process)
{
    return process->space->working_set.size - process->space->working_set.shared;
}

bool need_is_oversize(const struct swapper *swapper, const struct swap_state *process)
{
    return process->settled > memory_of(swapper);
}

/* A swap-out that took no disk time shows it, and its first read or write ends it. */
static bool is_blank(const struct swapper *swapper, const struct swap_state *process)
{
    const struct space *space = process->space;
    return space->counters.page_ins + space->counters.page_outs == 0 && process->out.pages > 0 &&
           process->out.disk_ns == 0 && space->working_set.shared == 0 &&
           swapper->vm->timing.trap == 0 && tunes_itself(swapper);
}

/* Growth is forgiven for a window, up to a doubling, unless it costs more than a move would. */
static void follow_bulge(const struct swapper *swapper, struct swap_state *process)
{
    const struct space *space = process->space;
    uint64_t size = space->working_set.size;
    uint64_t faults = space->counters.major_faults;
    bool over = process->bulging && (references_of(process) >= process->bulge_references ||
                                     faults > process->bulge_faults);
    if (over || size <= process->settled || !process->grown) {
        process->settled = size;
        process->bulging = false;
    } else if (!process->bulging) {
        if (size - process->settled <= process->settled / JITTER_PART)
            return;
        process->bulging = true;
        process->bulge_references = references_of(process) + wset_window(swapper->vm, space) +
                                    BULGE_SCANS * wset_scan_period(swapper->vm, space);
        process->bulge_faults = faults + BULGE_FAULTS * size;
    } else if (size > 2 * process->settled && size / 2 > memory_of(swapper)) {
        process->settled = size;
    }
}

static bool may_stay(const struct swapper *swapper, uint64_t pages)
{
    return swapper->interactive + pages <= memory_of(swapper) / INTERACTIVE_PART;
}

bool need_is_surely_small(const struct swapper *swapper, const struct swap_state *process)
{
    uint64_t size = process->space->claim.size;
    return size > 0 && size <= memory_of(swapper) / INTERACTIVE_PART / 2 && may_stay(swapper, size);
}

/* One that is too young to judge gets the benefit of the doubt, if it cannot grow large. */
static bool is_interactive(const struct swapper *swapper, const struct swap_state *process)
{
    if (!process->grown && need_is_surely_small(swapper, process))
        return true;
    return worth_is_sleepy(swapper, process) && may_stay(swapper, process->settled);
}

static enum role role_of(const struct swapper *swapper, const struct swap_state *process)
{
    if (!goes_by_working_sets(swapper))
        return ROLE_ORDINARY;
    if (is_blank(swapper, process))
        return ROLE_SMALL;
    if (need_is_oversize(swapper, process))
        return process->streams ? ROLE_STREAMING : ROLE_ORDINARY;
    if (is_interactive(swapper, process))
        return ROLE_INTERACTIVE;
    return process->settled * swapper->process_count <= memory_of(swapper) ? ROLE_SMALL
                                                                           : ROLE_ORDINARY;
}

static uint64_t streaming_frames(const struct swapper *swapper)
{
    return ceil_div(memory_of(swapper), STREAMING_PART);
}

/* The pages of its working set that do not count. */
static uint64_t discount_of(const struct swapper *swapper, const struct swap_state *process)
{
    uint64_t size = process->space->working_set.size;
    uint64_t settled = min_u64(process->settled, size);
    if (is_blank(swapper, process))
        return size;
    if (!need_is_oversize(swapper, process))
        return process->bulging ? min_u64(size - settled, settled) : 0;
    return size - min_u64(size, process->streams ? streaming_frames(swapper) : memory_of(swapper));
}

static uint64_t reserve_of(const struct swapper *swapper, const struct swap_state *process)
{
    if (process->grown || need_is_oversize(swapper, process) || is_blank(swapper, process))
        return 0;
    uint64_t size = process->space->claim.size;
    uint64_t memory = memory_of(swapper);
    uint64_t expected = swapper->typical_need;
    if (expected == 0)
        expected = swapper->vm->timing.disk.first > SECOND_NS / memory ? memory / UNKNOWN_PART
                                                                       : FIRST_RESERVE;
    expected = max_u64(expected, swapper->largest_young);
    if (size > 0)
        expected = min_u64(expected, size);
    return expected - min_u64(expected, private_pages(process));
}

/* One streaming process keeps the disk busy, so each further one counts as all of memory. */
uint64_t need_of_all(const struct swapper *swapper)
{
    uint64_t wanted = swapper->vm->wanted_active;
    uint64_t further = max_u32(swapper->in_role[ROLE_STREAMING], 1) - 1;
    return wanted - min_u64(swapper->discount, wanted) + further * slack_limit(swapper);
}

uint64_t need_of(const struct swapper *swapper, const struct swap_state *process)
{
    const struct space *space = process->space;
    uint64_t pages = space->active ? space->working_set.size : wset_addition(swapper->vm, space);
    bool further = process->streams && swapper->in_role[ROLE_STREAMING] > space->active;
    return pages - min_u64(pages, discount_of(swapper, process)) + reserve_of(swapper, process) +
           (further ? slack_limit(swapper) : 0);
}

/* Adds a process's parts to the swapper's totals, or with a `sign` of -1 takes them out. */
static void count(struct swapper *swapper, const struct swap_state *process, int64_t sign)
{
    uint64_t factor = (uint64_t)sign;
    swapper->discount += factor * process->discount;
    swapper->deficit += factor * process->reserve;
    swapper->interactive +=
        process->role == ROLE_INTERACTIVE ? factor * (process->counted + process->reserve) : 0;
    swapper->confined += process->confined ? factor * process->counted : 0;
    swapper->confined_count += (uint32_t)factor * process->confined;
    swapper->in_role[process->role] += (uint32_t)factor;
}

/* Those who are blank or larger than memory share what the working sets of the others leave. */
static void size_confinement(struct swapper *swapper)
{
    struct vm *vm = swapper->vm;
    uint64_t memory = memory_of(swapper);
    uint64_t others = vm->wanted_active - min_u64(swapper->confined, vm->wanted_active);
    if (swapper->active_count > swapper->confined_count)
        others += others / GROWTH_PART + LEAST_GROWTH;
    uint64_t left = max_u64(memory - min_u64(others, memory), streaming_frames(swapper));
    swapping_size_confinement(vm, swapper->confined_count ? left : 0);
}

static void reckon(struct swapper *swapper, struct swap_state *process)
{
    process->role = role_of(swapper, process);
    process->discount = discount_of(swapper, process);
    process->reserve = reserve_of(swapper, process);
    process->counted = process->space->working_set.size;
    bool confined = goes_by_working_sets(swapper) &&
                    (need_is_oversize(swapper, process) || is_blank(swapper, process)) &&
                    (process->confined || swapper->process_count > 1);
    if (confined != process->confined)
        swapping_confine(swapper->vm, process->space, confined);
    process->confined = confined;
    count(swapper, process, +1);
    size_confinement(swapper);
}

void need_join(struct swapper *swapper, struct swap_state *process)
{
    follow_bulge(swapper, process);
    reckon(swapper, process);
    TAILQ_INSERT_TAIL(&swapper->active[process->role], process, link);
}

void need_leave(struct swapper *swapper, struct swap_state *process)
{
    TAILQ_REMOVE(&swapper->active[process->role], process, link);
    count(swapper, process, -1);
    size_confinement(swapper);
    /* Its whole set will be loaded when it returns, so a bulge is forgiven no longer. */
    if (swapper->config.auto_window) {
        process->bulge_references = 0;
        follow_bulge(swapper, process);
    }
}

/* A young process is still growing, so it only raises the figure. */
static void learn_typical(struct swapper *swapper, const struct swap_state *process)
{
    uint64_t pages = private_pages(process);
    if (need_is_oversize(swapper, process) || process->bulging)
        return;
    if (!process->grown)
        swapper->largest_young = max_u64(swapper->largest_young, pages);
    else if (process->role != ROLE_INTERACTIVE &&
             (process->role == ROLE_ORDINARY || swapper->in_role[ROLE_ORDINARY] == 0))
        swapper->typical_need = swapper->largest_young = max_u64(pages, 1);
}

void need_update(struct swapper *swapper, struct swap_state *process)
{
    follow_growth(swapper, process);
    follow_bulge(swapper, process);
    process->streams = need_is_oversize(swapper, process) && worth_is_slight(swapper, process);
    learn_typical(swapper, process);
    if (!process->space->active)
        return;
    enum role before = process->role;
    count(swapper, process, -1);
    reckon(swapper, process);
    if (process->role != before) {
        TAILQ_REMOVE(&swapper->active[before], process, link);
        TAILQ_INSERT_TAIL(&swapper->active[process->role], process, link);
    }
}
