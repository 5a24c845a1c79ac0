/* A request under way, as the server's core sees it. Methods use net/method.h. */
#ifndef NET_CALL_H
#define NET_CALL_H

#include "net/batch.h"
#include "net/method.h"

enum { MAX_WARNINGS = 100 };

#define PROGRESS_INTERVAL (100 * MILLISECOND)

struct call {
    LIST_ENTRY(call) link;
    struct rpc_batch *batch; /* holds `id` and `params` */
    struct connection *connection;
    const struct method *method;
    json_t *id; /* NULL when no answer is wanted */
    json_t *params;
    atomic_bool cancel;
    uint64_t progress_at;
    json_t *warnings; /* an array, or NULL; under the connection's monitor */
    int opened;       /* by call_input, or -1 */
    char *answer;
    size_t answer_size;
    bool done;
};

/* These are for the event thread. */

bool params_check(const struct method *method, json_t *params, size_t fd_count, struct error *err);

/* After success the call sees to its own answer. */
bool call_start(struct rpc_batch *batch, const struct method *method, json_t *id, json_t *params,
                struct error *err);

/* Asks a task to end soon. */
void call_abandon(struct call *call);

/* Answers and frees the tasks that have ended. */
void calls_collect(struct connection *connection);

#endif
