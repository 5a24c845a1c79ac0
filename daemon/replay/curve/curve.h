/* Faults against memory for every size, and the working set against its window, in one pass. */
#ifndef REPLAY_CURVE_CURVE_H
#define REPLAY_CURVE_CURVE_H

#include "replay/curve/gaps.h"
#include "replay/curve/picture.h"
#include "replay/curve/selection.h"
#include "replay/future.h"

/* OPT costs several times the rest, so unasked it is worked out only up to this length. */
enum { CHEAP_OPT_REFERENCES = 5000000 };

enum curve_opt { OPT_IF_CHEAP, OPT_ALWAYS, OPT_NEVER };

struct curve {
    uint64_t references;
    uint32_t pages, processes;
    uint64_t *lru; /* faults by frames, from 0 to `pages`; more frames change nothing */
    uint64_t *opt; /* the same, or NULL */
    uint32_t knee; /* frames; 0 when memory makes no difference */
    struct window_point *windows;
    size_t window_count;
    struct picture *picture; /* or NULL */
};

struct curve_request {
    enum curve_opt opt;
    struct selection *windows;
    bool picture;
    const struct future *kept; /* the trace, if the reading has been made already; or NULL */
};

/* The curve is to be freed in either case. */
bool curve_compute(struct reading *reading, const struct curve_request *request,
                   struct curve *curve, struct error *err);

struct size_point {
    uint64_t frames, lru;
    uint64_t opt; /* 0 when it was left out */
};

/* A new array of the curve at the selected sizes. The usual ones include the knee. */
struct size_point *curve_sizes(const struct curve *curve, struct selection *sizes, uint64_t dense,
                               size_t *count, struct error *err);

void curve_free(struct curve *curve);

#endif
