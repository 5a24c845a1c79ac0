/* The log of Valgrind's lackey: "I  0401ab70,3", " S 1fff000528,8", or with no size. */
#include "trace/scan.h"

/*
 * Most of Valgrind's own lines start "==PID==", "--PID--" or "**PID**", where a time may precede
 * the pid. Those about a failure may start with the name of the part that failed.
 */
static bool is_message(const struct word *word)
{
    return (word->length >= 3 && strchr("=-*", word->text[0]) && word->text[0] != '\0' &&
            word->text[1] == word->text[0] && is_digit(word->text[2])) ||
           word_among(word, "vex vex: valgrind:");
}

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word words[3];
    size_t count = line_words(line, words, COUNT_OF(words));
    /* Lackey has crashed, and the rest is its report: for `record` to explain, else an error. */
    if (count > 0 && word_among(&words[0], "lackey:")) {
        if (!parser->messages)
            return line_refuse(line, NULL, "lackey crashed here, so the log is not whole");
        parser->recorded.ended = true;
    }
    if (count == 0 || is_message(&words[0]) || (parser->messages && parser->recorded.ended)) {
        if (parser->messages)
            fprintf(parser->messages, "%.*s\n", (int)(line->end - line->start), line->start);
        return true;
    }
    if (count < 2 || count > 3)
        return line_refuse(line, NULL, "expected I, L, S or M, then ADDRESS,SIZE");
    if (!word_among(&words[0], "i l s m"))
        return line_refuse(line, &words[0], "is not I, L, S or M");
    /* Only the comma tells "S 1fff78,1" from the ls formats' "s 1fff78 1". */
    if (parser->detecting && count == 3 && (words[1].after_comma || !words[2].after_comma))
        return line_refuse(line, NULL, "expected a comma before the size, and only there");
    access->found = true;
    access->write = word_among(&words[0], "s m");
    return word_number(line, &words[1], 16, &access->place) &&
           (count == 2 || word_number(line, &words[2], 10, &access->size));
}

/* The usual starts of a line, by the sum of their first two bytes; the fourth byte is `write`. */
static const char openings[256][4] = {
    [0] = "?", /* so that no line matches an empty entry */
    ['I' + ' '] = "I  \0",
    [' ' + 'L'] = " L \0",
    [' ' + 'S'] = " S \1",
    [' ' + 'M'] = " M \1",
};

/* As lackey writes it. */
static ALWAYS_INLINE bool shape(const char *start, const char *end, struct usual_line *line)
{
    const char *opening = openings[(uint8_t)(start[0] + start[1])];
    line->write = (uint8_t)opening[3];
    if (UNLIKELY((load_le32(start) ^ load_le32(opening)) << 8 != 0))
        return false;
    line->size = (uint8_t)(end[-1] - '0');
    if (LIKELY(end[-2] == ','))
        return line->size <= 9 && numeral_load(start + 3, end - 2, &line->place);
    line->size = (uint8_t)(line->size + 10 * (end[-2] - '0'));
    return end[-3] == ',' && is_digit(end[-2]) && is_digit(end[-1]) &&
           numeral_load(start + 3, end - 3, &line->place);
}

/* As some courses trim it: "S fff000000". */
static ALWAYS_INLINE bool trimmed_shape(const char *start, const char *end, struct usual_line *line)
{
    line->write = (start[0] == 'S') | (start[0] == 'M');
    return (line->write | (start[0] == 'I') | (start[0] == 'L')) && start[1] == ' ' &&
           numeral_load(start + 2, end, &line->place);
}

static void scan(struct parser *parser, struct batch *batch)
{
    const char *next = parser->lines.stream->at;
    if (next[2] != ' ')
        scan_lines(parser, batch, trimmed_shape, 16, SCAN_PLAIN);
    else if (parser->split)
        scan_lines(parser, batch, shape, 16, SCAN_SIZES);
    else
        scan_lines(parser, batch, shape, 16, SCAN_PLAIN);
}

const struct trace_format lackey_format = {.name = "lackey",
                                           .shape = "I|L|S|M ADDRESS,SIZE",
                                           .addresses = true,
                                           .parse = parse,
                                           .scan = scan};
