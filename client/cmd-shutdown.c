#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"

static bool shut_down(struct client *client, struct error *err)
{
    json_t *answer = rpc_call(client, err, "shutdown", NULL);
    if (!answer)
        return false;
    json_decref(answer);
    channel_drain(client->channel);
    return true;
}

static bool run(struct client *client, struct error *err)
{
    bool absent = false;
    if (!rpc_probe(client, &absent, err) || (!absent && !shut_down(client, err)))
        return false;
    if (absent)
        notice("no daemon is running");
    if (client->format == FORMAT_HUMAN)
        return true;
    json_t *result = rpc_pack(err, "{sb}", "was_running", !absent);
    bool ok = result && output_object(client, result, err);
    json_decref(result);
    return ok;
}

const struct command cmd_shutdown = {
    .name = "shutdown",
    .group = GROUP_DATA,
    .summary = "stop the daemon, if there is one",
    .description = "Live runs are stopped and stored, and `workset resume` can take them up again. "
                   "It returns once the database is closed.",
    .example = "workset shutdown",
    .flags = COMMAND_SHARED,
    .run = run,
};
