#include "trace/trace.h"

#include "trace/doubt.h"
#include "trace/preview.h"
#include "trace/ring.h"
#include "trace/text.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_PAGE_SIZE = 4096, SURELY_BINARY_BYTES = 96 };

struct trace {
    struct stream_watch watch;
    struct stream *stream;
    struct decoder *decoder; /* the ring's thread uses it; others may only look up pids and names */
    struct ring *ring;
    struct trace_info info;
    struct detection detection;
    struct warnings warnings;
    size_t warnings_given;
    char first_line[QUOTED_BYTES]; /* the first that is not blank, until a reference is read */
    char name[];
};

bool trace_check_page_size(uint64_t size, struct error *err)
{
    if (size == 0 || ((size & (size - 1)) == 0 && size >> TRACE_LEAST_PAGE_SHIFT != 0 &&
                      size >> TRACE_MOST_PAGE_SHIFT <= 1))
        return true;
    return error_input(
        err, "the page size must be a power of two from 16 bytes to 1 GiB, not %" PRIu64, size);
}

static bool open_file(struct trace *trace, const struct trace_options *options, struct error *err)
{
    size_t capacity = options->threaded ? STREAM_LARGE : STREAM_SMALL;
    if (!stream_push_file(&trace->stream, options->fd, capacity, &trace->watch, err) ||
        !stream_fill(trace->stream, TEXT_SNIFF_BYTES, err))
        return false;
    trace->decoder->may_wait = trace->watch.bytes_total == 0;
    /* An oracle trace starts with a timestamp, which may equal a compressor's magic number. */
    if (stream_held(trace->stream) >= SURELY_BINARY_BYTES && trace_detect_binary(trace->stream))
        return true;
    return stream_push_unpacker(&trace->stream, &trace->info.compression, err) &&
           stream_fill(trace->stream, TEXT_SNIFF_BYTES, err);
}

static bool open_string(struct trace *trace, const char *text, struct error *err)
{
    const struct trace_format **format = &trace->decoder->parser.format;
    if (!*format)
        *format = &pages_format;
    /* A string is typed on one line, so semicolons part its records. */
    char line_end =
        (*format)->list || ((*format)->parse == csv_format.parse && strpbrk(text, "\r\n")) ? '\0'
                                                                                           : ';';
    return stream_push_string(&trace->stream, text, line_end, &trace->watch, err);
}

/* Detects a binary format, and refuses a --format that the bytes rule out. */
static bool check_binary(const struct stream *stream, const struct trace_format **format,
                         struct error *err)
{
    const struct trace_format *binary = trace_detect_binary(stream);
    if (!*format)
        *format = binary;
    if (binary && binary != *format)
        return error_input(err, "this is a binary trace: its --format is %s, not %s", binary->name,
                           (*format)->name);
    /* Any 24 bytes make a record, so this mistake would pass unnoticed. */
    size_t judged = min_u64(stream_held(stream), TEXT_SNIFF_BYTES);
    if ((*format == &oracle_format || *format == &champsim_format) && !binary && judged > 0 &&
        !memchr(stream->at, 0, judged))
        return error_input(err, "this is text, but the %s format is binary", (*format)->name);
    return true;
}

static bool keep_first_line(struct trace *trace, struct error *err)
{
    struct stream *stream = trace->stream;
    if (!stream_fill(stream, QUOTED_BYTES, err))
        return false;
    const char *start = stream->at;
    while (start < stream->end && (unsigned char)*start <= ' ')
        start++;
    const char *end = start;
    while (end < stream->end && *end != '\n' && *end != '\r')
        end++;
    quote_text(trace->first_line, sizeof trace->first_line, start, (size_t)(end - start));
    return true;
}

static bool start_format(struct trace *trace, struct error *err)
{
    struct parser *parser = &trace->decoder->parser;
    struct detection *detection = &trace->detection;
    if (!check_binary(trace->stream, &parser->format, err))
        return false;
    if ((!parser->format || parser->format->parse) &&
        !(stream_push_text(&trace->stream, err) && keep_first_line(trace, err)))
        return false;
    const char *compression = trace->info.compression;
    parser->lines.stream = trace->stream;
    parser->lines.must_finish = compression && strcmp(compression, "compress") == 0;
    detection->format = parser->format;
    if (!parser->format && !trace_detect_text(parser, trace->name, detection, err))
        return false;
    if (parser->base && !detection->format->radix && !detection->empty)
        return error_input(err,
                           "--base does not apply to the %s format; describe the trace with "
                           "--columns in place of --format",
                           detection->format->name);
    return trace_format_start(detection->format, parser, err);
}

/* A recorded trace has a page size of its own, from which larger ones follow. */
static bool scale_recorded(struct trace *trace, const struct trace_options *options,
                           struct error *err)
{
    struct parser *parser = &trace->decoder->parser;
    uint64_t recorded = UINT64_C(1) << parser->recorded.page_shift;
    trace->info.page_size = options->page_size ? options->page_size : recorded;
    if (trace->info.page_size < recorded)
        return error_input(err,
                           "recorded with pages of %" PRIu64 " bytes, so it cannot tell pages of "
                           "%" PRIu64 " apart: record it again with that --page-size",
                           recorded, options->page_size);
    if (options->split && !parser->recorded.split)
        return error_input(err, "recorded without --split, and it keeps no sizes: record it again "
                                "with --split");
    parser->page_shift = (unsigned)__builtin_ctzll(trace->info.page_size / recorded);
    return true;
}

static bool set_page_size(struct trace *trace, const struct trace_options *options,
                          struct error *err)
{
    const struct trace_format *format = trace->decoder->parser.format;
    struct parser *parser = &trace->decoder->parser;
    if (format == &recorded_format)
        return trace_check_page_size(options->page_size, err) &&
               scale_recorded(trace, options, err);
    if (parser->addresses) {
        uint64_t size = options->page_size ? options->page_size : DEFAULT_PAGE_SIZE;
        if (size & (size - 1))
            parser->page_divisor = size;
        else
            parser->page_shift = (unsigned)__builtin_ctzll(size);
        trace->info.page_size = size;
        return true;
    }
    if (!parser->page_size_given || trace->detection.empty)
        return true;
    const char *advice = format == &pages_format
                             ? "; if they are byte addresses, say --format addresses"
                         : format == &csv_format     ? "; name a column of byte addresses 'address'"
                         : format == &columns_format ? "; call a column of byte addresses address"
                                                     : "";
    return error_input(err, "--page-size does not apply: the %s format holds page numbers%s",
                       format->name, advice);
}

static bool take_options(struct parser *parser, const struct trace_options *options,
                         struct error *err)
{
    parser->columns = options->columns;
    parser->base = options->base;
    parser->split = options->split;
    parser->messages = options->messages;
    parser->page_size_given = options->page_size && !options->page_size_is_default;
    if (options->format && !(parser->format = trace_format_find(options->format, err)))
        return false;
    if (options->columns && parser->format && parser->format != &csv_format)
        return error_input(err,
                           "--format %s has columns of its own: give it or --columns, not both",
                           parser->format->name);
    if (options->columns)
        parser->format = &columns_format;
    if (options->base != 0 && options->base != 10 && options->base != 16)
        return error_input(err, "--base is 10 or 16");
    return options->page_size <= UINT64_C(1) << TRACE_MOST_PAGE_SHIFT ||
           error_input(err, "the page size is larger than the limit of 1 GiB");
}

static bool weigh_reading(struct trace *trace, const struct trace_options *options,
                          struct error *err)
{
    struct parser *parser = &trace->decoder->parser;
    enum chooser chooser = options->format || options->columns ? CHOSEN_BY_USER
                           : options->text                     ? CHOSEN_BY_DEFAULT
                           : trace->detection.by_name          ? CHOSEN_BY_NAME
                                                               : CHOSEN_BY_DETECTION;
    trace->info.reason = options->columns           ? "its columns were given"
                         : options->format          ? "it was given"
                         : options->text            ? "a reference string is a list of pages"
                         : *trace->detection.reason ? trace->detection.reason
                                                    : "its first bytes are those of this format";
    /* Looking ahead would hold back the first references of a slow pipe. */
    if (!parser->format->parse || (chooser == CHOSEN_BY_USER && trace->decoder->may_wait))
        return true;
    return doubt_reading(parser, chooser, err);
}

static bool start(struct trace *trace, const struct trace_options *options, struct error *err)
{
    struct decoder *decoder = trace->decoder = malloc(sizeof *decoder);
    if (!decoder)
        return error_memory(err);
    *decoder =
        (struct decoder){.parser = {.warnings = &trace->warnings, .processes = &decoder->pids},
                         .pids = {INTERNING_EMPTY},
                         .names = {INTERNING_EMPTY, .ignore_case = true}};
    if (!take_options(&decoder->parser, options, err) ||
        !(options->text ? open_string(trace, options->text, err)
                        : open_file(trace, options, err)) ||
        !start_format(trace, err) || !set_page_size(trace, options, err) ||
        !weigh_reading(trace, options, err))
        return false;
    if (trace->warnings.lost)
        return error_memory(err);
    trace->info.format = decoder->parser.format->name;
    trace->info.has_pids = decoder->parser.pids;
    trace->info.bytes_total = trace->watch.bytes_total;
    trace->ring = ring_create(decoder, options->threaded, err);
    return trace->ring != NULL;
}

struct trace *trace_open(const struct trace_options *options, struct error *err)
{
    const char *name = options->name ? options->name : "trace";
    size_t name_size = strlen(name) + 1;
    struct trace *trace = calloc(1, sizeof *trace + name_size);
    if (trace) {
        memcpy(trace->name, name, name_size);
        trace->warnings.name = trace->name;
        trace->watch.reopen = options->reopen;
        trace->watch.cancel = options->cancel;
        trace->watch.until = options->until ? *options->until : -1;
    }
    if (trace ? start(trace, options, err) : error_memory(err))
        return trace;
    error_prefix(err, "%s", name);
    trace_close(trace);
    return NULL;
}

void trace_close(struct trace *trace)
{
    if (!trace)
        return;
    atomic_store(&trace->watch.closing, true);
    ring_destroy(trace->ring);
    stream_close(trace->stream);
    if (trace->decoder) {
        interning_free(&trace->decoder->pids);
        interning_free(&trace->decoder->names);
    }
    for (size_t i = 0; i < trace->warnings.count; i++)
        free(trace->warnings.items[i]);
    free(trace->decoder);
    free(trace);
}

static bool warn_of_no_references(struct trace *trace, struct error *err)
{
    const struct parser *parser = &trace->decoder->parser;
    uint64_t lines = parser->lines.number;
    bool marked = trace->first_line[0] == '#' && strpbrk(trace->first_line, "0123456789");
    parser_warn(parser,
                "%" PRIu64 " line%s skipped, and no reference is left. The first is \"%s\"%s",
                lines, lines == 1 ? " was" : "s were", trace->first_line,
                marked ? ", a comment. If each record starts with #, say so first in --columns, as "
                         "in --columns '#,op,address,-'"
                       : "");
    return !trace->warnings.lost || error_memory(err);
}

bool trace_read(struct trace *trace, struct refs *batch, struct error *err)
{
    const struct batch *next =
        stream_may_go_on(&trace->watch, err) ? ring_next(trace->ring, err) : NULL;
    if (!next || (next->count == 0 && *trace->first_line && !warn_of_no_references(trace, err))) {
        error_prefix(err, "%s", trace->name);
        return false;
    }
    *batch = (struct refs){next->count, next->page, next->write, next->process,
                           next->has_ticks ? next->ticks : NULL};
    trace->first_line[0] = '\0';
    if (next->count == 0)
        trace->info.last_ticks = trace->decoder->ticks;
    return true;
}

void trace_describe(const struct trace *trace, struct trace_info *info)
{
    *info = trace->info;
    info->bytes_read = atomic_load(&trace->watch.bytes_read);
}

const char *trace_next_warning(struct trace *trace)
{
    return trace->warnings_given < trace->warnings.count
               ? trace->warnings.items[trace->warnings_given++]->text
               : NULL;
}

bool trace_preview(struct trace *trace, struct trace_record *records, size_t *count,
                   struct error *err)
{
    struct parser *parser = &trace->decoder->parser;
    if (!parser->format->parse)
        *count = 0;
    if (*count == 0 || preview_records(parser, records, count, err))
        return true;
    error_prefix(err, "%s", trace->name);
    return false;
}

uint64_t trace_pid(const struct trace *trace, uint32_t process)
{
    if (trace->decoder->parser.format == &recorded_format)
        return process + UINT64_C(1);
    uint64_t pid = 0;
    const char *key = interning_key(&trace->decoder->pids, process);
    if (key)
        memcpy(&pid, key, sizeof pid);
    return pid;
}

struct parser *trace_parser(struct trace *trace)
{
    return &trace->decoder->parser;
}

const char *trace_name(const struct trace *trace)
{
    return trace->name;
}

bool trace_page_number(struct trace *trace, const char *text, uint64_t *page, struct error *err)
{
    struct decoder *decoder = trace->decoder;
    struct parser numbered = {.seen.numbers = true};
    struct parser *parser = decoder->parser.format == &pages_format ? &decoder->parser : &numbered;
    /* The parser may look at the byte before a line. */
    char copy[1 + TRACE_LONGEST_NAME + 1];
    if (snprintf(copy, sizeof copy, " %s", text) >= (int)sizeof copy)
        return error_input(err, "'%.64s...' is too long for a page", text);
    struct line line = {.start = copy + 1, .at = copy + 1, .end = copy + strlen(copy)};
    struct access access = {0};
    uint32_t number = 0;
    if (!pages_format.parse(parser, &line, &access))
        return error_input(err, "'%s' %s", text, line.problem);
    if (!access.found || line.at < line.end)
        return error_input(err, "'%s' is not one page", text);
    if (access.name.text && !intern(&decoder->names, access.name.text, access.name.length, &number))
        return error_memory(err);
    *page = access.name.text ? number : access.place;
    return true;
}

const char *trace_page_name(const struct trace *trace, uint64_t page)
{
    return interning_key(&trace->decoder->names, page);
}
