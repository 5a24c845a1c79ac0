/*
 * Detection. Every text format is tried on the first lines. Rows of bare numbers fit several, so
 * their layout rules some out. What is left must be one format that fits every line.
 */
#include "trace/survey.h"

#include <bsd/string.h>
#include <stdio.h>

enum {
    HOPELESS = 32,      /* misfits more than half of the lines tried */
    ADDRESS_DIGITS = 4, /* fewer make an unlikely address */
    DIN_COLUMNS = 4,    /* more make an unlikely din record */
    TAR_MAGIC_AT = 257,
};

/* Counts of lines that are not blank, and of their words. */
struct layout {
    size_t lines;
    size_t pairs;       /* two words */
    size_t blank_pairs; /* with only blanks between */
    size_t addressed;   /* the second word looks like an address */
    size_t wide;        /* so, and there are few words */
    size_t barred;      /* a "|" among other text */
    size_t words, words_with_0x;
    struct radix_vote vote;
    struct lines first; /* at the first such line */
};

struct trial {
    size_t misfits; /* lines; SIZE_MAX when the format is ruled out */
    struct lines first_misfit;
};

const struct trace_format *trace_detect_binary(const struct stream *stream)
{
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        const struct trace_format *format = trace_formats[i];
        if (format->recognise && format->recognise(stream->at, stream_held(stream)))
            return format;
    }
    return NULL;
}

static void measure_line(struct layout *layout, const struct lines *lines)
{
    struct line line = lines->line;
    struct word second = {0};
    size_t count = 0;
    for (struct word word; line_word(&line, &word); count++) {
        if (count == 1)
            second = word;
        layout->words_with_0x += word_has_0x(&word);
        radix_vote_add(&layout->vote, &word);
    }
    if (count > 0 && layout->lines++ == 0)
        layout->first = *lines;
    size_t length = (size_t)(line.end - line.start);
    layout->barred += count > 0 && length > 1 && memchr(line.start, '|', length);
    layout->words += count;
    layout->pairs += count == 2;
    layout->blank_pairs += count == 2 && !second.after_comma;
    uint64_t number;
    bool addressed =
        count > 1 && (second.length >= ADDRESS_DIGITS || !word_number(&line, &second, 10, &number));
    layout->addressed += addressed;
    layout->wide += addressed && count <= DIN_COLUMNS;
}

/* Leaves the sample ending after the lines measured. */
static bool measure(struct layout *layout, struct lines *sample, struct lines *after,
                    struct error *err)
{
    const char *start = sample->stream->at;
    *layout = (struct layout){0};
    *after = *sample;
    after->in_pieces = true;
    while (layout->lines < SURVEY_LINES || after->unfinished) {
        if (!lines_next(after, err))
            return false;
        if (!after->line.start)
            break;
        measure_line(layout, after);
    }
    sample->stream->end = sample->stream->at;
    sample->stream->at = start;
    return true;
}

static bool line_fits(const struct trace_format *format, struct parser *parser)
{
    struct line *line = &parser->lines.line;
    do {
        struct access access = {0};
        if (!format->parse(parser, line, &access))
            return false;
    } while (format->list && line->at < line->end);
    return true;
}

static void try_format(const struct trace_format *format, const struct parser *fresh,
                       struct trial *trial)
{
    struct parser parser = *fresh;
    struct stream view = *fresh->lines.stream;
    struct error unused;
    parser.lines.stream = &view;
    *trial = (struct trial){.misfits = SIZE_MAX};
    if (!format->parse)
        return;
    if (!trace_format_start(format, &parser, &unused)) {
        /* A header that is refused for one of its words is still a header. */
        if (parser.lines.line.culprit.text)
            *trial = (struct trial){.misfits = 1, .first_misfit = parser.lines};
        return;
    }
    trial->misfits = 0;
    /* A header is proof enough, and a row of a table need not be one line. */
    if (format == &csv_format)
        return;
    /* Else a line too long for the format would hide the rest. */
    parser.lines.in_pieces = true;
    for (size_t tried = 0; lines_next(&parser.lines, &unused) && parser.lines.line.start; tried++) {
        bool fits = parser.lines.unfinished && !format->list
                        ? line_refuse(&parser.lines.line, NULL, LINE_TOO_LONG)
                        : line_fits(format, &parser);
        if (!fits && trial->misfits++ == 0)
            trial->first_misfit = parser.lines;
        if (trial->misfits > tried / 2 + HOPELESS) {
            trial->misfits = SIZE_MAX;
            return;
        }
    }
}

static struct trial *trial_of(struct trial *trials, const struct trace_format *format)
{
    size_t i = 0;
    while (trace_formats[i] != format)
        i++;
    return &trials[i];
}

static void rule_out_by_layout(const struct layout *layout, struct trial *trials)
{
    size_t *pages = &trial_of(trials, &pages_format)->misfits;
    size_t *addresses = &trial_of(trials, &addresses_format)->misfits;
    size_t *din = &trial_of(trials, &din_format)->misfits;
    size_t *pid_page = &trial_of(trials, &pid_page_format)->misfits;
    size_t half = layout->lines / 2;

    /* A header settles it. */
    for (size_t i = 0; i < TRACE_FORMATS; i++)
        if (trial_of(trials, &csv_format)->misfits != SIZE_MAX && trace_formats[i] != &csv_format)
            trials[i].misfits = SIZE_MAX;

    /* Bare decimal numbers are pages, and hexadecimal ones addresses. A mixture is either. */
    if (layout->words_with_0x == 0 && radix_vote_result(&layout->vote) == 10)
        *addresses = SIZE_MAX;
    if (layout->words_with_0x == layout->words)
        *pages = SIZE_MAX;

    /* A bar on most lines parts columns, and is no clock tick. */
    if (layout->lines > 1 && layout->barred > half)
        *pages = SIZE_MAX;

    /* din ignores further columns, so it fits any list whose lines start with 0, 1 or 2. */
    bool like_din = layout->pairs > half || (layout->wide > half && layout->lines > 1);
    if (!like_din && (*pages <= *din || layout->addressed <= half))
        *din = SIZE_MAX;
    if (*din <= half && layout->wide > half)
        *addresses = SIZE_MAX;

    /* Nobody wraps a list at two words a line: these are columns, even if a line is damaged. */
    if (layout->lines > 1 && layout->blank_pairs > half && min_u64(*din, *pid_page) <= half)
        *pages = *addresses = SIZE_MAX;
    /* One line with commas is a list. */
    if (layout->lines == 1 && layout->blank_pairs == 0 && *pages == 0)
        *din = *pid_page = SIZE_MAX;
}

static void refuse_unknown(const struct layout *layout, const struct stream *view,
                           struct error *err)
{
    size_t size = stream_held(view);
    char names[256];
    trace_format_names(names, sizeof names);
    struct lines first = layout->first;
    line_refuse(&first.line, NULL, "this fits no trace format");
    lines_complain(&first, err);
    if (memchr(view->at, 0, size))
        error_set(err, ERROR_INPUT, "this is not text, and fits no binary trace format");
    error_set(err, ERROR_INPUT, "%s; --format takes %s", err->text, names);
}

static void refuse_misfit(const struct trace_format *format, const struct lines *misfit,
                          const struct layout *layout, struct error *err)
{
    bool heading = misfit->number == layout->first.number && layout->lines > 1 &&
                   format != &csv_format && !is_digit(misfit->line.start[0]);
    lines_complain(misfit, err);
    error_set(err, ERROR_INPUT, "%s (read as --format %s)%s", err->text, format->name,
              heading ? "; start a title with '#', or name a column 'page' or 'address' in a header"
                      : "");
}

static void refuse_ambiguous(const struct trial *trials, struct error *err)
{
    char choices[512] = "";
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        size_t used = strlen(choices);
        if (trials[i].misfits == 0)
            snprintf(choices + used, sizeof choices - used, "%s--format %s (%s)",
                     used ? " or " : "", trace_formats[i]->name, trace_formats[i]->shape);
    }
    error_set(err, ERROR_INPUT, "the trace can be read in more than one way; say %s", choices);
}

/* Whether a list, which may be the only line, went wrong after some good words. */
static bool is_broken_list(const struct trace_format *format, const struct trial *trial)
{
    const struct line *line = &trial->first_misfit.line;
    if (!format->list || !line->culprit.text)
        return false;
    struct line before = {.at = line->start, .end = line->culprit.text};
    return line_words(&before, NULL, 0) > 1 || is_digit(line->start[0]);
}

static bool fits_better(const struct trial *a, const struct trial *b)
{
    return a->misfits != b->misfits ? a->misfits < b->misfits
                                    : a->first_misfit.number > b->first_misfit.number;
}

static const struct trace_format *choose(const struct parser *fresh, const struct layout *layout,
                                         struct error *err)
{
    struct trial trials[TRACE_FORMATS];
    for (size_t i = 0; i < TRACE_FORMATS; i++)
        try_format(trace_formats[i], fresh, &trials[i]);
    rule_out_by_layout(layout, trials);
    size_t best = 0;
    size_t fitting = 0;
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        fitting += trials[i].misfits == 0;
        if (fits_better(&trials[i], &trials[best]))
            best = i;
    }
    if (fitting == 1)
        return trace_formats[best];
    if (fitting > 1) {
        refuse_ambiguous(trials, err);
    } else if (trials[best].misfits < layout->lines ||
               is_broken_list(trace_formats[best], &trials[best])) {
        refuse_misfit(trace_formats[best], &trials[best].first_misfit, layout, err);
    } else {
        refuse_unknown(layout, fresh->lines.stream, err);
    }
    return NULL;
}

static bool is_tar(const struct stream *stream)
{
    return stream_held(stream) > TAR_MAGIC_AT + sizeof "ustar" &&
           memcmp(stream->at + TAR_MAGIC_AT, "ustar", 5) == 0 && stream->at[TAR_MAGIC_AT - 1] == 0;
}

const struct trace_format *trace_detect_text(struct parser *parser, bool *empty, struct error *err)
{
    struct stream *stream = parser->lines.stream;
    if (is_tar(stream)) {
        error_set(err, ERROR_INPUT, "this is a tar archive: unpack it first");
        return NULL;
    }
    for (;;) {
        struct parser fresh = *parser;
        struct stream view;
        struct layout layout;
        struct lines after;
        fresh.detecting = true;
        if (!lines_sample(&parser->lines, &fresh.lines, &view, err) ||
            !measure(&layout, &fresh.lines, &after, err))
            return NULL;
        if (layout.lines > 0)
            return choose(&fresh, &layout, err);
        *empty = stream_held(&view) == 0;
        if (*empty)
            return &pages_format;
        /* Only comments and blank lines so far. */
        stream->at = view.end;
        parser->lines.number = after.number;
    }
}
