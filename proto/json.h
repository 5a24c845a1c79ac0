/* JSON values for results. Each gives NULL when out of memory, which json_pack's "o" passes on. */
#ifndef PROTO_JSON_H
#define PROTO_JSON_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* Call it before any thread uses Jansson. */
void json_set_up(void);

/* Any value. `problem` may be NULL; its text is left empty when memory runs out. */
json_t *json_parse(const char *text, size_t size, json_error_t *problem);

/* An integer, or a decimal string above 2^63 - 1. */
json_t *json_count(uint64_t count);

/* Null unless finite. */
json_t *json_figure(double figure);

/* Null with nothing to divide by. */
json_t *json_ratio(double part, double whole);

json_t *json_seconds(uint64_t nanoseconds);

/* Null for NULL. Text that is not UTF-8 has its stray bytes spelt \xNN. */
json_t *json_text(const char *text);

/*
 * These take both arguments, either of which may be NULL. They give the container, or release it
 * and give NULL, so that a chain of them needs one check, at its end.
 */
json_t *json_with(json_t *object, const char *key, json_t *value);
json_t *json_with_all(json_t *object, json_t *members);
json_t *json_with_item(json_t *array, json_t *item);

#endif
