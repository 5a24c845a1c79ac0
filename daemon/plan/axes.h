/* Which keys a study varies, and over how many points. */
#ifndef PLAN_AXES_H
#define PLAN_AXES_H

#include "plan/plan.h"

/* Sets the plan's axes from its request, within the limits. */
bool grid_make(struct plan *plan, size_t *points, struct error *err);

/* The settings at a point, from 0; NULL when out of memory. */
json_t *grid_settings(const json_t *axes, size_t point);

#endif
