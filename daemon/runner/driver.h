/* Starting a run, and its driver: the thread that advances it at its pace, saves it and ends it. */
#ifndef RUNNER_DRIVER_H
#define RUNNER_DRIVER_H

#include "runner/runs.h"

/* Lists and stores a new run. The caller holds its sim_lock, and must launch it and release it. */
struct run *run_create(struct runs *runs, const struct run_request *request, struct error *err);

/* Ends and releases a listed run that will not be launched after all. */
void run_abandon(struct run *run, const struct error *err);

/* Hands the sim_lock to a new driver. A run that cannot get a thread ends at once, as failed. */
void run_launch(struct run *run);

#endif
