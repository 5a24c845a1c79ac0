/* The forms for programs. The table for people is in table.c. */
#include "client/output/output.h"

#include "client/output/terminal.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Fifteen digits are all that a double always holds, so 0.1 is printed as 0.1. */
#define DUMP_FLAGS (JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

static bool on_terminal(void)
{
    static int known = -1;
    if (known < 0)
        known = isatty(STDOUT_FILENO);
    return known;
}

static bool dump(const json_t *value, size_t flags, struct error *err)
{
    flags |= DUMP_FLAGS | (on_terminal() ? JSON_ENSURE_ASCII : 0);
    if (json_dumpf(value, stdout, flags) != 0)
        return output_flush(err) && error_memory(err);
    putchar('\n');
    return true;
}

bool print_json(const json_t *value, struct error *err)
{
    return dump(value, JSON_INDENT(2), err);
}

/* A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
static bool is_formula(const char *text)
{
    if (*text == '\t' || *text == '\r')
        return true;
    text += strspn(text, " \n");
    return *text && strchr("=+-@", *text);
}

static void put_csv_text(const char *text)
{
    bool quoted = strpbrk(text, "\",;\t\r\n") != NULL;
    fputs(quoted ? "\"" : "", stdout);
    fputs(is_formula(text) ? "'" : "", stdout);
    while (*text) {
        size_t length = strcspn(text, "\"");
        if (on_terminal())
            put_span(text, length);
        else
            fwrite(text, 1, length, stdout);
        text += length;
        if (*text) {
            fputs("\"\"", stdout);
            text++;
        }
    }
    fputs(quoted ? "\"" : "", stdout);
}

static bool put_csv_value(const json_t *value, struct error *err)
{
    if (json_is_string(value)) {
        put_csv_text(json_string_value(value));
    } else if (json_is_array(value) || json_is_object(value)) {
        char *text = json_dumps(value, DUMP_FLAGS | JSON_COMPACT);
        if (!text)
            return error_memory(err);
        put_csv_text(text);
        free(text);
    } else if (value && !json_is_null(value) && json_dumpf(value, stdout, DUMP_FLAGS) != 0) {
        return output_flush(err) && error_memory(err);
    }
    return true;
}

static void put_csv_header(json_t *row)
{
    const char *separator = "";
    for (void *at = json_object_iter(row); at; at = json_object_iter_next(row, at)) {
        fputs(separator, stdout);
        put_csv_text(json_object_iter_key(at));
        separator = ",";
    }
    fputs("\r\n", stdout);
}

/* Prints the fields of `row` that `header` names, in its order. */
static bool put_csv_row(json_t *header, const json_t *row, struct error *err)
{
    const char *separator = "";
    for (void *at = json_object_iter(header); at; at = json_object_iter_next(header, at)) {
        fputs(separator, stdout);
        if (!put_csv_value(json_object_get(row, json_object_iter_key(at)), err))
            return false;
        separator = ",";
    }
    fputs("\r\n", stdout);
    return true;
}

/* Copies a row into `flat`, with the fields of its objects lifted one level. */
static bool flatten(json_t *flat, json_t *row)
{
    const char *key, *inner_key;
    json_t *value, *inner;
    json_object_foreach (row, key, value) {
        if (!json_is_object(value) && json_object_set(flat, key, value) != 0)
            return false;
        json_object_foreach (value, inner_key, inner) {
            json_t *name = json_sprintf("%s.%s", key, inner_key);
            int failed = json_object_set(flat, json_string_value(name), inner);
            json_decref(name);
            if (failed)
                return false;
        }
    }
    return true;
}

bool print_csv(const json_t *rows, const struct column *columns, struct error *err)
{
    size_t count = json_array_size(rows);
    json_t *header = json_object();
    json_t *flat = json_object();
    bool ok = header && flat;
    for (size_t i = 0; ok && i < count; i++)
        ok = flatten(header, json_array_get(rows, i));
    for (; ok && count == 0 && columns && columns->key; columns++)
        ok = json_object_set(header, columns->key, json_null()) == 0;
    ok = ok || error_memory(err);
    if (ok && json_object_size(header) > 0)
        put_csv_header(header);
    for (size_t i = 0; ok && i < count; i++) {
        json_object_clear(flat);
        ok = (flatten(flat, json_array_get(rows, i)) || error_memory(err)) &&
             put_csv_row(header, flat, err);
    }
    json_decref(flat);
    json_decref(header);
    return ok;
}

bool output_rows(const struct client *client, const json_t *rows, const struct column *columns,
                 struct error *err)
{
    if (client->format == FORMAT_JSON)
        return print_json(rows, err);
    if (client->format == FORMAT_CSV)
        return print_csv(rows, columns, err);
    return print_table(rows, columns, err);
}

bool output_object(const struct client *client, json_t *object, struct error *err)
{
    if (client->format == FORMAT_JSON)
        return print_json(object, err);
    const char *key;
    json_t *value;
    json_t *rows = json_pack("[{}]");
    bool ok = rows != NULL;
    json_object_foreach (object, key, value)
        ok = ok &&
             (json_is_array(value) || json_object_set(json_array_get(rows, 0), key, value) == 0);
    ok = (ok || error_memory(err)) && print_csv(rows, NULL, err);
    json_decref(rows);
    return ok;
}

/* The comma leads, so that each row's line is whole as soon as it is printed. */
bool row_stream_add(struct row_stream *stream, json_t *row, struct error *err)
{
    bool first = stream->rows++ == 0;
    if (stream->format == FORMAT_JSON) {
        fputs(first ? "[ " : ", ", stdout);
        return dump(row, 0, err);
    }
    if (first)
        put_csv_header(row);
    return put_csv_row(row, row, err);
}

bool row_stream_end(const struct row_stream *stream, struct error *err)
{
    bool ok = err->kind == ERROR_NONE;
    if (stream->format == FORMAT_JSON && (ok || stream->rows > 0))
        puts(stream->rows > 0 ? "]" : "[]");
    if (stream->format == FORMAT_CSV && ok && stream->rows == 0)
        return print_csv(NULL, stream->columns, err);
    return ok;
}
