/*
 * Taking up a run that ended before its time. No simulation is ever stored. But a run depends only
 * on its mix, its traces and its steering, so it is run again from the start, with each act
 * repeated at its place, until it is where it was. It then goes on under its old number.
 *
 * Meanwhile nothing is written, so a rebuild that fails or is cancelled changes nothing. The
 * history that it makes again is thrown away, once its end has been seen to equal the stored one.
 */
#ifndef RUNNER_REBUILD_H
#define RUNNER_REBUILD_H

#include "runner/runs.h"

struct rebuild_request {
    uint64_t id;
    bool paused;
    /* Called between slices. False, with an error, ends the rebuild. */
    bool (*report)(void *context, double share, struct error *err);
    void *context;
};

/* Gives a run as run_create does. */
struct run *run_rebuild(struct runs *runs, const struct rebuild_request *request,
                        struct error *err);

#endif
