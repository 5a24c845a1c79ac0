/*
 * What a process makes of the machine, by how it has divided its time between computing, sleeping
 * and those faults that a smaller load would not have saved.
 *
 * - Its appetite is the part of its time that it does not sleep. That tells an editor from a job.
 * - Its worth is the CPU use of a machine whose memory is full of copies of it. That tells which
 *   processes it pays to keep in: a small sleeper is worth as much as a large busy one,
 *   and one that pages whatever it is given is worth little.
 */
#include "swapper/control.h"

#include "base/real.h"

#define ALIKE 1.1 /* worths that differ by less are the same */

enum {
    WHOLE = 1 << 20, /* a share of 1, so that shares can be summed exactly */
    SLEEPY_PART = 4, /* a sleepy process has under this part of the mean appetite */
    SLIGHT_PART = 8,
};

static double busy_ns(const struct swapper *swapper, const struct swap_state *process)
{
    return (double)process->space->counters.references * (double)swapper->config.access_time;
}

double worth_busy_share(const struct swapper *swapper, const struct swap_state *process)
{
    double busy = busy_ns(swapper, process);
    return (busy + 1) / (busy + (double)process->slept_ns + (double)process->paging_ns + 2);
}

static void set_appetite(struct swapper *swapper, struct swap_state *process, uint32_t appetite)
{
    swapper->appetites = swapper->appetites - process->appetite + appetite;
    process->appetite = appetite;
}

static void set_worth(struct swapper *swapper, struct swap_state *process, uint32_t worth)
{
    swapper->worths = swapper->worths - process->worth + worth;
    swapper->valued = swapper->valued - (process->worth > 0) + (worth > 0);
    process->worth = worth;
}

void worth_note_appetite(struct swapper *swapper, struct swap_state *process)
{
    double busy = busy_ns(swapper, process) + 1;
    set_appetite(swapper, process, (uint32_t)(WHOLE * busy / (busy + (double)process->slept_ns)));
}

void worth_update(struct swapper *swapper, struct swap_state *process)
{
    double busy = busy_ns(swapper, process);
    if (!goes_by_working_sets(swapper) || process->role == ROLE_INTERACTIVE || busy == 0) {
        set_worth(swapper, process, 0);
        return;
    }
    double need = (double)max_u64(process->settled + process->reserve, 1);
    double copies = fmax((double)memory_of(swapper) / need, 1);
    double use = 1 - real_pow(fmax(1 - worth_busy_share(swapper, process), 1e-9), copies);
    double disk_allows = busy / ((double)process->paging_ns + 1);
    set_worth(swapper, process, 1 + (uint32_t)(WHOLE * fmin(use, disk_allows)));
}

void worth_forget(struct swapper *swapper, struct swap_state *process)
{
    set_appetite(swapper, process, 0);
    set_worth(swapper, process, 0);
}

bool worth_is_sleepy(const struct swapper *swapper, const struct swap_state *process)
{
    return goes_by_working_sets(swapper) &&
           (uint64_t)process->appetite * SLEEPY_PART * swapper->process_count < swapper->appetites;
}

bool worth_is_slight(const struct swapper *swapper, const struct swap_state *process)
{
    return process->worth > 0 && (uint64_t)process->worth * SLIGHT_PART * (swapper->valued - 1) <
                                     swapper->worths - process->worth;
}

double worth_weight_over(const struct swapper *swapper, const struct swap_state *process,
                         double worth)
{
    if (!process->worth || worth == 0 || !tunes_itself(swapper))
        return 1;
    double ratio = process->worth / worth;
    ratio = ratio > ALIKE ? ratio / ALIKE : fmin(ratio * ALIKE, 1);
    return ratio * ratio;
}

/* One that has not run counts as average. */
double worth_weight(const struct swapper *swapper, const struct swap_state *process)
{
    if (swapper->waiting_count == 0 || !process->worth)
        return 1;
    double sum = 0;
    unsigned count = 0;
    FOR_FIRST_FEW (other, &swapper->waiting) {
        sum += other->worth ? other->worth : (double)swapper->worths / swapper->valued;
        count++;
    }
    return worth_weight_over(swapper, process, sum / count);
}
