#include "net/call.h"

#include "proto/json.h"
#include <event2/buffer.h>
#include <stdlib.h>
#include <unistd.h>

/* Takes the result. */
static void write_answer(struct call *call, json_t *result, struct error *err)
{
    if (call->warnings && json_is_object(result))
        result = json_with(result, "warnings", json_incref(call->warnings));
    if (call->id && result) {
        json_t *response =
            json_pack("{ss sO sO}", "jsonrpc", "2.0", "id", call->id, "result", result);
        call->answer = message_line(response, &call->answer_size);
        json_decref(response);
    }
    if (call->id && !call->answer) {
        if (result || (err->kind == ERROR_NONE && !call_cancelled(call, err)))
            (void)error_memory(err);
        call->answer = error_line(call->id, (int)err->kind, err->text, &call->answer_size);
    }
    json_decref(result);
    json_decref(call->warnings);
}

static void finish(struct call *call)
{
    if (call->id)
        batch_answer(call->batch, call->answer, call->answer_size);
    batch_release(call->batch);
    free(call);
}

static void run_task(void *context)
{
    struct call *call = context;
    struct connection *connection = call->connection;
    struct server *server = connection->server;
    thread_give_way();
    struct error err = {0};
    write_answer(call, call->method->task(call, &err), &err);
    if (call->opened >= 0)
        close(call->opened);
    monitor_enter(&connection->monitor);
    call->done = true;
    connection->wants_attention = true;
    monitor_leave(&connection->monitor); /* the call and its connection may now be freed */
    server_ring(server);
}

static bool start_task(struct call *call, struct error *err)
{
    struct connection *connection = call->connection;
    if (connection->server->stopping)
        return error_failed(err, "the daemon is shutting down");
    if (!thread_start(run_task, call, err))
        return false;
    LIST_INSERT_HEAD(&connection->calls, call, link);
    connection->call_count++;
    connection->server->call_count++;
    return true;
}

bool call_start(struct rpc_batch *batch, const struct method *method, json_t *id, json_t *params,
                struct error *err)
{
    struct call *call = malloc(sizeof *call);
    if (!call)
        return error_memory(err);
    *call = (struct call){.batch = batch,
                          .connection = batch->connection,
                          .method = method,
                          .id = id,
                          .params = params,
                          .opened = -1};
    batch->holders++;
    err->kind = ERROR_NONE;
    json_t *result = method->now ? method->now(call, err) : NULL;
    if (!result && err->kind == ERROR_NONE && method->task && start_task(call, err))
        return true;
    write_answer(call, result, err);
    finish(call);
    return true;
}

void call_abandon(struct call *call)
{
    monitor_enter(&call->connection->monitor);
    call->cancel = true;
    monitor_wake(&call->connection->monitor);
    monitor_leave(&call->connection->monitor);
}

void calls_collect(struct connection *connection)
{
    struct call *call = NULL, *next = NULL;
    LIST_FOREACH_SAFE (call, &connection->calls, link, next) {
        monitor_enter(&connection->monitor);
        bool done = call->done;
        monitor_leave(&connection->monitor);
        if (!done)
            continue;
        LIST_REMOVE(call, link);
        connection->call_count--;
        connection->server->call_count--;
        finish(call);
    }
}

const atomic_bool *call_cancel(const struct call *call)
{
    return &call->cancel;
}

bool call_cancelled(const struct call *call, struct error *err)
{
    if (!call->cancel)
        return false;
    error_set(err, ERROR_FAILED,
              call_server(call)->stopping ? "the daemon is shutting down" : "cancelled");
    return true;
}

static bool behind(const struct connection *connection)
{
    return evbuffer_get_length(connection->output) >= MAX_UNREAD_BYTES;
}

bool call_notify(struct call *call, const char *method, json_t *params)
{
    params = json_with(params, "request", call->id ? json_copy(call->id) : json_null());
    json_t *message = json_pack("{ss ss}", "jsonrpc", "2.0", "method", method);
    message = json_with(message, "params", params);
    size_t size = 0;
    char *line = message_line(message, &size);
    json_decref(message);
    if (!line)
        return false;
    struct connection *connection = call->connection;
    monitor_enter(&connection->monitor);
    while (behind(connection) && !call->cancel)
        monitor_wait(&connection->monitor);
    bool idle = evbuffer_get_length(connection->output) == 0;
    bool sent = !call->cancel && evbuffer_add(connection->output, line, size) == 0;
    monitor_leave(&connection->monitor);
    if (sent && idle) {
        connection->wants_attention = true;
        server_ring(connection->server);
    }
    free(line);
    return sent;
}

static bool is_new_warning(const struct call *call, const json_t *text)
{
    size_t count = json_array_size(call->warnings);
    for (size_t i = 0; i < count; i++)
        if (json_equal(json_array_get(call->warnings, i), text))
            return false;
    return count < MAX_WARNINGS;
}

void call_warn(struct call *call, const char *text)
{
    json_t *warning = json_text(text);
    monitor_enter(&call->connection->monitor);
    if (!call->warnings)
        call->warnings = json_array();
    bool added = is_new_warning(call, warning) && json_array_append(call->warnings, warning) == 0;
    json_decref(warning);
    monitor_leave(&call->connection->monitor);
    if (added)
        call_notify(call, "warning", json_with(json_object(), "text", json_text(text)));
}

bool call_progress_due(struct call *call)
{
    uint64_t now = host_now();
    monitor_enter(&call->connection->monitor);
    bool due = now >= call->progress_at && !behind(call->connection);
    if (due)
        call->progress_at = now + PROGRESS_INTERVAL;
    monitor_leave(&call->connection->monitor);
    return due;
}

pid_t call_peer(const struct call *call)
{
    return call->connection->peer;
}

struct server *call_server(const struct call *call)
{
    return call->connection->server;
}
