#include "proto/json.h"

#include "base/utf8.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * Parsing when memory is short. Jansson copes with every failed allocation but one: if its lexer
 * cannot lengthen the buffer that holds the current token, it drops a byte without noticing, and
 * then reads past the buffer or aborts. So that one allocation must not fail.
 *
 * Before a parse we set aside a spare block, as large as that buffer can become. The first time
 * that malloc fails, Jansson gets the spare block instead, and its input, which it is fed a byte at
 * a time, ends there. It needs no longer token, returns in the ordinary way, and frees the block
 * like any other. Whatever it made of the shortened text is thrown away.
 */
struct parse {
    const char *next, *end;
    void *spare; /* NULL once handed out */
    size_t spare_size;
    bool out_of_memory;
};

static _Thread_local struct parse *this_parse; /* NULL outside json_parse */

static void *allocate(size_t size)
{
    void *memory = malloc(size);
    if (memory || !this_parse)
        return memory;
    this_parse->out_of_memory = true;
    if (size <= this_parse->spare_size) {
        memory = this_parse->spare;
        this_parse->spare = NULL;
    }
    return memory;
}

void json_set_up(void)
{
    json_set_alloc_funcs(allocate, free);
    json_object_seed(0);
}

static size_t next_byte(void *buffer, size_t room, void *context)
{
    (void)room;
    struct parse *parse = context;
    if (parse->out_of_memory || parse->next == parse->end)
        return 0;
    *(char *)buffer = *parse->next++;
    return 1;
}

json_t *json_parse(const char *text, size_t size, json_error_t *problem)
{
    /* The buffer starts at 16 bytes and doubles, and no token is longer than the text. */
    struct parse parse = {text, text + size, .spare_size = 2 * (size + 16)};
    parse.spare = malloc(parse.spare_size);
    parse.out_of_memory = !parse.spare;
    this_parse = &parse;
    json_t *value = json_load_callback(next_byte, &parse, JSON_DECODE_ANY, problem);
    this_parse = NULL;
    free(parse.spare);
    if (!parse.out_of_memory)
        return value;
    json_decref(value);
    if (problem)
        *problem = (json_error_t){0};
    return NULL;
}

json_t *json_count(uint64_t count)
{
    return count <= INT64_MAX ? json_integer((json_int_t)count) : json_sprintf("%" PRIu64, count);
}

json_t *json_figure(double figure)
{
    return isfinite(figure) ? json_real(figure) : json_null();
}

json_t *json_ratio(double part, double whole)
{
    return whole > 0 ? json_figure(part / whole) : json_null();
}

json_t *json_seconds(uint64_t nanoseconds)
{
    return json_real((double)nanoseconds / 1e9);
}

static bool is_utf8(const char *text)
{
    uint32_t code = 0;
    for (size_t size = 0; *text; text += size) {
        size = utf8_decode(text, &code);
        if (size == 0)
            return false;
    }
    return true;
}

json_t *json_text(const char *text)
{
    if (!text)
        return json_null();
    if (is_utf8(text))
        return json_string(text);
    size_t room = strlen(text) * sizeof "xNN" + sizeof "\\xNN";
    char *spelt = malloc(room);
    json_t *value = spelt ? json_string(utf8_printable(spelt, room, text)) : NULL;
    free(spelt);
    return value;
}

static json_t *unless_failed(json_t *container, int status)
{
    if (status == 0)
        return container;
    json_decref(container);
    return NULL;
}

json_t *json_with(json_t *object, const char *key, json_t *value)
{
    return unless_failed(object, json_object_set_new(object, key, value));
}

json_t *json_with_all(json_t *object, json_t *members)
{
    int status = json_object_update(object, members);
    json_decref(members);
    return unless_failed(object, status);
}

json_t *json_with_item(json_t *array, json_t *item)
{
    return unless_failed(array, json_array_append_new(array, item));
}
