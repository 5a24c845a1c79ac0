#include "trace/decoder.h"

#include "trace/trace.h"
#include <string.h>

enum { LARGEST_ACCESS = 1 << 20 };

_Static_assert(TRACE_MOST_PIDS == 65536 && TRACE_MOST_NAMES == 65536 && TRACE_LONGEST_NAME == 64,
               "the messages state these limits");

static bool refuse(struct decoder *decoder, const struct word *culprit, const char *problem,
                   struct error *err)
{
    line_refuse(&decoder->parser.lines.line, culprit, problem);
    return lines_complain(&decoder->parser.lines, err);
}

static bool switch_process(struct decoder *decoder, uint64_t pid, struct error *err)
{
    struct parser *parser = &decoder->parser;
    if (parser->pid_known && parser->pid == pid)
        return true;
    if (!intern(&decoder->pids, (const char *)&pid, sizeof pid, &parser->process))
        return error_memory(err);
    parser->pid = pid;
    parser->pid_known = true;
    return parser->process < TRACE_MOST_PIDS ||
           refuse(decoder, NULL, "the trace has more than the limit of 65536 pids", err);
}

static bool look_up_name(struct decoder *decoder, struct access *access, struct error *err)
{
    const struct word *name = &access->name;
    uint32_t number;
    if (name->length > TRACE_LONGEST_NAME)
        return refuse(decoder, name, "is longer than the limit of 64 bytes for a name", err);
    if (!intern(&decoder->names, name->text, name->length, &number))
        return error_memory(err);
    access->place = number;
    return number < TRACE_MOST_NAMES ||
           refuse(decoder, name, "is past the limit of 65536 names: use page numbers", err);
}

static bool make_pending(struct decoder *decoder, struct access *access, struct error *err)
{
    const struct parser *parser = &decoder->parser;
    if (parser->pids && !switch_process(decoder, access->pid, err))
        return false;
    if (access->name.text && !look_up_name(decoder, access, err))
        return false;
    uint64_t last = access->place;
    if (parser->split && access->size > LARGEST_ACCESS)
        return refuse(decoder, NULL, "the access is larger than the limit of 1 MiB", err);
    if (parser->split && access->size > 0 && __builtin_add_overflow(last, access->size - 1, &last))
        return refuse(decoder, NULL, "the access runs past the last 64-bit address", err);
    decoder->pending.page = page_of(parser, access->place);
    decoder->pending.count = page_of(parser, last) - decoder->pending.page + 1;
    decoder->pending.write = access->write;
    return true;
}

static void add_pending(struct decoder *decoder, struct batch *batch)
{
    if (decoder->ticks > 0 && decoder->pending.count > 0) {
        if (!batch->has_ticks)
            memset(batch->ticks, 0, batch->capacity);
        batch->has_ticks = true;
        batch->ticks[batch->count] = decoder->ticks;
        decoder->ticks = 0;
    }
    for (; decoder->pending.count > 0 && batch->count < batch->capacity; batch->count++) {
        batch->page[batch->count] = decoder->pending.page++;
        batch->write[batch->count] = decoder->pending.write;
        if (batch->process)
            batch->process[batch->count] = decoder->parser.process;
        decoder->pending.count--;
    }
}

/* The slow path: one record, or a line that has none. */
static bool parse_record(struct decoder *decoder, struct error *err)
{
    struct lines *lines = &decoder->parser.lines;
    if (!decoder->line_open && !lines_next(lines, err))
        return false;
    decoder->ended = !lines->line.start;
    if (decoder->ended)
        return true;
    struct access access = {0};
    while (!decoder->format->parse(&decoder->parser, &lines->line, &access)) {
        if (lines->line.goes_on ? lines_extend(lines, err) : lines_complain(lines, err))
            continue;
        error_set(err, err->kind, "%s (read as --format %s)", err->text, decoder->format->name);
        return false;
    }
    decoder->line_open = decoder->format->list && lines->line.at < lines->line.end;
    if (access.tick && ++decoder->ticks == 0)
        return refuse(decoder, NULL, "more ticks in a row than the limit of 255", err);
    return !access.found || make_pending(decoder, &access, err);
}

static bool should_hand_over(const struct decoder *decoder, const struct batch *batch)
{
    /* The fast paths want room for a whole block of lines. */
    enum { NEARLY_FULL = 32 };
    return decoder->ended || batch->count + NEARLY_FULL > batch->capacity ||
           (decoder->may_wait && batch->count > 0 && !decoder->line_open &&
            stream_held(decoder->parser.lines.stream) == 0);
}

static void try_fast_path(struct decoder *decoder, struct batch *batch)
{
    /* A try costs as much as several records on the slow path, so an unusual trace is seldom tried.
     */
    enum { WORTH_A_TRY = 4, MISSES_ALLOWED = 2, RECORDS_BETWEEN_TRIES = 32 };
    if (decoder->slow_records > 0) {
        decoder->slow_records--;
        return;
    }
    size_t before = batch->count;
    decoder->format->scan(&decoder->parser, batch);
    if (batch->count >= before + WORTH_A_TRY)
        decoder->misses = 0;
    else if (++decoder->misses > MISSES_ALLOWED)
        decoder->slow_records = RECORDS_BETWEEN_TRIES;
}

static bool fill_from_text(struct decoder *decoder, struct batch *batch, struct error *err)
{
    add_pending(decoder, batch);
    while (!should_hand_over(decoder, batch)) {
        if (decoder->format->scan && !decoder->line_open && !decoder->parser.lines.unfinished &&
            decoder->ticks == 0) {
            try_fast_path(decoder, batch);
            if (should_hand_over(decoder, batch))
                break;
        }
        if (!parse_record(decoder, err))
            return false;
        add_pending(decoder, batch);
    }
    return true;
}

bool decoder_fill(struct decoder *decoder, struct batch *batch, struct error *err)
{
    batch->count = 0;
    batch->has_ticks = false;
    if (decoder->format->parse)
        return fill_from_text(decoder, batch, err);
    while (!should_hand_over(decoder, batch)) {
        size_t before = batch->count;
        if (!decoder->format->decode(&decoder->parser, batch, err))
            return false;
        decoder->ended = batch->count == before;
    }
    return true;
}
