/* What `replay`, `curve` and `inspect` share: how a trace is named, sent to the daemon and
 * described. */
#ifndef CLIENT_TRACE_CALL_H
#define CLIENT_TRACE_CALL_H

#include "client/command.h"
#include <jansson.h>

/* clang-format off */
#define TRACE_FORMAT_OPTIONS \
    {.name = "format", .value = "pages|addresses|addr-rw|lackey|din|pin|ls-pid|ls|pid-page|csv|arc|spc|msr|twitter|dramsim|ramulator|perf|drmemtrace|champsim|oracle|recorded", \
     .help = "the trace's format; default: detected"}, \
    {.name = "columns", .value = "LIST", .help = "the columns of a table, as `-,page,op` or `page=NAME,op=NAME`, from " \
     "page, address, sector, offset, key, op, pid, size, sectors, count and -"}, \
    {.name = "base", .value = "10|16", .help = "how addresses with no `0x` are written"}, \
    {.name = "page-size", .value = "SIZE", .help = "for a trace of addresses; default: 4K"}, \
    {.name = "split", .help = "count an access that crosses pages as a reference to each"}
#define TRACE_OPTIONS \
    {.name = "refs", .value = "STRING", .more = MORE_INPUT, .help = "the references themselves, in place of a file: `\"A B* C A\"`; `*` marks a write and `|` a clock tick"}, \
    TRACE_FORMAT_OPTIONS, \
    {.name = "limit", .value = "N", .help = "use only the first N references"}
/* clang-format on */

/*
 * Calls a method on the trace that the argument and TRACE_OPTIONS name, and shows its progress.
 * Takes `params`, the method's others; NULL passes on an error that is already set.
 */
json_t *trace_call(struct client *client, const char *method, json_t *params, struct error *err);

/*
 * The same for a command with only TRACE_FORMAT_OPTIONS. Unless `fd` is -1, it is the trace, called
 * `name`, and is closed here.
 */
json_t *trace_call_whole(struct client *client, const char *method, json_t *params, int fd,
                         const char *name, struct error *err);

/* What to call an answer's `trace`. */
const char *trace_title(const json_t *trace);

/* Prints a line from an answer's `trace`: its name, format and length. */
void trace_print_heading(const json_t *trace);

/* Prints a sentence or two, wrapped to the terminal. */
void print_paragraph(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
