#include "trace/format.h"

#include "base/suggest.h"
#include "trace/trace.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

const struct trace_format *const trace_formats[TRACE_FORMATS] = {
    &pages_format,     &addresses_format, &addr_rw_format,    &lackey_format,   &din_format,
    &pin_format,       &ls_pid_format,    &ls_format,         &pid_page_format, &csv_format,
    &arc_format,       &spc_format,       &msr_format,        &twitter_format,  &dramsim_format,
    &ramulator_format, &perf_format,      &drmemtrace_format, &recorded_format, &oracle_format,
    &champsim_format,
};

const char *trace_format_names(char *out, size_t size)
{
    out[0] = '\0';
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        strlcat(out, i > 0 ? ", " : "", size);
        strlcat(out, trace_formats[i]->name, size);
    }
    return out;
}

const struct trace_format *trace_format_find(const char *name, struct error *err)
{
    struct word word = {.text = name, .length = strlen(name)};
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        if (word_among(&word, trace_formats[i]->name))
            return trace_formats[i];
        suggestion_offer(&suggestion, trace_formats[i]->name);
    }
    char names[256];
    error_set(err, ERROR_INPUT, "unknown trace format '%.64s' (the formats are %s)%s", name,
              trace_format_names(names, sizeof names), suggestion_hint(&suggestion));
    return NULL;
}

bool trace_format_start(const struct trace_format *format, struct parser *parser, struct error *err)
{
    parser->addresses = format->addresses;
    parser->pids = format->pids;
    parser->format = format;
    parser->radix = parser->base ? parser->base : format->radix ? format->radix : 10;
    parser->lines.in_pieces = format->list;
    return !format->start || format->start(parser, err);
}

size_t parser_find_processes(struct parser *parser, const uint64_t *pids, size_t count,
                             uint32_t *processes)
{
    for (size_t i = 0; i < count; i++) {
        struct known_pid *known = &parser->known_pids[slot_of(pids[i])];
        if (UNLIKELY(known->pid != pids[i] || known->process_plus_1 == 0)) {
            uint32_t process;
            if (!intern(parser->processes, (const char *)&pids[i], sizeof *pids, &process) ||
                process >= TRACE_MOST_PIDS)
                return i;
            *known = (struct known_pid){pids[i], process + 1};
        }
        processes[i] = known->process_plus_1 - 1;
    }
    return count;
}

const char *access_pages(const struct parser *parser, const struct access *access, uint64_t *first,
                         uint64_t *count)
{
    uint64_t last = access->place;
    uint64_t size = parser->split ? access->size : 0;
    if (size > (parser->requests ? UINT64_C(1) << 32 : 1 << 20))
        return parser->requests ? "the request is larger than the limit of 4 GiB"
                                : "the access is larger than the limit of 1 MiB";
    if (size > 0 && __builtin_add_overflow(last, size - 1, &last))
        return "the access runs past the last 64-bit address";
    *first = page_of(parser, access->place);
    *count = access->run ? access->run : page_of(parser, last) - *first + 1;
    if (access->run > 1 << 24)
        return "the run is longer than the limit of 16,777,216 pages";
    return *first + (*count - 1) < *first ? "the run goes past the last 64-bit page" : NULL;
}

bool parser_fill_record(struct parser *parser, size_t size, const char *noun, struct error *err)
{
    if (!stream_fill(parser->lines.stream, size, err))
        return false;
    size_t held = stream_held(parser->lines.stream);
    return held == 0 || held >= size ||
           error_input(err, "%s %" PRIu64 " is cut off: it has %zu of its %zu bytes", noun,
                       parser->records + 1, held, size);
}

void parser_warn(const struct parser *parser, const char *format, ...)
{
    struct warnings *warnings = parser->warnings;
    if (!warnings || warnings->count == TRACE_MOST_WARNINGS)
        return;
    struct error *warning = malloc(sizeof *warning);
    warnings->lost |= !warning;
    if (!warning)
        return;
    char text[sizeof warning->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    error_set(warning, ERROR_INPUT, "%s", text);
    error_prefix(warning, "%s", warnings->name);
    warnings->items[warnings->count] = warning;
    warnings->count++;
}

bool parser_sample(struct parser *parser, struct parser *copy, struct stream *view,
                   struct error *err)
{
    *copy = *parser;
    copy->warnings = NULL;
    copy->messages = NULL;
    return lines_sample(&parser->lines, &copy->lines, view, err);
}
