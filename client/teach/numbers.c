#include "client/teach/numbers.h"

#include "base/array.h"
#include "base/ascii.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n"
#define HEX_DIGITS "0123456789abcdefABCDEF"

/* The length of the mark that starts `text`, or 0. */
static size_t mark_at(const char *text, const char *marks)
{
    if (strchr(marks, ' ') && strncmp(text, "\u00a0", 2) == 0)
        return 2;
    return *text && (strchr(marks, *text) || (strchr(marks, ' ') && strchr(BLANKS, *text)));
}

bool next_piece(const char **text, const char *marks, char *piece, size_t size)
{
    while (mark_at(*text, marks))
        *text += mark_at(*text, marks);
    const char *start = *text;
    while (**text && !mark_at(*text, marks))
        ++*text;
    size_t length = (size_t)(*text - start);
    snprintf(piece, size, "%.*s%s", (int)(length < size ? length : size - 4), start,
             length < size ? "" : "...");
    return length > 0;
}

static bool read_digits(const char *word, const char *digits, size_t length, unsigned radix,
                        uint64_t *value, struct error *err)
{
    bool any = false;
    *value = 0;
    for (size_t i = 0; i < length; i++) {
        if (digits[i] == '_' || (radix == 2 && digits[i] == ' '))
            continue;
        any = digit_value(digits[i]) < radix;
        if (!any)
            break;
        if (*value > UINT64_MAX / radix)
            return error_input(err, "'%.80s' has more than 64 bits", word);
        *value = *value * radix + digit_value(digits[i]);
    }
    return any || error_input(err, "'%.80s' is not a %s number", word,
                              radix == 2 ? "binary" : "hexadecimal");
}

bool read_number(const char *word, unsigned radix, uint64_t *value, struct error *err)
{
    size_t length = strlen(word);
    if (strncasecmp(word, "0x", 2) == 0 && radix != 10)
        return read_digits(word, word + 2, length - 2, 16, value, err);
    if (strncasecmp(word, "0b", 2) == 0 && radix != 16 && length > 2)
        return read_digits(word, word + 2, length - 2, 2, value, err);
    if (length > 1 && to_lower(word[length - 1]) == 'h' && strspn(word, HEX_DIGITS) == length - 1)
        return read_digits(word, word, length - 1, 16, value, err);
    if (radix == 10 && !strpbrk(word, "0123456789"))
        return error_input(err, "'%.80s' is not a number", word);
    return radix == 10 ? parse_size(word, value, err)
                       : read_digits(word, word, length, radix, value, err);
}

bool find_bare_hex(const char *text, bool certain, char word[LONGEST_WORD])
{
    struct error ignored;
    uint64_t value;
    while (next_piece(&text, " ,;:=<>()[]{}", word, LONGEST_WORD)) {
        if (word[strspn(word, HEX_DIGITS)] || !word[strspn(word, "0123456789")])
            continue;
        bool binary = strncasecmp(word, "0b", 2) == 0 && !word[2 + strspn(word + 2, "01")];
        if (!binary && !(certain && parse_size(word, &value, &ignored)))
            return true;
    }
    return false;
}

static bool means_absent(const char *word)
{
    static const char *const words[] = {"-", "--",     "\u2013",  "\u2014", "x",
                                        "i", "absent", "invalid", "disk",   "none"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(word, words[i]) == 0)
            return true;
    return false;
}

/* Rewrites "(0, 3) (1 -> 5) 2 = 7" as "0:3 1:5 2:7", but for extra blanks, in place. */
static void join_pairs(char *text)
{
    char *out = text;
    bool bracketed = false;
    for (const char *at = text; *at; at++) {
        bool arrow = at[0] == '-' && at[1] == '>';
        bracketed = *at == '(' || (bracketed && *at != ')');
        if (!arrow && *at != ':' && *at != '=' && !(bracketed && *at == ',')) {
            *out++ = *at;
            continue;
        }
        while (out > text && out[-1] == ' ')
            out--;
        at += arrow;
        at += strspn(at + 1, " ");
        *out++ = ':';
    }
    *out = '\0';
}

static bool add_entry(struct entries *table, char *word, unsigned radix, struct error *err)
{
    char *colon = strchr(word, ':');
    struct entry entry = {.key = table->count};
    if (table->count > 0 && table->keyed != (colon != NULL))
        return error_input(err,
                           "'%s' is unlike the entries before it: give all as pairs, as in "
                           "0:3, or none",
                           word);
    table->keyed = colon != NULL;
    if (colon)
        *colon = '\0';
    const char *value = colon ? colon + 1 : word;
    entry.present = !means_absent(value);
    if ((colon && !read_number(word, radix, &entry.key, err)) ||
        (entry.present && !read_number(value, radix, &entry.value, err)))
        return false;
    if (colon && entries_find(table, entry.key))
        return error_input(err, "%s is listed twice", word);
    if (!ARRAY_RESERVE(table->entries, table->capacity, table->count + 1))
        return error_memory(err);
    table->entries[table->count++] = entry;
    return true;
}

bool read_entries(const char *text, size_t length, unsigned radix, struct entries *table,
                  struct error *err)
{
    char word[LONGEST_WORD];
    char *copy = strndup(text, length);
    if (!copy)
        return error_memory(err);
    join_pairs(copy);
    bool ok = true;
    for (const char *at = copy; ok && next_piece(&at, " ,;()[]{}", word, sizeof word);)
        ok = add_entry(table, word, radix, err);
    free(copy);
    return ok && (table->count > 0 || error_input(err, "there is no entry"));
}

const struct entry *entries_find(const struct entries *table, uint64_t key)
{
    if (!table->keyed)
        return key < table->count ? &table->entries[key] : NULL;
    for (size_t i = 0; i < table->count; i++)
        if (table->entries[i].key == key)
            return &table->entries[i];
    return NULL;
}

static bool read_fields(const char *text, struct fields *fields, struct error *err)
{
    for (const char *at = text;; at++) {
        char *end = NULL;
        unsigned long bits = strtoul(at, &end, 10);
        if (bits < 1 || bits > 63 || fields->count == MOST_FIELDS ||
            (*end && !strchr("/,+", *end)) || (!*end && fields->count == 0))
            return error_input(err, "--levels: '%s' is not 2 to 9 widths in bits, as in 10/10/12",
                               text);
        fields->total += fields->bits[fields->count++] = (unsigned)bits;
        if (!*(at = end))
            break;
    }
    return fields->total <= 64 ||
           error_input(err, "--levels: %s makes %u bits; an address has 64", text, fields->total);
}

bool read_page_layout(const struct client *client, struct fields *fields, uint64_t *page_size,
                      struct error *err)
{
    const char *levels = option_text(client, "levels");
    *page_size = 0;
    if ((levels && !read_fields(levels, fields, err)) ||
        !option_parsed(client, "page-size", parse_size, page_size, err))
        return false;
    if (*page_size == 0 && option_given(client, "page-size"))
        return error_input(err, "--page-size: a page has at least 1 byte");
    if (!levels)
        return true;
    unsigned bits = fields->bits[fields->count - 1];
    if (*page_size && !is_power_of_two(*page_size))
        return error_input(err,
                           "--levels cuts an address into bits, so the page size must be a "
                           "power of two, and %" PRIu64 " is not",
                           *page_size);
    if (*page_size && *page_size != UINT64_C(1) << bits)
        return error_input(err, "--levels ends in an offset of %u bits, but pages of %s need %u",
                           bits, format_size(*page_size).text, bits_of(*page_size - 1));
    *page_size = UINT64_C(1) << bits;
    return true;
}
