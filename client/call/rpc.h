/* Calls to the daemon. The first one connects, and starts a daemon if none answers. */
#ifndef CLIENT_RPC_H
#define CLIENT_RPC_H

#include "client/command.h"
#include "proto/channel.h"

/*
 * Calls a method with parameters in json_pack's notation, or with none when `format` is NULL.
 * Gives the result, for the caller to release.
 */
json_t *rpc_call(struct client *client, struct error *err, const char *method, const char *format,
                 ...);

/* json_pack, with an error for the user when a text is not UTF-8 or memory runs out. */
json_t *rpc_pack(struct error *err, const char *format, ...);
json_t *rpc_vpack(struct error *err, const char *format, va_list args);

/* Adds a text to an array, with the same errors. */
bool rpc_append(json_t *array, const char *text, struct error *err);

/* Adds the members of `more`, and releases it. NULL passes on an error that is already set. */
bool rpc_extend(json_t *object, json_t *more, struct error *err);

struct rpc_request {
    const char *method;
    json_t *params; /* stays the caller's; may be NULL */
    const int *fds; /* passed with it; a parameter "fd" is an index into these */
    size_t fd_count;
    bool streams; /* it only prints as it goes, so it ends as soon as the reader of stdout does */
    /* Each function may be NULL. One that gives false ends the call with its error. */
    void *context;
    bool (*notified)(void *context, const char *method, json_t *params, struct error *err);
    /* Hears of the first Ctrl-C, which otherwise ends the program and so cancels the request. */
    bool (*interrupted)(void *context, struct error *err);
    void (*quiet)(void *context); /* five times a second, while no message comes */
};

/* Makes a call that passes descriptors or hears notifications. Flushes stdout while it waits. */
json_t *rpc_perform(struct client *client, const struct rpc_request *request, struct error *err);

/* For `interrupted`: ends the call with ERROR_NONE, so that the command can round off its output.
 */
bool rpc_end_quietly(void *context, struct error *err);

/* Sends a request and ignores its answer: for use from the functions above. Takes `params`. */
bool rpc_send(struct client *client, const char *method, json_t *params, struct error *err);

/* Asks the daemon to cut a request short. That request is still answered. */
bool rpc_cancel(struct client *client, json_int_t request, struct error *err);

/* The connection itself, opened if need be, for a command with an event loop of its own. */
struct channel *rpc_channel(struct client *client, struct error *err);

/* Connects without starting a daemon. With none there it gives true and sets `*absent`. */
bool rpc_probe(struct client *client, bool *absent, struct error *err);

void rpc_close(struct client *client);

#endif
