/* What the methods about studies share. */
#ifndef RPC_STUDY_CALL_H
#define RPC_STUDY_CALL_H

#include "net/method.h"
#include "store/studies.h"

/* clang-format off */
#define METRIC_PARAM {"metric", .type = PARAM_TEXT}
#define SHARD_PARAMS {"shard", .type = PARAM_COUNT}, \
    {"shards", .type = PARAM_COUNT, .most = MAX_STUDY_RUNS}
/* clang-format on */

/* Reads SHARD_PARAMS. */
bool call_shard(struct call *call, struct study_part *part, struct error *err);

/* The study with its points; for UINT64_MAX, the one used last. `cancel` may be NULL. */
json_t *call_study(struct call *call, uint64_t id, const atomic_bool *cancel, struct error *err);

#endif
