/* The methods about the daemon itself and what is built into it. */
#include "base/portable.h"
#include "net/call.h"
#include "policy/policy.h"
#include "proto/json.h"
#include "vm/counters.h"
#include "workload/load.h"
#include <unistd.h>

static json_t *version(struct call *call, struct error *err)
{
    (void)err;
    const struct server_options *options = &call_server(call)->options;
    json_t *result =
        json_pack("{ss si si si}", "version", PACKAGE_VERSION, "protocol", PROTOCOL_VERSION, "pid",
                  (int)getpid(), "cores", (int)portable_cores());
    result = json_with(result, "socket", json_text(server_socket(call_server(call))));
    return json_with(result, "database", json_text(options->database));
}

const struct method version_method = {"version", .now = version};

static json_t *shut_down(struct call *call, struct error *err)
{
    (void)err;
    if (call_flag(call, "if_idle") && server_is_busy(call_server(call)))
        return json_pack("{sb}", "busy", true);
    server_stop(call_server(call));
    return json_object();
}

const struct method shutdown_method = {"shutdown", PARAMS({"if_idle", .type = PARAM_FLAG}),
                                       .now = shut_down};

static json_t *cancel(struct call *call, struct error *err)
{
    (void)err;
    bool found = false;
    struct call *other = NULL;
    LIST_FOREACH (other, &call->connection->calls, link) {
        if (json_equal(other->id, call_param(call, "request"))) {
            call_abandon(other);
            found = true;
        }
    }
    return json_pack("{sb}", "cancelled", found);
}

const struct method cancel_method = {
    "cancel", PARAMS({"request", .type = PARAM_ANY, .required = true}), .now = cancel};

/* `words` has the values of a parameter that is typed as a word, and `default` is then one of them.
 */
static json_t *describe_parameter(const struct policy_parameter *parameter)
{
    const struct policy_word *words = parameter->words;
    bool ruled = parameter->fallback < parameter->least || parameter->fallback > parameter->most;
    json_t *list = words ? json_array() : json_null();
    for (uint64_t i = 0; words && i <= parameter->most; i++)
        list = json_with_item(
            list, json_pack("{ssss}", "word", words[i].word, "meaning", words[i].meaning));
    return json_pack("{sssososososo}", "name", parameter->name, "least",
                     words ? json_null() : json_count(parameter->least), "most",
                     words ? json_null() : json_count(parameter->most), "default",
                     words   ? json_text(words[parameter->fallback].word)
                     : ruled ? json_null()
                             : json_count(parameter->fallback),
                     "help", json_text(parameter->help), "words", list);
}

static json_t *describe_policy(const struct policy *policy)
{
    json_t *parameters = json_array();
    for (size_t i = 0; i < POLICY_MAX_PARAMETERS && policy->parameters[i].name; i++)
        parameters = json_with_item(parameters, describe_parameter(&policy->parameters[i]));
    json_t *row = json_with(json_object(), "name", json_text(policy->name));
    row = json_with(row, "alias", json_text(policy->alias));
    row = json_with(row, "help", json_text(policy->help));
    row = json_with(row, "replay_only",
                    json_boolean(policy->flags & (POLICY_FUTURE | POLICY_VARIABLE)));
    row = json_with(row, "variable_space", json_boolean(policy->flags & POLICY_VARIABLE));
    row = json_with(row, "parameters", parameters);
    return json_with(row, "caution", json_text(policy->caution));
}

static json_t *list_policies(struct call *call, struct error *err)
{
    (void)call, (void)err;
    json_t *list = json_array();
    for (const struct policy *const *policy = policies; *policy; policy++)
        list = json_with_item(list, describe_policy(*policy));
    return list;
}

const struct method policies_method = {"policies", .now = list_policies};

static json_t *describe_mix(const struct builtin_mix *mix)
{
    return json_with(json_pack("{ss}", "name", mix->name), "description", json_text(mix->summary));
}

static json_t *list_mixes(struct call *call, struct error *err)
{
    struct builtin_mix mix;
    const char *name = call_text(call, "name");
    if (name)
        return mix_builtin(name, &mix, err)
                   ? json_with(describe_mix(&mix), "text", json_text(mix.text))
                   : NULL;
    json_t *list = json_array();
    for (size_t i = 0; mix_builtin_at(i, &mix); i++)
        list = json_with_item(list, describe_mix(&mix));
    return list;
}

const struct method mixes_method = {"mixes", PARAMS({"name", .type = PARAM_TEXT}),
                                    .now = list_mixes};

static json_t *describe_counters(const struct counter_info *info)
{
    json_t *list = json_array();
    for (; info->name; info++)
        list = json_with_item(list, json_pack("{ss ss ss}", "name", info->name, "kind",
                                              info->kind == COUNTER_TOTAL ? "total" : "level",
                                              "help", info->help));
    return list;
}

static json_t *list_counters(struct call *call, struct error *err)
{
    (void)call, (void)err;
    json_t *lists = json_with(json_object(), "system", describe_counters(system_counter_info));
    return json_with(lists, "process", describe_counters(process_counter_info));
}

const struct method counters_method = {"counters", .now = list_counters};
