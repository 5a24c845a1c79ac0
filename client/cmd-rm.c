#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"

static bool show_progress(void *context, const char *method, json_t *params, struct error *err)
{
    (void)context, (void)method, (void)err;
    progress_show(-1, "%s rows removed", format_count(field_count(params, "rows")).text);
    return true;
}

static bool remove_each(struct client *client, json_t *removed, struct error *err)
{
    bool studies = option_given(client, "study");
    const char *what = studies ? "STUDY" : "RUN";
    uint64_t id = 0;
    /* A mistyped word removes nothing. */
    for (char **word = client->args; *word; word++)
        if (!argument_number(what, *word, 0, INT64_MAX, &id, err))
            return false;
    for (char **word = client->args; *word; word++) {
        argument_number(what, *word, 0, INT64_MAX, &id, err);
        struct rpc_request request = {
            studies ? "rm_study" : "rm",
            rpc_pack(err, "{sI}", studies ? "study" : "run", (json_int_t)id),
            .notified = show_progress};
        json_t *result = request.params ? rpc_perform(client, &request, err) : NULL;
        json_decref(request.params);
        if (!result || (json_array_append_new(removed, result) != 0 && !error_memory(err)))
            return false;
    }
    return true;
}

static bool run(struct client *client, struct error *err)
{
    json_t *removed = rpc_pack(err, "[]");
    bool ok = removed && remove_each(client, removed, err) &&
              (client->format == FORMAT_HUMAN || output_rows(client, removed, NULL, err));
    json_decref(removed);
    return ok;
}

const struct command cmd_rm = {
    .name = "rm",
    .group = GROUP_RUN,
    .summary = "remove stored runs, with their samples and events",
    .arguments = "RUN...",
    .least = 1,
    .most = ANY_NUMBER,
    .description = "It gives their room back to the disk, and works when that is full. It stops at "
                   "the first run that is missing or still live.",
    .options =
        (const struct option_spec[]){
            {.name = "study", .help = "the numbers are studies: remove each with its runs"},
            {0},
        },
    .example = "workset rm 3 4\n"
               "workset rm --study 2",
    .run = run,
};
