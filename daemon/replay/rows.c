/* The rows of a replay: which there are, and how they bear on each other. */
#include "replay/replay.h"

#include "base/array.h"
#include "base/ascii.h"
#include "base/commas.h"
#include "base/units.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_POLICY = 256 };

static bool add_row(struct replay *replay, const struct policy_choice *policy, uint64_t frames,
                    struct error *err)
{
    if (replay->count == MAX_REPLAY_ROWS)
        return error_input(err,
                           "a replay has at most %s pairs of policy and size; "
                           "`curve` gives lru, opt and ws at every size",
                           format_count(MAX_REPLAY_ROWS).text);
    if (!ARRAY_RESERVE(replay->rows, replay->room, replay->count + 1))
        return error_memory(err);
    replay->rows[replay->count++] =
        (struct replay_row){.policy = *policy, .frames = (uint32_t)frames};
    return true;
}

/* The `=` of the first parameter whose value is a range, as "1..8" or "1-8"; or NULL. */
static const char *find_range(const char *text)
{
    for (const char *equals = text; (equals = strchr(equals, '=')); equals++) {
        const char *value = equals + 1 + strspn(equals + 1, " ");
        const char *mark = strstr(value, "..");
        size_t length = strcspn(value, ",");
        if ((mark && mark < value + length) || (is_digit(*value) && memchr(value, '-', length)))
            return equals;
    }
    return NULL;
}

static bool add_policy(struct replay *replay, const char *text, const struct number_list *sizes,
                       struct error *err);

/* Adds the policy once for each value of the range that follows `equals` in its text. */
static bool add_range(struct replay *replay, const char *text, const char *equals,
                      const struct number_list *sizes, struct error *err)
{
    const char *range = equals + 1;
    const char *rest = range + strcspn(range, ",");
    char one[LONGEST_POLICY];
    if (strlen(text) >= sizeof one / 2)
        return error_input(err, "'%.64s...' is too long for a policy", text);
    snprintf(one, sizeof one, "%.*s", (int)(rest - range), range);
    struct number_list list;
    if (!parse_list(one, parse_count, MAX_REPLAY_ROWS, &list, err)) {
        error_prefix(err, "%s", text);
        return false;
    }
    bool added = true;
    for (size_t i = 0; added && i < list.count; i++) {
        snprintf(one, sizeof one, "%.*s%" PRIu64 "%s", (int)(range - text), text, list.values[i],
                 rest);
        added = add_policy(replay, one, sizes, err);
    }
    free(list.values);
    return added;
}

static bool add_policy(struct replay *replay, const char *text, const struct number_list *sizes,
                       struct error *err)
{
    const char *equals = find_range(text);
    if (equals)
        return add_range(replay, text, equals, sizes, err);
    struct policy_choice choice;
    if (!book_parse_policy(replay->request.book, text, &choice, err))
        return false;
    if (choice.policy->flags & POLICY_VARIABLE)
        return add_row(replay, &choice, 0, err);
    for (size_t i = 0; i < sizes->count; i++) {
        if (sizes->values[i] < replay->start.count)
            return error_input(
                err, "start: its %" PRIu32 " pages do not fit in %" PRIu64 " frame%s",
                replay->start.count, sizes->values[i], sizes->values[i] == 1 ? "" : "s");
        if (!add_row(replay, &choice, sizes->values[i], err))
            return false;
    }
    return true;
}

static bool add_policies(struct replay *replay, const struct number_list *sizes, struct error *err)
{
    for (size_t i = 0; i < sizes->count; i++)
        if (sizes->values[i] < 1 || sizes->values[i] > MAX_FRAMES)
            return error_input(err, "frames: %" PRIu64 " is not from 1 to %s", sizes->values[i],
                               format_count(MAX_FRAMES).text);
    char *list = strdup(replay->request.policies);
    if (!list)
        return error_memory(err);
    bool added = true;
    char *rest = list;
    for (char *item; added && (item = commas_next(&rest));)
        added = add_policy(replay, item, sizes, err);
    free(list);
    return added;
}

static const struct replay_row *find_row(const struct replay *replay, const struct policy *policy,
                                         uint32_t frames)
{
    for (size_t i = 0; i < replay->count; i++)
        if (replay->rows[i].policy.policy == policy && replay->rows[i].frames == frames)
            return &replay->rows[i];
    return NULL;
}

static bool link_to_opt(struct replay *replay, struct error *err)
{
    struct policy_choice opt;
    if (!policy_parse("opt", &opt, err))
        return false;
    for (size_t i = 0; replay->request.classes && i < replay->shown; i++) {
        uint32_t frames = replay->rows[i].frames;
        if (frames && !find_row(replay, opt.policy, frames) && !add_row(replay, &opt, frames, err))
            return false;
    }
    for (size_t i = 0; i < replay->shown; i++)
        replay->rows[i].opt = find_row(replay, opt.policy, replay->rows[i].frames);
    return true;
}

/* Gives each grid an equal part of the limits, so that no result depends on which ran first. */
static bool share_steps(struct replay *replay, struct error *err)
{
    for (size_t i = 0; replay->request.steps && i < replay->shown; i++) {
        struct replay_row *row = &replay->rows[i];
        row->steps.most_steps = MAX_STEPS / replay->shown;
        row->steps.most_cells = MAX_STEP_CELLS / replay->shown;
        if (row->frames > row->steps.most_cells)
            return error_input(err, "%s frames are too many to show step by step",
                               format_count(row->frames).text);
    }
    return true;
}

bool replay_plan(struct replay *replay, const struct replay_request *request, struct error *err)
{
    *replay = (struct replay){.request = *request};
    if (request->start && !start_parse(&replay->start, request->start, err))
        return false;
    char shown[16];
    snprintf(shown, sizeof shown, "%" PRIu32, replay->start.frames);
    struct number_list sizes;
    if (!parse_list(request->frames ? request->frames : shown, parse_pages, MAX_REPLAY_ROWS, &sizes,
                    err)) {
        error_prefix(err, "frames");
        return false;
    }
    bool added = add_policies(replay, &sizes, err);
    free(sizes.values);
    replay->shown = replay->count;
    return added && link_to_opt(replay, err) && share_steps(replay, err);
}

static bool same_policy(const struct policy_choice *a, const struct policy_choice *b)
{
    return a->policy == b->policy && !memcmp(a->parameters, b->parameters, sizeof a->parameters);
}

void replay_find_anomalies(struct replay *replay)
{
    struct replay_row *end = replay->rows + replay->shown;
    for (struct replay_row *row = replay->rows; row < end; row++)
        for (const struct replay_row *other = replay->rows; other < end; other++)
            if (other->frames < row->frames && other->counts.faults < row->counts.faults &&
                (!row->better || other->frames > row->better->frames) &&
                same_policy(&other->policy, &row->policy))
                row->better = other;
}

void replay_free(struct replay *replay)
{
    for (size_t i = 0; i < replay->count; i++) {
        free(replay->rows[i].processes);
        steps_free(&replay->rows[i].steps);
    }
    free(replay->rows);
    start_free(&replay->start);
}
