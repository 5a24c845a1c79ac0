/* A trace format. A new one is a file in format/, and a row in the table in format.c. */
#ifndef TRACE_FORMAT_H
#define TRACE_FORMAT_H

#include "trace/lines.h"
#include "trace/recorded/layout.h"
#include <stdio.h>

/* Room for references, being filled. */
struct batch {
    size_t count, capacity;
    uint64_t *page;
    uint8_t *write;
    uint32_t *process; /* NULL when there are no pids */
    uint8_t *ticks;    /* as in struct refs, but it means something only if `has_ticks` */
    bool has_ticks;
};

/* One record of a text trace. */
struct access {
    bool found; /* false for a line that holds none */
    bool write;
    bool tick;      /* in place of a record, a clock tick was found */
    uint64_t place; /* an address, or a page */
    uint64_t size;  /* 0 when the record has none */
    uint64_t pid;
    struct word name; /* in place of `place`, if it has a text */
};

enum csv_column { CSV_PAGE, CSV_ADDRESS, CSV_OPERATION, CSV_PID, CSV_SIZE, CSV_COLUMNS };

/* All that a format knows of one trace. It owns nothing, so detection tries formats on copies. */
struct parser {
    struct lines lines;
    bool detecting;       /* accept only what is typical of the format, not all that it allows */
    bool page_size_given; /* by the user */
    bool split;
    bool addresses; /* places are addresses, not pages */
    bool pids;
    unsigned radix;        /* of numbers with no "0x", where the format leaves it open */
    unsigned page_shift;   /* a place, shifted right by this, is a page */
    uint64_t page_divisor; /* or, if the page size is no power of two, divided by this; else 0 */
    /* The pid of the last record, and its index: fast paths leave changes of pid to `parse`. */
    bool pid_known;
    uint64_t pid;
    uint32_t process;
    FILE *messages; /* as in struct trace_options */
    union {
        struct {
            bool numbers, names;
        } seen;
        struct {
            char delimiter;
            size_t cells;
            size_t cell[CSV_COLUMNS]; /* from 1; 0 for a column that is absent */
        } csv;
        struct recorded_reader recorded;
        uint64_t records;
    };
};

static inline uint64_t page_of(const struct parser *parser, uint64_t place)
{
    return parser->page_divisor ? place / parser->page_divisor : place >> parser->page_shift;
}

struct trace_format {
    const char *name;
    const char *shape;    /* of a line, for messages */
    bool addresses, pids; /* the parser's first values */
    bool list;            /* any number of records a line; `parse` takes one a call */

    /* Reads a header, or looks ahead. May be NULL. */
    bool (*start)(struct parser *parser, struct error *err);

    /* Text: parses from line->at into a zeroed `access`, or refuses the line. */
    bool (*parse)(struct parser *parser, struct line *line, struct access *access);
    /* Text: takes lines while they have the usual shape, as `parse` would. May be NULL. */
    void (*scan)(struct parser *parser, struct batch *batch);

    /* Binary: whether a trace that starts with these bytes is of this format. */
    bool (*recognise)(const char *bytes, size_t size);
    /* Binary: adds at least one reference to a batch that has room, or none at the end. */
    bool (*decode)(struct parser *parser, struct batch *batch, struct error *err);
};

extern const struct trace_format pages_format, addresses_format, addr_rw_format, lackey_format,
    din_format, pin_format, ls_pid_format, ls_format, pid_page_format, csv_format, oracle_format,
    recorded_format;

enum { TRACE_FORMATS = 12 };
extern const struct trace_format *const trace_formats[TRACE_FORMATS];

const struct trace_format *trace_format_find(const char *name, struct error *err);

/* "pages, addresses, ...". Gives `out`. */
const char *trace_format_names(char *out, size_t size);

/* Sets the parser up for the format, and runs the format's `start`. */
bool trace_format_start(const struct trace_format *format, struct parser *parser,
                        struct error *err);

/* The binary format of the bytes that the stream holds, or NULL. */
const struct trace_format *trace_detect_binary(const struct stream *stream);

/* The format of the text ahead, or NULL and an error. `*empty` tells that it has no records. */
const struct trace_format *trace_detect_text(struct parser *parser, bool *empty, struct error *err);

#endif
