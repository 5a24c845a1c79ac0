/* A setting's value as text, by its type. */
#include "workload/settings.h"

#include "base/suggest.h"
#include "base/units.h"
#include "base/utf8.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_LEVEL_BITS = 24 };

static bool parse_slots(const char *text, uint64_t *value, struct error *err)
{
    if (strpbrk(text, "kKmMgGtT") && parse_size(text, value, err))
        return error_input(err, "'%.64s' has a unit, but this counts pages; swap-size takes bytes",
                           text);
    return parse_pages(text, value, err);
}

static number_parser *const whole_parsers[] = {
    [TYPE_COUNT] = parse_count, [TYPE_PAGES] = parse_pages,         [TYPE_SLOTS] = parse_slots,
    [TYPE_SIZE] = parse_size,   [TYPE_PAGE_SIZE] = parse_page_size, [TYPE_ADDRESS] = parse_size,
    [TYPE_TIME] = parse_time,
};

static struct unit_text format_whole(enum setting_type type, uint64_t value)
{
    if (type == TYPE_TIME)
        return format_time_exact(value);
    if (type == TYPE_SIZE || type == TYPE_PAGE_SIZE)
        return format_size_exact(value);
    struct unit_text out;
    snprintf(out.text, sizeof out.text, type == TYPE_ADDRESS ? "0x%" PRIx64 : "%" PRIu64, value);
    return out;
}

/* A limit, in the form that is easiest to read. */
static struct unit_text format_limit(enum setting_type type, uint64_t value)
{
    const uint64_t hour = 3600000000000;
    struct unit_text out = format_whole(type, value);
    if (value == UINT64_MAX)
        snprintf(out.text, sizeof out.text, "2^64-1");
    else if (type == TYPE_TIME && value >= hour)
        snprintf(out.text, sizeof out.text, "%" PRIu64 "h", value / hour);
    else if (value > UINT32_MAX && (value & (value - 1)) == 0)
        snprintf(out.text, sizeof out.text, "2^%d", __builtin_ctzll(value));
    else if (type == TYPE_COUNT || type == TYPE_PAGES || type == TYPE_REAL)
        out = format_count(value);
    return out;
}

static bool refuse_range(const struct setting *setting, const char *text, bool low,
                         struct error *err)
{
    return error_input(err, "'%.64s' is too %s: the %s is %s", text, low ? "small" : "large",
                       low ? "least" : "limit",
                       format_limit(setting->type, low ? setting->least : setting->most).text);
}

static bool parse_whole(const struct setting *setting, const char *text, uint64_t *value,
                        struct error *err)
{
    if (setting->word && strcasecmp(text, setting->word) == 0) {
        *value = setting->word_value;
        return true;
    }
    if (!whole_parsers[setting->type](text, value, err))
        return setting->word && err->kind == ERROR_INPUT
                   ? error_input(err, "%s (or '%s')", err->text, setting->word)
                   : false;
    if (*value == 0 && setting->least > 0 && setting->type == TYPE_TIME)
        return error_input(err, "must be more than 0, or the run would never advance");
    if (*value < setting->least || *value > setting->most)
        return refuse_range(setting, text, *value < setting->least, err);
    return true;
}

static bool parse_bounded_real(const struct setting *setting, const char *text, double *value,
                               struct error *err)
{
    if (!(strchr(text, '%') ? parse_share : parse_real)(text, value, err))
        return false;
    return *value <= (double)setting->most || refuse_range(setting, text, false, err);
}

static bool parse_choice(const struct setting *setting, const char *text, unsigned *value,
                         struct error *err)
{
    struct suggestion suggestion = {.typed = text};
    for (unsigned i = 0; setting->choices[i]; i++) {
        if (strcasecmp(text, setting->choices[i]) == 0) {
            *value = i;
            return true;
        }
        suggestion_offer(&suggestion, setting->choices[i]);
    }
    char choices[256];
    setting_describe(setting, choices, sizeof choices);
    return error_input(err, "'%.64s' is not one of %s%s", text, choices,
                       suggestion_hint(&suggestion));
}

static bool parse_timed_policy(const char *text, struct policy_choice *choice, struct error *err)
{
    if (!policy_parse(text, choice, err))
        return false;
    if (choice->policy->flags & POLICY_FUTURE)
        return error_input(err,
                           "%s needs the future references, and in a timed mix the future depends "
                           "on the policy; use it with 'workset replay'",
                           choice->policy->name);
    if (choice->policy->flags & POLICY_VARIABLE)
        return error_input(err,
                           "%s sizes its own memory, so it is only for 'workset replay'; in a mix, "
                           "use scope = process with allocation = %s",
                           choice->policy->name,
                           strcmp(choice->policy->name, "pff") == 0 ? "pff" : "working-set");
    return true;
}

static bool parse_levels(const char *text, struct level_split *split, struct error *err)
{
    *split = (struct level_split){0};
    if (strcasecmp(text, "auto") == 0)
        return true;
    unsigned total = 0;
    for (const char *at = text;; at++) {
        char *end;
        unsigned long bits = strtoul(at, &end, 10);
        at = end + strspn(end, " \t");
        if (bits == 0 || bits > 64 || (*at != '/' && (*at != '\0' || total == 0)))
            return error_input(err, "'%.64s' is not a split of address bits such as 10/10/12",
                               text);
        if ((total += (unsigned)bits) > 64)
            return error_input(err, "'%.64s' adds up to more than 64 bits", text);
        if (*at == '\0') {
            split->offset_bits = (unsigned)bits;
            return true;
        }
        if (split->levels.count == MAX_LEVELS || bits > MAX_LEVEL_BITS)
            return error_input(err, "'%.64s' is past the limit of %d levels of %d bits", text,
                               MAX_LEVELS, MAX_LEVEL_BITS);
        split->levels.bits[split->levels.count++] = (unsigned)bits;
    }
}

/* The text must fit on one line of a mix, to be written back. */
static bool parse_text(const char *text, size_t longest, char **value, struct error *err)
{
    if (*text == '\0')
        return error_input(err, "no value");
    if (strlen(text) > longest)
        return error_input(err, "'%.32s...' is longer than the limit of %zu bytes", text, longest);
    for (const char *at = text; *at;) {
        uint32_t code = 0;
        size_t length = utf8_decode(at, &code);
        if (length == 0 || code == '\n' || code == '\r' || code == 0xfeff)
            return error_input(err, "'%.128s' is not one line of UTF-8 text", text);
        at += length;
    }
    char *copy = strdup(text);
    if (!copy)
        return error_memory(err);
    free(*value);
    *value = copy;
    return true;
}

static bool parse_by_type(const struct setting *setting, const char *text, void *field,
                          struct error *err)
{
    switch (setting->type) {
    case TYPE_SHARE:
        return parse_share(text, field, err);
    case TYPE_REAL:
        return parse_bounded_real(setting, text, field, err);
    case TYPE_FLAG:
        return parse_flag(text, field, err);
    case TYPE_CHOICE:
        return parse_choice(setting, text, field, err);
    case TYPE_POLICY:
        return parse_timed_policy(text, field, err);
    case TYPE_LEVELS:
        return parse_levels(text, field, err);
    case TYPE_NAME:
        return parse_text(text, MAX_NAME, field, err);
    case TYPE_PATH:
        return parse_text(text, MAX_MIX_PATH, field, err);
    default:
        return parse_whole(setting, text, field, err);
    }
}

bool setting_parse(const struct setting *setting, const char *text, struct values *values,
                   struct error *err)
{
    if (parse_by_type(setting, text, setting_field(setting, values), err))
        return true;
    error_prefix(err, "%s", setting->name);
    return false;
}

static void format_levels(const struct level_split *split, char out[LONGEST_VALUE])
{
    size_t used = 0;
    for (unsigned i = 0; i < split->levels.count; i++)
        used += (size_t)snprintf(out + used, LONGEST_VALUE - used, "%u/", split->levels.bits[i]);
    if (used == 0)
        snprintf(out, LONGEST_VALUE, "auto");
    else
        snprintf(out + used, LONGEST_VALUE - used, "%u", split->offset_bits);
}

void setting_format(const struct setting *setting, const struct values *values,
                    char out[LONGEST_VALUE])
{
    const void *field = setting_field(setting, values);
    if (setting->type == TYPE_SHARE || setting->type == TYPE_REAL)
        strlcpy(out, format_real(*(const double *)field).text, LONGEST_VALUE);
    else if (setting->type == TYPE_FLAG)
        strlcpy(out, *(const bool *)field ? "yes" : "no", LONGEST_VALUE);
    else if (setting->type == TYPE_CHOICE)
        strlcpy(out, setting->choices[*(const unsigned *)field], LONGEST_VALUE);
    else if (setting->type == TYPE_POLICY)
        policy_format(field, out, LONGEST_VALUE);
    else if (setting->type == TYPE_LEVELS)
        format_levels(field, out);
    else if (setting_is_text(setting))
        strlcpy(out, *(char *const *)field, LONGEST_VALUE);
    else if (setting->word && *(const uint64_t *)field == setting->word_value)
        strlcpy(out, setting->word, LONGEST_VALUE);
    else
        strlcpy(out, format_whole(setting->type, *(const uint64_t *)field).text, LONGEST_VALUE);
}

void setting_describe(const struct setting *setting, char *out, size_t size)
{
    static const char *const words[] = {
        [TYPE_ADDRESS] = "an address", [TYPE_SHARE] = "0 to 1",
        [TYPE_FLAG] = "yes, no",       [TYPE_CHOICE] = "",
        [TYPE_POLICY] = "a policy",    [TYPE_LEVELS] = "such as 10/10/12, or auto",
        [TYPE_NAME] = "a name",        [TYPE_PATH] = "a path",
    };
    if (words[setting->type])
        strlcpy(out, words[setting->type], size);
    else
        snprintf(out, size, "%s to %s%s%s", format_limit(setting->type, setting->least).text,
                 format_limit(setting->type, setting->most).text, setting->word ? ", or " : "",
                 setting->word ? setting->word : "");
    for (size_t i = 0; setting->choices && setting->choices[i]; i++) {
        strlcat(out, i > 0 ? ", " : "", size);
        strlcat(out, setting->choices[i], size);
    }
}
