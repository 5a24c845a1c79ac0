/* Lists and ranges of numbers. */
#include "base/units.h"

#include "base/array.h"
#include "base/ascii.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_ITEM = 128 };

struct range {
    uint64_t first, last, step;
    bool multiply;
};

/* Finds the "..", hyphen or en dash between two values. A hyphen may be an exponent's instead. */
static char *find_range_mark(char *item, size_t *length)
{
    item += strspn(item, " \t-");
    bool is_hex = item[0] == '0' && to_lower(item[1]) == 'x';
    for (char *at = item; *at; at++) {
        bool of_exponent = at > item && to_lower(at[-1]) == 'e' && !is_hex;
        *length = strncmp(at, "..", 2) == 0       ? 2
                  : strncmp(at, "\u2013", 3) == 0 ? 3
                                                  : *at == '-' && !of_exponent;
        if (*length > 0)
            return at;
    }
    return NULL;
}

/* Cuts `item` up as it reads it. */
static bool parse_range(char *item, number_parser *parse, struct range *range, struct error *err)
{
    *range = (struct range){.step = 1};
    size_t mark = 0;
    char *last = find_range_mark(item, &mark);
    char *step = last ? strchr(last, ':') : NULL;
    if (step) {
        *step++ = '\0';
        range->multiply = *step == 'x' || *step == 'X';
        if (!(range->multiply ? parse_count(step + 1, &range->step, err)
                              : parse(step, &range->step, err)))
            return false;
    }
    if (last)
        *last = '\0';
    if (!parse(item, &range->first, err) || !parse(last ? last + mark : item, &range->last, err))
        return false;
    if (range->first > range->last)
        return error_input(err, "the range %s..%s runs backwards", item, last ? last + mark : "");
    if (range->multiply ? range->step < 2 || range->first == 0 : range->step == 0)
        return error_input(err, "a range from %s with the step %s never advances", item, step);
    return true;
}

static bool append_range(struct range range, size_t most, struct number_list *list,
                         size_t *capacity, struct error *err)
{
    for (__uint128_t value = range.first; value <= range.last;
         value = range.multiply ? value * range.step : value + range.step) {
        if (list->count == most)
            return error_input(err,
                               "the list has more than %s values; a range can have a step "
                               "(10..1000:10) or a factor (1..1024:x2)",
                               format_count(most).text);
        if (!ARRAY_RESERVE(list->values, *capacity, list->count + 1))
            return error_memory(err);
        list->values[list->count++] = (uint64_t)value;
    }
    return true;
}

static bool append_items(const char *text, number_parser *parse, size_t most,
                         struct number_list *list, struct error *err)
{
    size_t capacity = 0;
    for (const char *at = text;; at++) {
        size_t length = strcspn(at, ",");
        char item[LONGEST_ITEM];
        if (length >= sizeof item)
            return error_input(err, "'%.64s...' is too long for an item of a list", at);
        if (at > text && at[0] == '0' && strspn(at, "0123456789") == 3)
            return error_input(err, "'%.64s' is ambiguous: in a list, commas only separate values",
                               text);
        snprintf(item, sizeof item, "%.*s", (int)length, at);
        struct range range;
        if (!parse_range(item, parse, &range, err) ||
            !append_range(range, most, list, &capacity, err))
            return false;
        at += length;
        if (*at == '\0')
            return true;
    }
}

bool parse_list(const char *text, number_parser *parse, size_t most, struct number_list *list,
                struct error *err)
{
    *list = (struct number_list){0};
    if (append_items(text, parse, most, list, err))
        return true;
    free(list->values);
    *list = (struct number_list){0};
    return false;
}
