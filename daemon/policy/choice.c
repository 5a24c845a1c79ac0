/* Policies and their parameters, as users type them. */
#include "base/ascii.h"
#include "base/commas.h"
#include "base/suggest.h"
#include "policy/policy.h"
#include <bsd/stdlib.h>
#include <bsd/string.h>
#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

enum { LONGEST_CHOICE = 255, LONGEST_ACRONYM = 4 };

/* What books and courses call the same policies. */
static const struct {
    const char *other, *name;
} other_names[] = {
    {"first-in-first-out", "fifo"},
    {"fcfs", "fifo"},
    {"last-in-first-out", "lifo"},
    {"rand", "random"},
    {"least-recently-used", "lru"},
    {"most-recently-used", "mru"},
    {"optimal", "opt"},
    {"optimum", "opt"},
    {"belady", "opt"},
    {"least-frequently-used", "lfu"},
    {"most-frequently-used", "mfu"},
    {"enhanced-second-chance", "enhanced-clock"},
    {"not-recently-used", "nru"},
    {"not-frequently-used", "nfu"},
    {"ageing", "aging"},
    {"additional-reference-bits", "aging"},
    {"page-fault-frequency", "pff"},
};

/* Compares two names but for letter case, hyphens, underscores and blanks. */
static bool same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "-_ ");
        b += strspn(b, "-_ ");
        if (to_lower(*a) != to_lower(*b) || !*a)
            return !*a && !*b;
    }
}

static bool swaps_neighbours(const char *typed, const char *name)
{
    while (*name && to_lower(*typed) == *name)
        typed++, name++;
    return name[0] && name[1] && to_lower(typed[0]) == name[1] && to_lower(typed[1]) == name[0] &&
           strcasecmp(typed + 2, name + 2) == 0;
}

/*
 * Whether a word may be a slip for a name, and not the name of another algorithm. Acronyms one
 * letter apart are different policies (lru, lfu, lrfu), and so are a name with something added
 * (gclock, clock-pro) or taken away (lirs, s3), or with another number in it.
 */
static bool could_be_slip(const char *typed, const char *name)
{
    if (strlen(name) <= LONGEST_ACRONYM)
        return swaps_neighbours(typed, name);
    const char *digits = "0123456789";
    struct suggestion near = {.typed = typed};
    suggestion_offer(&near, name);
    return near.best && near.distance <= (strlen(name) + 3) / 6 && !strcasestr(typed, name) &&
           to_lower(typed[0]) == name[0] &&
           typed[strcspn(typed, digits)] == name[strcspn(name, digits)];
}

static bool is_policy_called(const char *name, struct suggestion *nearest)
{
    if (name && could_be_slip(nearest->typed, name))
        suggestion_offer(nearest, name);
    return name && same_name(nearest->typed, name);
}

static const struct policy *find_policy(const char *name, struct error *err)
{
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(other_names); i++)
        if (is_policy_called(other_names[i].other, &nearest))
            nearest.typed = other_names[i].name;
    for (const struct policy *const *row = policies; *row; row++)
        if (is_policy_called((*row)->name, &nearest) || is_policy_called((*row)->alias, &nearest))
            return *row;
    error_set(err, ERROR_INPUT, "unknown policy '%s'%s", name,
              strchr(name, '=') ? "; parameters follow a colon, as in aging:bits=8,interval=100"
              : nearest.best    ? suggestion_hint(&nearest)
              : strchr(name, ' ')
                  ? "; commas part the policies of a list, and 'workset policies' lists them"
                  : "; 'workset policies' lists them");
    return NULL;
}

static bool is_called(const char *word, struct suggestion *nearest)
{
    suggestion_offer(nearest, word);
    return strcasecmp(word, nearest->typed) == 0;
}

static bool find_parameter(const struct policy *policy, const char *name, size_t *index,
                           struct error *err)
{
    struct suggestion nearest = {.typed = name};
    char known[LONGEST_CHOICE] = "";
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS && policy->parameters[i].name; i++) {
        *index = i;
        if (is_called(policy->parameters[i].name, &nearest))
            return true;
        strlcat(known, i > 0 ? ", " : "", sizeof known);
        strlcat(known, policy->parameters[i].name, sizeof known);
    }
    return error_input(err, "policy %s has no parameter '%s' (it takes %s)%s", policy->name, name,
                       *known ? known : "none", suggestion_hint(&nearest));
}

static bool parse_word(const struct policy *policy, const struct policy_parameter *parameter,
                       const char *text, uint64_t *value, struct error *err)
{
    char known[LONGEST_CHOICE] = "";
    for (*value = 0; *value <= parameter->most; ++*value) {
        if (same_name(text, parameter->words[*value].word))
            return true;
        strlcat(known, *value == 0 ? "" : *value < parameter->most ? ", " : " or ", sizeof known);
        strlcat(known, parameter->words[*value].word, sizeof known);
    }
    return error_input(err, "policy %s: %s must be %s, not '%s'", policy->name, parameter->name,
                       known, text);
}

/* Reads one "name=value". `given` has a bit for each parameter read so far. */
static bool parse_parameter(char *text, struct policy_choice *choice, unsigned *given,
                            struct error *err)
{
    const struct policy *policy = choice->policy;
    const char *name = commas_trim(strsep(&text, "="));
    size_t index = 0;
    if (!find_parameter(policy, name, &index, err))
        return false;
    const struct policy_parameter *parameter = &policy->parameters[index];
    if (*given & 1U << index)
        return error_input(err, "policy %s: %s is given twice", policy->name, parameter->name);
    *given |= 1U << index;

    const char *value = text ? commas_trim(text) : "";
    if (parameter->words)
        return parse_word(policy, parameter, value, &choice->parameters[index], err);
    const char *problem = NULL;
    choice->parameters[index] = (uint64_t)strtonum(value, (long long)parameter->least,
                                                   (long long)parameter->most, &problem);
    if (problem)
        return error_input(
            err, "policy %s: %s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
            policy->name, parameter->name, parameter->least, parameter->most, value);
    return true;
}

bool policy_adjust(const char *text, struct policy_choice *choice, struct error *err)
{
    char copy[LONGEST_CHOICE + 1];
    char *rest = copy;
    strlcpy(copy, text, sizeof copy);
    strsep(&rest, ":");
    for (unsigned given = 0; rest;)
        if (!parse_parameter(strsep(&rest, ","), choice, &given, err))
            return false;
    return true;
}

bool policy_parse(const char *text, struct policy_choice *choice, struct error *err)
{
    char name[LONGEST_CHOICE + 1];
    if (strlcpy(name, text, sizeof name) >= sizeof name)
        return error_input(err, "a policy with its parameters may have at most %d characters",
                           LONGEST_CHOICE);
    name[strcspn(name, ":")] = '\0';
    struct policy_choice parsed = {.policy = find_policy(commas_trim(name), err)};
    if (!parsed.policy)
        return false;
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS; i++)
        parsed.parameters[i] = parsed.policy->parameters[i].fallback;
    if (!policy_adjust(text, &parsed, err))
        return false;
    *choice = parsed;
    return true;
}

void policy_format(const struct policy_choice *choice, char *out, size_t size)
{
    const struct policy *policy = choice->policy;
    strlcpy(out, policy->name, size);
    char separator = ':';
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS && policy->parameters[i].name; i++) {
        const struct policy_parameter *parameter = &policy->parameters[i];
        uint64_t value = choice->parameters[i];
        if (value == parameter->fallback)
            continue;
        char number[24];
        char piece[LONGEST_CHOICE];
        snprintf(number, sizeof number, "%" PRIu64, value);
        snprintf(piece, sizeof piece, "%c%s=%s", separator, parameter->name,
                 parameter->words ? parameter->words[value].word : number);
        strlcat(out, piece, size);
        separator = ',';
    }
}

void policy_format_rules(const struct policy_choice *choice, char *out, size_t size)
{
    *out = '\0';
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS; i++) {
        const struct policy_parameter *parameter = &choice->policy->parameters[i];
        if (!parameter->words)
            continue;
        const struct policy_word *word = &parameter->words[choice->parameters[i]];
        size_t length = strlen(out);
        snprintf(out + length, size - length, "%s%s (%s=%s)", length ? "; " : "", word->meaning,
                 parameter->name, word->word);
    }
}
