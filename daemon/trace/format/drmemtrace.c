/*
 * The text of DynamoRIO's `view` tool. What comes before the kind differs between versions:
 *
 *     47446   37770:   2765543 read   8 byte(s) @ 0x00007fdf64e2adc8 by PC 0x0000000000404a7e
 *
 * The number before the kind is a thread's, and all threads share one address space.
 */
#include "trace/format.h"

#include <string.h>

enum { MOST_WORDS = 10 };

/* Markers, headings and totals. */
static bool is_commentary(const struct line *line)
{
    static const char *const marks[] = {"<marker",  "<thread",           "<entry",
                                        "record#",  "Output format:",    "View tool results:",
                                        ": total ", "------------------"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (line_has(line, marks[i]))
            return true;
    return false;
}

/* The bytes of a long instruction go on in a line of their own, after the thread. */
static bool is_continuation(struct line line)
{
    const char *colon = memchr(line.start, ':', (size_t)(line.end - line.start));
    struct word word;
    uint64_t byte;
    if (!colon)
        return false;
    line.at = colon + 1;
    for (line_word(&line, &word); line_word(&line, &word);)
        if (!word_number(&line, &word, 16, &byte))
            return false;
    return true;
}

/* As in "W1.T3". Those of "W0.T3" are of the first workload. */
static bool is_of_later_workload(const struct word *thread)
{
    return thread->length > 1 && thread->text[0] == 'W' && thread->text[1] != '0';
}

static bool parse(struct parser *parser, struct line *line, struct access *access)
{
    /* The brackets of "byte(s)" part it, so the words are: KIND SIZE byte s @ ADDRESS. */
    struct word words[MOST_WORDS];
    size_t count = 0;
    while (count < MOST_WORDS && (count < 6 || !word_among(&words[count - 2], "@")) &&
           line_word(line, &words[count]))
        count++;
    if (count < 6 || !word_among(&words[count - 2], "@") || !word_among(&words[count - 4], "byte"))
        return count == 0 || is_commentary(line) ||
               (parser->records > 0 && is_continuation(*line)) ||
               line_refuse(line, NULL, "expected KIND SIZE byte(s) @ ADDRESS, or a marker");
    const struct word *kind = &words[count - 6];
    if (count > 6 && is_of_later_workload(kind - 1))
        return line_refuse(line, kind - 1, "is of a second workload: view one at a time");
    parser->records++;
    access->write = word_among(kind, "write");
    access->found = access->write || word_among(kind, "read ifetch");
    if (word_among(kind, "iflush dflush") || (kind->length >= 4 && !memcmp(kind->text, "pref", 4)))
        access->remark = "prefetches and cache flushes are skipped, as they cause no page fault";
    else if (!access->found)
        return line_refuse(line, kind, "is not ifetch, read or write");
    return word_number(line, kind + 1, 10, &access->size) &&
           word_number(line, kind + 5, 16, &access->place);
}

const struct trace_format drmemtrace_format = {.name = "drmemtrace",
                                               .shape = "KIND SIZE byte(s) @ ADDRESS",
                                               .addresses = true,
                                               .parse = parse};
