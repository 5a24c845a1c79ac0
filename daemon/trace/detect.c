/*
 * Detection. Every text format is tried on the first lines. Rows of bare numbers fit several, so
 * their layout rules some out. What is left must be one format that fits every line. That it fits
 * is not yet proof: doubt.c then weighs the reading.
 */
#include "trace/doubt.h"
#include "trace/profile.h"

#include <bsd/string.h>
#include <inttypes.h>
#include <stdio.h>

#define ELF_MAGIC "\177ELF"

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
    size_t escapes;     /* the first word is 3 or 4, which are rare labels in din */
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
        layout->escapes += count == 0 && word_among(&word, "3 4");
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
    struct access access;
    do {
        access = (struct access){0};
        if (!format->parse(parser, line, &access))
            return false;
    } while (access.more || (format->list && line->at < line->end));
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
    if (!format->parse || (fresh->base && !format->radix))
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

static void rule_out_by_layout(const struct layout *layout, unsigned base, struct trial *trials)
{
    size_t *pages = &trial_of(trials, &pages_format)->misfits;
    size_t *addresses = &trial_of(trials, &addresses_format)->misfits;
    size_t *din = &trial_of(trials, &din_format)->misfits;
    size_t *pid_page = &trial_of(trials, &pid_page_format)->misfits;
    size_t half = layout->lines / 2;

    /* A header settles it, and so do the columns of a published table. */
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        if (trace_formats[i]->undetected ||
            (trial_of(trials, &csv_format)->misfits != SIZE_MAX && trace_formats[i] != &csv_format))
            trials[i].misfits = SIZE_MAX;
        if (trace_formats[i]->table.columns && trials[i].misfits == 0)
            *din = *pages = *addresses = SIZE_MAX;
    }
    if (layout->escapes > 0 && (*pid_page <= half || *pages == 0 ||
                                (layout->escapes > 1 && layout->escapes * 20 > layout->lines)))
        *din = SIZE_MAX;

    /* Bare decimal numbers are pages, and hexadecimal ones addresses. A mixture is either. */
    if (!base && layout->words_with_0x == 0 && radix_vote_result(&layout->vote) == 10)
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

static void refuse_ambiguous(const struct trial *trials, const struct layout *layout,
                             struct error *err)
{
    const struct line *first = &layout->first.line;
    char text[QUOTED_BYTES];
    char choices[512] = "";
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        size_t used = strlen(choices);
        if (trials[i].misfits == 0)
            snprintf(choices + used, sizeof choices - used, "%s--format %s (%s)",
                     used ? " or " : "", trace_formats[i]->name, trace_formats[i]->shape);
    }
    error_set(err, ERROR_INPUT,
              "the trace can be read in more than one way, as line %" PRIu64 " is \"%s\"; say %s",
              layout->first.number,
              quote_text(text, sizeof text, first->start, (size_t)(first->end - first->start)),
              choices);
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

/* Whether the name is like "cc1.din" or "cc1.din.gz". */
static bool has_suffix(const char *name, const char *suffix)
{
    const char *slash = strrchr(name, '/');
    const char *found = suffix ? strstr(slash ? slash : name, suffix) : NULL;
    return found && (found[strlen(suffix)] == '\0' || found[strlen(suffix)] == '.');
}

static bool is_like_arc(struct parser *fresh)
{
    struct profile profile;
    struct error unused;
    return profile_rows(fresh, &profile, &unused) && profile_is_like_arc(&profile);
}

static bool decide(struct detection *detection, const struct trace_format *format,
                   const struct layout *layout)
{
    detection->format = format;
    if (format == &csv_format)
        strlcpy(detection->reason, "a header names its columns", sizeof detection->reason);
    else
        snprintf(detection->reason, sizeof detection->reason,
                 "%s%zu line%s %s, and no other format is as likely",
                 layout->lines > 1 ? "its first " : "its ", layout->lines,
                 layout->lines > 1 ? "s are" : " is", format->shape);
    return true;
}

static bool choose(struct parser *fresh, const struct layout *layout, const char *name,
                   struct detection *detection, struct error *err)
{
    struct trial trials[TRACE_FORMATS];
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        const struct trace_format *format = trace_formats[i];
        try_format(format, fresh, &trials[i]);
        if (trials[i].misfits == 0 && has_suffix(name, format->suffix) &&
            (format != &arc_format || is_like_arc(fresh))) {
            detection->format = format;
            detection->by_name = true;
            snprintf(detection->reason, sizeof detection->reason,
                     "its name has %s, and its first lines are %s", format->suffix, format->shape);
            return true;
        }
    }
    rule_out_by_layout(layout, fresh->base, trials);
    size_t best = 0;
    size_t fitting = 0;
    for (size_t i = 0; i < TRACE_FORMATS; i++) {
        fitting += trials[i].misfits == 0;
        if (fits_better(&trials[i], &trials[best]))
            best = i;
    }
    if (fitting == 1)
        return decide(detection, trace_formats[best], layout);
    bool damaged = trials[best].misfits * 8 < layout->lines;
    if (fitting > 1)
        refuse_ambiguous(trials, layout, err);
    else if (trials[best].misfits < layout->lines ||
             is_broken_list(trace_formats[best], &trials[best]))
        refuse_misfit(trace_formats[best], &trials[best].first_misfit, layout, err);
    else
        refuse_unknown(layout, fresh->lines.stream, err);
    if (fitting > 1 || !damaged || trials[best].first_misfit.number == layout->first.number)
        doubt_add_guess(fresh, err);
    return false;
}

static bool is_tar(const struct stream *stream)
{
    return stream_held(stream) > TAR_MAGIC_AT + sizeof "ustar" &&
           memcmp(stream->at + TAR_MAGIC_AT, "ustar", 5) == 0 && stream->at[TAR_MAGIC_AT - 1] == 0;
}

bool trace_detect_text(struct parser *parser, const char *name, struct detection *detection,
                       struct error *err)
{
    struct stream *stream = parser->lines.stream;
    if (!stream_fill(stream, STREAM_SMALL, err))
        return false;
    if (is_tar(stream))
        return error_input(err, "this is a tar archive: unpack it first");
    if (stream_held(stream) >= strlen(ELF_MAGIC) &&
        !memcmp(stream->at, ELF_MAGIC, strlen(ELF_MAGIC)))
        return error_input(err, "this is a program, not a trace");
    for (;;) {
        struct parser fresh;
        struct stream view;
        struct layout layout;
        struct lines after;
        if (!parser_sample(parser, &fresh, &view, err) ||
            !measure(&layout, &fresh.lines, &after, err))
            return false;
        fresh.detecting = true;
        if (layout.lines > 0)
            return choose(&fresh, &layout, name, detection, err);
        if (stream_held(&view) == 0) {
            *detection =
                (struct detection){&pages_format, .empty = true, .reason = "it has no records"};
            return true;
        }
        /* Only comments and blank lines so far. */
        stream->at = view.end;
        parser->lines.number = after.number;
    }
}
