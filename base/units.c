#include "base/units.h"

#include "base/ascii.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_UNIT = 16, MOST_EXPONENT = 300 };

/* digits * 10^exponent, and the word after it in lower case. */
struct number {
    __uint128_t digits;
    int exponent;
    bool lone_comma, lone_point; /* as in 1,500 and 1.500: read here as a decimal mark */
    char unit[LONGEST_UNIT];
};

struct unit {
    const char *name; /* NULL ends a list */
    uint64_t factor;
};

/* The length of the blank that starts the text: word processors type no-break spaces. */
static size_t blank_length(const char *text)
{
    if (*text == ' ' || *text == '\t')
        return 1;
    if (strncmp(text, "\u00a0", 2) == 0)
        return 2;
    return strncmp(text, "\u202f", 3) == 0 ? 3 : 0;
}

static const char *skip_blanks(const char *text)
{
    while (blank_length(text))
        text += blank_length(text);
    return text;
}

/* Copies the last word of a text in lower case. False if it is too long or not the last. */
static bool read_word(const char *text, char word[LONGEST_UNIT])
{
    size_t length = 0;
    for (text = skip_blanks(text); *text && !blank_length(text); text++) {
        if (length + 1 == LONGEST_UNIT)
            return false;
        word[length++] = to_lower(*text);
    }
    word[length] = '\0';
    return *skip_blanks(text) == '\0';
}

static size_t digit_run(const char *text)
{
    return strspn(text, "0123456789");
}

/* Digits past the 36th only raise the exponent. No whole number of 64 bits has so many. */
static const char *read_digits(const char *at, bool fraction, struct number *number)
{
    const __uint128_t full = (__uint128_t)1000000000000000000ULL * 1000000000000000000ULL;
    for (; is_digit(*at); at++) {
        bool fits = number->digits < full;
        if (fits)
            number->digits = number->digits * 10 + (unsigned)(*at - '0');
        if (fits && fraction && number->exponent > -MOST_EXPONENT)
            number->exponent--;
        else if (!fits && !fraction && number->exponent < MOST_EXPONENT)
            number->exponent++;
    }
    return at;
}

/* Reads the groups of three that follow a first group of one to three digits. */
static const char *read_groups(const char *at, struct number *number)
{
    size_t width = *at && strchr(",._'", *at) ? 1 : blank_length(at);
    if (width == 0 || digit_run(at + width) != 3)
        return at;
    char next = at[width + 3];
    if ((*at == ',' && next != ',' && next != '.') || (*at == '.' && next != ',' && next != '.')) {
        number->lone_comma = *at == ',';
        number->lone_point = *at == '.';
        return at;
    }
    const char *mark = at;
    while (strncmp(at, mark, width) == 0 && digit_run(at + width) == 3)
        at = read_digits(at + width, false, number);
    return at;
}

static const char *read_exponent(const char *at, struct number *number)
{
    if (to_lower(*at) != 'e')
        return at;
    const char *digits = at + 1 + (at[1] == '-' || at[1] == '+');
    size_t length = digit_run(digits);
    if (length == 0 || length > 3)
        return at;
    number->exponent += (int)strtol(at + 1, NULL, 10);
    return digits + length;
}

static const char *read_hex(const char *at, struct number *number)
{
    for (; digit_value(*at) < 16; at++)
        if (number->digits <= UINT64_MAX)
            number->digits = number->digits * 16 + digit_value(*at);
    return at;
}

static const char *read_decimal(const char *at, struct number *number)
{
    size_t whole = digit_run(at);
    bool may_group = whole >= 1 && whole <= 3 && *at != '0';
    at = read_digits(at, false, number);
    if (may_group)
        at = read_groups(at, number);
    if ((*at == '.' || *at == ',') && is_digit(at[1]))
        at = read_digits(at + 1, true, number);
    return read_exponent(at, number);
}

/* `what` is the thing expected, with an example. */
static bool read_number(const char *text, const char *what, struct number *number,
                        struct error *err)
{
    *number = (struct number){0};
    const char *at = skip_blanks(text);
    if (*at == '\0')
        return error_input(err, "no value; expected %s", what);
    if (*at == '-' && (is_digit(at[1]) || at[1] == '.'))
        return error_input(err, "'%.64s' is negative", text);
    at += *at == '+';
    if (at[0] == '0' && to_lower(at[1]) == 'x' && read_hex(at + 2, &(struct number){0}) > at + 2)
        at = read_hex(at + 2, number);
    else if (is_digit(*at) || ((*at == '.' || *at == ',') && is_digit(at[1])))
        at = read_decimal(at, number);
    else
        at = NULL;
    if (!at || !read_word(at, number->unit))
        return error_input(err, "'%.64s' is not %s", text, what);
    return true;
}

static bool refuse_mark(const char *text, const char *mark, struct error *err)
{
    return error_input(err,
                       "'%.64s' is ambiguous: the %s could mark thousands or a fraction; write "
                       "thousands with no mark, and fractions with a point",
                       text, mark);
}

/* Scales a number by its unit, with no rounding. `least` names the smallest unit, for errors. */
static bool scale(const char *text, struct number number, uint64_t factor, const char *least,
                  uint64_t *value, struct error *err)
{
    for (; number.exponent < 0 && number.digits % 10 == 0; number.exponent++)
        number.digits /= 10;
    __uint128_t result = 0;
    bool overflow = __builtin_mul_overflow(number.digits, factor, &result);
    for (; !overflow && number.exponent < 0; number.exponent++) {
        if (result % 10 != 0)
            return error_input(err, "'%.64s' is not a whole number%s", text, least);
        result /= 10;
    }
    for (; !overflow && number.exponent > 0; number.exponent--)
        overflow = __builtin_mul_overflow(result, 10U, &result);
    if (overflow || result > UINT64_MAX)
        return error_input(err, "'%.64s' is too large", text);
    *value = (uint64_t)result;
    return true;
}

static bool parse_whole(const char *text, const char *what, const struct unit *units,
                        const char *least, uint64_t *value, struct error *err)
{
    struct number number;
    if (!read_number(text, what, &number, err))
        return false;
    while (units->name && strcmp(units->name, number.unit) != 0)
        units++;
    if (!units->name && number.digits == 0 && !*number.unit)
        return scale(text, number, 1, least, value, err);
    if (!units->name)
        return error_input(err, "'%.64s' %s; expected %s", text,
                           *number.unit ? "has an unknown unit" : "has no unit", what);
    if (number.lone_comma && units->factor > 1)
        return refuse_mark(text, "comma", err);
    if (number.lone_point && units->factor == 1 && number.exponent < 0)
        return refuse_mark(text, "point", err);
    /* A count of the smallest unit has no fraction, so its comma marks thousands. */
    if (number.lone_comma)
        number.exponent += 3;
    return scale(text, number, units->factor, least, value, err);
}

bool parse_count(const char *text, uint64_t *value, struct error *err)
{
    static const struct unit units[] = {
        {"", 1}, {"k", 1000}, {"m", 1000000}, {"g", 1000000000}, {NULL, 0}};
    return parse_whole(text, "a whole number", units, "", value, err);
}

bool parse_pages(const char *text, uint64_t *value, struct error *err)
{
    static const struct unit units[] = {{"", 1},         {"pages", 1},    {"frames", 1},
                                        {"k", 1U << 10}, {"m", 1U << 20}, {"g", 1U << 30},
                                        {NULL, 0}};
    return parse_whole(text, "a whole number, not bytes", units, "", value, err);
}

/* As in 4K, 4KB, 4KiB, and Kubernetes' 4Ki. */
#define SIZE_UNITS(letter, shift)                                                                  \
    {letter, 1ULL << (shift)}, {letter "b", 1ULL << (shift)}, {letter "i", 1ULL << (shift)},       \
    {                                                                                              \
        letter "ib", 1ULL << (shift)                                                               \
    }

bool parse_size(const char *text, uint64_t *value, struct error *err)
{
    static const struct unit units[] = {{"", 1},
                                        {"b", 1},
                                        {"bytes", 1},
                                        SIZE_UNITS("k", 10),
                                        SIZE_UNITS("m", 20),
                                        SIZE_UNITS("g", 30),
                                        SIZE_UNITS("t", 40),
                                        SIZE_UNITS("p", 50),
                                        SIZE_UNITS("e", 60),
                                        {NULL, 0}};
    return parse_whole(text, "a size such as 4096, 4K or 2 MiB", units, " of bytes", value, err);
}

bool parse_page_size(const char *text, uint64_t *value, struct error *err)
{
    if (!parse_size(text, value, err))
        return false;
    if (*value < 16 || *value > 1U << 30 || (*value & (*value - 1)) != 0)
        return error_input(err, "'%.64s' is not a power of two from 16 bytes to 1G", text);
    return true;
}

bool parse_time(const char *text, uint64_t *value, struct error *err)
{
    static const struct unit units[] = {{"ns", 1},
                                        {"us", 1000},
                                        {"\u00b5s", 1000},
                                        {"\u03bcs", 1000},
                                        {"\u039cs", 1000},
                                        {"ms", 1000000},
                                        {"s", 1000000000},
                                        {"sec", 1000000000},
                                        {"min", 60000000000},
                                        {"h", 3600000000000},
                                        {NULL, 0}};
    return parse_whole(text, "a time in ns, us, ms, s, min or h, such as 10ms", units,
                       " of nanoseconds", value, err);
}

static bool to_real(const char *text, struct number number, double *value, struct error *err)
{
    if (number.lone_comma)
        return refuse_mark(text, "comma", err);
    for (; number.digits > UINT64_MAX; number.exponent++)
        number.digits /= 10;
    if (number.digits != 0 && abs(number.exponent) > MOST_EXPONENT - 20)
        return error_input(err, "'%.64s' is too %s", text, number.exponent > 0 ? "large" : "small");
    /* With no decimal mark in it, strtod reads this alike in every locale. */
    char plain[48];
    snprintf(plain, sizeof plain, "%" PRIu64 "e%d", (uint64_t)number.digits, number.exponent);
    *value = strtod(plain, NULL);
    return true;
}

bool parse_real(const char *text, double *value, struct error *err)
{
    struct number number;
    if (!read_number(text, "a number", &number, err))
        return false;
    if (*number.unit)
        return error_input(err, "'%.64s' is not a number", text);
    return to_real(text, number, value, err);
}

bool parse_share(const char *text, double *value, struct error *err)
{
    static const char what[] = "a share from 0 to 1, such as 0.25 or 25%";
    struct number number;
    if (!read_number(text, what, &number, err))
        return false;
    bool percent = strcmp(number.unit, "%") == 0;
    if (percent)
        number.exponent -= 2;
    number.lone_comma = false; /* no share reaches a thousand */
    if (!to_real(text, number, value, err))
        return false;
    if (*value > 1 || (*number.unit && !percent))
        return error_input(err, "'%.64s' is not %s", text, what);
    return true;
}

bool parse_flag(const char *text, bool *value, struct error *err)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    char word[LONGEST_UNIT];
    if (read_word(text, word))
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (strcmp(word, words[i]) == 0) {
                *value = i % 2 == 1;
                return true;
            }
    return error_input(err, "'%.64s' is neither yes nor no", text);
}
