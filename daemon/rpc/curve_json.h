/* The parts of a curve's JSON. Each gives NULL when out of memory. */
#ifndef RPC_CURVE_JSON_H
#define RPC_CURVE_JSON_H

#include "replay/replay.h"
#include "store/curves.h"

/* The answer of `curve` and `stored_curve`, but for the picture. */
json_t *curve_json(const struct stored_curve *curve);

/* {policy: {frames, faults}} for a replay whose every policy has the same sizes. */
json_t *curve_policies_json(const struct replay *replay);

json_t *curve_picture_json(const struct picture *picture, const struct trace *trace);

#endif
