/* What each column of a trace's first rows is like: the evidence for and against a reading. */
#ifndef TRACE_PROFILE_H
#define TRACE_PROFILE_H

#include "trace/survey.h"

enum { PROFILE_COLUMNS = 32, PROFILE_BUCKETS = 2048 };

/*
 * Counts of cells. A cell is read as hexadecimal for its value, which keeps the order of decimal
 * numbers too, and nearly their size.
 */
struct column_profile {
    size_t cells, numbers;
    size_t prefixed, lettered, padded; /* has "0x"; or else a letter; or else a zero in front */
    size_t flags;                      /* is 0 or 1 */
    size_t powers_of_2;                /* read as decimal */
    size_t operations;                 /* is a word of an `op` column, which may be a number */
    size_t writes;                     /* is one that writes */
    size_t letters, write_letters;     /* is R, W, read or write; is W or write */
    size_t echoes;                     /* is such a word, and agrees with din's label */
    size_t rises, falls;               /* is above, or below, the cell over it */
    size_t distinct;                   /* at least this many values differ */
    uint64_t bits, square_bits;        /* sums of the length of each value, and of its square */
    uint64_t last, largest;
    uint64_t any_decimal; /* the bits that are set in any cell, read as decimal */
    uint64_t seen[PROFILE_BUCKETS / 64];
};

struct profile {
    size_t rows;
    size_t width;                 /* the cells in the first row */
    size_t narrowest;             /* of the rows but the last, which may be short */
    bool regular;                 /* every row is of that width, but for a shorter last one */
    size_t falls;                 /* along the rows, taken as one list */
    size_t labels[5];             /* rows that start with 0 to 4 */
    struct radix_vote place_vote; /* of a table's column of places */
    struct column_profile columns[PROFILE_COLUMNS];
    size_t last_width;
    uint64_t last;
};

/* Of the rows ahead, which stay unread: their cells if the format is a table, else their words. */
bool profile_rows(struct parser *parser, struct profile *profile, struct error *err);

/* The columns that are profiled, and in every row. */
size_t profile_width(const struct profile *profile);

double column_bits(const struct column_profile *column);

/* Whether the column never falls, over enough rows that chance is unlikely. */
bool column_is_steady(const struct profile *profile, const struct column_profile *column);

/* Four columns, of which the last counts requests and the second does not. */
bool profile_is_like_arc(const struct profile *profile);

/* A guess at the options for this table, such as "--columns -,address,op --base 16"; or "". */
const char *profile_guess(const struct profile *profile, char *out, size_t size);

#endif
