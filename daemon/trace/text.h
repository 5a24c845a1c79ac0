/* Text as editors save it: any byte-order mark, UTF-8, -16 or -32, Latin-1, any line ending. */
#ifndef TRACE_TEXT_H
#define TRACE_TEXT_H

#include "base/error.h"
#include <iconv.h>
#include <stddef.h>

/*
 * A whole text as valid, NUL-terminated UTF-8 with "\n" line ends and no byte-order mark; the
 * caller frees it. A byte that is not UTF-8 is read as Latin-1. Bytes that are not text are an
 * error, whose message names the line but not the file.
 */
char *text_clean(const void *bytes, size_t size, struct error *err);

/* For readers that stream. */

struct text_encoding {
    size_t unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    size_t mark; /* bytes of byte-order mark to skip */
};

enum { TEXT_SNIFF_BYTES = 256, TEXT_LONGEST_CHARACTER = 4 };

/* Judges by the first TEXT_SNIFF_BYTES, or by all of a shorter text. */
struct text_encoding text_sniff(const void *bytes, size_t size);

/* Turns UTF-16 or UTF-32 into UTF-8. A zeroed one may be closed. */
struct text_converter {
    size_t unit; /* 0 until it is open */
    iconv_t iconv;
};

bool text_converter_open(struct text_converter *converter, const struct text_encoding *encoding,
                         struct error *err);
void text_converter_close(struct text_converter *converter);

/*
 * Converts as many whole characters as fit in `out`, moves `*in` past them, and gives the bytes
 * written. A code unit that is no character becomes U+FFFD.
 */
size_t text_convert(struct text_converter *converter, const char **in, const char *end, char *out,
                    size_t out_size);

/* Sets the error for bytes that text_convert leaves at the end of a text. Gives false. */
bool text_cut_off(const struct text_converter *converter, struct error *err);

#endif
