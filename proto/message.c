#include "proto/message.h"

#include "base/array.h"
#include <stdio.h>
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

/*
 * Fifteen digits survive any number of trips between text and a double. But a request's id must
 * come back as it was sent, so a message that names a longer one gets the digits that it needs.
 */
static size_t digits_for(const json_t *message)
{
    const json_t *id = json_object_get(message, "id");
    if (!id)
        id = json_object_get(json_object_get(message, "params"), "request");
    int digits = 15;
    for (char text[32]; json_is_real(id) && digits < 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, json_real_value(id));
        if (strtod(text, NULL) == json_real_value(id))
            break;
    }
    return (size_t)digits;
}

char *message_line(const json_t *message, size_t *size)
{
    const size_t flags = JSON_COMPACT | JSON_REAL_PRECISION(digits_for(message));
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
