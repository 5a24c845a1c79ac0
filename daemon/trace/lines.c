#include "trace/lines.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

/* Just past the last separator in [start, end), or `start`. */
static const char *last_break(const char *start, const char *end)
{
    while (end > start && end[-1] != ' ' && end[-1] != '\t' && end[-1] != ',' && end[-1] != ';')
        end--;
    return end;
}

static bool has_comment(const struct line *line)
{
    for (const char *at = line->start; at < line->end; at++)
        if (starts_comment(at, line->end))
            return true;
    return false;
}

static bool take_piece(struct lines *lines, struct error *err)
{
    struct line *line = &lines->line;
    const char *cut = last_break(line->start, line->end);
    if (!lines->in_pieces || cut == line->start || has_comment(line)) {
        line_refuse(line, NULL, LINE_TOO_LONG);
        return lines_complain(lines, err);
    }
    lines->stream->at = line->end = cut;
    lines->unfinished = true;
    return true;
}

/* Raises `*length` to that of the next line, or past LINE_LIMIT; its line ending is then held. */
static bool measure(struct stream *stream, size_t *length, struct error *err)
{
    for (size_t i = *length;;) {
        size_t held = stream_held(stream);
        size_t most = min_u64(held, LINE_LIMIT + 1);
        while (i < most && !is_line_end(stream->at[i]))
            i++;
        bool whole = i < held && (stream->at[i] == '\n' || i + 1 < held);
        if (whole || i > LINE_LIMIT || stream->ended) {
            *length = i;
            return true;
        }
        if (!stream_fill(stream, held + 1, err))
            return false;
    }
}

/* Moves the stream past the current line and its ending. */
static inline bool pass_line(struct lines *lines, struct error *err)
{
    struct stream *stream = lines->stream;
    const char *end = lines->line.end;
    if (end == stream->end && lines->must_finish) {
        line_refuse(&lines->line, NULL,
                    "the data ends inside a line, so it seems cut off (a .Z file has no end mark; "
                    "if this one is whole, pipe it through zcat)");
        return lines_complain(lines, err);
    }
    lines->crlf = stream->end - end >= 2 && end[0] == '\r' && end[1] == '\n';
    stream->at = end + (end < stream->end) + lines->crlf;
    return true;
}

bool lines_next(struct lines *lines, struct error *err)
{
    struct stream *stream = lines->stream;
    size_t length = 0;
    lines->line = (struct line){0};
    if (!measure(stream, &length, err))
        return false;
    if (stream_held(stream) == 0)
        return true;
    const char *end = stream->at + length;
    lines->line = (struct line){.start = stream->at, .at = stream->at, .end = end};
    lines->number += !lines->unfinished + lines->joined;
    lines->joined = 0;
    lines->unfinished = false;
    if (length > LINE_LIMIT)
        return take_piece(lines, err);
    return pass_line(lines, err);
}

bool lines_extend(struct lines *lines, struct error *err)
{
    struct stream *stream = lines->stream;
    const char *problem = lines->line.problem;
    size_t taken = (size_t)(stream->at - lines->line.start);
    size_t length = taken;
    stream->at = lines->line.start;
    if (!measure(stream, &length, err))
        return false;
    lines->line = (struct line){.start = stream->at, .at = stream->at, .end = stream->at + length};
    lines->joined++;
    if (length <= LINE_LIMIT && stream_held(stream) > taken)
        return pass_line(lines, err);
    line_refuse(&lines->line, NULL, problem);
    return lines_complain(lines, err);
}

void lines_put_back(struct lines *lines)
{
    lines->stream->at = lines->line.start;
    lines->number--;
    lines->joined = 0;
}

bool lines_sample(struct lines *lines, struct lines *sample, struct stream *view, struct error *err)
{
    struct stream *stream = lines->stream;
    if (!stream_fill(stream, STREAM_SMALL, err))
        return false;
    *view = (struct stream){.at = stream->at, .end = stream->end, .ended = true};
    *sample = *lines;
    sample->stream = view;
    if (stream_held(stream) < STREAM_SMALL)
        return true;
    /* The same bytes however they arrived, and no CR is parted from its LF. */
    const char *most = stream->at + STREAM_SMALL - 1;
    const char *end = most;
    while (end > stream->at && !is_line_end(end[-1]))
        end--;
    if (end > stream->at) {
        view->end = end + (end[-1] == '\r' && end[0] == '\n');
        return true;
    }
    end = last_break(stream->at, most);
    view->end = end > stream->at ? end : most;
    sample->must_finish = false;
    return true;
}

/* error_set escapes all that is unprintable but NUL. */
const char *quote_text(char *out, size_t size, const char *text, size_t length)
{
    size_t used = 0;
    size_t i = 0;
    for (; i < length && used + sizeof "\\x00..." <= size; i++) {
        if (text[i] == '\0')
            used += (size_t)snprintf(out + used, size - used, "\\x00");
        else
            out[used++] = (char)(text[i] == '\t' ? ' ' : text[i]);
    }
    snprintf(out + used, size - used, "%s", i < length ? "..." : "");
    return out;
}

bool lines_complain(const struct lines *lines, struct error *err)
{
    const struct line *line = &lines->line;
    char text[QUOTED_BYTES];
    char word[QUOTED_BYTES / 2];
    quote_text(text, sizeof text, line->start, (size_t)(line->end - line->start));
    if (!line->culprit.text)
        return error_input(err, "line %" PRIu64 ": %s: \"%s\"", lines->number, line->problem, text);
    quote_text(word, sizeof word, line->culprit.text, line->culprit.length);
    return error_input(err, "line %" PRIu64 ": '%s' %s: \"%s\"", lines->number, word, line->problem,
                       text);
}
