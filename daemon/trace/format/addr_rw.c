/* A hexadecimal address and R or W, in either order: "0041f7a0 R", "W 41f7a0". */
#include "trace/scan.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    struct word words[2];
    size_t count = line_words(line, words, COUNT_OF(words));
    if (count == 0)
        return true;
    if (count != 2)
        return line_refuse(line, NULL, "expected an address and R or W");
    size_t operation = word_among(&words[0], "r w read write") ? 0 : 1;
    access->found = true;
    access->write = word_among(&words[operation], "w write");
    if (!word_number(line, &words[1 - operation], parser->radix, &access->place))
        return false;
    return access->write || word_among(&words[operation], "r read") ||
           line_refuse(line, &words[operation], "is not R or W");
}

/* A table, not a branch, as reads and writes come in no order. */
static ALWAYS_INLINE bool is_operation(char letter, struct usual_line *line)
{
    static const uint8_t write_plus_1[256] = {['R'] = 1, ['r'] = 1, ['W'] = 2, ['w'] = 2};
    line->write = (uint8_t)(write_plus_1[(unsigned char)letter] - 1);
    return line->write <= 1;
}

static ALWAYS_INLINE bool load_address(const char *start, const char *end, struct usual_line *line)
{
    if (UNLIKELY(SCAN_IS(start, "0x")))
        return numeral_load(start + 2, end, &line->place);
    return numeral_load(start, end, &line->place);
}

static ALWAYS_INLINE bool shape(const char *start, const char *end, struct usual_line *line)
{
    if (LIKELY(end[-2] == ' ' && is_operation(end[-1], line)))
        return load_address(start, end - 2, line);
    return start[1] == ' ' && is_operation(start[0], line) && load_address(start + 2, end, line);
}

static ALWAYS_INLINE bool decimal_shape(const char *start, const char *end, struct usual_line *line)
{
    return start[1] != 'x' && start[3] != 'x' && shape(start, end, line);
}

static void scan(struct parser *parser, struct batch *batch)
{
    if (parser->radix == 16)
        scan_lines(parser, batch, shape, 16, SCAN_PLAIN);
    else
        scan_lines(parser, batch, decimal_shape, 10, SCAN_PLAIN);
}

const struct trace_format addr_rw_format = {
    .name = "addr-rw",
    .shape = "ADDRESS R|W",
    .addresses = true,
    .radix = 16,
    .parse = parse,
    .scan = scan,
};
