#include "client/top/model.h"

#include "client/call/field.h"
#include "client/call/interrupt.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include <bsd/string.h>
#include <stdarg.h>
#include <stdlib.h>

enum { MOST_WHOLE = 256, MOST_CELLS = 65536, GLANCE_MS = 200 };

#define COUNTER_FORMAT(name) "s"
#define COUNTER_NAME(name) , #name

static void replace(json_t **slot, json_t *value)
{
    json_decref(*slot);
    *slot = value;
}

/* Keeps one member of an answer, and releases the rest. */
static bool keep(json_t **slot, json_t *answer, const char *member)
{
    if (!answer)
        return false;
    replace(slot, json_incref(json_object_get(answer, member)));
    json_decref(answer);
    return true;
}

static void end_step(struct top *top, const json_t *message)
{
    json_t *result = json_object_get(message, "result");
    replace(&top->narration, json_incref(result));
    if (!result)
        strlcpy(top->message, field_text(json_object_get(message, "error"), "message"),
                sizeof top->message);
    top->step = 0;
}

/* Takes `params`, where NULL has already set the error. */
static bool send_about_run(struct top *top, const char *method, json_t *params, struct error *err)
{
    if (params && json_object_set_new(params, "run", json_integer(top->run)) == 0)
        return rpc_send(top->client, method, params, err);
    json_decref(params);
    return params && error_memory(err);
}

json_t *model_call(struct top *top, struct error *err, const char *method, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    bool ok = send_about_run(top, method, rpc_vpack(err, format, args), err);
    va_end(args);
    json_t *result = NULL;
    while (ok && !result) {
        json_t *message = NULL;
        ok = channel_receive(top->client->channel, GLANCE_MS, &message, err) != CHANNEL_FAILED;
        json_int_t id = json_integer_value(json_object_get(message, "id"));
        if (top->step && id == top->step) {
            end_step(top, message);
        } else if (id == top->client->channel->last_id) {
            result = json_incref(json_object_get(message, "result"));
            ok = result || message_error(json_object_get(message, "error"), err);
        } else if (ok && interrupt_take()) {
            top->done = true;
            ok = rpc_end_quietly(NULL, err);
        }
        json_decref(message);
    }
    return result;
}

bool model_step(struct top *top, json_t *params, struct error *err)
{
    if (!send_about_run(top, "step", params, err))
        return false;
    top->step = top->client->channel->last_id;
    return true;
}

bool model_live(const struct top *top)
{
    return run_is_live(top->progress);
}

bool process_active(const json_t *process)
{
    return json_is_true(json_object_get(process, "active"));
}

bool model_is_active(const struct top *top, uint64_t pid)
{
    for (size_t i = 0; !top->windowed && i < json_array_size(top->processes); i++)
        if (field_count(json_array_get(top->processes, i), "pid") == pid)
            return process_active(json_array_get(top->processes, i));
    return true;
}

const json_t *model_process(const struct top *top, size_t place)
{
    size_t first = top->windowed ? top->scroll : 0;
    return place < first ? NULL : json_array_get(top->processes, place - first);
}

/* A live run starts with its latest samples; an ended one has the whole of it in `columns`. */
static bool recall_history(struct top *top, int columns, struct error *err)
{
    uint64_t interval_ns =
        model_live(top) ? 0 : ceil_div(field_count(top->progress, "time_ns"), (uint64_t)columns);
    json_t *answer =
        model_call(top, err, "samples", "{sisIs[" HISTORY_COUNTERS(COUNTER_FORMAT) "]}", "last",
                   HISTORY_LENGTH + 1, "interval_ns", (json_int_t)interval_ns,
                   "fields" HISTORY_COUNTERS(COUNTER_NAME));
    if (!answer)
        return false;
    const json_t *samples = json_object_get(answer, "samples");
    top->history = (struct history){0};
    for (size_t i = 0; i < json_array_size(samples); i++)
        history_add(&top->history, json_array_get(samples, i));
    json_decref(answer);
    return true;
}

/* The balance set, then those who wait, then those not yet started or ended; each in pid order. */
static int rank_of(const json_t *process)
{
    if (field_is(process, "state", "new") || field_is(process, "state", "ended"))
        return 2;
    return !process_active(process);
}

static bool rank_processes(struct top *top, struct error *err)
{
    json_t *ranked = json_array();
    bool ok = ranked != NULL;
    for (int rank = 0; rank < 3; rank++) {
        for (size_t i = 0; ok && i < json_array_size(top->processes); i++) {
            json_t *process = json_array_get(top->processes, i);
            if (rank_of(process) != rank)
                continue;
            if ((json_int_t)field_count(process, "pid") == top->chosen)
                top->cursor = json_array_size(ranked);
            ok = json_array_append(ranked, process) == 0;
        }
    }
    replace(&top->processes, ranked);
    return ok || error_memory(err);
}

/* Scrolls as little as keeps the cursor on the screen. */
static void follow_cursor(struct top *top, size_t rows)
{
    size_t total = top->process_total;
    top->cursor = min_u64(top->cursor, total - min_u64(total, 1));
    top->scroll = min_u64(min_u64(top->scroll, top->cursor), total - min_u64(total, rows));
    if (top->cursor >= top->scroll + rows)
        top->scroll = top->cursor - rows + 1;
}

static bool fetch_processes(struct top *top, size_t rows, struct error *err)
{
    bool live = model_live(top);
    const char *order = live ? "resident" : "faults";
    if (top->windowed)
        follow_cursor(top, rows);
    json_t *answer =
        model_call(top, err, "processes", "{ss*sbsIsI}", "sort", top->windowed ? order : NULL,
                   "ended", !live, "offset", (json_int_t)(top->windowed ? top->scroll : 0), "limit",
                   (json_int_t)(top->windowed ? rows : MOST_WHOLE));
    top->process_total = field_count(answer, "total");
    if (!keep(&top->processes, answer, "processes"))
        return false;
    if (top->windowed != (top->process_total > MOST_WHOLE)) {
        top->windowed = !top->windowed;
        return fetch_processes(top, rows, err);
    }
    if (!top->windowed && !rank_processes(top, err))
        return false;
    if (!top->windowed)
        follow_cursor(top, rows);
    const json_t *process = model_process(top, top->cursor);
    if (top->chosen != NOBODY)
        top->chosen = process ? (json_int_t)field_count(process, "pid") : NOBODY;
    return true;
}

/* The run may end at any moment, and then has no map: the next refresh will find that. */
static bool fetch_map(struct top *top, struct area map, struct error *err)
{
    struct error cause = {0};
    uint64_t cells = min_u64((uint64_t)(map.rows - MAP_MARGIN) * (uint64_t)map.columns, MOST_CELLS);
    if (keep(&top->cells, model_call(top, &cause, "map", "{sI}", "cells", (json_int_t)cells),
             "cells") ||
        cause.kind == ERROR_INPUT)
        return true;
    *err = cause;
    return false;
}

bool model_refresh(struct top *top, const struct layout *layout, struct error *err)
{
    json_t *progress = model_call(top, err, "progress", "{}");
    if (!progress)
        return false;
    replace(&top->progress, progress);
    if (!field_is(progress, "state", "paused"))
        replace(&top->narration, NULL);
    if (layout->cramped)
        return true;
    if ((top->history.count == 0 || !model_live(top)) &&
        !recall_history(top, layout->plots.columns - PLOT_MARGIN, err))
        return false;
    history_add(&top->history, progress);
    return (!model_live(top) || fetch_map(top, layout->map, err)) &&
           fetch_processes(top, layout_process_rows(layout), err) &&
           keep(&top->events, model_call(top, err, "events", "{si}", "last", layout->log.rows),
                "events");
}

bool model_open(struct top *top, struct client *client, struct error *err)
{
    *top = (struct top){client, .chosen = NOBODY, .doomed = NOBODY, .control = "working-set"};
    struct error none_live;
    if (!rpc_channel(client, err))
        return false;
    json_t *live = subject_call(client, client->args[0], &none_live, "map", "{si}", "cells", 1);
    subject_pin(client, live);
    json_decref(live);
    top->progress = subject_call(client, client->args[0], err, "progress", "{}");
    top->run = (json_int_t)field_count(top->progress, "run");
    return top->progress != NULL;
}

void model_close(struct top *top)
{
    json_decref(top->progress);
    json_decref(top->cells);
    json_decref(top->events);
    json_decref(top->narration);
    json_decref(top->processes);
}
