#include "client/call/field.h"
#include "client/call/subject.h"
#include "client/run/steering.h"
#include <inttypes.h>
#include <stdio.h>

static json_t *spawn(struct client *client, const char *run, const char *name, uint64_t count,
                     struct error *err)
{
    return subject_call(client, run, err, "spawn", "{ss*si}", "name", name, "count", (int)count);
}

/* Reads `[RUN] COUNT`. It is tried second, since a process may have a number for its name. */
static json_t *spawn_unnamed(struct client *client, uint64_t *count, struct error *err)
{
    const char *last = client->args[client->arg_count - 1];
    if (err->kind != ERROR_INPUT || option_given(client, "count") ||
        !argument_number("COUNT", last, 1, INT32_MAX, count, err))
        return NULL;
    err->kind = ERROR_NONE;
    return spawn(client, client->arg_count == 2 ? client->args[0] : NULL, NULL, *count, err);
}

static bool run(struct client *client, struct error *err)
{
    uint64_t count = 1;
    char deed[128];
    bool run_first =
        client->arg_count == 3 || (client->arg_count == 2 && subject_is_run(client->args[0]) &&
                                   !subject_is_run(client->args[1]));
    char **words = client->args + run_first;
    const char *count_text = words[0] ? words[1] : NULL;
    if (count_text && option_given(client, "count"))
        return error_input(err, "the count is given twice");
    if (!option_number(client, "count", 1, INT32_MAX, &count, err) ||
        (count_text && !argument_number("COUNT", count_text, 1, INT32_MAX, &count, err)))
        return false;
    json_t *answer = spawn(client, run_first ? client->args[0] : NULL, words[0], count, err);
    if (!answer && !run_first && subject_is_run(words[0]))
        answer = spawn_unnamed(client, &count, err);
    uint64_t first = field_count(answer, "first_pid");
    if (count == 1)
        snprintf(deed, sizeof deed, "started pid %" PRIu64, first);
    else
        snprintf(deed, sizeof deed, "started pids %" PRIu64 " to %" PRIu64, first,
                 first + count - 1);
    return steering_report(client, answer, deed, err);
}

const struct command cmd_spawn = {
    .name = "spawn",
    .group = GROUP_STEER,
    .summary = "add processes to a live run",
    .arguments = "[RUN] [PROCESS] [COUNT]",
    .most = 3,
    .description = "PROCESS names a `[process]` section of the run's mix. It may be left out when "
                   "there is only one, and a lone number is then the COUNT.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "count", .letter = 'n', .value = "COUNT", .help = "how many; default: 1"},
            {0},
        },
    .example = "workset spawn worker 4\n"
               "workset spawn 2",
    .flags = COMMAND_SHARED,
    .run = run,
};
