/* The members that a row of a replay gains step by step. */
#ifndef RPC_STEPS_JSON_H
#define RPC_STEPS_JSON_H

#include "replay/replay.h"
#include <jansson.h>

json_t *steps_json(const struct replay *replay, const struct replay_row *row,
                   const struct trace *trace);

#endif
