/* Numbers and tables as an exercise prints them: 9EF, 0b1010, "3 5 1 -", "0:3 7:5". */
#ifndef CLIENT_NUMBERS_H
#define CLIENT_NUMBERS_H

#include "client/command.h"

enum { LONGEST_WORD = 128, MOST_FIELDS = 9 };

/*
 * Copies the next piece of `*text` that has none of the `marks`, and moves past it. False at the
 * end. A no-break space counts as a blank. A piece that is too long ends in "...", so no number.
 */
bool next_piece(const char **text, const char *marks, char *piece, size_t size);

/* In `radix` 2, 10 or 16, unless 0x, 0b or a final h says otherwise. Decimal may be a size: 4K. */
bool read_number(const char *word, unsigned radix, uint64_t *value, struct error *err);

/*
 * Finds a word of `text` that is all hexadecimal digits, with a letter among them and no prefix.
 * If `certain`, it must not also be decimal, as 1E3 and 2B (two bytes) are.
 */
bool find_bare_hex(const char *text, bool certain, char word[LONGEST_WORD]);

struct entry {
    uint64_t key, value;
    bool present; /* false for `-`, `absent` and the like, which have no value */
};

/* A table typed as its values in order, "3 5 -", or as KEY:VALUE pairs, "0:3 7:5". */
struct entries {
    struct entry *entries; /* the caller frees it, after a failure too */
    size_t count, capacity;
    bool keyed;
};

/* Reads the first `length` bytes of `text`. A key may not be repeated. */
bool read_entries(const char *text, size_t length, unsigned radix, struct entries *table,
                  struct error *err);

/* NULL if the table does not list the key. */
const struct entry *entries_find(const struct entries *table, uint64_t key);

/* How an address is cut: "10/10/12" is two indexes of 10 bits, and an offset of 12. */
struct fields {
    unsigned bits[MOST_FIELDS]; /* top first; the last is the offset */
    size_t count;               /* 0 when not given */
    unsigned total;
};

/*
 * Reads --levels and --page-size, either of which may be absent, and checks that they agree.
 * `*page_size` is any number of bytes, or 0 if neither gives it.
 */
bool read_page_layout(const struct client *client, struct fields *fields, uint64_t *page_size,
                      struct error *err);

static inline bool is_power_of_two(uint64_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* The bits that it takes to write a value; 0 for 0. */
static inline unsigned bits_of(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

static inline uint64_t low_bits(uint64_t value, unsigned bits)
{
    return bits < 64 ? value & ((UINT64_C(1) << bits) - 1) : value;
}

/* The bits of the fields after field `index`. */
static inline unsigned bits_below(const struct fields *fields, size_t index)
{
    unsigned bits = 0;
    while (++index < fields->count)
        bits += fields->bits[index];
    return bits;
}

static inline uint64_t field_of(const struct fields *fields, size_t index, uint64_t address)
{
    return low_bits(address >> bits_below(fields, index), fields->bits[index]);
}

#endif
