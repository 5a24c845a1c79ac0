#include "trace/trace.h"

#include "trace/ring.h"
#include "trace/text.h"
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
    const struct trace_format **format = &trace->decoder->format;
    if (!*format)
        *format = &pages_format;
    /* A string is typed on one line, so semicolons part its records. */
    char line_end =
        (*format)->list || (*format == &csv_format && strpbrk(text, "\r\n")) ? '\0' : ';';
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
    if (*format == &oracle_format && !binary && judged > 0 && !memchr(stream->at, 0, judged))
        return error_input(err, "this is text, but the oracle format is binary");
    return true;
}

static bool start_format(struct trace *trace, bool *empty, struct error *err)
{
    struct decoder *decoder = trace->decoder;
    if (!check_binary(trace->stream, &decoder->format, err))
        return false;
    if ((!decoder->format || decoder->format->parse) && !stream_push_text(&trace->stream, err))
        return false;
    const char *compression = trace->info.compression;
    decoder->parser.lines.stream = trace->stream;
    decoder->parser.lines.must_finish = compression && strcmp(compression, "compress") == 0;
    if (!decoder->format)
        decoder->format = trace_detect_text(&decoder->parser, empty, err);
    return decoder->format && trace_format_start(decoder->format, &decoder->parser, err);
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

static bool set_page_size(struct trace *trace, const struct trace_options *options, bool empty,
                          struct error *err)
{
    const struct trace_format *format = trace->decoder->format;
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
    if (!parser->page_size_given || empty)
        return true;
    const char *advice = format == &pages_format
                             ? "; if they are byte addresses, say --format addresses"
                         : format == &csv_format ? "; name a column of byte addresses 'address'"
                                                 : "";
    return error_input(err, "--page-size does not apply: the %s format holds page numbers%s",
                       format->name, advice);
}

static bool start(struct trace *trace, const struct trace_options *options, struct error *err)
{
    struct decoder *decoder = trace->decoder = malloc(sizeof *decoder);
    if (!decoder)
        return error_memory(err);
    *decoder = (struct decoder){.pids = {INTERNING_EMPTY},
                                .names = {INTERNING_EMPTY, .ignore_case = true}};
    decoder->parser.split = options->split;
    decoder->parser.messages = options->messages;
    decoder->parser.page_size_given = options->page_size && !options->page_size_is_default;
    if (options->format && !(decoder->format = trace_format_find(options->format, err)))
        return false;
    bool empty = false;
    if (options->page_size > UINT64_C(1) << TRACE_MOST_PAGE_SHIFT)
        return error_input(err, "the page size is larger than the limit of 1 GiB");
    if (!(options->text ? open_string(trace, options->text, err)
                        : open_file(trace, options, err)) ||
        !start_format(trace, &empty, err) || !set_page_size(trace, options, empty, err))
        return false;
    trace->info.format = decoder->format->name;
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
    free(trace->decoder);
    free(trace);
}

bool trace_read(struct trace *trace, struct refs *batch, struct error *err)
{
    const struct batch *next =
        stream_may_go_on(&trace->watch, err) ? ring_next(trace->ring, err) : NULL;
    if (!next) {
        error_prefix(err, "%s", trace->name);
        return false;
    }
    *batch = (struct refs){next->count, next->page, next->write, next->process,
                           next->has_ticks ? next->ticks : NULL};
    if (next->count == 0)
        trace->info.last_ticks = trace->decoder->ticks;
    return true;
}

void trace_describe(const struct trace *trace, struct trace_info *info)
{
    *info = trace->info;
    info->bytes_read = atomic_load(&trace->watch.bytes_read);
}

uint64_t trace_pid(const struct trace *trace, uint32_t process)
{
    if (trace->decoder->format == &recorded_format)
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
    struct parser *parser = decoder->format == &pages_format ? &decoder->parser : &numbered;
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
