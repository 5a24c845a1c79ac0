#include "replay/reading.h"

#include "base/utf8.h"
#include <stdio.h>

bool reading_wanted(const struct reading *reading, struct error *err)
{
    return !reading->cancel || !atomic_load(reading->cancel) || error_failed(err, "cancelled");
}

void reading_report(const struct reading *reading, const char *phase, double share)
{
    if (reading->report)
        reading->report(reading->context, phase, share, reading->references);
}

static double share_read(const struct reading *reading)
{
    struct trace_info info;
    trace_describe(reading->trace, &info);
    if (!info.bytes_total)
        return -1;
    double of_file = (double)info.bytes_read / (double)info.bytes_total;
    double of_limit = (double)reading->references / (double)reading->limit;
    return of_file > of_limit ? of_file : of_limit;
}

bool reading_next(struct reading *reading, size_t most, struct refs *batch, struct error *err)
{
    struct refs *rest = &reading->rest;
    *batch = (struct refs){0};
    if (reading->references == reading->limit)
        return true;
    if (!rest->count) {
        if (!reading_wanted(reading, err) || !trace_read(reading->trace, rest, err))
            return false;
        for (const char *text; reading->warn && (text = trace_next_warning(reading->trace));)
            reading->warn(reading->context, text);
        if (!rest->count)
            return true;
        reading_report(reading, "reading", share_read(reading));
    }
    size_t count = min_u64(min_u64(most, rest->count), reading->limit - reading->references);
    *batch = refs_part(rest, 0, count);
    *rest = refs_part(rest, count, rest->count - count);
    reading->references += count;
    return true;
}

void reading_facts(const struct reading *reading, const char *name, uint64_t pages,
                   uint64_t processes, struct trace_facts *facts)
{
    struct trace_info info;
    trace_describe(reading->trace, &info);
    *facts = (struct trace_facts){.page_size = info.page_size,
                                  .references = reading->references,
                                  .pages = pages,
                                  .processes = processes};
    utf8_printable(facts->name, sizeof facts->name, name);
    snprintf(facts->format, sizeof facts->format, "%s", info.format);
    snprintf(facts->compression, sizeof facts->compression, "%s",
             info.compression ? info.compression : "");
}
