#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/run/steering.h"
#include <bsd/string.h>
#include <stdio.h>
#include <strings.h>

enum { DEED_BYTES = 512 };

/* Takes one change from the words: KEY=VALUE, KEY VALUE, or either with spaces around the `=`. */
static bool take_change(char ***words, char *change, size_t room, struct error *err)
{
    const char *key = *(*words)++;
    const char *value = strchr(key, '=');
    int length = (int)strcspn(key, "=");
    if (!value && **words && ***words == '=')
        value = *(*words)++;
    value = value ? value + 1 : "";
    if (!*value && **words && !strchr(**words, '='))
        value = *(*words)++;
    if (!*value || length == 0)
        return error_input(err, "'%s' is not KEY=VALUE, as in frames=512", key);
    return snprintf(change, room, "%.*s=%s", length, key, value) < (int)room ||
           error_input(err, "'%.*s' has too long a value", length, key);
}

/* Sorts the arguments into the mix's settings and the pace, which stays negative if not given. */
static bool read_changes(char **words, json_t *changes, double *pace, char deed[DEED_BYTES],
                         struct error *err)
{
    while (*words) {
        char change[DEED_BYTES];
        if (!take_change(&words, change, sizeof change, err))
            return false;
        if (strncasecmp(change, "pace=", 5) == 0 ? !parse_pace(change + 5, pace, err)
                                                 : !rpc_append(changes, change, err))
            return false;
        strlcat(deed, " ", DEED_BYTES);
        strlcat(deed, change, DEED_BYTES);
    }
    return true;
}

static bool run(struct client *client, struct error *err)
{
    char deed[DEED_BYTES] = "set";
    double pace = -1;
    bool run_first = client->arg_count > 1 && subject_is_run(client->args[0]);
    json_t *changes = rpc_pack(err, "[]");
    json_t *answer = NULL;
    if (changes && read_changes(client->args + run_first, changes, &pace, deed, err))
        answer = subject_call(client, run_first ? client->args[0] : NULL, err, "set",
                              pace < 0 ? "{sO}" : "{sOsf}", "set", changes, "pace", pace);
    json_decref(changes);
    return steering_report(client, answer, deed, err);
}

const struct command cmd_set = {
    .name = "set",
    .group = GROUP_STEER,
    .summary = "change the memory, load control, window or pace of a live run",
    .arguments = "[RUN] KEY=VALUE...",
    .least = 1,
    .most = ANY_NUMBER,
    .description = "The keys are `frames`, `memory`, `load-control`, `window`, `scan`, `quantum`, "
                   "`prepage`, `turn`, `min-free`, `sample` and `duration`, as in a mix, and "
                   "`pace`: simulated seconds for each real one, or `max`. If one is refused, "
                   "nothing changes.",
    .options = (const struct option_spec[]){LIVE_RUN_OPTION, {0}},
    .example = "workset set load-control=working-set\n"
               "workset set memory=8M pace=0.5",
    .flags = COMMAND_SHARED,
    .run = run,
};
