#include "trace/decoder.h"

#include "trace/trace.h"
#include <string.h>

_Static_assert(TRACE_MOST_PIDS == 65536 && TRACE_MOST_NAMES == 65536 && TRACE_LONGEST_NAME == 64,
               "the messages state these limits");

static bool refuse(struct decoder *decoder, const struct word *culprit, const char *problem,
                   struct error *err)
{
    line_refuse(&decoder->parser.lines.line, culprit, problem);
    return lines_complain(&decoder->parser.lines, err);
}

static bool look_up_pid(struct decoder *decoder, uint64_t pid, struct error *err)
{
    if (parser_find_processes(&decoder->parser, &pid, 1, &decoder->pending.process) == 1)
        return true;
    return decoder->pids.count > TRACE_MOST_PIDS
               ? refuse(decoder, NULL, "the trace has more than the limit of 65536 pids", err)
               : error_memory(err);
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
    if (parser->pids && !look_up_pid(decoder, access->pid, err))
        return false;
    if (access->name.text && !look_up_name(decoder, access, err))
        return false;
    const char *problem =
        access_pages(parser, access, &decoder->pending.page, &decoder->pending.count);
    decoder->pending.write = access->write;
    return !problem || refuse(decoder, NULL, problem, err);
}

static bool remark_once(struct decoder *decoder, const char *remark, struct error *err)
{
    size_t i = 0;
    while (i < COUNT_OF(decoder->remarks) && decoder->remarks[i] && decoder->remarks[i] != remark)
        i++;
    if (i == COUNT_OF(decoder->remarks) || decoder->remarks[i])
        return true;
    struct error note;
    decoder->remarks[i] = remark;
    refuse(decoder, NULL, remark, &note);
    parser_warn(&decoder->parser, "%s", note.text);
    return !decoder->parser.warnings->lost || error_memory(err);
}

/* Says how the line that is refused was being read. Gives false. */
static bool name_format(const struct parser *parser, struct error *err)
{
    if (parser->columns)
        error_set(err, err->kind, "%s (read as --columns %s)", err->text, parser->columns);
    else
        error_set(err, err->kind, "%s (read as --format %s)", err->text, parser->format->name);
    return false;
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
            batch->process[batch->count] = decoder->pending.process;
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
    while (!decoder->parser.format->parse(&decoder->parser, &lines->line, &access)) {
        if (!(lines->line.goes_on ? lines_extend(lines, err) : lines_complain(lines, err)))
            return name_format(&decoder->parser, err);
    }
    decoder->line_open =
        access.more || (decoder->parser.format->list && lines->line.at < lines->line.end);
    if (access.remark && !remark_once(decoder, access.remark, err))
        return false;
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
    decoder->parser.format->scan(&decoder->parser, batch);
    if (batch->count >= before + WORTH_A_TRY)
        decoder->misses = 0;
    else if (++decoder->misses > MISSES_ALLOWED)
        decoder->slow_records = RECORDS_BETWEEN_TRIES;
}

static bool fill_from_text(struct decoder *decoder, struct batch *batch, struct error *err)
{
    add_pending(decoder, batch);
    while (!should_hand_over(decoder, batch)) {
        if (decoder->parser.format->scan && !decoder->line_open &&
            !decoder->parser.lines.unfinished && decoder->ticks == 0) {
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
    if (decoder->parser.format->parse)
        return fill_from_text(decoder, batch, err);
    while (!should_hand_over(decoder, batch)) {
        size_t before = batch->count;
        if (!decoder->parser.format->decode(&decoder->parser, batch, err))
            return false;
        decoder->ended = batch->count == before;
    }
    return true;
}
