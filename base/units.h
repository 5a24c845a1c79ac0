/*
 * Numbers as people type and read them, whatever the host's locale.
 *
 * The parsers ignore letter case and blanks around the number and its unit. They take a decimal
 * point or comma, an exponent (1e6), and digits grouped in threes (1,000,000 or 1_000 or 1 000).
 * Where a comma could be either, as in 1,500ms, they refuse. An error quotes the text and gives
 * the cause; the caller adds the place.
 */
#ifndef BASE_UNITS_H
#define BASE_UNITS_H

#include "base/error.h"
#include <stddef.h>

typedef bool number_parser(const char *text, uint64_t *value, struct error *err);

/* A whole number, also in 0x hex. K, M and G are powers of 1,000. */
bool parse_count(const char *text, uint64_t *value, struct error *err);
/* A count of pages, frames or entries: K, M and G are powers of 1,024. */
bool parse_pages(const char *text, uint64_t *value, struct error *err);
/* Bytes or an address, also in 0x hex. K, KB and KiB are all 1,024; so on up to E. */
bool parse_size(const char *text, uint64_t *value, struct error *err);
/* A size that is a power of two from 16 bytes to 1 GiB. */
bool parse_page_size(const char *text, uint64_t *value, struct error *err);
/* Nanoseconds, from a number with ns, us, µs, ms, s, min or h. Only 0 needs no unit. */
bool parse_time(const char *text, uint64_t *value, struct error *err);

/* A finite number, not negative. */
bool parse_real(const char *text, double *value, struct error *err);
/* From 0 to 1: 0.25, 0,25 or 25%. */
bool parse_share(const char *text, double *value, struct error *err);
/* yes, true, on or 1; no, false, off or 0. */
bool parse_flag(const char *text, bool *value, struct error *err);

struct number_list {
    uint64_t *values; /* the caller frees it, after success only */
    size_t count;
};

/*
 * Up to `most` values, in the order given. Commas separate items; an item is a value, a range
 * (1..16 or 1-16), a range with a step (10..100:10) or with a factor (1..1024:x2).
 */
bool parse_list(const char *text, number_parser *parse, size_t most, struct number_list *list,
                struct error *err);

/* The formatters return their text by value: printf("%s", format_time(ns).text). */
struct unit_text {
    char text[40];
};

/* For people. Times and sizes are rounded to three digits. */
struct unit_text format_count(uint64_t count);             /* 171,186 */
struct unit_text format_time(uint64_t ns);                 /* 8.2 µs */
struct unit_text format_size(uint64_t bytes);              /* 1.5 MiB */
struct unit_text format_share(double share);               /* 86.4%; "-" for NaN */
struct unit_text format_fixed(double value, int decimals); /* 3.14; "-" for NaN */

/* Text that parses back to the very same value. */
struct unit_text format_time_exact(uint64_t ns);    /* 8200ns */
struct unit_text format_size_exact(uint64_t bytes); /* 1536K */
struct unit_text format_real(double value);         /* 0.3 */

#endif
