#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <string.h>

static void put_entry(const char *label, size_t indent, const char *text)
{
    fputs(label, stdout);
    put_spaces(indent > strlen(label) ? indent - strlen(label) : 1);
    put_wrapped(text, indent, terminal_width() - 1);
}

/* A parameter that takes words has a line for each, with its default marked. */
static void put_parameter(const json_t *parameter, size_t indent)
{
    const char *name = field_text(parameter, "name");
    char label[64];
    char text[256];
    size_t i;
    const json_t *word;
    json_array_foreach (json_object_get(parameter, "words"), i, word) {
        bool usual = field_is(parameter, "default", field_text(word, "word"));
        snprintf(label, sizeof label, "  %s=%s", name, field_text(word, "word"));
        snprintf(text, sizeof text, "%s%s", field_text(word, "meaning"),
                 usual ? " (the default)" : "");
        if (usual || strcmp(name, "tie") != 0)
            put_entry(label, indent, text);
    }
    if (i > 0)
        return;
    if (json_is_integer(json_object_get(parameter, "default")))
        snprintf(label, sizeof label, "  %s=%" PRIu64, name, field_count(parameter, "default"));
    else
        snprintf(label, sizeof label, "  %s=N", name);
    put_entry(label, indent, field_text(parameter, "help"));
}

static void put_policy(const json_t *policy, size_t indent)
{
    const json_t *parameters = json_object_get(policy, "parameters");
    const char *alias = field_text(policy, "alias");
    char text[512];
    snprintf(text, sizeof text, "%s%s%s%s", field_text(policy, "help"), *alias ? "; also " : "",
             alias, json_is_true(json_object_get(policy, "replay_only")) ? "; replay only" : "");
    put_entry(field_text(policy, "name"), indent, text);
    if (*field_text(policy, "caution"))
        put_entry("", indent, field_text(policy, "caution"));
    fputs(colour(DIM), stdout);
    for (size_t i = 0; i < json_array_size(parameters); i++)
        put_parameter(json_array_get(parameters, i), indent);
    fputs(colour(PLAIN), stdout);
}

static bool run(struct client *client, struct error *err)
{
    json_t *policies = rpc_call(client, err, "policies", NULL);
    bool human = client->format == FORMAT_HUMAN;
    bool ok = policies && (human || output_rows(client, policies, NULL, err));
    size_t widest = 0;
    for (size_t i = 0; i < json_array_size(policies); i++)
        widest = max_u64(widest, strlen(field_text(json_array_get(policies, i), "name")));
    for (size_t i = 0; human && i < json_array_size(policies); i++)
        put_policy(json_array_get(policies, i), widest + 2);
    if (human && ok)
        puts("\nA tie can go by fifo, lru, lifo or frame (the lowest).");
    json_decref(policies);
    return ok;
}

const struct command cmd_policies = {
    .name = "policies",
    .group = GROUP_RUN,
    .summary = "list the replacement policies and their parameters",
    .description = "Parameters follow a policy's name, as in `aging:bits=16,interval=50` or "
                   "`clock:load=clear`.",
    .example = "workset policies",
    .run = run,
};
