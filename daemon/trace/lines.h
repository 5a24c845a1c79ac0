/* The slow path through a text trace: lines, their words, and the numbers in those. */
#ifndef TRACE_LINES_H
#define TRACE_LINES_H

#include "base/ascii.h"
#include "trace/stream.h"

enum { LINE_LIMIT = 16384, QUOTED_BYTES = 80 };
#define LINE_TOO_LONG "the line is longer than the limit of 16384 bytes"

struct word {
    const char *text; /* not NUL-terminated */
    size_t length;
    bool after_comma; /* or semicolon: more than blanks stood before it */
};

struct line {
    const char *start, *end; /* without the line ending */
    const char *at;          /* what has not been parsed */
    /* What is wrong with it: "'CULPRIT' PROBLEM", or the problem alone if there is no culprit. */
    const char *problem;
    struct word culprit;
    bool goes_on; /* the problem is that the record is not over: see lines_extend */
};

struct lines {
    struct stream *stream;
    struct line line;
    uint64_t number;  /* of `line` */
    uint64_t joined;  /* the further lines that `line` holds */
    bool crlf;        /* ended `line` */
    bool in_pieces;   /* a line past the limit is handed out in pieces, cut between words */
    bool unfinished;  /* `line` is a piece, and more of it follows */
    bool must_finish; /* a last line with no line ending means that the file was cut off */
};

/* Moves to the next line. At the end, `line.start` is NULL. */
bool lines_next(struct lines *lines, struct error *err);

/* Joins the next line to one that goes on, to be parsed anew. With none, that is the error. */
bool lines_extend(struct lines *lines, struct error *err);

/* Makes the current line, which is whole, the next one too. */
void lines_put_back(struct lines *lines);

/* Makes `sample` read the whole lines in the next STREAM_SMALL bytes, without using them up. */
bool lines_sample(struct lines *lines, struct lines *sample, struct stream *view,
                  struct error *err);

/* Sets the error from the current line's problem, with its number and text. Gives false. */
bool lines_complain(const struct lines *lines, struct error *err);

/* The start of some text, as a C string for a message. Gives `out`. */
const char *quote_text(char *out, size_t size, const char *text, size_t length);

/* Notes the problem, a static text. `culprit` may be NULL. Gives false. */
static inline bool line_refuse(struct line *line, const struct word *culprit, const char *problem)
{
    line->problem = problem;
    line->culprit = culprit ? *culprit : (struct word){0};
    return false;
}

/*
 * Takes the next word; false when only a comment is left, or nothing. Blanks, commas, semicolons,
 * quotes and brackets part words.
 */
bool line_word(struct line *line, struct word *word);

/* Takes all the words. Stores the first `room`, and gives the count of all. */
size_t line_words(struct line *line, struct word *words, size_t room);

/* Whether the line holds this text. */
bool line_has(const struct line *line, const char *text);

/* The length of the blank at `at`, or 0. No-break spaces and stray byte-order marks are blanks. */
size_t blank_length(const char *at, const char *end);

bool starts_comment(const char *at, const char *end);

/* Whether the word, in any letter case, is among the lower-case `choices`, parted by spaces. */
bool word_among(const struct word *word, const char *choices);

bool word_has_0x(const struct word *word);

/* A number in `radix`, 10 or 16, or in hexadecimal after "0x". Refuses the line if it is not. */
bool word_number(struct line *line, const struct word *word, unsigned radix, uint64_t *value);

#endif
