/*
 * One KEY=LIST of a study. It is kept as JSON, which is how it is stored and sent:
 *
 *     {"key": "window", "values": ["5ms", "1s"], "numbers": [0.005, 1], "unit": "s"}
 *
 * `values` are what a run is given. `numbers` place them on a chart, and are null for words.
 */
#ifndef PLAN_AXIS_H
#define PLAN_AXIS_H

#include "base/error.h"
#include <jansson.h>

/* A value given twice is kept once. */
json_t *axis_parse(const char *text, size_t most_values, struct error *err);

/* Whether two keys, as --set takes them, set the same thing. */
bool axis_same_key(const char *key, const char *other);

/* The string KEY=VALUE for one of an axis's values; NULL when out of memory. */
json_t *axis_assignment(const char *key, const json_t *value);

static inline const char *axis_key(const json_t *axis)
{
    return json_string_value(json_object_get(axis, "key"));
}

static inline json_t *axis_values(const json_t *axis)
{
    return json_object_get(axis, "values");
}

/* Which value an axis has at a point, both from 0. The last axis changes fastest. */
size_t axis_place(const json_t *axes, size_t axis, size_t point);

#endif
