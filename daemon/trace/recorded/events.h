/*
 * A recording as the kernel would see it: references, and between them what the program did to its
 * address space and its files. All processes are in one order, in which no effect comes before its
 * cause.
 *
 * A trace of any other format, or recorded by lackey, reads as EVENT_REFERENCES alone. A page that
 * lies in no mapping is private and anonymous, so such a trace needs no special case.
 *
 * Addresses, lengths and offsets are in bytes, and need not be whole pages. The numbers below are
 * those of format 2 (docs/recording.md): add to them, and never change one.
 */
#ifndef TRACE_RECORDED_EVENTS_H
#define TRACE_RECORDED_EVENTS_H

#include "base/error.h"
#include "trace/refs.h"

/* Each comment names the fields that the kind sets, besides `process`. The others are 0. */
enum trace_event_kind {
    EVENT_END,        /* of the trace; processes that were still running have no EVENT_EXIT */
    EVENT_REFERENCES, /* refs, skipped */
    EVENT_TOUCH,      /* address, length, TOUCH_WRITE: a system call used the process's memory */

    EVENT_FORK,         /* parent, FORK_BORROWS: `process` is new, a copy of its parent */
    EVENT_EXEC,         /* name: the address space is empty; the first event of a recording */
    EVENT_EXIT,         /* the address space is gone */
    EVENT_THREAD_START, /* of any thread but the first; threads are not told apart */
    EVENT_THREAD_END,

    EVENT_MAP,    /* address, length, file, offset, MAPPED_*: replaces what was there */
    EVENT_UNMAP,  /* address, length: parts of the range may hold nothing */
    EVENT_REMAP,  /* address, length, new_address, new_length: the pages move with their contents */
    EVENT_ADVISE, /* address, length, advice */

    EVENT_FILE,        /* file, length (its size), FILE_*, name: before the file's first use */
    EVENT_FILE_READ,   /* file, offset, length, address (of the buffer, which is written; or 0) */
    EVENT_FILE_WRITE,  /* the same, and the buffer is read; the file grows if need be */
    EVENT_FILE_RESIZE, /* file, length (its new size) */
    EVENT_FILE_REMOVE, /* file: its pages go once nothing maps it; it may be written anew */
    EVENT_FILE_ADVISE, /* file, offset, length (0: to its end), advice */
    EVENT_FILE_SYNC,   /* file: its dirty pages are written */

    EVENT_KINDS
};

enum { TOUCH_WRITE = 1 };

/* vfork or posix_spawn: the child uses its parent's pages, not a copy, until it execs or exits. */
enum { FORK_BORROWS = 1 };

enum {
    MAPPED_SHARED = 1,    /* writes reach the file; otherwise they make anonymous copies */
    MAPPED_POPULATED = 2, /* MAP_POPULATE or MAP_LOCKED: faulted in at once */
    MAPPED_WRITABLE = 4,  /* when it was made */
    MAPPED_STACK = 8,     /* the first thread's, at its greatest extent */
    MAPPED_HEAP = 16,     /* by brk: it extends the mapping that ends where it starts */
};

enum {
    FILE_PROGRAM = 1,   /* first used by exec or the dynamic loader: the program or a library */
    FILE_INSTALLED = 2, /* under /usr, /lib, /etc and the like: modules, locales, settings */
    FILE_IN_MEMORY = 4, /* tmpfs, System V or shared anonymous memory: it has swap, and no disk */
    FILE_PIPE = 8,      /* offsets are 0. A long write may be told after reads of its first part */
};

/* Of madvise, posix_fadvise, readahead and mlock. */
enum trace_advice {
    ADVICE_NORMAL,
    ADVICE_RANDOM,
    ADVICE_SEQUENTIAL,
    ADVICE_WILL_NEED,
    ADVICE_DONT_NEED,
    ADVICE_FREE,
    ADVICE_COLD,
    ADVICE_PAGE_OUT,
    ADVICE_LOCK,
    ADVICE_UNLOCK,
    ADVICE_KINDS
};

struct trace_event {
    enum trace_event_kind kind;
    uint32_t process, parent; /* 0, 1, 2... in order of birth; a number is never used again */
    uint32_t file;            /* 1, 2, 3... in order of EVENT_FILE; 0 is anonymous memory */
    uint32_t flags;
    enum trace_advice advice;
    uint64_t address, length, offset, new_address, new_length;
    const char *name; /* never NULL; any bytes, so escape it for display */
    struct refs refs; /* all by `process`, so refs.process is NULL */
    uint64_t skipped; /* repeats among `refs` that a thinned recording only counted */
};

struct trace;
struct event_reader;

/* Reads a trace that is open and unread, in place of trace_read. Free it before trace_close. */
struct event_reader *event_reader_create(struct trace *trace, struct error *err);
void event_reader_free(struct event_reader *reader);

/*
 * The next event, valid until the next call. In a recording of format 2 it has been checked that
 * its processes and its file have been introduced, and that no range passes 2^56.
 */
bool event_reader_next(struct event_reader *reader, struct trace_event *event, struct error *err);

#endif
