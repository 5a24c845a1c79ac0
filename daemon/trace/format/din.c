/*
 * Dinero's input: a label, a hexadecimal address, and anything more. The labels are 0 (read),
 * 1 (write), 2 (fetch), 3 (an access of unknown kind, which reads) and 4 (flush the cache).
 */
#include "trace/scan.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word words[2];
    size_t count = line_words(line, words, COUNT_OF(words));
    if (count == 0)
        return true;
    if (count < 2)
        return line_refuse(line, NULL, "expected a label (0, 1 or 2) and an address");
    if (!word_among(&words[0], "0 1 2 3 4"))
        return line_refuse(line, &words[0], "is not 0 (read), 1 (write), 2 (fetch), 3 or 4");
    access->found = words[0].text[0] != '4';
    access->write = words[0].text[0] == '1';
    if (!access->found)
        access->remark = "cache flushes (label 4) are skipped, as they evict no page";
    return word_number(line, &words[1], parser->radix, &access->place);
}

static ALWAYS_INLINE bool shape(const char *start, const char *end, struct usual_line *line)
{
    if (start[0] < '0' || start[0] > '2' || start[1] != ' ')
        return false;
    line->write = start[0] == '1';
    const char *space = scan_find(start + 2, ' ');
    if (space >= end)
        return numeral_load(start + 2, end, &line->place);
    return *space == ' ' && numeral_load(start + 2, space, &line->place) &&
           scan_is_hex(space + 1, end);
}

static void scan(struct parser *parser, struct batch *batch)
{
    scan_lines(parser, batch, shape, parser->radix, SCAN_PLAIN);
}

const struct trace_format din_format = {
    .name = "din",
    .shape = "0|1|2 ADDRESS",
    .addresses = true,
    .radix = 16,
    .suffix = ".din",
    .parse = parse,
    .scan = scan,
};
