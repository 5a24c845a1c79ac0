/*
 * The method that runs a user's query. Nothing stops SQLite in the middle of a function, so the
 * query runs in a process of its own, `worksetd --query`, which an alarm ends at the time limit.
 */
#include "host/child.h"
#include "net/server.h"
#include "proto/json.h"
#include "proto/message.h"
#include "rpc/methods.h"
#include "rpc/subject.h"
#include "store/user_sql.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEFAULT_SECONDS = 10 };

/* A worker thread's mask is inherited, and it blocks every signal. */
static void set_alarm(uint64_t seconds)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGALRM, SIG_DFL);
    alarm((unsigned)max_u64(seconds, 1));
}

static json_t *answer_input(const char *database, struct error *err)
{
    static const atomic_bool never;
    struct byte_text input = {0};
    json_t *request = byte_text_read(STDIN_FILENO, &input, NULL, err)
                          ? json_parse(input.bytes, input.size, NULL)
                          : NULL;
    free(input.bytes);
    const char *query = json_string_value(json_object_get(request, "query"));
    uint64_t seconds = (uint64_t)json_integer_value(json_object_get(request, "seconds"));
    set_alarm(seconds);
    json_t *result = query ? user_sql_answer(database, query, seconds, &never, err) : NULL;
    alarm(0);
    json_decref(request);
    return result;
}

int sql_serve_query(const char *database)
{
    json_set_up();
    struct error err = {ERROR_FAILED, "out of memory"};
    json_t *result = answer_input(database, &err);
    json_t *answer = result
                         ? json_with(json_object(), "result", result)
                         : json_pack("{s{si ss}}", "error", "code", err.kind, "message", err.text);
    size_t size = 0;
    char *line = message_line(answer, &size);
    bool ok = line && fwrite(line, 1, size, stdout) == size && fflush(stdout) == 0;
    free(line);
    json_decref(answer);
    return !ok;
}

static json_t *read_answer(const struct byte_text *output, struct error *err)
{
    json_t *answer = json_parse(output->bytes, output->size, NULL);
    json_t *result = json_incref(json_object_get(answer, "result"));
    if (answer && !result)
        message_error(json_object_get(answer, "error"), err);
    json_decref(answer);
    return result;
}

/* If the program cannot be started, as when it has been uninstalled, the query runs here. */
static json_t *ask(struct call *call, const char *database, struct error *err)
{
    const char *query = call_text(call, "query");
    uint64_t seconds = call_count(call, "seconds", DEFAULT_SECONDS);
    json_t *request = json_pack("{ss sI}", "query", query, "seconds", (json_int_t)seconds);
    size_t size = 0;
    char *line = message_line(request, &size);
    json_decref(request);
    if (!line)
        return NULL;
    const char *argv[] = {call_server(call)->options.program, "--query", database, NULL};
    struct byte_text output = {0};
    enum child_end end =
        argv[0] ? child_run(argv, line, size, &output, call_cancel(call), err) : CHILD_NOT_STARTED;
    json_t *result = NULL;
    if (end == CHILD_ANSWERED)
        result = read_answer(&output, err);
    else if (end == CHILD_NOT_STARTED)
        result = user_sql_answer(database, query, seconds, call_cancel(call), err);
    else if (end == CHILD_TIMED_OUT)
        user_sql_cut_off(seconds, err);
    free(output.bytes);
    free(line);
    return result;
}

static json_t *sql(struct call *call, struct error *err)
{
    struct store *store = call_store(call);
    char copy[PATH_MAX];
    if (!store_path(store) && !store_export(store, copy, err))
        return NULL;
    json_t *result = ask(call, store_path(store) ? store_path(store) : copy, err);
    if (!store_path(store))
        unlink(copy);
    if (!result)
        call_cancelled(call, err);
    return result;
}

const struct method sql_method = {"sql",
                                  PARAMS({"query", .type = PARAM_TEXT, .required = true},
                                         {"seconds", .type = PARAM_COUNT, .most = 3600}),
                                  .task = sql};
