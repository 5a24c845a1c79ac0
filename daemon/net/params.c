/* A request's parameters: checked against the method's list, then read by the method. */
#include "base/suggest.h"
#include "base/units.h"
#include "net/call.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static bool read_count(const json_t *value, uint64_t *count)
{
    struct error ignored;
    if (json_is_string(value))
        return parse_count(json_string_value(value), count, &ignored);
    *count = (uint64_t)json_integer_value(value);
    return json_is_integer(value) && json_integer_value(value) >= 0;
}

static bool all_strings(const json_t *array)
{
    for (size_t i = 0; i < json_array_size(array); i++)
        if (!json_is_string(json_array_get(array, i)))
            return false;
    return json_is_array(array);
}

/* NULL when the value fits the type, else what it should have been. */
static const char *misfit(enum param_type type, const json_t *value, size_t fd_count)
{
    uint64_t count = 0;
    switch (type) {
    case PARAM_TEXT:
        return json_is_string(value) ? NULL : "a string";
    case PARAM_FLAG:
        return json_is_boolean(value) ? NULL : "true or false";
    case PARAM_COUNT:
        return read_count(value, &count) ? NULL : "a whole number, not negative";
    case PARAM_NUMBER:
        return json_is_number(value) && json_number_value(value) >= 0 ? NULL
                                                                      : "a number, not negative";
    case PARAM_TEXTS:
        return all_strings(value) ? NULL : "an array of strings";
    case PARAM_FD:
        return read_count(value, &count) && count < fd_count
                   ? NULL
                   : "the index of a descriptor passed with the request";
    case PARAM_ANY:
        break;
    }
    return NULL;
}

static bool check_value(const struct param *param, const json_t *value, size_t fd_count,
                        struct error *err)
{
    if (!value || json_is_null(value))
        return !param->required || error_input(err, "'%s' is missing", param->name);
    const char *wanted = misfit(param->type, value, fd_count);
    if (wanted)
        return error_input(err, "'%s' must be %s", param->name, wanted);
    uint64_t count = 0;
    if (param->most && read_count(value, &count) && count > param->most)
        return error_input(err, "'%s' is over the limit of %" PRIu64, param->name, param->most);
    return true;
}

static bool check_name(const struct param *list, const char *name, struct error *err)
{
    struct suggestion near = {.typed = name};
    for (const struct param *param = list; param->name; param++)
        if (strcmp(param->name, name) == 0)
            return true;
    for (const struct param *param = list; param->name; param++)
        suggestion_offer(&near, param->name);
    return error_input(err, "no parameter '%.64s'%s", name, suggestion_hint(&near));
}

static bool check_all(const struct param *list, json_t *params, size_t fd_count, struct error *err)
{
    if (json_array_size(params) > 0)
        return error_input(err, "parameters go by name, in an object");
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (params, name, value)
        if (!check_name(list, name, err))
            return false;
    for (const struct param *param = list; param->name; param++)
        if (!check_value(param, json_object_get(params, param->name), fd_count, err))
            return false;
    return true;
}

bool params_check(const struct method *method, json_t *params, size_t fd_count, struct error *err)
{
    static const struct param none = {0};
    if (check_all(method->params ? method->params : &none, params, fd_count, err))
        return true;
    error_prefix(err, "%s", method->name);
    return false;
}

json_t *call_param(const struct call *call, const char *name)
{
    json_t *value = json_object_get(call->params, name);
    return json_is_null(value) ? NULL : value;
}

const char *call_text(const struct call *call, const char *name)
{
    return json_string_value(call_param(call, name));
}

bool call_flag(const struct call *call, const char *name)
{
    return json_is_true(call_param(call, name));
}

uint64_t call_count(const struct call *call, const char *name, uint64_t fallback)
{
    uint64_t count = 0;
    return read_count(call_param(call, name), &count) ? count : fallback;
}

double call_number(const struct call *call, const char *name, double fallback)
{
    const json_t *value = call_param(call, name);
    return value ? json_number_value(value) : fallback;
}

int call_fd(const struct call *call, const char *name)
{
    const struct descriptors *passed = &call->batch->descriptors;
    uint64_t index = call_count(call, name, UINT64_MAX);
    return index < passed->count ? passed->fds[index] : -1;
}

static bool open_path(struct call *call, const char *path, struct error *err)
{
    if (*path != '/')
        return error_input(err, "%s: a path must be absolute: the daemon works elsewhere", path);
    call->opened = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (call->opened >= 0)
        return true;
    bool host = errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == EIO;
    error_set(err, host ? ERROR_FAILED : ERROR_INPUT, "%s: %s", path, strerror(errno));
    return false;
}

bool call_input(struct call *call, struct input *input, struct error *err)
{
    const char *path = call_text(call, "path");
    *input = (struct input){call_text(call, "name"), call_text(call, "text"), call_fd(call, "fd")};
    if (!input->name)
        input->name = path ? path : "input";
    if ((path != NULL) + (input->text != NULL) + (input->fd >= 0) != 1)
        return error_input(err, "%s: give one of 'text', 'path' and 'fd'", call->method->name);
    if (path) {
        if (!open_path(call, path, err))
            return false;
        input->fd = call->opened;
    }
    struct stat file;
    if (input->fd >= 0 && fstat(input->fd, &file) == 0 && S_ISDIR(file.st_mode))
        return error_input(err, "%s: it is a folder, not a file", input->name);
    return true;
}
