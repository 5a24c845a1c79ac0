#include "trace/lines.h"

#include <string.h>

#define NOT_DECIMAL "is not a whole decimal number of 0 or more"
#define TOO_LARGE "does not fit in 64 bits"

enum mark { PART_OF_WORD, BLANK, COMMA, WRAPPER, MAY_BE_BLANK, MAY_BE_COMMENT };

static const uint8_t marks[256] = {
    [' '] = BLANK,         ['\t'] = BLANK,        ['\f'] = BLANK,         [0x1a] = BLANK,
    [','] = COMMA,         [';'] = COMMA,         ['"'] = WRAPPER,        ['\''] = WRAPPER,
    ['['] = WRAPPER,       [']'] = WRAPPER,       ['('] = WRAPPER,        [')'] = WRAPPER,
    ['{'] = WRAPPER,       ['}'] = WRAPPER,       ['#'] = MAY_BE_COMMENT, ['/'] = MAY_BE_COMMENT,
    [0xa0] = MAY_BE_BLANK, [0xc2] = MAY_BE_BLANK, [0xef] = MAY_BE_BLANK,
};

static enum mark mark_at(const char *at)
{
    return (enum mark)marks[(unsigned char)*at];
}

size_t blank_length(const char *at, const char *end)
{
    if (mark_at(at) != MAY_BE_BLANK)
        return mark_at(at) == BLANK;
    if (end - at >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        return 3;
    if (end - at >= 2 && memcmp(at, "\xc2\xa0", 2) == 0)
        return 2;
    /* Latin-1's no-break space, unless it is the tail of a UTF-8 character. */
    return (unsigned char)at[0] == 0xa0 && (unsigned char)at[-1] < 0x80;
}

/* What a spreadsheet leaves in place of a value. As a comment it would drop a record unseen. */
static bool is_error_cell(const char *at, const char *end)
{
    struct word word = {.text = at, .length = 1};
    size_t most = min_u64((size_t)(end - at), sizeof "#div/0!");
    while (word.length < most &&
           (mark_at(at + word.length) == PART_OF_WORD || at[word.length] == '/'))
        word.length++;
    return word_among(&word, "#n/a #div/0! #value! #ref! #num! #name? #null!");
}

bool starts_comment(const char *at, const char *end)
{
    return (at[0] == '#' && !is_error_cell(at, end)) ||
           (at[0] == '/' && at + 1 < end && at[1] == '/');
}

/* The length of what parts words at `at`, or 0 within a word. A comment runs to the end. */
static inline size_t gap_length(const char *at, const char *end)
{
    switch (mark_at(at)) {
    case PART_OF_WORD:
        return 0;
    case MAY_BE_BLANK:
        return blank_length(at, end);
    case MAY_BE_COMMENT:
        return starts_comment(at, end) ? (size_t)(end - at) : 0;
    default:
        return 1;
    }
}

bool line_word(struct line *line, struct word *word)
{
    const char *at = line->at;
    bool comma = false;
    for (size_t gap = 0; at < line->end && (gap = gap_length(at, line->end)) > 0; at += gap)
        comma |= mark_at(at) == COMMA;
    const char *start = at;
    while (at < line->end && gap_length(at, line->end) == 0)
        at++;
    line->at = at;
    *word = (struct word){start, (size_t)(at - start), comma};
    return at > start;
}

size_t line_words(struct line *line, struct word *words, size_t room)
{
    size_t count = 0;
    for (struct word word; line_word(line, &word); count++)
        if (count < room)
            words[count] = word;
    return count;
}

bool line_has(const struct line *line, const char *text)
{
    return memmem(line->start, (size_t)(line->end - line->start), text, strlen(text)) != NULL;
}

bool word_among(const struct word *word, const char *choices)
{
    while (*choices) {
        size_t i = 0;
        while (i < word->length && choices[i] > ' ' && choices[i] == to_lower(word->text[i]))
            i++;
        if (i == word->length && choices[i] <= ' ')
            return true;
        while (choices[i] > ' ')
            i++;
        choices += i + (choices[i] == ' ');
    }
    return false;
}

bool word_has_0x(const struct word *word)
{
    return word->length > 2 && word->text[0] == '0' && to_lower(word->text[1]) == 'x';
}

static bool add_digit(uint64_t *value, unsigned radix, char digit)
{
    return !__builtin_mul_overflow(*value, radix, value) &&
           !__builtin_add_overflow(*value, digit_value(digit), value);
}

static const char *skip_digits(const char *at, const char *end)
{
    while (at < end && is_digit(*at))
        at++;
    return at;
}

/*
 * Spreadsheets and NumPy write 70 as "70.0", "70,00" or "7.000e+01". Given the digits before `at`,
 * this finishes the value, or gives the problem. "70.000" may be seventy thousand.
 */
static const char *finish_real(const char *at, const char *end, uint64_t *value)
{
    const char *fraction = at + (*at == '.' || *at == ',');
    const char *mark = skip_digits(fraction, end);
    size_t places = (size_t)(mark - fraction);
    size_t exponent = 0;
    if (end - mark == 4 && to_lower(mark[0]) == 'e' && mark[1] == '+' &&
        skip_digits(mark + 2, end) == end)
        exponent = digit_value(mark[2]) * 10 + digit_value(mark[3]);
    else if (mark != end || places == 0)
        return NOT_DECIMAL;
    else if (places == 3)
        return "may be a fraction, or have its thousands grouped: write the digits alone";
    if (exponent > places)
        return "may have been rounded: write all its digits";
    for (size_t i = 0; i < places; i++) {
        if (i < exponent && !add_digit(value, 10, fraction[i]))
            return TOO_LARGE;
        if (i >= exponent && fraction[i] != '0')
            return NOT_DECIMAL;
    }
    return NULL;
}

bool word_number(struct line *line, const struct word *word, unsigned radix, uint64_t *value)
{
    bool marked = word_has_0x(word);
    const char *const start = word->text + (marked ? 2 : 0);
    const char *const end = word->text + word->length;
    const char *at = start;
    if (marked)
        radix = 16;
    for (*value = 0; at < end && digit_value(*at) < radix; at++)
        if (!add_digit(value, radix, *at))
            return line_refuse(line, word, TOO_LARGE);
    if (at == end && at > start)
        return true;
    const char *problem = radix == 16   ? "is not a hexadecimal number"
                          : at == start ? NOT_DECIMAL
                                        : finish_real(at, end, value);
    return !problem || line_refuse(line, word, problem);
}
