#include "proto/json.h"

#include "base/array.h"
#include "base/utf8.h"
#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/*
 * Jansson's lexer overlooks a failed allocation, and then misreads or aborts, so it never sees one:
 * the parse is left by a jump. To free what it had built, each address that it is given or gives
 * back is logged. Those that stand in the log an odd number of times are still allocated.
 */
struct parse {
    jmp_buf escape;
    void **log;
    size_t logged, allocated, room;
    bool under_way;
};

static _Thread_local struct parse parse;

static void *allocate(size_t size)
{
    if (!parse.under_way)
        return malloc(size);
    parse.allocated++;
    /* There is room for its release too, which cannot fail. */
    void *memory = ARRAY_RESERVE(parse.log, parse.room, 2 * parse.allocated) ? malloc(size) : NULL;
    if (!memory)
        longjmp(parse.escape, 1);
    parse.log[parse.logged++] = memory;
    return memory;
}

static void release(void *memory)
{
    if (parse.under_way && memory)
        parse.log[parse.logged++] = memory;
    free(memory);
}

void json_set_up(void)
{
    json_set_alloc_funcs(allocate, release);
    json_object_seed(0);
}

static int by_address(const void *a, const void *b)
{
    uintptr_t first = (uintptr_t)(*(void *const *)a);
    uintptr_t second = (uintptr_t)(*(void *const *)b);
    return (first > second) - (first < second);
}

static void free_unfinished(void)
{
    if (parse.logged > 0)
        qsort(parse.log, parse.logged, sizeof *parse.log, by_address);
    for (size_t i = 0; i < parse.logged; i++)
        if (i + 1 < parse.logged && parse.log[i] == parse.log[i + 1])
            i++;
        else
            free(parse.log[i]);
}

static json_t *end_parse(json_t *value)
{
    free(parse.log);
    parse = (struct parse){0};
    return value;
}

json_t *json_parse(const char *text, size_t size, json_error_t *problem)
{
    if (setjmp(parse.escape) != 0) {
        free_unfinished();
        return end_parse(NULL);
    }
    parse.under_way = true;
    return end_parse(json_loadb(text, size, JSON_DECODE_ANY, problem));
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
