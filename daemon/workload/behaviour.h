/* Which pages the processes of one kind use: a trace, or a pattern for each region. */
#ifndef WORKLOAD_BEHAVIOUR_H
#define WORKLOAD_BEHAVIOUR_H

#include "workload/load.h"
#include "workload/pattern.h"

struct trace_choice {
    char *path;     /* absolute */
    char proxy[48]; /* if that names a descriptor of the client: its path in /proc; else "" */
    char *format;   /* NULL to detect it */
    char *columns;  /* NULL, or as --columns */
    uint64_t base;  /* 0, 10 or 16 */
    bool split;
    bool has_pid;
    uint64_t pid;
    bool is_pipe;
    uint64_t device, inode;      /* of the file, when the mix was loaded */
    struct warning_sink *sink;   /* may be NULL; the document holds it */
    struct shared_trace *shared; /* NULL if one process reads it */
    bool owns_shared;
};

/* The path that the daemon opens. Messages and the stored mix have `path`. */
static inline const char *trace_file(const struct trace_choice *choice)
{
    return *choice->proxy ? choice->proxy : choice->path;
}

struct behaviour {
    const struct trace_choice *trace; /* or NULL; a trace has one pattern, for its `writes` */
    size_t count;
    const struct pattern *patterns[MAX_REGIONS]; /* those with a weight */
    uint64_t bounds[MAX_REGIONS]; /* a draw picks the first pattern whose bound is not below it */
    bool fatal;                   /* sooner or later it breaks the rules of its address space */
};

#endif
