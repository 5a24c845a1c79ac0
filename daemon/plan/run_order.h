/*
 * The order of a study's runs: the longest first, so that no core is left with a long one at the
 * end. A run's length is guessed from its size, and from the host's time for the nearest finished
 * run.
 */
#ifndef PLAN_RUN_ORDER_H
#define PLAN_RUN_ORDER_H

#include "plan/plan.h"

struct run_order_item {
    size_t row; /* in the plan, from 0 */
    double size;
    float place[MAX_VARIED + 1]; /* on each axis, and then which baseline it is */
    double cost, distance; /* of the nearest finished run: its time for its size, and how far */
};

/* Starts as zeros. The owner frees `items`. */
struct run_order {
    struct run_order_item *items;
    size_t count, capacity, dimensions;
};

/* False when out of memory. */
bool run_order_add(struct run_order *run_order, const struct plan *plan, size_t row);

/* False when none is left. */
bool run_order_take(struct run_order *run_order, struct run_order_item *item);

void run_order_learn(struct run_order *run_order, const struct run_order_item *finished,
                     uint64_t host_ns);

#endif
