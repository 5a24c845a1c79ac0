/* One line from a client: a JSON-RPC request or a batch of them, and the answers that it is owed.
 */
#ifndef NET_BATCH_H
#define NET_BATCH_H

#include "net/connection.h"

enum {
    MAX_NESTING = 32,
    MAX_VALUES = 200000,
    MAX_BATCH = 1000,
    MAX_BATCH_BYTES = 64 << 20, /* of answers */
};

/* For the event thread, but for `descriptors`, which do not change. */
struct rpc_batch {
    struct connection *connection;
    struct descriptors descriptors;
    json_t *requests; /* an array, even for one */
    size_t started;
    size_t holders;
    struct evbuffer *answers; /* only for a batch */
};

/* Takes the line's descriptors. NULL when the line needs no more, having been answered if wrong. */
struct rpc_batch *batch_open(struct connection *connection, struct request_line *line);

/* Starts one request. False when that was the last. */
bool batch_start_next(struct rpc_batch *batch);

/* Takes an answer's line. NULL, from a failed allocation, costs the client its connection. */
void batch_answer(struct rpc_batch *batch, char *line, size_t size);

/* A batch is answered when its last holder lets go. Takes NULL too. */
void batch_release(struct rpc_batch *batch);

/* An error response, as message_line gives it. */
char *error_line(json_t *id, int code, const char *text, size_t *size);

#endif
