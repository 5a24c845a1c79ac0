#include "sched/verdict.h"

#include "base/units.h"
#include "sched/state.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { TOLD_EPISODES = 3 };

PRINTF_LIKE(2, 3) static void say(struct verdict *verdict, const char *format, ...)
{
    size_t used = strlen(verdict->text);
    va_list args;
    va_start(args, format);
    vsnprintf(verdict->text + used, sizeof verdict->text - used, format, args);
    va_end(args);
}

static bool waits_for_pages(const struct counters *totals)
{
    return totals->wait_ns > totals->user_ns && totals->wait_ns >= totals->time_ns / 10;
}

static bool fits(const struct counters *totals, uint64_t pages)
{
    return pages <= totals->frames - totals->os_frames;
}

/* As "from 210 ms to 8.2 s, then recovered when process 3 ended". */
static void tell_episode(struct verdict *verdict, const struct episode *episode)
{
    say(verdict, "from %s", format_time(episode->start_ns).text);
    if (*episode->ended_by)
        say(verdict, " to %s, then recovered when %s", format_time(episode->end_ns).text,
            episode->detail);
    else
        say(verdict, " on");
}

static const struct episode *longest(const struct episodes *episodes)
{
    const struct episode *found = episodes->list;
    for (const struct episode *other = found; other < episodes->list + episodes->listed; other++)
        if (other->end_ns - other->start_ns > found->end_ns - found->start_ns)
            found = other;
    return found;
}

static void tell_episodes(struct verdict *verdict, const struct counters *totals)
{
    const struct episodes *episodes = &verdict->episodes;
    say(verdict, verdict->thrashing ? "It thrashed " : "It briefly thrashed ");
    if (episodes->count > TOLD_EPISODES) {
        say(verdict, "%s times, for %s in all; longest ", format_count(episodes->count).text,
            format_time(episodes->total_ns).text);
        tell_episode(verdict, longest(episodes));
    }
    for (size_t i = 0; episodes->count <= TOLD_EPISODES && i < episodes->listed; i++) {
        say(verdict, "%s", i > 0 ? ". It thrashed again " : "");
        tell_episode(verdict, &episodes->list[i]);
    }
    bool throughout = episodes->count == 1 && !*episodes->list->ended_by;
    bool rereads = 2 * totals->refaults > totals->major_faults;
    say(verdict, throughout && rereads && fits(totals, totals->mean_working_set)
                     ? ", reading the same pages again and again."
                     : ".");
}

static const char *why_not(const struct counters *totals)
{
    if (waits_for_pages(totals) && 2 * totals->prepaged_pages > totals->page_ins)
        return ", but mostly waited for whole processes to be loaded";
    if (waits_for_pages(totals) && 2 * totals->refaults < totals->major_faults)
        return ", but mostly waited for pages that it had not read before";
    if (waits_for_pages(totals))
        return ", but mostly waited for pages";
    if (totals->swap_outs > 0 && !fits(totals, totals->mean_demand))
        return ": the swapper held the load down";
    return "";
}

static void tell_memory(struct verdict *verdict, const struct counters *totals)
{
    say(verdict, " Working sets averaged %s pages", format_count(totals->mean_working_set).text);
    if (totals->mean_demand > totals->mean_working_set)
        say(verdict, " (%s with those swapped out)", format_count(totals->mean_demand).text);
    bool harmless = !fits(totals, totals->mean_working_set) && verdict->episodes.count == 0 &&
                    totals->disk_busy_ns < totals->time_ns / 2 && !waits_for_pages(totals);
    say(verdict, " against %s frames%s.", format_count(totals->frames - totals->os_frames).text,
        harmless ? "; the excess was mostly pages no longer in use" : "");
}

static void tell_cost(struct verdict *verdict, const struct counters *totals,
                      struct access_costs costs)
{
    static const char *const causes[] = {"faults", "faults and walks", "faults and traps",
                                         "faults, walks and traps"};
    say(verdict, " The CPU was %s busy and the disk %s; ",
        format_share((double)totals->user_ns / (double)totals->time_ns).text,
        format_share((double)totals->disk_busy_ns / (double)totals->time_ns).text);
    if (totals->user_ns == 0) {
        say(verdict, "no reference was made.");
        return;
    }
    double factor =
        access_time(totals->user_ns, costs, totals->fault_wait_ns) / (double)totals->user_ns;
    say(verdict, "%s made references %s times as slow.",
        causes[(costs.walk_ns > 0) + 2 * (costs.trap_ns > 0)],
        factor < 100 ? format_fixed(factor, factor < 10 ? 2 : 0).text
                     : format_count((uint64_t)(factor + 0.5)).text);
}

void sim_verdict(const struct sim *sim, struct verdict *verdict)
{
    struct counters totals;
    sim_counters(sim, &totals);
    *verdict = (struct verdict){0};
    if (totals.time_ns == 0) {
        say(verdict, "No simulated time has passed.");
        return;
    }
    episodes_list(&sim->episodes, totals.time_ns, &verdict->episodes);
    verdict->thrashing = verdict->episodes.total_ns >= ceil_div(totals.time_ns, 10);
    if (verdict->episodes.count > 0)
        tell_episodes(verdict, &totals);
    else
        say(verdict, "It did not thrash%s.", why_not(&totals));
    tell_memory(verdict, &totals);
    tell_cost(verdict, &totals, sim_access_costs(sim));
}
