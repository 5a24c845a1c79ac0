#include "results/naming.h"

#include "base/units.h"
#include "plan/axis.h"
#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 5, MOST_GROUPS = 3 };

bool cases_init(struct cases *cases, const json_t *axes, size_t count)
{
    bool *flags = calloc(3 * count, sizeof *flags);
    if (flags)
        *cases = (struct cases){axes, count, flags, flags + count, flags + 2 * count};
    return flags != NULL;
}

static size_t width_of(const struct cases *cases, size_t axis)
{
    return json_array_size(axis_values(json_array_get(cases->axes, axis)));
}

/* The point that differs from `point` only in having this value on this axis. */
static size_t moved(const struct cases *cases, size_t point, size_t axis, size_t value)
{
    size_t stride = 1;
    for (size_t later = axis + 1; later < json_array_size(cases->axes); later++)
        stride *= width_of(cases, later);
    return point - axis_place(cases->axes, axis, point) * stride + value * stride;
}

/* Gives the group another value on an axis, if every point that this adds is chosen. */
static void widen(const struct cases *cases, size_t axis, size_t value)
{
    for (size_t i = 0; i < cases->count; i++)
        if (cases->group[i] && !cases->chosen[moved(cases, i, axis, value)])
            return;
    for (size_t i = 0; i < cases->count; i++)
        if (cases->group[i])
            cases->group[moved(cases, i, axis, value)] = true;
}

static size_t values_in_group(const struct cases *cases, size_t point, size_t axis)
{
    size_t count = 0;
    for (size_t value = 0; value < width_of(cases, axis); value++)
        count += cases->group[moved(cases, point, axis, value)];
    return count;
}

static void put_value(const json_t *value, FILE *out)
{
    if (json_is_integer(value))
        fprintf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_string(value))
        fputs(json_string_value(value), out);
    else
        fputs(format_real(json_real_value(value)).text, out);
}

static void put_values(const struct cases *cases, size_t point, size_t axis, FILE *out)
{
    const json_t *varied = json_array_get(cases->axes, axis);
    size_t count = values_in_group(cases, point, axis), put = 0;
    size_t shown = count > MOST_VALUES ? MOST_VALUES - 1 : count;
    fprintf(out, "%s=", axis_key(varied));
    for (size_t value = 0; put < shown; value++) {
        if (!cases->group[moved(cases, point, axis, value)])
            continue;
        fputs(put == 0 ? "" : put + 1 == count ? " or " : ", ", out);
        put_value(json_array_get(axis_values(varied), value), out);
        put++;
    }
    if (shown < count)
        fprintf(out, " or %zu others", count - shown);
}

void naming_put_group(const struct cases *cases, size_t point, FILE *out)
{
    memset(cases->group, 0, cases->count * sizeof *cases->group);
    cases->group[point] = true;
    /* Last first: the first key is the one that a phrase should rather name. */
    for (size_t axis = json_array_size(cases->axes); axis-- > 0;)
        for (size_t value = 0; value < width_of(cases, axis); value++)
            widen(cases, axis, value);
    size_t put = 0;
    for (size_t axis = 0; axis < json_array_size(cases->axes); axis++)
        if (values_in_group(cases, point, axis) < width_of(cases, axis)) {
            fputs(put == 0 ? "" : put == 1 ? " with " : " and ", out);
            put_values(cases, point, axis, out);
            put++;
        }
}

/* The first chosen point that no group so far has named, or the count. */
static size_t next_unnamed(const struct cases *cases)
{
    size_t next = cases->count;
    for (size_t i = cases->count; i-- > 0;) {
        cases->named[i] |= cases->group[i];
        if (cases->chosen[i] && !cases->named[i])
            next = i;
    }
    return next;
}

static void put_idle_keys(const struct cases *cases, size_t point, FILE *out)
{
    size_t put = 0;
    for (size_t axis = 0; axis < json_array_size(cases->axes); axis++)
        if (width_of(cases, axis) > 1 &&
            values_in_group(cases, point, axis) == width_of(cases, axis))
            fprintf(out, "%s %s", put++ ? " and" : ", whatever the",
                    axis_key(json_array_get(cases->axes, axis)));
}

void naming_put_all(const struct cases *cases, size_t point, FILE *out)
{
    naming_put_group(cases, point, out);
    size_t groups = 1;
    for (size_t next = 0; (next = next_unnamed(cases)) < cases->count; groups++) {
        if (groups == MOST_GROUPS) {
            fputs("; and others", out);
            return;
        }
        fputs("; or ", out);
        naming_put_group(cases, next, out);
    }
    if (groups == 1)
        put_idle_keys(cases, point, out);
}
