/* Byte addresses, any number to a line: "16916", "0x4214", or all hexadecimal with no "0x". */
#include "trace/scan.h"
#include "trace/survey.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word word;
    access->found = line_word(line, &word);
    return !access->found || word_number(line, &word, parser->radix, &access->place);
}

static ALWAYS_INLINE bool shape_0x(const char *start, const char *end, struct usual_line *line)
{
    return SCAN_IS(start, "0x") && numeral_load(start + 2, end, &line->place);
}

static void scan(struct parser *parser, struct batch *batch)
{
    if (SCAN_IS(parser->lines.stream->at, "0x"))
        scan_lines(parser, batch, shape_0x, 16, SCAN_PLAIN);
    else
        scan_lines(parser, batch, scan_bare_number, parser->radix, SCAN_PLAIN);
}

const struct trace_format addresses_format = {
    .name = "addresses",
    .shape = "ADDRESS...",
    .addresses = true,
    .list = true,
    .radix = 10,
    .start = survey_list,
    .parse = parse,
    .scan = scan,
};
