/* The method `find_string`. */
#include "replay/search.h"
#include "net/method.h"
#include "proto/json.h"
#include <string.h>

static bool read_search(const struct call *call, struct search *search, struct error *err)
{
    const json_t *policies = call_param(call, "policies");
    const char *goal = call_text(call, "goal");
    *search = (struct search){.goal = strcmp(goal, "belady") == 0 ? GOAL_BELADY : GOAL_DIFFER,
                              .policy_count = json_array_size(policies),
                              .frames = (uint32_t)call_count(call, "frames", 0),
                              .pages = (uint32_t)call_count(call, "pages", 0),
                              .length = (uint32_t)call_count(call, "length", 0),
                              .seed = call_count(call, "seed", 1),
                              .cancel = call_cancel(call)};
    if (search->goal == GOAL_DIFFER && strcmp(goal, "differ") != 0)
        return error_input(err, "the goal is belady or differ");
    if (search->frames < 1 || search->pages <= search->frames || search->length < 1)
        return error_input(err, "a search needs a frame, more pages than frames, and a length");
    if (search->policy_count < 1 || search->policy_count > MAX_SEARCH_POLICIES)
        return error_input(err, "a search takes 1 to %d policies", MAX_SEARCH_POLICIES);
    for (size_t i = 0; i < search->policy_count; i++)
        if (!policy_parse(json_string_value(json_array_get(policies, i)), &search->policies[i],
                          err))
            return false;
    return true;
}

static json_t *find_string(struct call *call, struct error *err)
{
    struct search search;
    uint64_t string[MAX_SEARCH_LENGTH];
    if (!read_search(call, &search, err))
        return NULL;
    if (!search_string(&search, string, err)) {
        call_cancelled(call, err);
        return NULL;
    }
    json_t *pages = json_array();
    for (size_t i = 0; i < search.length; i++)
        pages = json_with_item(pages, json_count(string[i]));
    return json_with(json_object(), "pages", pages);
}

const struct method find_string_method = {
    "find_string",
    PARAMS({"goal", .type = PARAM_TEXT, .required = true},
           {"policies", .type = PARAM_TEXTS, .required = true},
           {"frames", .type = PARAM_COUNT, .required = true, .most = MAX_SEARCH_PAGES},
           {"pages", .type = PARAM_COUNT, .required = true, .most = MAX_SEARCH_PAGES},
           {"length", .type = PARAM_COUNT, .required = true, .most = MAX_SEARCH_LENGTH},
           {"seed", .type = PARAM_COUNT}),
    .task = find_string};
