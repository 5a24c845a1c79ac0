/*
 * Samples of data addresses, as Linux's perf prints them. `perf mem report -D` has fixed columns:
 *
 *     PID TID IP ADDRESS [PHYSICAL] [PAGE-SIZE] WEIGHT SOURCE SYMBOL
 *
 * `perf script` prints the fields that it is asked for, in this order:
 *
 *     COMMAND PID/TID [CPU] TIME: PERIOD EVENT: ADDRESS SYMBOL SOURCE ... IP SYMBOL
 *
 * Unless it is asked, it leaves out the ADDRESS of most events, and the IP then stands in its
 * place.
 */
#include "trace/format.h"

#include <string.h>

enum { MOST_WORDS = 32, SOURCE_IS_STORE = 4 };

static bool is_number(struct word word, unsigned radix)
{
    struct line unused;
    uint64_t value;
    return word_number(&unused, &word, radix, &value);
}

/* Gives whether the line is one of `perf mem report -D`. */
static bool take_dump(struct line line, struct access *access)
{
    struct word words[8];
    size_t count = min_u64(line_words(&line, words, COUNT_OF(words)), COUNT_OF(words));
    if (count < 7 || !word_has_0x(&words[2]) || !word_has_0x(&words[3]))
        return false;
    size_t source = 5;
    while (source < count && !word_has_0x(&words[source]))
        source++;
    /* A slip in perf's format puts "016" before the address of the first sample. */
    size_t slip = words[3].length > 5 && memcmp(words[3].text, "0x016", 5) == 0 ? 5 : 0;
    struct word address = {.text = words[3].text + slip, .length = words[3].length - slip};
    uint64_t bits;
    if (source == count || !word_number(&line, &words[source], 16, &bits) || !line_has(&line, ":"))
        return false;
    access->write = bits & SOURCE_IS_STORE;
    return word_number(&line, &words[0], 10, &access->pid) &&
           word_number(&line, &address, 16, &access->place);
}

/* Only blanks part these: the name of an event may hold commas. */
static size_t split_fields(const struct line *line, struct word *words)
{
    size_t count = 0;
    for (const char *at = line->start; at < line->end && count < MOST_WORDS; at++) {
        const char *start = at;
        while (at < line->end && *at != ' ' && *at != '\t')
            at++;
        if (at > start)
            words[count++] = (struct word){.text = start, .length = (size_t)(at - start)};
    }
    return count;
}

static bool ends_in_colon(const struct word *word)
{
    return word->text[word->length - 1] == ':';
}

/* The "700" of "700/701", or the whole word. */
static struct word before_slash(struct word word)
{
    const char *slash = memchr(word.text, '/', word.length);
    word.length = slash ? (size_t)(slash - word.text) : word.length;
    return word;
}

/* Where the fields of a line of `perf script` are; `count` for one that is absent. */
struct fields {
    struct word words[MOST_WORDS];
    size_t count, id, address;
    bool timed, labelled; /* it has a TIME:, and it has that or an EVENT: */
};

static void find_fields(struct fields *fields)
{
    const struct word *words = fields->words;
    size_t count = fields->count;
    size_t label = 0;
    while (label < count && !ends_in_colon(&words[label]))
        label++;
    fields->labelled = label < count;
    fields->timed = fields->labelled && is_digit(words[label].text[0]) &&
                    memchr(words[label].text, '.', words[label].length);
    /* A command may end in a number, so before a time the last number is the id. */
    fields->id = count;
    for (size_t i = 0; i < min_u64(label, count - 1); i++)
        if ((fields->id == count || fields->timed) && is_number(before_slash(words[i]), 10))
            fields->id = i;
    size_t last = fields->labelled ? label : fields->id;
    for (size_t i = label + 1; fields->timed && i < min_u64(count, label + 3); i++)
        if (ends_in_colon(&words[i]))
            last = i;
    fields->address = last == count ? 0 : last + 1;
    if (fields->address < count && words[fields->address].text[0] == '[')
        fields->address++;
}

/* A number with a symbol after it, and no second number, is the IP. */
static bool has_address(const struct parser *parser, const struct fields *fields)
{
    for (size_t i = fields->address + 1; i < fields->count; i++)
        if (fields->words[i].length >= 5 && is_number(fields->words[i], 16))
            return true;
    return fields->address + 1 == fields->count ||
           (parser->perf.call_chains && fields->address < fields->count);
}

static bool take_id(struct parser *parser, struct line *line, const struct fields *fields,
                    struct access *access)
{
    struct word pid = before_slash(fields->words[fields->id]);
    if (!word_number(line, &pid, 10, &access->pid))
        return false;
    if (!parser->perf.first_id)
        parser->perf.first_id = access->pid + 1;
    if (fields->labelled && pid.length == fields->words[fields->id].length &&
        parser->perf.first_id != access->pid + 1)
        access->remark = "each id is taken for a process, but perf prints those of threads unless "
                         "it is given -F +pid";
    return true;
}

static bool parse_script(struct parser *parser, struct line *line, struct access *access)
{
    struct fields fields;
    fields.count = split_fields(line, fields.words);
    find_fields(&fields);
    if (parser->detecting && (!fields.timed || fields.id == fields.count))
        return line_refuse(line, NULL, "expected a pid, a time and an address");
    if (!has_address(parser, &fields))
        return parser->detecting ||
               line_refuse(line, NULL,
                           "the sample has no data address: use `perf record -d`, then "
                           "`perf script -F +addr,+pid`");
    const struct word *address = &fields.words[fields.address];
    const struct line event = {.start = fields.address ? address[-1].text : address->text,
                               .end = address->text};
    access->write =
        line_has(&event, "store") || line_has(&event, "STORE") || line_has(line, "|OP STORE");
    return (fields.id == fields.count || take_id(parser, line, &fields, access)) &&
           word_number(line, address, 16, &access->place);
}

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct line rest = *line;
    struct word first;
    if (!line_word(&rest, &first) || (parser->perf.call_chains && line->start[0] == '\t'))
        return true;
    if (!take_dump(*line, access) && !parse_script(parser, line, access))
        return false;
    access->found = access->place != 0;
    if (!access->found)
        access->remark = "samples with address 0 are skipped, as perf did not learn their address";
    return true;
}

/* A call chain is printed below its sample, each line after a tab. */
static bool find_call_chains(struct parser *parser, struct error *err)
{
    struct lines sample;
    struct stream view;
    struct error met_again_later;
    if (!lines_sample(&parser->lines, &sample, &view, err))
        return false;
    bool after_sample = false;
    while (!parser->perf.call_chains && lines_next(&sample, &met_again_later) &&
           sample.line.start) {
        bool tabbed = sample.line.start < sample.line.end && sample.line.start[0] == '\t';
        parser->perf.call_chains = after_sample && tabbed;
        after_sample = !tabbed && line_has(&sample.line, ": ");
    }
    return true;
}

const struct trace_format perf_format = {
    .name = "perf",
    .shape = "the output of perf script or perf mem report -D",
    .addresses = true,
    .pids = true,
    .start = find_call_chains,
    .parse = parse,
};
