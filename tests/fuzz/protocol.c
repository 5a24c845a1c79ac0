/*
 * libFuzzer target: any bytes as one client's whole conversation with a real server. Every line
 * that comes back must be JSON. It has the methods that need no file, with `run`, steering and
 * `sql`. To start it off: mkdir corpus && split -l 1 tests/fuzz/protocol.seeds corpus/
 */
#include "net/method.h"
#include "net/server.h"
#include "proto/json.h"
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PATIENCE_MS = 100 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static json_t *echo(struct call *call, struct error *err)
{
    (void)err;
    if (call_flag(call, "flag"))
        call_notify(call, "progress", json_object());
    json_t *result = json_with(json_object(), "text", json_text(call_text(call, "text")));
    result = json_with(result, "count", json_count(call_count(call, "count", 0)));
    return json_with(result, "number", json_figure(call_number(call, "number", 0)));
}

static const struct method echo_method = {
    "echo",
    PARAMS({"text", .type = PARAM_TEXT}, {"flag", .type = PARAM_FLAG},
           {"count", .type = PARAM_COUNT, .most = 1000}, {"number", .type = PARAM_NUMBER},
           {"texts", .type = PARAM_TEXTS}, {"fd", .type = PARAM_FD}),
    .task = echo};

extern const struct method version_method, shutdown_method, cancel_method, mixes_method, run_method,
    show_method, samples_method, events_method, step_method, pause_method, resume_method,
    spawn_method, kill_method, set_method, stop_method, rm_method, sql_method;

static const struct method *const methods[] = {&run_method,
                                               &echo_method,
                                               &version_method,
                                               &shutdown_method,
                                               &cancel_method,
                                               &mixes_method,
                                               &show_method,
                                               &samples_method,
                                               &events_method,
                                               &step_method,
                                               &pause_method,
                                               &resume_method,
                                               &spawn_method,
                                               &kill_method,
                                               &set_method,
                                               &stop_method,
                                               &rm_method,
                                               &sql_method,
                                               NULL};

/* A mix can name a file only with a slash, so an input that may hold one does not get `run`. */
static const struct method *const *methods_for(const uint8_t *data, size_t size)
{
    return methods + (memchr(data, '/', size) || memmem(data, size, "u002", 4));
}

/* A mix that is too large for the host is to meet a failed allocation, as in the daemon. */
const char *__asan_default_options(void); /* NOLINT: the sanitizer's name */
const char *__asan_default_options(void)  /* NOLINT */
{
    return "allocator_may_return_null=1:max_allocation_size_mb=64";
}

/* Hangs up on a conversation that lasts, which cancels its runs and queries. */
static void *hang_up_soon(void *fd)
{
    poll(&(struct pollfd){.fd = *(int *)fd}, 1, PATIENCE_MS);
    shutdown(*(int *)fd, SHUT_RDWR);
    return NULL;
}

static void *check_answers(void *stream)
{
    char *line = NULL;
    size_t room = 0;
    for (ssize_t size = 0; (size = getline(&line, &room, stream)) > 0;) {
        json_t *message = json_loadb(line, (size_t)size, 0, NULL);
        if (!json_object_get(json_is_array(message) ? json_array_get(message, 0) : message,
                             "jsonrpc") &&
            line[size - 1] == '\n')
            abort();
        json_decref(message);
    }
    free(line);
    return NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    bool taken = false;
    int ends[2];
    signal(SIGPIPE, SIG_IGN);
    struct server *server =
        server_create(&(struct server_options){.methods = methods_for(data, size)}, &taken, &err);
    if (!server || socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        abort();
    send(ends[0], data, size, MSG_DONTWAIT);
    shutdown(ends[0], SHUT_WR);
    FILE *answers = fdopen(ends[0], "r");
    pthread_t reader, watcher;
    if (!answers || pthread_create(&reader, NULL, check_answers, answers) != 0 ||
        pthread_create(&watcher, NULL, hang_up_soon, &ends[0]) != 0)
        abort();
    server_adopt(server, ends[1]);
    server_run(server);
    server_destroy(server);
    pthread_join(reader, NULL);
    pthread_join(watcher, NULL);
    fclose(answers);
    return 0;
}
