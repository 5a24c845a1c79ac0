#include "net/batch.h"

#include "base/suggest.h"
#include "net/call.h"
#include "proto/json.h"
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

char *error_line(json_t *id, int code, const char *text, size_t *size)
{
    json_t *response = json_pack("{ss sO s{si ss}}", "jsonrpc", "2.0", "id", id, "error", "code",
                                 code, "message", text);
    char *line = message_line(response, size);
    json_decref(response);
    return line;
}

static void free_line(const void *data, size_t size, void *line)
{
    (void)data, (void)size;
    free(line);
}

/* Takes the line, without copying it. */
static bool add_line(struct evbuffer *buffer, char *line, size_t size)
{
    if (evbuffer_add_reference(buffer, line, size, free_line, line) == 0)
        return true;
    free(line);
    return false;
}

static void send_line(struct connection *connection, char *line, size_t size)
{
    monitor_enter(&connection->monitor);
    connection->broken |= !line || !add_line(connection->output, line, size);
    monitor_leave(&connection->monitor);
}

void batch_answer(struct rpc_batch *batch, char *line, size_t size)
{
    struct evbuffer *answers = batch->answers;
    if (!answers || !line) {
        send_line(batch->connection, line, size);
        return;
    }
    bool ok = evbuffer_add(answers, evbuffer_get_length(answers) ? "," : "[", 1) == 0;
    batch->connection->broken |= !add_line(answers, line, size - 1) || !ok;
}

void batch_release(struct rpc_batch *batch)
{
    if (!batch || --batch->holders > 0)
        return;
    struct connection *connection = batch->connection;
    struct evbuffer *answers = batch->answers;
    if (answers && evbuffer_get_length(answers) > 0 && !connection->broken) {
        monitor_enter(&connection->monitor);
        connection->broken = evbuffer_add(answers, "]\n", 2) != 0 ||
                             evbuffer_add_buffer(connection->output, answers) != 0;
        monitor_leave(&connection->monitor);
    }
    if (answers)
        evbuffer_free(answers);
    descriptors_close(&batch->descriptors);
    json_decref(batch->requests);
    free(batch);
}

/* Bounds the parser's stack, memory and time before it starts. */
static bool check_shape(const struct request_line *line, struct error *err)
{
    if (!line->text)
        return error_input(err, "the line is over the limit of %d MiB", MAX_REQUEST_BYTES >> 20);
    if (line->descriptors.overflow)
        return error_input(err,
                           "descriptors were lost: a line may pass %d, if the daemon has "
                           "room for them",
                           MAX_DESCRIPTORS);
    size_t depth = 0;
    size_t values = 0;
    bool quoted = false;
    for (size_t at = 0; at < line->size; at++) {
        char c = line->text[at];
        if (c == '"')
            quoted = !quoted;
        else if (quoted)
            at += c == '\\';
        else if ((c == '[' || c == '{') && ++depth > MAX_NESTING)
            return error_input(err, "nesting is over the limit of %d levels", MAX_NESTING);
        else if ((c == ']' || c == '}') && depth > 0)
            depth--;
        else if (c == ',' && ++values >= MAX_VALUES)
            return error_input(err, "the line is over the limit of %d values", MAX_VALUES);
    }
    return true;
}

static json_t *parse(const struct request_line *line, int *code, struct error *err)
{
    *code = RPC_INVALID_REQUEST;
    if (!check_shape(line, err))
        return NULL;
    json_error_t problem = {0};
    json_t *message = json_parse(line->text, line->size, &problem);
    if (!message) {
        *code = problem.text[0] ? RPC_PARSE_ERROR : ERROR_FAILED;
        error_set(err, ERROR_INPUT, "cannot read the line as JSON: %s",
                  problem.text[0] ? problem.text : "out of memory");
        return NULL;
    }
    size_t count = json_is_array(message) ? json_array_size(message) : 1;
    if (count > 0 && count <= MAX_BATCH)
        return message;
    json_decref(message);
    error_set(err, ERROR_INPUT, "a batch holds from 1 to %d requests", MAX_BATCH);
    return NULL;
}

static bool is_blank(const struct request_line *line)
{
    size_t at = 0;
    while (line->text && at < line->size && line->text[at] && strchr(" \t\r\n", line->text[at]))
        at++;
    return at == line->size;
}

/* Takes the message and the descriptors. */
static struct rpc_batch *wrap(struct connection *connection, json_t *message,
                              struct request_line *line)
{
    bool several = json_is_array(message);
    struct rpc_batch *batch = malloc(sizeof *batch);
    if (!batch) {
        json_decref(message);
        descriptors_close(&line->descriptors);
        return NULL;
    }
    *batch = (struct rpc_batch){
        .connection = connection,
        .descriptors = line->descriptors,
        .requests = several ? message : json_with_item(json_array(), message),
        .holders = 1,
        .answers = several ? evbuffer_new() : NULL,
    };
    if (batch->requests && (!several || batch->answers))
        return batch;
    batch_release(batch);
    return NULL;
}

struct rpc_batch *batch_open(struct connection *connection, struct request_line *line)
{
    if (!is_blank(line)) {
        struct error err;
        int code = 0;
        json_t *message = parse(line, &code, &err);
        if (message) {
            struct rpc_batch *batch = wrap(connection, message, line);
            connection->broken |= !batch;
            return batch;
        }
        size_t size = 0;
        char *answer = error_line(json_null(), code, err.text, &size);
        send_line(connection, answer, size);
    }
    descriptors_close(&line->descriptors);
    return NULL;
}

static bool is_id(const json_t *id)
{
    return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

static bool check_request(const json_t *request, struct error *err)
{
    const char *version = json_string_value(json_object_get(request, "jsonrpc"));
    const json_t *id = json_object_get(request, "id");
    const json_t *params = json_object_get(request, "params");
    if (!version || strcmp(version, "2.0") != 0)
        return error_input(err, "a request is an object with \"jsonrpc\": \"2.0\"");
    if (!json_is_string(json_object_get(request, "method")))
        return error_input(err, "a request needs a \"method\", which is a string");
    if (id && !is_id(id))
        return error_input(err, "a request's \"id\" is a string, a number or null");
    if (params && !json_is_object(params) && !json_is_array(params) && !json_is_null(params))
        return error_input(err, "a request's \"params\" is an object");
    return true;
}

static const struct method *find_method(const struct server *server, const char *name,
                                        struct error *err)
{
    struct suggestion near = {.typed = name};
    for (const struct method *const *method = server->options.methods; *method; method++)
        if (strcmp((*method)->name, name) == 0)
            return *method;
    for (const struct method *const *method = server->options.methods; *method; method++)
        suggestion_offer(&near, (*method)->name);
    error_set(err, ERROR_INPUT, "no method '%.64s'%s", name, suggestion_hint(&near));
    return NULL;
}

/* Gives 0, or the code of the error. */
static int start(struct rpc_batch *batch, json_t *request, struct error *err)
{
    if (!check_request(request, err))
        return RPC_INVALID_REQUEST;
    const struct method *method = find_method(
        batch->connection->server, json_string_value(json_object_get(request, "method")), err);
    if (!method)
        return RPC_METHOD_NOT_FOUND;
    json_t *params = json_object_get(request, "params");
    if (!params_check(method, params, batch->descriptors.count, err))
        return RPC_INVALID_PARAMS;
    if (batch->answers && evbuffer_get_length(batch->answers) > MAX_BATCH_BYTES)
        error_set(err, ERROR_FAILED, "the batch's answers are over the limit of %d MiB",
                  MAX_BATCH_BYTES >> 20);
    else if (call_start(batch, method, json_object_get(request, "id"), params, err))
        return 0;
    return (int)err->kind;
}

bool batch_start_next(struct rpc_batch *batch)
{
    json_t *request = json_array_get(batch->requests, batch->started++);
    json_t *id = json_object_get(request, "id");
    struct error err;
    int code = start(batch, request, &err);
    if (code == RPC_INVALID_REQUEST || (code != 0 && id)) {
        size_t size = 0;
        char *line = error_line(is_id(id) ? id : json_null(), code, err.text, &size);
        batch_answer(batch, line, size);
    }
    return batch->started < json_array_size(batch->requests);
}
