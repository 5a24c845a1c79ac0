/* The exercises on a reference string: replacement, and the working set. */
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/teach/quiz/exercise.h"
#include "proto/json.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { USUAL_LENGTH = 12, TICK_EVERY = 4, RECENT = 4, DRAWS = 1000 };

struct string {
    uint64_t pages[LONGEST_STRING];
    size_t length;
    char text[LONGEST_STRING * 8];
};

static size_t distinct_pages(const struct string *string)
{
    size_t count = 0;
    for (size_t i = 0; i < string->length; i++) {
        size_t first = 0;
        while (string->pages[first] != string->pages[i])
            first++;
        count += first == i;
    }
    return count;
}

/* Whether a reference only repeats the last one, or the last two in turn: a hit that tells nothing.
 */
static bool is_dull(const uint64_t *string, size_t at, uint64_t pages)
{
    return (at >= 1 && string[at] == string[at - 1]) ||
           (at >= 3 && pages > 2 && string[at] == string[at - 2] &&
            string[at - 1] == string[at - 3]);
}

/* A quarter of the references go back to a recent page, which gives the string some locality. */
static void draw_string(struct string *string, uint64_t pages, uint64_t least_distinct,
                        struct rng *rng)
{
    for (int draws = 0; draws == 0 || (draws < DRAWS && distinct_pages(string) < least_distinct);
         draws++) {
        for (size_t i = 0; i < string->length;) {
            bool recent = i >= RECENT && rng_below(rng, 4) == 0;
            string->pages[i] =
                recent ? string->pages[i - 2 - rng_below(rng, RECENT - 1)] : rng_below(rng, pages);
            i += !is_dull(string->pages, i, pages);
        }
    }
}

static void write_string(struct string *string, bool writes, bool ticks, struct rng *rng)
{
    size_t used = 0;
    for (size_t i = 0; i < string->length; i++)
        used += (size_t)snprintf(string->text + used, sizeof string->text - used, "%s%" PRIu64 "%s",
                                 i == 0                         ? ""
                                 : ticks && i % TICK_EVERY == 0 ? " | "
                                                                : " ",
                                 string->pages[i], writes && rng_below(rng, 3) == 0 ? "*" : "");
}

static json_t *replay(const struct quiz_settings *settings, const char *text, const char *policies,
                      const char *frames, struct error *err)
{
    return rpc_call(settings->client, err, "replay", "{ss ss ss ss ss* sb}", "text", text, "format",
                    "pages", "policy", policies, "frames", frames, "book", settings->book, "steps",
                    true);
}

/* What a replacement exercise is made from. */
struct plan {
    uint64_t frames, pages;
    bool belady, ticks;
    json_t *policies; /* their full names, with the book's conventions */
    struct string string;
};

/* A replay of one reference has the daemon check the policies, name them and say which need ticks.
 */
static bool name_policies(const struct quiz_settings *settings, const char *list, struct plan *plan,
                          struct error *err)
{
    json_t *answer = replay(settings, "0", list, "1", err);
    const json_t *rows = json_object_get(answer, "results");
    bool ok = answer != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const char *name = field_text(row, "policy");
        plan->ticks |= json_is_integer(json_object_get(row, "ticks"));
        if (!field_count(row, "frames"))
            ok = error_input(err, "%s sizes its own memory; try 'workset quiz working-set'", name);
        else if (strcmp(name, "random") == 0)
            ok = error_input(err, "nobody can work out what random will choose");
        else
            ok = rpc_append(plan->policies, name, err);
    }
    json_decref(answer);
    return ok;
}

static bool find_string(const struct quiz_settings *settings, struct plan *plan, struct rng *rng,
                        struct error *err)
{
    size_t count = json_array_size(plan->policies);
    if (plan->ticks || settings->writes)
        return error_input(err, "--find makes strings of reads, with no clock ticks");
    if (plan->belady ? count > 1 : count < 2)
        return error_input(err, "--find %s takes %s", settings->goal,
                           plan->belady ? "one policy" : "two policies or more");
    json_t *answer = rpc_call(settings->client, err, "find_string", "{sssOsosososo}", "goal",
                              settings->goal, "policies", plan->policies, "frames",
                              json_count(plan->frames), "pages", json_count(plan->pages), "length",
                              json_count(plan->string.length), "seed", json_count(rng_next(rng)));
    for (size_t i = 0; i < plan->string.length; i++)
        plan->string.pages[i] =
            (uint64_t)json_integer_value(json_array_get(json_object_get(answer, "pages"), i));
    bool found = answer != NULL;
    json_decref(answer);
    return found;
}

static bool plan_replacement(const struct quiz_settings *settings, const char *policies,
                             struct plan *plan, struct rng *rng, struct error *err)
{
    plan->frames = settings->frames ? settings->frames : 3;
    plan->pages = settings->pages ? settings->pages : plan->frames + (plan->belady ? 2 : 3);
    plan->string.length =
        settings->length
            ? settings->length
            : min_u64(LONGEST_STRING, max_u64(USUAL_LENGTH, settings->goal ? 6 * plan->frames - 2
                                                                           : 4 * plan->frames));
    if (plan->pages <= plan->frames || plan->string.length <= plan->frames)
        return error_input(
            err, "no page would ever be replaced: --pages and --length must be above --frames");
    if (!name_policies(settings, policies, plan, err))
        return false;
    if (!settings->goal)
        draw_string(&plan->string, plan->pages,
                    min_u64(plan->pages, min_u64(plan->frames + 2, plan->string.length)), rng);
    else if (!find_string(settings, plan, rng, err))
        return false;
    write_string(&plan->string, settings->writes, plan->ticks, rng);
    return true;
}

/* The figure that the book's own exercises ask for. */
static json_t *replacement_answer(const json_t *row, const json_t *book)
{
    bool rate = field_is(book, "figure", "hit_rate");
    bool after_filling = field_is(book, "figure", "replacements");
    json_t *ask = json_sprintf("%s, %" PRIu64 " frames: %s?", field_text(row, "policy"),
                               field_count(row, "frames"),
                               rate            ? "what is the hit rate, in per cent"
                               : after_filling ? "how many faults come after memory has filled"
                                               : "how many faults");
    if (rate)
        return answer_of(ask, json_real(round(1000 * field_real(row, "hit_rate")) / 10), 0.5);
    return answer_of(ask, json_count(field_count(row, after_filling ? "replacements" : "faults")),
                     0);
}

static json_t *with_victim_steps(json_t *steps, const json_t *row)
{
    size_t i;
    const json_t *step;
    json_array_foreach (json_object_get(row, "steps"), i, step) {
        const json_t *victim = json_array_get(json_object_get(step, "victims"), 0);
        json_t *answer = !json_is_true(json_object_get(step, "fault")) ? json_string("hit")
                         : victim ? json_count(field_count(victim, "page"))
                                  : json_string("free");
        json_t *ask = json_sprintf("%s, %" PRIu64 " frames, step %zu, page %" PRIu64
                                   ": hit, free, or the victim?",
                                   field_text(row, "policy"), field_count(row, "frames"), i + 1,
                                   field_count(step, "page"));
        steps = json_with_item(
            steps, step_of(ask, STEP_RESULT, answer, 0, field_text(step, "explanation")));
    }
    return steps;
}

/* Each policy's convention is stated, since books differ and the answer depends on it. */
static json_t *with_rules(json_t *question, const json_t *rows, size_t count)
{
    for (size_t i = 0; question && i < count; i++) {
        const json_t *row = json_array_get(rows, i);
        const char *name = field_text(row, "policy");
        if (!*field_text(row, "rule"))
            continue;
        json_t *longer = json_sprintf("%s Under %.*s, %s.", json_string_value(question),
                                      (int)strcspn(name, ":"), name, field_text(row, "rule"));
        json_decref(question);
        question = longer;
    }
    return question;
}

static json_t *replacement_exercise(const struct plan *plan, bool writes, json_t *answer)
{
    json_t *rows = json_object_get(answer, "results");
    json_t *answers = json_array();
    json_t *steps = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++) {
        answers = json_with_item(
            answers, replacement_answer(json_array_get(rows, i), json_object_get(answer, "book")));
        steps = with_victim_steps(steps, json_array_get(rows, i));
    }
    json_t *question = json_sprintf(
        "Memory is empty at first, and a process refers to the pages below.%s%s",
        writes ? " A * marks a write." : "", plan->ticks ? " The clock ticks at each |." : "");
    json_t *exercise =
        json_pack("{so ss ss+ so so sO}", "question",
                  with_rules(question, rows, json_array_size(plan->policies)), "given",
                  plan->string.text, "task", "Show the frames after each reference.",
                  plan->belady ? " What is odd about the two results?" : "", "answers", answers,
                  "steps", steps, "grids", rows);
    return plan->belady
               ? json_with(exercise, "remark",
                           json_string("More frames give more faults, which is Belady's anomaly."))
               : exercise;
}

json_t *make_replacement(const struct quiz_settings *settings, struct rng *rng, struct error *err)
{
    struct plan plan = {.belady = settings->goal && strcmp(settings->goal, "belady") == 0,
                        .policies = json_array()};
    const char *policies = settings->policies ? settings->policies
                           : plan.belady      ? "fifo"
                           : settings->goal   ? "fifo,lru,clock,opt"
                                              : "fifo,lru,opt";
    json_t *answer = NULL;
    if (plan_replacement(settings, policies, &plan, rng, err)) {
        char frames[48];
        snprintf(frames, sizeof frames, "%" PRIu64 "..%" PRIu64, plan.frames,
                 plan.frames + plan.belady);
        answer = replay(settings, plan.string.text, policies, frames, err);
    }
    json_t *exercise = answer ? replacement_exercise(&plan, settings->writes, answer) : NULL;
    json_decref(plan.policies);
    json_decref(answer);
    return exercise;
}

/* Under `ws`, what the frames hold is the working set. */
static json_t *working_set_of(const json_t *step)
{
    json_t *set = json_array();
    size_t i;
    json_t *page;
    json_array_foreach (json_object_get(step, "frames"), i, page)
        if (!json_is_null(page))
            set = json_with_item(set, json_incref(page));
    return set;
}

static json_t *working_set_exercise(const struct string *string, uint64_t window, size_t moment,
                                    json_t *rows)
{
    const json_t *row = json_array_get(rows, 0);
    json_t *steps = json_array();
    size_t i, size = 0;
    const json_t *step;
    json_array_foreach (json_object_get(row, "steps"), i, step) {
        char why[96];
        json_t *set = working_set_of(step);
        size = i + 1 == moment ? json_array_size(set) : size;
        snprintf(why, sizeof why, "The window holds references %zu to %zu.",
                 i + 2 - (size_t)min_u64(window, i + 1), i + 1);
        steps = json_with_item(steps,
                               step_of(json_sprintf("step %zu, page %" PRIu64 ": the working set?",
                                                    i + 1, field_count(step, "page")),
                                       STEP_SET, set, 0, why));
    }
    return json_pack(
        "{so ss ss s[oo] so sO}", "question",
        json_sprintf(
            "A process refers to the pages below. Its working set is the pages of its last %" PRIu64
            " references, the latest included, and memory holds just those.",
            window),
        "given", string->text, "task", "Give the working set after each reference.", "answers",
        answer_of(
            json_sprintf("How many pages are in the working set after reference %zu?", moment),
            json_count(size), 0),
        answer_of(json_string("How many faults are there?"), json_count(field_count(row, "faults")),
                  0),
        "steps", steps, "grids", rows);
}

json_t *make_working_set(const struct quiz_settings *settings, struct rng *rng, struct error *err)
{
    char policy[48];
    struct string string = {.length = settings->length ? settings->length : USUAL_LENGTH};
    uint64_t window = settings->window ? settings->window : 3 + rng_below(rng, 3);
    draw_string(&string, settings->pages ? settings->pages : 6, 0, rng);
    write_string(&string, false, false, rng);
    snprintf(policy, sizeof policy, "ws:window=%" PRIu64, window);
    size_t moment = string.length - rng_below(rng, string.length / 2);
    json_t *answer = replay(settings, string.text, policy, "1", err);
    json_t *exercise =
        answer ? working_set_exercise(&string, window, moment, json_object_get(answer, "results"))
               : NULL;
    json_decref(answer);
    return exercise;
}
