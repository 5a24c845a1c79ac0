/* A baseline is a run in which one process of a kind has the machine to itself. */
#ifndef PLAN_BASELINE_H
#define PLAN_BASELINE_H

#include "workload/mix.h"
#include <jansson.h>

enum { MAX_COMPARED_KINDS = 64 };

/*
 * The overrides that leave one process of `kind`, as an array of KEY=VALUE. The array is empty if
 * no process ever starts as that kind, and NULL when out of memory.
 */
json_t *baseline_overrides(const struct mix *mix, uint32_t kind);

#endif
