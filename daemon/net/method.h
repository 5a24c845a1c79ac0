/*
 * RPC methods. To add one, define a `struct method` in a file of its own, and name it in
 * rpc/methods.c and docs/protocol.md.
 */
#ifndef NET_METHOD_H
#define NET_METHOD_H

#include "base/error.h"
#include <jansson.h>
#include <stdatomic.h>
#include <sys/types.h>

struct call; /* one request, from its arrival to its answer */

enum param_type {
    PARAM_TEXT,
    PARAM_FLAG,
    PARAM_COUNT,  /* 0 to 2^64 - 1: an integer, or a decimal or 0x string */
    PARAM_NUMBER, /* not negative */
    PARAM_TEXTS,  /* an array of strings */
    PARAM_FD,     /* the index of a descriptor passed with the request */
    PARAM_ANY,    /* the method checks it */
};

struct param {
    const char *name; /* NULL ends the list */
    enum param_type type;
    bool required;
    uint64_t most; /* for a count; 0 for no limit */
};

/* A list for `params`: PARAMS({"pid", .type = PARAM_COUNT, .required = true}, ...). */
#define PARAMS(...) ((const struct param[]){__VA_ARGS__, {0}})

/* The parameters that call_input reads. */
/* clang-format off */
#define INPUT_PARAMS \
    {"text", .type = PARAM_TEXT}, {"path", .type = PARAM_TEXT}, {"fd", .type = PARAM_FD}, \
    {"name", .type = PARAM_TEXT}
/* clang-format on */

/* Gives the result, or NULL with an error. NULL with no error set is taken for "out of memory". */
typedef json_t *method_function(struct call *call, struct error *err);

struct method {
    const char *name;
    const struct param *params; /* NULL for none; checked before either function is called */
    /* On the event thread: it must not wait. With `task` too, a plain NULL passes the call on. */
    method_function *now;
    /* On a thread of its own, for as long as it likes, provided that it heeds call_cancel. */
    method_function *task;
};

/* Parameters. Strings and JSON values last until the method returns. */
json_t *call_param(const struct call *call, const char *name); /* NULL when left out */
const char *call_text(const struct call *call, const char *name);
bool call_flag(const struct call *call, const char *name);
uint64_t call_count(const struct call *call, const char *name, uint64_t fallback);
double call_number(const struct call *call, const char *name, double fallback);
int call_fd(const struct call *call, const char *name); /* -1 when left out; closed for you */

struct input {
    const char *name; /* for messages */
    const char *text; /* or NULL, and then: */
    int fd;           /* closed for you. A FIFO given by path does not block: poll it first */
};

/* The file that the client gave as `text`, `path` or `fd`. Call it once, from a task. */
bool call_input(struct call *call, struct input *input, struct error *err);

/* Set when the client goes away or cancels the request, and at shutdown. */
const atomic_bool *call_cancel(const struct call *call);

/* True, with an error, once that flag is set. */
bool call_cancelled(const struct call *call, struct error *err);

/*
 * Sends a notification, from any thread while the task runs. Takes `params`, an object, and adds
 * `request`. Waits while the client is behind. False when cancelled or out of memory.
 */
bool call_notify(struct call *call, const char *method, json_t *params);

/*
 * Sends a `warning` notification, and adds the text to the `warnings` of a result that is an
 * object. A text that this call has given already is dropped. From any thread while the task runs.
 */
void call_warn(struct call *call, const char *text);

/* True at most ten times a second, and never while the client is behind: time for `progress`. */
bool call_progress_due(struct call *call);

/* The client's process, or 0 if it is unknown. */
pid_t call_peer(const struct call *call);

/* What the daemon owns. */
struct server *call_server(const struct call *call);

#endif
