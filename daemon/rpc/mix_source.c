#include "rpc/mix_source.h"

#include "base/array.h"
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Reads past the limit, if there is more, so that mix_load can refuse it in its own words. */
static bool read_mix(struct call *call, int fd, struct mix_source *source, struct error *err)
{
    enum { READ_BYTES = 16384 };
    size_t room = 0;
    size_t *size = &source->input.size;
    for (ssize_t got = -1; got != 0 && *size <= MAX_MIX_BYTES;) {
        struct pollfd input = {.fd = fd, .events = POLLIN};
        if (call_cancelled(call, err))
            return false;
        if (!ARRAY_RESERVE(source->text, room, *size + READ_BYTES))
            return error_memory(err);
        if (poll(&input, 1, 100) <= 0)
            continue;
        got = read(fd, source->text + *size, READ_BYTES);
        if (got < 0 && errno != EAGAIN && errno != EINTR)
            return error_input(err, "%s: %s", source->input.name, strerror(errno));
        *size += got > 0 ? (size_t)got : 0;
    }
    source->input.text = source->text;
    return true;
}

static bool find_text(struct call *call, struct mix_source *source, struct error *err)
{
    const char *name = call_text(call, "mix");
    bool file = call_param(call, "text") || call_param(call, "path") || call_param(call, "fd");
    if (file == (name != NULL))
        return error_input(err, "give one of 'mix', 'text', 'path' and 'fd'");
    struct builtin_mix builtin;
    struct input input = {.name = name};
    if (name ? !mix_builtin(name, &builtin, err) : !call_input(call, &input, err))
        return false;
    source->input.name = input.name;
    source->input.text = name ? builtin.text : input.text;
    if (!source->input.text)
        return read_mix(call, input.fd, source, err);
    source->input.size = strlen(source->input.text);
    return true;
}

static bool find_folder(struct call *call, struct mix_source *source, struct error *err)
{
    const char *folder = call_text(call, "directory");
    const char *path = call_text(call, "path");
    if (folder && *folder != '/')
        return error_input(err, "%s: 'directory' must be absolute", folder);
    if (!folder && path) {
        folder = source->folder = strndup(path, max_u64(1, (size_t)(strrchr(path, '/') - path)));
        if (!folder)
            return error_memory(err);
    }
    source->input.folder = folder;
    return true;
}

static void warn(void *call, const char *warning)
{
    call_warn(call, warning);
}

bool call_mix(struct call *call, struct mix_source *source, struct error *err)
{
    const json_t *set = call_param(call, "set");
    size_t count = json_array_size(set);
    *source = (struct mix_source){.overrides = calloc(count + 1, sizeof *source->overrides)};
    source->input.sink = warning_sink_create(warn, call);
    if (!source->overrides || !source->input.sink)
        return error_memory(err);
    for (size_t i = 0; i < count; i++)
        source->overrides[i] = json_string_value(json_array_get(set, i));
    source->input.overrides = source->overrides;
    source->input.override_count = count;
    source->input.client = call_flag(call, "detach") ? 0 : call_peer(call);
    return find_text(call, source, err) && find_folder(call, source, err);
}

void mix_source_free(struct mix_source *source)
{
    warning_sink_leave(source->input.sink);
    free(source->text);
    free(source->folder);
    free(source->overrides);
}
