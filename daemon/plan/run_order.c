#include "plan/run_order.h"

#include "base/array.h"
#include "plan/axis.h"
#include <math.h>

/* A guess from a distant run is raised by this factor, so that the least known runs start early. */
#define DOUBT 3.0

bool run_order_add(struct run_order *run_order, const struct plan *plan, size_t row)
{
    if (!ARRAY_RESERVE(run_order->items, run_order->capacity, run_order->count + 1))
        return false;
    const struct plan_row *planned = &plan->rows[row];
    struct run_order_item item = {row, planned->size, .cost = 1, .distance = 2 * MAX_VARIED};
    size_t axes = json_array_size(plan->axes);
    /* Numbers lie side by side from 0 to 1; words are all 1 or more apart. */
    for (size_t i = 0; i < axes; i++) {
        const json_t *numbers = json_object_get(json_array_get(plan->axes, i), "numbers");
        size_t place = axis_place(plan->axes, i, planned->point);
        item.place[i] = json_is_number(json_array_get(numbers, place))
                            ? (float)place / (float)json_array_size(numbers)
                            : (float)place + 2;
    }
    item.place[axes] = planned->baseline_kind == NO_KIND ? -1 : (float)planned->baseline_kind;
    run_order->dimensions = axes + 1;
    run_order->items[run_order->count++] = item;
    return true;
}

static double guess(const struct run_order_item *item)
{
    return item->size * item->cost * (1 + DOUBT * item->distance);
}

bool run_order_take(struct run_order *run_order, struct run_order_item *item)
{
    if (run_order->count == 0)
        return false;
    struct run_order_item *longest = run_order->items;
    for (size_t i = 1; i < run_order->count; i++)
        if (guess(&run_order->items[i]) >= guess(longest))
            longest = &run_order->items[i];
    *item = *longest;
    *longest = run_order->items[--run_order->count];
    return true;
}

void run_order_learn(struct run_order *run_order, const struct run_order_item *finished,
                     uint64_t host_ns)
{
    for (size_t i = 0; i < run_order->count; i++) {
        struct run_order_item *item = &run_order->items[i];
        double distance = 0;
        for (size_t k = 0; k < run_order->dimensions; k++) {
            float apart = fabsf(item->place[k] - finished->place[k]);
            distance += apart < 1 ? (double)apart : 1;
        }
        if (distance <= item->distance) {
            item->distance = distance;
            item->cost = (double)host_ns / finished->size;
        }
    }
}
