/* Reads any trace as events; see events.h. */
#include "trace/recorded/events.h"

#include "trace/format.h"
#include "trace/trace.h"
#include <stdlib.h>
#include <string.h>

enum { ROOM = 2048 };

struct event_reader {
    struct trace *trace;
    struct parser *parser; /* NULL if the trace has only references */
    struct refs rest;      /* of such a trace's last batch */
    uint64_t page[ROOM];
    uint8_t write[ROOM];
};

struct event_reader *event_reader_create(struct trace *trace, struct error *err)
{
    struct event_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    struct trace_info info;
    trace_describe(trace, &info);
    reader->trace = trace;
    if (strcmp(info.format, recorded_format.name) == 0)
        reader->parser = trace_parser(trace);
    return reader;
}

void event_reader_free(struct event_reader *reader)
{
    free(reader);
}

/* Gives the references up to the next change of process. */
static bool next_references(struct event_reader *reader, struct trace_event *event,
                            struct error *err)
{
    struct refs *rest = &reader->rest;
    if (rest->count == 0 && !trace_read(reader->trace, rest, err))
        return false;
    *event = (struct trace_event){.kind = EVENT_END, .name = ""};
    if (rest->count == 0)
        return true;
    size_t count = rest->count;
    if (rest->process) {
        event->process = rest->process[0];
        for (count = 1; count < rest->count && rest->process[count] == event->process; count++)
            continue;
        rest->process += count;
    }
    event->kind = EVENT_REFERENCES;
    event->refs = (struct refs){.count = count, .page = rest->page, .write = rest->write};
    rest->count -= count;
    rest->page += count;
    rest->write += count;
    return true;
}

bool event_reader_next(struct event_reader *reader, struct trace_event *event, struct error *err)
{
    if (!reader->parser)
        return next_references(reader, event, err);
    struct batch room = {.capacity = ROOM, .page = reader->page, .write = reader->write};
    if (recorded_next_event(reader->parser, &room, event, err))
        return true;
    error_prefix(err, "%s", trace_name(reader->trace));
    return false;
}
