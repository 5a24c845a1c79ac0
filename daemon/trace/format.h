/* A trace format. A new one is a file in format/, and a row in the table in format.c. */
#ifndef TRACE_FORMAT_H
#define TRACE_FORMAT_H

#include "trace/interning.h"
#include "trace/lines.h"
#include "trace/recorded/layout.h"
#include "trace/table/layout.h"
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
    uint64_t run;   /* the pages from `place` on; 0 when the record has no count */
    uint64_t pid;
    struct word name;   /* in place of `place`, if it has a text */
    bool more;          /* the line has another record */
    const char *remark; /* a static warning, which is given for the first line that has it */
};

enum { TRACE_MOST_WARNINGS = 8, KNOWN_PIDS = 64 };

/* One thread adds to them at a time; any may read those that `count` covers. */
struct warnings {
    const char *name; /* of the trace */
    atomic_size_t count;
    struct error *items[TRACE_MOST_WARNINGS];
    bool lost; /* for want of memory */
};

/* All that a format knows of one trace. It owns nothing, so detection tries formats on copies. */
struct parser {
    struct lines lines;
    const struct trace_format *format;
    const char *columns;       /* as the user gave them, or NULL */
    unsigned base;             /* as the user gave it, or 0 */
    struct warnings *warnings; /* NULL in a copy that only looks ahead */
    struct interning *processes;
    bool detecting;       /* accept only what is typical of the format, not all that it allows */
    bool page_size_given; /* by the user */
    bool split;
    bool requests;  /* records are block requests: always split, and perhaps large */
    bool addresses; /* places are addresses, not pages */
    bool pids;
    unsigned radix;        /* of numbers with no "0x", where the format leaves it open */
    unsigned page_shift;   /* a place, shifted right by this, is a page */
    uint64_t page_divisor; /* or, if the page size is no power of two, divided by this; else 0 */
    struct known_pid {
        uint64_t pid;
        uint32_t process_plus_1;
    } known_pids[KNOWN_PIDS]; /* by slot_of: those lately found in `processes` */
    FILE *messages;           /* as in struct trace_options */
    union {
        struct {
            bool numbers, names;
        } seen;
        struct table table;
        struct {
            bool call_chains;
            uint64_t first_id; /* plus 1 */
        } perf;
        struct recorded_reader recorded;
        uint64_t records;
    };
};

static inline uint64_t page_of(const struct parser *parser, uint64_t place)
{
    return parser->page_divisor ? place / parser->page_divisor : place >> parser->page_shift;
}

/* A place for the key among 64. */
static inline size_t slot_of(uint64_t key)
{
    return (size_t)(key * 0x9e3779b97f4a7c15 >> 58);
}

/* Numbers the pids in order of appearance. Stops at the limit, or for want of memory. */
size_t parser_find_processes(struct parser *parser, const uint64_t *pids, size_t count,
                             uint32_t *processes);

/* The pages that a record covers. Gives what is wrong with it, or NULL. */
const char *access_pages(const struct parser *parser, const struct access *access, uint64_t *first,
                         uint64_t *count);

/* Binary: makes the stream hold a whole record, unless it has ended. `noun` is for the error. */
bool parser_fill_record(struct parser *parser, size_t size, const char *noun, struct error *err);

void parser_warn(const struct parser *parser, const char *format, ...) PRINTF_LIKE(2, 3);

/* Makes `copy` a parser of the first lines ahead, which uses none of them up and warns of nothing.
 */
bool parser_sample(struct parser *parser, struct parser *copy, struct stream *view,
                   struct error *err);

struct trace_format {
    const char *name;
    const char *shape;    /* of a line, for messages */
    bool addresses, pids; /* the parser's first values */
    bool list;            /* any number of records a line; `parse` takes one a call */
    unsigned radix;       /* of addresses, unless --base is given; 0 if --base does not apply */
    bool undetected;      /* nothing in its lines tells it from other tables */
    const char *suffix;   /* may be NULL; a file so named has this format, if it fits */
    struct published_table table; /* for a format that is a row in table/published.c */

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
    din_format, pin_format, ls_pid_format, ls_format, pid_page_format, csv_format, arc_format,
    spc_format, msr_format, twitter_format, dramsim_format, ramulator_format, perf_format,
    drmemtrace_format, recorded_format, oracle_format, champsim_format;

/* What --columns describes. It has no name that --format takes. */
extern const struct trace_format columns_format;

enum { TRACE_FORMATS = 21 };
extern const struct trace_format *const trace_formats[TRACE_FORMATS];

const struct trace_format *trace_format_find(const char *name, struct error *err);

/* "pages, addresses, ...". Gives `out`. */
const char *trace_format_names(char *out, size_t size);

/* Sets the parser up for the format, and runs the format's `start`. */
bool trace_format_start(const struct trace_format *format, struct parser *parser,
                        struct error *err);

/* The binary format of the bytes that the stream holds, or NULL. */
const struct trace_format *trace_detect_binary(const struct stream *stream);

struct detection {
    const struct trace_format *format;
    bool empty;       /* the text has no records */
    bool by_name;     /* the file's name decided */
    char reason[160]; /* why it is this format */
};

/* Finds the format of the text ahead. `name` is the file's. */
bool trace_detect_text(struct parser *parser, const char *name, struct detection *detection,
                       struct error *err);

#endif
