#include "proto/message.h"

#include "base/array.h"
#include <stdlib.h>
#include <string.h>

struct message_text {
    char *text;
    size_t size, capacity;
    bool failed; /* Jansson overlooks a failure while it writes a key */
};

static int append(const char *text, size_t size, void *context)
{
    struct message_text *line = context;
    if (line->failed || !ARRAY_RESERVE(line->text, line->capacity, line->size + size)) {
        line->failed = true;
        return -1;
    }
    if (size > 0)
        memcpy(line->text + line->size, text, size);
    line->size += size;
    return 0;
}

char *message_line(const json_t *message, size_t *size)
{
    /* Fifteen digits survive any number of trips between text and a double. */
    const size_t flags = JSON_COMPACT | JSON_REAL_PRECISION(15);
    struct message_text line = {0};
    if (!message || json_dump_callback(message, append, &line, flags) != 0 ||
        append("\n", sizeof "\n", &line) != 0) {
        free(line.text);
        return NULL;
    }
    *size = line.size - 1;
    return line.text;
}

bool message_error(const json_t *error, struct error *err)
{
    json_int_t code = json_integer_value(json_object_get(error, "code"));
    const char *text = json_string_value(json_object_get(error, "message"));
    bool input = code == ERROR_INPUT || code == RPC_INVALID_PARAMS;
    error_set(err, input ? ERROR_INPUT : ERROR_FAILED, "%s", text ? text : "the daemon failed");
    return false;
}
