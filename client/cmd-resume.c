#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/run/steering.h"

static bool show_progress(void *context, const char *method, json_t *params, struct error *err)
{
    (void)context, (void)method, (void)err;
    progress_show(field_real(params, "fraction"), "running it again, up to where it was");
    return true;
}

static bool run(struct client *client, struct error *err)
{
    json_t *paused = option_given(client, "paused") ? json_true() : NULL;
    struct rpc_request request = {
        "resume", subject_params(client, client->args[0], err, "{sO*}", "paused", paused),
        .notified = show_progress};
    json_t *answer = request.params ? rpc_perform(client, &request, err) : NULL;
    json_decref(request.params);
    bool rebuilt = json_is_true(json_object_get(answer, "rebuilt"));
    return steering_report(client, answer, rebuilt ? "taken up where it was" : "", err);
}

const struct command cmd_resume = {
    .name = "resume",
    .group = GROUP_STEER,
    .summary = "let a paused run go on, or take up one that was cut short",
    .arguments = "[RUN]",
    .most = 1,
    .description =
        "It goes on at the pace that it had. A run that was interrupted or stopped, or that failed "
        "for a full disk, is first run again up to where it was, with its steering. It then ends "
        "with the numbers of an unbroken run. That is refused if a trace or Workset's model has "
        "changed. With no live run, the default is the latest that the daemon's end cut short.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "paused",
             .help = "take it up but hold it still, to look inside it or step it"},
            {0},
        },
    .example = "workset resume\n"
               "workset resume 3 && workset wait 3",
    .flags = COMMAND_SHARED,
    .run = run,
};
