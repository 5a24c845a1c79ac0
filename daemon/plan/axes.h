/* Which keys a study varies, and over how many points. */
#ifndef PLAN_AXES_H
#define PLAN_AXES_H

#include "plan/plan.h"

/* Sets the plan's axes from its request, within the limits. */
bool axes_make(struct plan *plan, size_t *points, struct error *err);

/* {KEY: VALUE} for each axis at a point, which counts from 0; NULL when out of memory. */
json_t *axes_settings(const json_t *axes, size_t point);

#endif
