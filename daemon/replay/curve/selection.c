#include "replay/curve/selection.h"

#include "base/array.h"
#include "base/units.h"
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int compare_values(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

bool selection_parse(const char *what, const char *text, struct selection *selection,
                     struct error *err)
{
    *selection = (struct selection){.what = what, .kind = text ? SELECT_ALL : SELECT_USUAL};
    if (!text || strcasecmp(text, "all") == 0)
        return true;
    struct number_list list;
    number_parser *parse = strcmp(what, "frames") == 0 ? parse_pages : parse_count;
    if (!parse_list(text, parse, MAX_SELECTED, &list, err)) {
        error_prefix(err, "%s", what);
        return false;
    }
    qsort(list.values, list.count, sizeof *list.values, compare_values);
    selection->kind = SELECT_LIST;
    selection->values = list.values;
    for (size_t i = 0; i < list.count; i++)
        if (i == 0 || list.values[i] != list.values[i - 1])
            list.values[selection->count++] = list.values[i];
    if (list.values[0] == 0 || list.values[selection->count - 1] > INT64_MAX)
        return error_input(err, "%s: each must be from 1 to 2^63 - 1", what);
    return true;
}

bool selection_fits(const struct selection *selection, uint64_t last, struct error *err)
{
    if (selection->kind != SELECT_ALL || last <= MAX_SELECTED)
        return true;
    return error_input(err,
                       "%s: 'all' is more than the limit of %s for this trace; "
                       "ask for a range at a time, or one with a step (1..1e8:100)",
                       selection->what, format_count(MAX_SELECTED).text);
}

static uint64_t next_of_three_digits(uint64_t value)
{
    uint64_t unit = 1;
    while (value / unit >= 1000)
        unit *= 10;
    return (value / unit + 1) * unit;
}

static uint64_t next_of_few(uint64_t value)
{
    static const uint8_t steps[] = {11, 12, 14, 16, 18, 20, 22, 25, 28, 32,
                                    36, 40, 45, 50, 56, 64, 72, 80, 90, 100};
    uint64_t unit = 1;
    while (value / unit >= 100)
        unit *= 10;
    const uint8_t *step = steps;
    while (*step * unit <= value)
        step++;
    return *step * unit;
}

bool selection_fill(struct selection *selection, uint64_t dense, uint64_t also, uint64_t last,
                    struct error *err)
{
    if (selection->kind == SELECT_LIST)
        return true;
    if (!selection_fits(selection, last, err))
        return false;
    size_t room = 0;
    for (uint64_t value = 0; value < last;) {
        bool every = value < dense || selection->kind == SELECT_ALL;
        uint64_t next =
            selection->kind == SELECT_FEW ? next_of_few(value) : next_of_three_digits(value);
        value = every ? value + 1 : min_u64(next, value < also ? also : last);
        if (!ARRAY_RESERVE(selection->values, room, selection->count + 1))
            return error_memory(err);
        selection->values[selection->count++] = value;
    }
    return true;
}
