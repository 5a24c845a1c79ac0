#include "plan/axis.h"

#include "base/commas.h"
#include "base/units.h"
#include "proto/json.h"
#include "workload/settings.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A range of real numbers is counted in these, so that its steps add up exactly. */
#define BILLION 1e9

struct axis {
    const struct setting *setting; /* NULL for an unknown key, which loading the mix refuses */
    size_t most;
    json_t *values, *numbers, *seen;
};

/* The length of the section's name in a key: 0 for the system's. */
static size_t owner_length(const char *key)
{
    const char *dot = strrchr(key, '.');
    size_t length = dot ? (size_t)(dot - key) : 0;
    bool system = length == strlen("system") && strncasecmp(key, "system", length) == 0;
    return system && setting_find(IN_SYSTEM, dot + 1) ? 0 : length;
}

static const struct setting *setting_of(const char *key)
{
    const char *dot = strrchr(key, '.');
    const char *name = dot ? dot + 1 : key;
    if (owner_length(key) == 0)
        return setting_find(IN_SYSTEM, name);
    const struct setting *setting = setting_find(IN_PROCESS, name);
    return setting ? setting : setting_find(IN_REGION, name);
}

bool axis_same_key(const char *key, const char *other)
{
    const struct setting *first = setting_of(key), *second = setting_of(other);
    size_t length = owner_length(key);
    return first && second && length == owner_length(other) &&
           strncasecmp(key, other, length) == 0 &&
           (first == second || (first->rival && strcmp(first->rival, second->name) == 0));
}

static bool is_real(const struct setting *setting)
{
    return setting->type == TYPE_SHARE || setting->type == TYPE_REAL;
}

static const char *unit_of(const struct setting *setting)
{
    switch (setting ? setting->type : TYPE_NAME) {
    case TYPE_TIME:
        return "s";
    case TYPE_SIZE:
    case TYPE_PAGE_SIZE:
    case TYPE_ADDRESS:
        return "bytes";
    default:
        return NULL;
    }
}

static bool parse_billionths(const char *text, uint64_t *value, struct error *err)
{
    double real = 0;
    if (!(strchr(text, '%') ? parse_share : parse_real)(text, &real, err))
        return false;
    if (real > BILLION)
        return error_input(err, "'%.64s' is too large", text);
    *value = (uint64_t)llround(real * BILLION);
    return true;
}

/* NULL for a key that takes no number. */
static number_parser *parser_of(const struct setting *setting)
{
    static number_parser *const parsers[TYPE_PATH + 1] = {
        [TYPE_COUNT] = parse_count, [TYPE_PAGES] = parse_pages,      [TYPE_SLOTS] = parse_count,
        [TYPE_SIZE] = parse_size,   [TYPE_PAGE_SIZE] = parse_size,   [TYPE_ADDRESS] = parse_size,
        [TYPE_TIME] = parse_time,   [TYPE_SHARE] = parse_billionths, [TYPE_REAL] = parse_billionths,
    };
    return setting ? parsers[setting->type] : NULL;
}

/* Takes `value`. `canonical` is the same for every spelling of it. */
static bool add(struct axis *axis, const char *canonical, json_t *value, double number,
                struct error *err)
{
    if (json_object_get(axis->seen, canonical)) {
        json_decref(value);
        return true;
    }
    if (json_array_append_new(axis->values, value) != 0 ||
        json_array_append_new(axis->numbers, json_figure(number)) != 0 ||
        json_object_set_new(axis->seen, canonical, json_true()) != 0)
        return error_memory(err);
    return json_array_size(axis->values) <= axis->most ||
           error_input(err, "the list has more than %s values", format_count(axis->most).text);
}

static bool add_number(struct axis *axis, const char *text, struct error *err)
{
    const struct setting *setting = axis->setting;
    struct values values = {0};
    char canonical[LONGEST_VALUE];
    if (!setting_parse(setting, text, &values, err))
        return false;
    setting_format(setting, &values, canonical);
    if (is_real(setting)) {
        double real = *(double *)setting_field(setting, &values);
        return add(axis, canonical, json_real(real), real, err);
    }
    uint64_t whole = *(uint64_t *)setting_field(setting, &values);
    if (setting->word && strcasecmp(text, setting->word) == 0)
        return add(axis, canonical, json_string(setting->word), (double)NAN, err);
    return add(axis, canonical, unit_of(setting) ? json_text(text) : json_count(whole),
               (double)whole / (setting->type == TYPE_TIME ? BILLION : 1), err);
}

/* Gives a range its step: one of the unit that its ends are written in. */
static bool with_step(const struct setting *setting, const char *range, char *out, size_t size,
                      struct error *err)
{
    const char *dots = strstr(range, "..");
    const char *first_unit = range + strspn(range, "0123456789 ");
    const char *unit = dots + 2 + strspn(dots + 2, "0123456789 ");
    size_t length = (size_t)(dots - first_unit);
    bool zero = length == 0 && strtod(range, NULL) == 0;
    bool same = length == strlen(unit) && strncasecmp(first_unit, unit, length) == 0;
    if (strchr(dots, ':'))
        snprintf(out, size, "%s", range);
    else if (setting->type == TYPE_PAGE_SIZE)
        snprintf(out, size, "%s:x2", range);
    else if ((same || zero) && !strpbrk(unit, ".xX"))
        snprintf(out, size, "%s:1%s", range, unit);
    else
        return error_input(err, "the range %.64s needs a step (%.64s:STEP) or a factor (%.64s:x2)",
                           range, range, range);
    return true;
}

static bool add_range(struct axis *axis, const char *range, struct error *err)
{
    const struct setting *setting = axis->setting;
    char text[LONGEST_VALUE];
    struct number_list list;
    if (!with_step(setting, range, text, sizeof text, err) ||
        !parse_list(text, parser_of(setting), axis->most, &list, err))
        return false;
    bool ok = true;
    struct values values = {0};
    for (size_t i = 0; ok && i < list.count; i++) {
        if (is_real(setting))
            *(double *)setting_field(setting, &values) = (double)list.values[i] / BILLION;
        else
            *(uint64_t *)setting_field(setting, &values) = list.values[i];
        setting_format(setting, &values, text);
        ok = add_number(axis, text, err);
    }
    free(list.values);
    return ok;
}

static bool add_item(struct axis *axis, const char *item, struct error *err)
{
    if (*item == '\0')
        return error_input(err, "a value is missing; a list is 1,2,4 or 1..16");
    if (!parser_of(axis->setting))
        return add(axis, item, json_text(item), (double)NAN, err);
    if (json_array_size(axis->values) > 0 && *item == '0' && strspn(item, "0123456789") > 1)
        return error_input(err, "',%.64s' is ambiguous: in a list, commas only separate values",
                           item);
    return strstr(item, "..") ? add_range(axis, item, err) : add_number(axis, item, err);
}

/* Cuts the text in two, and gives the list. The name of a process may hold an equals sign too. */
static char *cut_key(char *text)
{
    char *first = strchr(text, '=');
    for (char *equals = first; equals; equals = strchr(equals + 1, '=')) {
        char key[4 * MAX_NAME];
        snprintf(key, sizeof key, "%.*s", (int)(equals - text), text);
        if (setting_of(commas_trim(key))) {
            first = equals;
            break;
        }
    }
    if (!first)
        return NULL;
    *first = '\0';
    return first + 1;
}

/* Only a policy has commas of its own. Another value may hold an equals sign, as `l=s` does. */
static char *next_item(const struct setting *setting, char **list)
{
    if (setting && setting->type == TYPE_POLICY)
        return commas_next(list);
    return *list ? commas_trim(strsep(list, ",")) : NULL;
}

static json_t *parse(char *text, struct axis *axis, struct error *err)
{
    char *list = cut_key(text);
    const char *key = commas_trim(text);
    axis->setting = setting_of(key);
    bool ok = list || error_input(err, "expected KEY=LIST, such as frames=256,512 or "
                                       "worker.count=1..16");
    for (char *item = NULL; ok && (item = next_item(axis->setting, &list));)
        ok = add_item(axis, item, err);
    if (!ok)
        return NULL;
    json_t *result = json_pack("{sssOsOss?}", "key", key, "values", axis->values, "numbers",
                               axis->numbers, "unit", unit_of(axis->setting));
    if (!result)
        (void)error_memory(err);
    return result;
}

json_t *axis_parse(const char *text, size_t most_values, struct error *err)
{
    struct axis axis = {NULL, most_values, json_array(), json_array(), json_object()};
    char *copy = strdup(text);
    bool ready = (copy && axis.values && axis.numbers && axis.seen) || error_memory(err);
    json_t *result = ready ? parse(copy, &axis, err) : NULL;
    if (!result && err->kind == ERROR_INPUT)
        error_prefix(err, "--vary %.160s", text);
    json_decref(axis.values);
    json_decref(axis.numbers);
    json_decref(axis.seen);
    free(copy);
    return result;
}

json_t *axis_assignment(const char *key, const json_t *value)
{
    if (json_is_integer(value))
        return json_sprintf("%s=%" JSON_INTEGER_FORMAT, key, json_integer_value(value));
    if (json_is_real(value))
        return json_sprintf("%s=%s", key, format_real(json_real_value(value)).text);
    return json_is_string(value) ? json_sprintf("%s=%s", key, json_string_value(value)) : NULL;
}

size_t axis_place(const json_t *axes, size_t axis, size_t point)
{
    for (size_t later = axis + 1; later < json_array_size(axes); later++)
        point /= max_u64(1, json_array_size(axis_values(json_array_get(axes, later))));
    return point % max_u64(1, json_array_size(axis_values(json_array_get(axes, axis))));
}
