/* What must be the same for a run to be run again: the model, and the traces. */
#ifndef RUNNER_RECIPE_H
#define RUNNER_RECIPE_H

#include "store/recipes.h"
#include "workload/mix.h"

/* The caller releases its `traces`, even on failure. */
bool recipe_make(struct recipe *recipe, const struct mix *mix, double pace, struct error *err);

/* These fail with what has changed. The first needs no mix, which might no longer load. */
bool recipe_check_model(const struct recipe *recipe, struct error *err);
bool recipe_check_traces(const struct recipe *recipe, const struct mix *mix, struct error *err);

#endif
