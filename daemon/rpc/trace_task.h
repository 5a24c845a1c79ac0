/* What the methods that read a trace share: its parameters, its progress, its warnings and its
 * description. */
#ifndef RPC_TRACE_TASK_H
#define RPC_TRACE_TASK_H

#include "net/method.h"
#include "replay/reading.h"

/* clang-format off */
#define TRACE_PARAMS INPUT_PARAMS, \
    {"format", .type = PARAM_TEXT}, {"page_size", .type = PARAM_COUNT}, \
    {"columns", .type = PARAM_TEXT}, {"base", .type = PARAM_COUNT, .most = 16}, \
    {"split", .type = PARAM_FLAG}, {"limit", .type = PARAM_COUNT}
/* clang-format on */

struct trace_task {
    const char *name;
    struct reading reading; /* after success, the caller closes its trace */
};

bool trace_task_open(struct call *call, struct trace_task *task, struct error *err);

/* The answer's `trace`. */
json_t *trace_facts_json(const struct trace_facts *facts);

/* Null for 0. */
json_t *count_or_null(uint64_t count);

#endif
