#include "client/call/rpc.h"

#include "client/call/field.h"
#include "client/call/interrupt.h"
#include "client/output/terminal.h"
#include "proto/connect.h"
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How soon a quiet wait notices that the reader of stdout has gone. */
enum { GLANCE_MS = 200 };

/* After so many with no word from the daemon, the user is told of the wait. */
enum { SILENT_GLANCES = 10 };

/* Whether the daemon is older than this program, and was too busy to be replaced. */
static bool daemon_is_outdated;

static void show_waiting(void)
{
    progress_show(-1, "waiting for worksetd, which may be upgrading its database");
}

static void tell_outcome(const struct connect_outcome *outcome)
{
    if (*outcome->replaced)
        notice("replaced an idle worksetd of version %s with " PACKAGE_VERSION, outcome->replaced);
    else if (outcome->started)
        notice("started worksetd on %s", outcome->socket);
    if (outcome->age < 0)
        notice(
            "worksetd is still version %s, not " PACKAGE_VERSION ", and is busy. It will be "
            "replaced once its work has ended, or after 'workset shutdown', which stops its runs",
            outcome->version);
    if (outcome->age > 0)
        notice("worksetd is version %s, and this workset is only " PACKAGE_VERSION,
               outcome->version);
}

/* An outdated daemon may be asked about its own work, but not for results of its old model. */
static bool check_current(const char *method, struct error *err)
{
    static const char *const computing[] = {"run",    "sweep",   "compare", "replay",  "curve",
                                            "record", "inspect", "predict", "policies"};
    for (size_t i = 0; daemon_is_outdated && i < COUNT_OF(computing); i++)
        if (strcmp(method, computing[i]) == 0)
            return error_failed(err, "an older worksetd would give old results; wait for it (see "
                                     "'workset runs'), end it, or add --standalone");
    return true;
}

/* Starts a daemon only when `absent` is NULL. */
static bool open_channel(struct client *client, bool *absent, struct error *err)
{
    struct connect_options options = {.socket = option_text(client, "socket"),
                                      .database = option_text(client, "db"),
                                      .standalone = option_given(client, "standalone"),
                                      .needs_shared = client->command->flags & COMMAND_SHARED,
                                      .never_start = absent != NULL,
                                      .waiting = show_waiting};
    struct connect_outcome outcome = {0};
    struct channel *channel = calloc(1, sizeof *channel);
    if (!channel)
        return error_memory(err);
    bool connected = connect_daemon(channel, &options, &outcome, err);
    progress_clear();
    if (!connected) {
        free(channel);
        if (absent)
            *absent = outcome.absent;
        return outcome.absent;
    }
    if (!absent)
        tell_outcome(&outcome);
    daemon_is_outdated = outcome.age < 0;
    client->channel = channel;
    err->kind = ERROR_NONE; /* an attempt may have failed before the one that worked */
    return true;
}

struct channel *rpc_channel(struct client *client, struct error *err)
{
    return client->channel || open_channel(client, NULL, err) ? client->channel : NULL;
}

bool rpc_probe(struct client *client, bool *absent, struct error *err)
{
    *absent = false;
    return client->channel || open_channel(client, absent, err);
}

void rpc_close(struct client *client)
{
    if (client->channel)
        channel_close(client->channel);
    free(client->channel);
    client->channel = NULL;
}

json_t *rpc_vpack(struct error *err, const char *format, va_list args)
{
    json_error_t cause;
    json_t *value = json_vpack_ex(&cause, 0, format, args);
    if (!value && json_error_code(&cause) == json_error_invalid_utf8)
        error_set(err, ERROR_INPUT, "an argument is not valid UTF-8");
    else if (!value)
        error_set(err, ERROR_FAILED, "out of memory");
    return value;
}

json_t *rpc_pack(struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    json_t *value = rpc_vpack(err, format, args);
    va_end(args);
    return value;
}

bool rpc_append(json_t *array, const char *text, struct error *err)
{
    json_t *value = rpc_pack(err, "s", text);
    return value && (json_array_append_new(array, value) == 0 || error_memory(err));
}

bool rpc_extend(json_t *object, json_t *more, struct error *err)
{
    bool added = more && (json_object_update(object, more) == 0 || error_memory(err));
    json_decref(more);
    return added;
}

bool rpc_end_quietly(void *context, struct error *err)
{
    (void)context;
    err->kind = ERROR_NONE;
    return false;
}

bool rpc_send(struct client *client, const char *method, json_t *params, struct error *err)
{
    return channel_request(client->channel, method, params, NULL, 0, err);
}

bool rpc_cancel(struct client *client, json_int_t request, struct error *err)
{
    json_t *params = rpc_pack(err, "{sI}", "request", request);
    return params && rpc_send(client, "cancel", params, err);
}

static bool passes_terminal(const struct rpc_request *request)
{
    for (size_t i = 0; i < request->fd_count; i++)
        if (isatty(request->fds[i]))
            return true;
    return false;
}

/* The next message. Output is flushed only when there is nothing else to do. */
static json_t *receive(struct channel *channel, const struct rpc_request *request, bool first,
                       struct error *err)
{
    for (int glances = 0;; glances++) {
        int wait_ms = glances > 0 ? GLANCE_MS : 0;
        json_t *message = NULL;
        if (interrupt_take() && request->interrupted &&
            !request->interrupted(request->context, err))
            return NULL;
        if ((wait_ms > 0 || ferror(stdout)) && !output_flush(err))
            return NULL;
        if (wait_ms > 0 && request->streams && output_abandoned()) {
            err->kind = ERROR_NONE;
            return NULL;
        }
        if (glances > 1 && request->quiet)
            request->quiet(request->context);
        else if (glances > SILENT_GLANCES && first && !request->streams &&
                 !passes_terminal(request))
            progress_show(-1, "waiting for worksetd");
        enum channel_status status = channel_receive(channel, wait_ms, &message, err);
        if (status != CHANNEL_QUIET)
            return status == CHANNEL_MESSAGE ? message : NULL;
    }
}

/* Acts on one message, and sets `*result` if it is the answer to request `id`. */
static bool handle(const struct rpc_request *request, json_int_t id, json_t *message,
                   json_t **result, struct error *err)
{
    const json_t *answers = json_object_get(message, "id");
    json_t *params = json_object_get(message, "params");
    if (!answers && field_is(message, "method", "warning")) {
        notice("warning: %s", field_text(params, "text"));
        return true;
    }
    if (!answers)
        return !request->notified || field_count(params, "request") != (uint64_t)id ||
               request->notified(request->context, field_text(message, "method"), params, err);
    if (json_integer_value(answers) != id)
        return true;
    *result = json_incref(json_object_get(message, "result"));
    return *result || message_error(json_object_get(message, "error"), err);
}

json_t *rpc_perform(struct client *client, const struct rpc_request *request, struct error *err)
{
    struct channel *channel = rpc_channel(client, err);
    if (!channel || !check_current(request->method, err))
        return NULL;
    interrupt_catch(request->interrupted != NULL);
    bool ok = channel_request(channel, request->method, json_incref(request->params), request->fds,
                              request->fd_count, err);
    json_int_t id = channel->last_id;
    json_t *result = NULL;
    for (bool first = true; ok && !result; first = false) {
        json_t *message = receive(channel, request, first, err);
        if (first)
            progress_clear();
        ok = message && handle(request, id, message, &result, err);
        json_decref(message);
    }
    interrupt_catch(false);
    progress_clear();
    return result;
}

json_t *rpc_call(struct client *client, struct error *err, const char *method, const char *format,
                 ...)
{
    struct rpc_request request = {.method = method};
    if (format) {
        va_list args;
        va_start(args, format);
        request.params = rpc_vpack(err, format, args);
        va_end(args);
        if (!request.params)
            return NULL;
    }
    json_t *result = rpc_perform(client, &request, err);
    json_decref(request.params);
    return result;
}
