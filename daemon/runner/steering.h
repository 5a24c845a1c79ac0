/*
 * Changing a live run, in a way that can be repeated exactly.
 *
 * An act is stored with the place where the run stood: its time and its count of references. For
 * those two to name one place, the run must have stopped because it met a limit. A slice that ran
 * out of work stops anywhere, even between two things that happen in the same nanosecond. So such a
 * run is first settled: advanced to the next nanosecond, or to the end of the reference under way.
 *
 * Both functions need the run's sim_lock.
 */
#ifndef RUNNER_STEERING_H
#define RUNNER_STEERING_H

#include "runner/run.h"

/* The run may end in doing so. */
void run_settle(struct run *run);

/*
 * Carries out and logs a request on a settled run. A refusal changes nothing. It takes the request,
 * which is NULL when out of memory, or else one of:
 *
 *   {"spawn": NAME, "count": N}     {"kill": PID}     {"set": [KEY=VALUE...], "pace": X}
 *
 * Either member of the last may be left out.
 */
bool run_steer(struct run *run, json_t *request, struct error *err);

#endif
