/* Reading a trace of any format, plain or compressed, from a file, a pipe or a string. */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "base/error.h"
#include "trace/refs.h"
#include <stdatomic.h>
#include <stdio.h>

enum {
    TRACE_LEAST_PAGE_SHIFT = 4,
    TRACE_MOST_PAGE_SHIFT = 30,
    TRACE_MOST_PIDS = 65536,
    TRACE_MOST_NAMES = 65536,
    TRACE_LONGEST_NAME = 64,
};

struct parser;
struct trace;

struct trace_options {
    const char *name;    /* for messages */
    const char *text;    /* the trace itself, or NULL to read `fd` */
    int fd;              /* stays open, and the caller's */
    const char *format;  /* NULL to detect it; for `text`, NULL means "pages" */
    const char *columns; /* NULL, or a table's columns, as "-,page,op"; must outlive the trace */
    unsigned base;       /* of addresses with no "0x": 10, 16, or 0 when not given */
    uint64_t page_size;  /* any, up to 1 GiB; 0 when not given: 4096 for addresses */
    bool page_size_is_default; /* formats of page numbers ignore it, in place of refusing it */
    bool split;                /* an access that crosses pages is a reference to each */
    bool threaded;             /* decode ahead on a second thread when the trace is long */
    const atomic_bool *cancel; /* may be NULL; once set, a read fails soon, even on a silent pipe */
    /* May be NULL. The path of `fd`, a file: the trace then opens it for each read, and the caller
     * may close `fd` once the trace is open. */
    const char *reopen;
    const int *until; /* may be NULL; once this descriptor is readable, an empty pipe has ended */
    FILE *messages;   /* may be NULL; gets Valgrind's own lines from a lackey log */
};

struct trace_info {
    const char *format;
    const char *reason;      /* why it is that format; lasts as long as the trace */
    const char *compression; /* NULL for none */
    uint64_t page_size;      /* 0 for a format of page numbers */
    bool has_pids;
    unsigned last_ticks; /* clock ticks after the last reference; known once the end is read */
    uint64_t bytes_read, bytes_total; /* of the file as stored; the total is 0 for a pipe */
};

/* A power of two within the limits above, or 0. */
bool trace_check_page_size(uint64_t size, struct error *err);

struct trace *trace_open(const struct trace_options *options, struct error *err);
void trace_close(struct trace *trace);

/*
 * The next batch, valid until the next call. Its count is 0 at the end. Errors, here and in
 * trace_open, start with the trace's name.
 */
bool trace_read(struct trace *trace, struct refs *batch, struct error *err);

void trace_describe(const struct trace *trace, struct trace_info *info);

/*
 * The next warning not yet given, or NULL. It starts with the trace's name, and lasts as long as
 * the trace. Most are known once the trace is open, and the rest once its end has been read.
 */
const char *trace_next_warning(struct trace *trace);

/* A record of a text trace, as it is read. */
struct trace_record {
    uint64_t line;
    char text[80];                     /* the start of that line */
    char name[TRACE_LONGEST_NAME + 8]; /* of the page; "" where pages are numbers */
    uint64_t pid, address;             /* they mean something if the trace has them */
    uint64_t page, pages;              /* the run that it covers */
    bool write;
};

/* Before the first read: up to `*count` first records, which stay unread. None if it is binary. */
bool trace_preview(struct trace *trace, struct trace_record *records, size_t *count,
                   struct error *err);

/* The pid that the trace gives to a process of a batch already read. */
uint64_t trace_pid(const struct trace *trace, uint32_t process);

/* For recorded/events.c, which reads a recorded trace's events by itself. */
struct parser *trace_parser(struct trace *trace);
const char *trace_name(const struct trace *trace);

/*
 * The page that a number or a name stands for, as if a reference string began with it. Call it
 * before the first read.
 */
bool trace_page_number(struct trace *trace, const char *text, uint64_t *page, struct error *err);

/* The name of a page in a string such as "A B C"; NULL where pages are numbers. */
const char *trace_page_name(const struct trace *trace, uint64_t page);

#endif
