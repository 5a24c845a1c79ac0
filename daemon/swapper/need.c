/*
 * How many frames a process is reckoned to need. That is its working set, with three corrections:
 *
 * - At a change of phase the set holds the old pages and the new for one window, though the old
 *   ones are dead. This bulge is not counted.
 * - A young process, whose set is still growing, has not shown its needs, so room is reserved for
 *   it, by what others have needed. 4.3BSD calls this the deficit.
 * - A set that is larger than memory counts as all of memory. But if the process faults on most of
 *   what it touches whatever it is given, it streams, and counts as next to nothing.
 *
 * The machine keeps the sum of the working sets, in which a shared page counts once. The swapper
 * keeps the sums of the corrections, so the load is known in constant time.
 */
#include "swapper/control.h"

#include "vm/swapping.h"
#include "vm/wset.h"

enum {
    GROWN_PART = 8,        /* it has stopped growing when under this part of its pages are new */
    FIRST_SLEEPS = 4,      /* that is judged after a window, or after so many sleeps */
    FIRST_RESERVE = 16,    /* pages for a process while none has shown its needs; */
    UNKNOWN_PART = 4,      /* or this part of memory, where that takes over a second to fill */
    JITTER_PART = 16,      /* less growth is no bulge */
    BULGE_SCANS = 2,       /* a bulge may outlast the window by these */
    BULGE_FAULTS = 2,      /* and cost this many faults for each page of the working set */
    STREAMING_RATE = 8,    /* a process streams if one reference in so many faults, */
    STREAMING_SLOWER = 16, /* or if its faults make it so many times as slow as others */
    STREAMING_PART = 64,   /* of memory is set aside for it */
    SLEEPY_PART = 4,       /* a sleepy process wants under this part of the mean appetite */
    INTERACTIVE_PART = 4,  /* of memory may be kept for such processes */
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

/* A process that is short of frames faults often in any case, so that does not clear or keep it. */
static void judge_streaming(const struct swapper *swapper, struct swap_state *process)
{
    const struct process_counters *counters = &process->space->counters;
    uint64_t all_faults = counters->major_faults + counters->minor_faults;
    uint64_t faults = all_faults - process->marked_faults;
    uint64_t memory = memory_of(swapper);
    if (faults <= memory / STREAMING_RATE)
        return;
    if (!process->streams || !need_is_oversize(swapper, process) || counters->resident > memory / 2)
        process->streams =
            counters->references - process->marked_references < STREAMING_RATE * faults ||
            (process->confined &&
             need_busy_share(swapper, process) * STREAMING_SLOWER < swapper->typical_share);
    process->marked_faults = all_faults;
    process->marked_references = counters->references;
}

double need_busy_share(const struct swapper *swapper, const struct swap_state *process)
{
    double busy = (double)references_of(process) * (double)swapper->config.access_time;
    return (busy + 1) / (busy + (double)process->slept_ns + (double)process->paging_ns + 2);
}

void need_note_appetite(struct swapper *swapper, struct swap_state *process)
{
    double busy = (double)references_of(process) * (double)swapper->config.access_time;
    double asleep = (double)process->slept_ns;
    swapper->appetites -= process->appetite;
    process->appetite = (uint32_t)(FULL_APPETITE * (busy + 1) / (busy + asleep + 1));
    swapper->appetites += process->appetite;
}

bool need_is_sleepy(const struct swapper *swapper, const struct swap_state *process)
{
    return goes_by_working_sets(swapper) &&
           (uint64_t)process->appetite * SLEEPY_PART * swapper->process_count < swapper->appetites;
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
    return need_is_sleepy(swapper, process) && may_stay(swapper, process->settled);
}

static enum role role_of(const struct swapper *swapper, const struct swap_state *process)
{
    if (!goes_by_working_sets(swapper))
        return ROLE_ORDINARY;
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
    if (!need_is_oversize(swapper, process))
        return process->bulging ? min_u64(size - settled, settled) : 0;
    return size - min_u64(size, process->streams ? streaming_frames(swapper) : memory_of(swapper));
}

static uint64_t reserve_of(const struct swapper *swapper, const struct swap_state *process)
{
    if (process->grown || need_is_oversize(swapper, process))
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
    return wanted - min_u64(swapper->discount, wanted) + further * first_limit(swapper);
}

uint64_t need_of(const struct swapper *swapper, const struct swap_state *process)
{
    const struct space *space = process->space;
    uint64_t pages = space->active ? space->working_set.size : wset_addition(swapper->vm, space);
    bool further = process->streams && need_is_oversize(swapper, process) &&
                   swapper->in_role[ROLE_STREAMING] > space->active;
    return pages - min_u64(pages, discount_of(swapper, process)) + reserve_of(swapper, process) +
           (further ? first_limit(swapper) : 0);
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

/* Those who are larger than memory share what the working sets of the others leave. */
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
    bool confined = goes_by_working_sets(swapper) && need_is_oversize(swapper, process) &&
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
}

/* A young process is still growing, so it only raises the figure. */
static void learn_typical(struct swapper *swapper, const struct swap_state *process)
{
    uint64_t pages = private_pages(process);
    if (need_is_oversize(swapper, process) || process->bulging)
        return;
    if (process->grown && process->role != ROLE_INTERACTIVE)
        swapper->typical_share = need_busy_share(swapper, process);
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
    judge_streaming(swapper, process);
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
