/* The `steps` of a row of a replay. */
#ifndef RPC_STEPS_JSON_H
#define RPC_STEPS_JSON_H

#include "replay/replay.h"
#include <jansson.h>

json_t *steps_json(const struct replay_row *row, const struct trace *trace);

#endif
