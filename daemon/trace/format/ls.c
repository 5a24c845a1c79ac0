/* Loads and stores: "s 0x1fffff78 0". The third column is a pid in ls-pid; ls ignores it. */
#include "trace/scan.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word words[3];
    size_t count = line_words(line, words, COUNT_OF(words));
    if (count == 0)
        return true;
    if (count != 3 && (count != 2 || parser->pids || parser->detecting))
        return line_refuse(line, NULL, "expected l or s, an address and a number");
    if (!word_among(&words[0], "l s"))
        return line_refuse(line, &words[0], "is not l or s");
    if (parser->detecting && words[2].after_comma && !words[1].after_comma)
        return line_refuse(line, NULL, "expected a blank after the address, not a comma");
    access->found = true;
    access->write = word_among(&words[0], "s");
    return word_number(line, &words[1], parser->radix, &access->place) &&
           (count == 2 || word_number(line, &words[2], 10, &access->pid));
}

static ALWAYS_INLINE bool shape(const char *start, const char *end, struct usual_line *line)
{
    const char *space = scan_find(start + 4, ' ');
    line->write = start[0] == 's';
    return (line->write | (start[0] == 'l')) && SCAN_IS(start + 1, " 0x") && *space == ' ' &&
           numeral_load(start + 4, space, &line->place) && numeral_load(space + 1, end, &line->pid);
}

static ALWAYS_INLINE bool shape_without_pid(const char *start, const char *end,
                                            struct usual_line *line)
{
    return shape(start, end, line) && numeral_is_valid(line->pid, 10);
}

static void scan(struct parser *parser, struct batch *batch)
{
    if (parser->pids)
        scan_lines(parser, batch, shape, 16, SCAN_PIDS);
    else
        scan_lines(parser, batch, shape_without_pid, 16, SCAN_PLAIN);
}

const struct trace_format ls_pid_format = {
    .name = "ls-pid",
    .shape = "l|s ADDRESS PID",
    .addresses = true,
    .radix = 16,
    .pids = true,
    .parse = parse,
    .scan = scan,
};

const struct trace_format ls_format = {
    .name = "ls",
    .shape = "l|s ADDRESS IGNORED",
    .addresses = true,
    .radix = 16,
    .parse = parse,
    .scan = scan,
};
