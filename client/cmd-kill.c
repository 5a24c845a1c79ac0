#include "client/call/subject.h"
#include "client/run/steering.h"
#include <stdio.h>

static const char *pid_word(const struct client *client, size_t index)
{
    return option_given(client, "pid") ? option_nth(client, "pid", index) : client->args[index];
}

static bool run(struct client *client, struct error *err)
{
    json_t *answer = NULL;
    uint64_t pid = 0;
    char deed[64];
    size_t count = 0;
    const char *named = option_given(client, "pid") ? client->args[0] : NULL;
    if (!pid_word(client, 0) || (named && client->arg_count > 1))
        return error_input(err, "kill needs PID..., or else [RUN] --pid PID");
    /* A mistyped word kills nothing. */
    for (; pid_word(client, count); count++)
        if (!argument_number("PID", pid_word(client, count), 0, INT32_MAX, &pid, err))
            return error_input(err, "%s; 'workset ps' shows each process's pid", err->text);
    for (size_t i = 0; i < count; i++) {
        argument_number("PID", pid_word(client, i), 0, INT32_MAX, &pid, err);
        json_decref(answer);
        answer = subject_call(client, named, err, "kill", "{si}", "pid", (int)pid);
        if (!answer)
            return false;
        subject_pin(client, answer);
    }
    if (count == 1)
        snprintf(deed, sizeof deed, "killed pid %d", (int)pid);
    else
        snprintf(deed, sizeof deed, "killed %zu processes", count);
    return steering_report(client, answer, deed, err);
}

const struct command cmd_kill = {
    .name = "kill",
    .group = GROUP_STEER,
    .summary = "end processes of a live run and free their memory",
    .arguments = "PID...",
    .most = ANY_NUMBER,
    .description = "`workset ps` shows the pids. To end the whole run, use `workset stop`.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "pid",
             .letter = 'p',
             .value = "PID",
             .repeats = true,
             .help = "a process; an argument then names the run; may be repeated"},
            {0},
        },
    .example = "workset kill 2 3",
    .flags = COMMAND_SHARED,
    .run = run,
};
