#include "sched/episodes.h"

#include "base/units.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* After a relief, the processes that are left may take this many reloads to settle. */
enum { SETTLING_RELOADS = 3 };

static uint64_t in_time(__int128_t score)
{
    return (uint64_t)(score / SLOPE_THRASHING);
}

static uint64_t length_of(const struct episode *episode)
{
    return episode->end_ns - episode->start_ns;
}

static enum relief find_relief(const struct episode_finder *finder)
{
    const struct climb *climb = &finder->climb;
    enum relief relief = 0;
    for (; relief < RELIEF_DEMAND; relief++) {
        uint64_t time = finder->latest[relief].time_ns;
        uint64_t before_peak = climb->peak_ns - min_u64(time, climb->peak_ns);
        if (time > climb->start_ns && before_peak / SETTLING_RELOADS <= finder->reload_ns)
            break;
    }
    return relief;
}

static void explain_end(const struct episode_finder *finder, struct episode *episode)
{
    static const struct {
        const char *word, *before_number, *text;
    } reliefs[] = {
        [RELIEF_FRAMES] = {"frames", "memory grew to ", " frames"},
        [RELIEF_LOAD_CONTROL] = {"load-control", NULL, "the load control was changed"},
        [RELIEF_KILL] = {"kill", "process ", " was killed"},
        [RELIEF_EXIT] = {"exit", "process ", " ended"},
        [RELIEF_SWAPPER] = {"swapper", "the swapper took out process ", ""},
        [RELIEF_DEMAND] = {"demand", NULL, "the processes came to need fewer pages"},
    };
    enum relief relief = find_relief(finder);
    snprintf(episode->ended_by, sizeof episode->ended_by, "%s", reliefs[relief].word);
    if (reliefs[relief].before_number)
        snprintf(episode->detail, sizeof episode->detail, "%s%" PRIu64 "%s",
                 reliefs[relief].before_number, finder->latest[relief].number,
                 reliefs[relief].text);
    else
        snprintf(episode->detail, sizeof episode->detail, "%s", reliefs[relief].text);
}

/* At most ten climbs are each a tenth of the run, so a low one that is dropped is no episode. */
static void drop_shortest(struct episode_finder *finder)
{
    size_t at = 0;
    for (size_t i = 1; i < finder->kept_count; i++)
        if (length_of(&finder->kept[i]) <= length_of(&finder->kept[at]))
            at = i;
    if (finder->height_ns[at] == UINT64_MAX) {
        finder->dropped++;
        finder->dropped_ns += length_of(&finder->kept[at]);
    }
    size_t later = --finder->kept_count - at;
    memmove(&finder->kept[at], &finder->kept[at + 1], later * sizeof *finder->kept);
    memmove(&finder->height_ns[at], &finder->height_ns[at + 1], later * sizeof *finder->height_ns);
}

/* Keeps the climb, unless it can never be an episode. */
static void keep_climb(struct episode_finder *finder, uint64_t end_ns, bool recovered)
{
    uint64_t height_ns = in_time(finder->climb.height);
    if (height_ns == 0 || height_ns < min_u64(finder->reload_ns, end_ns / 10))
        return;
    struct episode *episode = &finder->kept[finder->kept_count];
    *episode = (struct episode){.start_ns = finder->climb.start_ns, .end_ns = end_ns};
    if (recovered)
        explain_end(finder, episode);
    finder->height_ns[finder->kept_count++] =
        height_ns < finder->reload_ns ? height_ns : UINT64_MAX;
    if (finder->kept_count > MAX_EPISODES)
        drop_shortest(finder);
}

void episodes_end_climb(struct episode_finder *finder)
{
    keep_climb(finder, finder->climb.peak_ns, true);
    finder->score = finder->climb.height = 0;
}

void episodes_list(const struct episode_finder *finder, uint64_t now, struct episodes *episodes)
{
    struct episode_finder all = *finder;
    bool recovered = in_time(all.climb.height - all.score) >= now / 10;
    keep_climb(&all, recovered ? all.climb.peak_ns : now, recovered);
    *episodes = (struct episodes){.count = all.dropped, .total_ns = all.dropped_ns};
    for (size_t i = 0; i < all.kept_count; i++) {
        if (all.height_ns[i] < now / 10)
            continue;
        episodes->count++;
        episodes->total_ns += length_of(&all.kept[i]);
        episodes->list[episodes->listed++] = all.kept[i];
    }
}
