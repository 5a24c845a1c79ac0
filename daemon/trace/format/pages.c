/*
 * Page numbers or names, any number to a line: "7, 0, 1" or "A B C". A write is "2*", "2w", "2:W"
 * or "b(w)", and "|" is a clock tick. A line "*" is a mark, and is skipped.
 */
#include "trace/scan.h"
#include "trace/survey.h"

#include <string.h>

static bool is_letter(char c)
{
    return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '_' || (unsigned char)c >= 0x80;
}

/* Prose is made of names too, so only those like "A" and "P12" suggest a trace. */
static bool is_name(const struct word *word, bool typical)
{
    for (size_t i = 1; i < word->length; i++)
        if (!is_digit(word->text[i]) && (typical || !is_letter(word->text[i])))
            return false;
    if (typical && ((unsigned char)word->text[0] >= 0x80 || word->length > sizeof "P99999" - 1))
        return false;
    return is_letter(word->text[0]);
}

/* Slides and word processors bring quotes, dashes, arrows and wide commas that look like letters.
 */
static bool has_punctuation(const struct word *word)
{
    static const char *const starts[] = {"\xc2\xab", "\xc2\xbb",     "\xe2\x80",
                                         "\xe2\x86", "\xe2\x87",     "\xe2\x9f",
                                         "\xe3\x80", "\xef\xbc\x8c", "\xef\xbc\x9b"};
    const char *end = word->text + word->length;
    for (const char *at = word->text; at < end; at++)
        for (size_t i = 0; (unsigned char)*at >= 0x80 && i < COUNT_OF(starts); i++)
            if ((size_t)(end - at) >= strlen(starts[i]) &&
                memcmp(at, starts[i], strlen(starts[i])) == 0)
                return true;
    return false;
}

static bool is_mark(const struct line *line, const struct word *word)
{
    struct line whole = {.at = line->start, .end = line->end};
    return word->length == 1 && word->text[0] == '*' && line_words(&whole, NULL, 0) == 1;
}

static bool is_operation(char letter)
{
    return to_lower(letter) == 'r' || to_lower(letter) == 'w';
}

/* Takes any mark of a read or a write off the word, or off the line after it. True for a write. */
static bool take_operation(struct line *line, struct word *word)
{
    const char *end = word->text + word->length;
    if (line->end - end >= 3 && end[0] == '(' && is_operation(end[1]) && end[2] == ')') {
        line->at = end + 3;
        return to_lower(end[1]) == 'w';
    }
    bool lettered = is_operation(end[-1]);
    if (lettered && word->length > 2 && end[-2] == ':')
        word->length -= 2;
    else if (word->length > 1 && (end[-1] == '*' || (lettered && is_digit(word->text[0]))))
        word->length--;
    else
        return false;
    return to_lower(end[-1]) != 'r';
}

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word word;
    if (!line_word(line, &word) || is_mark(line, &word))
        return true;
    /* A tick needs no blanks around it. */
    const char *bar = memchr(word.text, '|', word.length);
    access->tick = bar == word.text;
    if (bar) {
        line->at = bar + access->tick;
        word.length = (size_t)(bar - word.text);
    }
    if (access->tick)
        return true;
    access->write = take_operation(line, &word);
    access->found = true;
    if (!parser->seen.numbers && is_name(&word, parser->detecting)) {
        parser->seen.names = true;
        access->name = word;
        return !has_punctuation(&word) ||
               line_refuse(line, &word,
                           "has typographic marks: part pages with plain spaces or commas");
    }
    if (parser->seen.names)
        return line_refuse(line, &word,
                           is_digit(word.text[0])
                               ? "is a number, but the pages before it are names"
                               : "does not look like the names of the pages before it");
    if (!word_number(line, &word, 10, &access->place))
        return false;
    parser->seen.numbers = true;
    return true;
}

static void scan(struct parser *parser, struct batch *batch)
{
    if (parser->seen.numbers)
        scan_lines(parser, batch, scan_bare_number, 10, SCAN_PLAIN);
}

const struct trace_format pages_format = {
    .name = "pages",
    .shape = "PAGE...",
    .list = true,
    .start = survey_list,
    .parse = parse,
    .scan = scan,
};
