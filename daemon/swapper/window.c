/*
 * `window = auto`: each process gets the window at which it costs the machine least.
 *
 * A longer window holds more frames, and a shorter one takes more faults. For each second that the
 * process computes, it uses
 *
 *     the disk for  f + s  seconds, where f is the time of its faults and s of its swaps, and
 *     memory   for  (1 + z + f) * pages / frames,  where z is the time that it sleeps.
 *
 * The scanner knows how long ago each page was last used. So a census of the pages by age gives
 * `pages` for every window, and the ages at which pages were needed again give f for every window.
 * Of the windows 20 ms, 40 ms, 80 ms and so on, the one with the least sum wins.
 *
 * A loop whose lap is longer than the window refaults at one age, again and again, and the window
 * soon grows to cover it. A program that returns to a phase of long ago does not pay for keeping
 * all the phases between, and its window stays short. A young process has given no evidence yet, so
 * its window is stretched for as long as it keeps touching new pages.
 */
#include "swapper/control.h"

#include "vm/wset.h"
#include <inttypes.h>

#define WORTH_A_CHANGE 0.9     /* of the present cost */
#define NO_LOCALITY (1.0 / 16) /* of its references come back to pages that memory cannot keep */

enum {
    FIRST_REVIEW = 4,    /* aged pages used again; a census is taken at each doubling of that, */
    REVIEW_PART = 8,     /* and at least whenever this part of its pages has come back */
    MEMORY_WINDOWS = 32, /* old evidence is halved after so many windows */
};

/* `costly` is the part of its pages whose return takes a request: not zeros, nor read ahead. */
static unsigned cheapest_level(const struct swapper *swapper, const struct swap_state *process,
                               const uint64_t pages[WINDOW_LEVELS], double costly)
{
    const struct space *space = process->space;
    const struct reuse *reuse = &space->working_set.reuse;
    double access = (double)swapper->config.access_time;
    double memory = (double)memory_of(swapper);
    double span = (double)(space->counters.references - reuse->since);
    double asleep = (double)process->slept_ns / ((double)space->counters.references * access + 1);
    double cost[WINDOW_LEVELS];
    double faults = 0; /* for each reference */
    unsigned levels = wset_levels(swapper->vm);
    unsigned present = space->working_set.level;
    for (unsigned level = WINDOW_LEVELS; level-- > 0;) {
        double disk = costly * faults * (double)fault_time(swapper, space) / access;
        double rate = reuse->count[level] / fmax(span, (double)(swapper->vm->window << level) / 2);
        bool futile = (double)pages[level] > memory && rate < NO_LOCALITY && level > 0;
        cost[level] = futile || level >= levels
                          ? HUGE_VAL
                          : disk + (1 + asleep + disk) * fmin((double)pages[level] / memory, 1);
        uint64_t swapped = min_u64(pages[level], memory_of(swapper));
        cost[level] += (double)swap_time(swapper, swapped) * swapper->process_count / LONGEST_WAIT;
        faults += rate;
    }
    unsigned best = 0;
    for (unsigned level = 1; level < levels; level++)
        if (cost[level] < cost[best])
            best = level;
    return cost[best] < WORTH_A_CHANGE * cost[present] ? best : present;
}

static void choose(struct swapper *swapper, struct swap_state *process)
{
    struct vm *vm = swapper->vm;
    struct space *space = process->space;
    uint64_t pages[WINDOW_LEVELS];
    double refaults = (double)vm->counters.refaults + 1;
    double costly = wset_census(vm, space, pages) * refaults /
                    (refaults + (double)vm->counters.read_ahead_used);
    swapper->effort += space->pmt.count;
    unsigned present = space->working_set.level;
    /* The census may have caught a bulge. */
    for (unsigned level = 0; level <= present; level++)
        pages[level] = min_u64(pages[level], process->settled);
    unsigned level = cheapest_level(swapper, process, pages, costly);
    if (level == present)
        return;
    wset_set_level(vm, space, level);
    process->settled = space->working_set.size;
    process->bulging = false;
    need_update(swapper, process);
    balance_log(swapper, process, "window", level > present ? "longer" : "shorter",
                "its window is now %.3g ms, and holds %" PRIu64 " pages in place of %" PRIu64
                ": %s",
                (double)wset_window(vm, space) * (double)swapper->config.access_time / 1e6,
                pages[level], pages[present],
                level > present ? "pages that had aged out were faulted back in"
                                : "the oldest were seldom used again");
}

/* With no evidence yet, a page is kept until its frame has cost as much as a fault would. */
bool window_stretch(struct swapper *swapper, struct swap_state *process)
{
    struct vm *vm = swapper->vm;
    struct space *space = process->space;
    double window = (double)wset_window(vm, space) * (double)swapper->config.access_time;
    double longest = (double)vm->timing.disk.first * (double)memory_of(swapper) *
                     worth_busy_share(swapper, process);
    if (!swapper->config.auto_window || 2 * window > longest ||
        need_is_oversize(swapper, process) || space->working_set.level + 1U >= wset_levels(vm))
        return false;
    space->working_set.level++;
    return true;
}

void window_review(struct swapper *swapper, struct swap_state *process)
{
    struct space *space = process->space;
    struct reuse *reuse = &space->working_set.reuse;
    uint64_t span = space->counters.references - reuse->since;
    bool oversize = need_is_oversize(swapper, process);
    process->reviewed_oversize &= oversize;
    if (!process->grown)
        return;
    bool short_of_memory = swapper->waiting_count > 0 || reuse->refaults > 0;
    if (oversize && space->working_set.level > 0 && !process->reviewed_oversize) {
        process->reviewed_oversize = true;
        choose(swapper, process);
    } else if (short_of_memory && reuse->returns >= max_u32(process->next_review, FIRST_REVIEW)) {
        process->next_review =
            reuse->returns +
            min_u32(reuse->returns, (uint32_t)(space->pmt.count / REVIEW_PART) + 1);
        choose(swapper, process);
    } else if (span / MEMORY_WINDOWS / 2 >= wset_window(swapper->vm, space)) {
        if (space->working_set.level > 0)
            choose(swapper, process);
        for (unsigned level = 0; level < WINDOW_LEVELS; level++)
            reuse->count[level] /= 2;
        reuse->since += span / 2;
        reuse->returns = reuse->refaults = process->next_review = 0;
    }
}
