/* Data on stdout: an aligned table for people, or JSON or CSV for programs. */
#ifndef CLIENT_OUTPUT_H
#define CLIENT_OUTPUT_H

#include "client/command.h"
#include <jansson.h>

/* How a table shows a number. Text is shown as text, and null as "-". */
enum style {
    STYLE_PLAIN, /* as it is: ids, page numbers */
    STYLE_COUNT, /* 1,234,567 */
    STYLE_REAL,  /* three figures */
    STYLE_PERCENT,
    STYLE_SECONDS,
    STYLE_NANOSECONDS,
    STYLE_CLOCK, /* seconds to the microsecond, for a column of moments */
    STYLE_BYTES,
    STYLE_HEX,
    STYLE_DATE, /* the one style for text: a time in UTC is shown in local time, to the minute */
};

enum {
    COLUMN_IF_USED = 1, /* left out when every row has 0, false, "" or null */
    COLUMN_WRAP = 2,    /* the last column: on a terminal, long text continues below */
    COLUMN_CLIP = 4,    /* on a terminal, text is cut short where the table would be too wide */
    COLUMN_EXTRA = 8,   /* on a terminal, left out, last first, where the table would be too wide */
};

struct column {
    const char *key;   /* NULL ends a list */
    const char *title; /* NULL for the key */
    enum style style;
    unsigned flags;
};

/*
 * Prints an array of objects in the format that the user chose. `columns` shapes the human table;
 * NULL shows every field. JSON and CSV hold every field in either case.
 */
bool output_rows(const struct client *client, const json_t *rows, const struct column *columns,
                 struct error *err);

/* Prints an object as JSON, or as one row of CSV without its arrays. Not for FORMAT_HUMAN. */
bool output_object(const struct client *client, json_t *object, struct error *err);

/* The three forms, for a command that chooses by itself. A table with no rows prints nothing. */
bool print_table(const json_t *rows, const struct column *columns, struct error *err);
bool print_json(const json_t *value, struct error *err);

/*
 * RFC 4180. The field B of a nested object A is the column "A.B", and an array is its JSON text.
 * `columns`, which may be NULL, only names the header when there are no rows.
 */
bool print_csv(const json_t *rows, const struct column *columns, struct error *err);

/* A table fitted to `width` columns, terminal or not; 0 for any width. */
bool print_table_within(const json_t *rows, const struct column *columns, size_t width,
                        struct error *err);

/* Flat rows that are printed as they come: CSV, or one JSON array with a row a line. */
struct row_stream {
    enum output_format format;
    const struct column *columns; /* as for print_csv */
    size_t rows;
};

bool row_stream_add(struct row_stream *stream, json_t *row, struct error *err);

/* Closes what was printed, after a failure too. Gives false if `err` holds one. */
bool row_stream_end(const struct row_stream *stream, struct error *err);

#endif
