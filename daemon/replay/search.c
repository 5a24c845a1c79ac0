/*
 * Few random strings show Belady's anomaly, so the search climbs. It changes one reference at a
 * time and keeps the change unless the string's score falls; after a while without success it
 * starts again from a new random string. Every string is scored by the real policies, in a player.
 */
#include "replay/search.h"

#include "vm/player.h"
#include <string.h>

enum { CLIMBS = 200, TRIES_IN_A_CLIMB = 500 };

static bool count_faults(const struct search *search, size_t policy, uint32_t frames,
                         uint64_t *string, int *faults, struct error *err)
{
    uint8_t reads[MAX_SEARCH_LENGTH] = {0};
    uint32_t next_use[MAX_SEARCH_LENGTH], next_of_page[MAX_SEARCH_PAGES];
    memset(next_of_page, 0xff, sizeof next_of_page); /* NEVER */
    for (uint32_t i = search->length; i-- > 0;) {
        next_use[i] = next_of_page[string[i]];
        next_of_page[string[i]] = i;
    }
    struct player_counts counts;
    struct player *player = player_create(
        &(struct player_config){
            .policy = search->policies[policy], .frames = frames, .seed = 1, .next_use = next_use},
        err);
    bool ok =
        player &&
        player_feed(player, &(struct refs){.page = string, .write = reads, .count = search->length},
                    err);
    if (ok) {
        player_totals(player, &counts);
        *faults = (int)counts.faults;
    }
    player_destroy(player);
    return ok;
}

/* The goal is met by a score above 0. */
static bool score_string(const struct search *search, uint64_t *string, int *score,
                         struct error *err)
{
    int faults[MAX_SEARCH_POLICIES] = {0};
    if (search->goal == GOAL_BELADY) {
        bool ok = count_faults(search, 0, search->frames, string, &faults[0], err) &&
                  count_faults(search, 0, search->frames + 1, string, &faults[1], err);
        /* A string that hardly ever replaces a page comes close to a tie, and leads nowhere. */
        int too_few = (int)search->pages + (int)search->frames - faults[1];
        *score = faults[1] - faults[0];
        *score -= *score <= 0 && too_few > 0 ? too_few : 0;
        return ok;
    }
    *score = 1;
    for (size_t i = 0; i < search->policy_count; i++) {
        if (!count_faults(search, i, search->frames, string, &faults[i], err))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            *score -= faults[earlier] == faults[i];
    }
    return true;
}

static bool repeats(const struct search *search, const uint64_t *string, size_t at)
{
    return (at > 0 && string[at - 1] == string[at]) ||
           (at + 1 < search->length && string[at + 1] == string[at]);
}

static bool climb(const struct search *search, struct rng *rng, uint64_t *string, int *best,
                  struct error *err)
{
    for (size_t i = 0; i < search->length; i++)
        string[i] = i ? (string[i - 1] + 1 + rng_below(rng, search->pages - 1)) % search->pages
                      : rng_below(rng, search->pages);
    if (!score_string(search, string, best, err))
        return false;
    for (int tries = 0; tries < TRIES_IN_A_CLIMB && *best <= 0; tries++) {
        size_t at = rng_below(rng, search->length);
        uint64_t before = string[at];
        int score = *best - 1;
        string[at] = rng_below(rng, search->pages);
        if (string[at] != before && !repeats(search, string, at) &&
            !score_string(search, string, &score, err))
            return false;
        if (score >= *best)
            *best = score;
        else
            string[at] = before;
    }
    return true;
}

bool search_string(const struct search *search, uint64_t *string, struct error *err)
{
    struct rng rng = {rng_derive(search->seed, 0)};
    for (int climbs = 0; climbs < CLIMBS && !(search->cancel && *search->cancel); climbs++) {
        int score = 0;
        if (!climb(search, &rng, string, &score, err))
            return false;
        if (score > 0)
            return true;
    }
    return error_input(
        err, "found no string of %u references to %u pages on which %s; %s", search->length,
        search->pages,
        search->goal == GOAL_BELADY ? "one more frame gives more faults"
                                    : "the policies all differ",
        search->goal == GOAL_BELADY
            ? "a stack policy, such as lru or opt, has none, and others may need a longer string"
            : "try a longer string, or fewer policies");
}
