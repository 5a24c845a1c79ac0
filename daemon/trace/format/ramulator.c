/*
 * Ramulator's CPU traces: a count of other instructions, the decimal address of a read, and perhaps
 * that of a write-back which the read caused. Its memory traces, "0x12345680 R", are read too.
 */
#include "trace/format.h"

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    bool read_is_done = line->at > line->start;
    struct word words[3];
    uint64_t instructions;
    line->at = line->start;
    size_t count = line_words(line, words, COUNT_OF(words));
    if (count == 0)
        return true;
    if (count < 2 || count > 3)
        return line_refuse(line, NULL, "expected a count, an address and perhaps a second one");
    access->found = true;
    if (count == 2 && word_among(&words[1], "r w")) {
        access->write = word_among(&words[1], "w");
        return word_number(line, &words[0], 16, &access->place);
    }
    access->write = read_is_done;
    access->more = count == 3 && !read_is_done;
    return word_number(line, &words[0], 10, &instructions) &&
           word_number(line, &words[1 + read_is_done], parser->radix, &access->place);
}

const struct trace_format ramulator_format = {
    .name = "ramulator",
    .shape = "INSTRUCTIONS READ [WRITE]",
    .addresses = true,
    .radix = 10,
    .undetected = true,
    .parse = parse,
};
