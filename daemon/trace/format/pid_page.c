/* A pid and a page, both decimal: "3 491334". */
#include "trace/scan.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word words[2];
    size_t count = line_words(line, words, COUNT_OF(words));
    if (count == 0)
        return true;
    if (count != 2 || (parser->detecting && (word_has_0x(&words[0]) || word_has_0x(&words[1]))))
        return line_refuse(line, NULL, "expected a decimal pid and page");
    access->found = true;
    return word_number(line, &words[0], 10, &access->pid) &&
           word_number(line, &words[1], 10, &access->place);
}

static ALWAYS_INLINE bool shape(const char *start, const char *end, struct usual_line *line)
{
    const char *space = scan_find(start, ' ');
    return *space == ' ' && numeral_load(start, space, &line->pid) &&
           numeral_load(space + 1, end, &line->place);
}

static void scan(struct parser *parser, struct batch *batch)
{
    scan_lines(parser, batch, shape, 10, SCAN_PIDS);
}

const struct trace_format pid_page_format = {
    .name = "pid-page", .shape = "PID PAGE", .pids = true, .parse = parse, .scan = scan};
