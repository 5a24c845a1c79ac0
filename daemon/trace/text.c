#include "trace/text.h"

#include "base/compiler.h"
#include "base/utf8.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, DOS_END_OF_FILE = 0x1a };

static uint32_t code_unit(const struct text_encoding *encoding, const unsigned char *bytes)
{
    uint32_t value = 0;
    for (size_t i = 0; i < encoding->unit; i++)
        value = value << 8 | bytes[encoding->big_endian ? i : encoding->unit - 1 - i];
    return value;
}

/* Whether, read in this encoding, the text has no NUL and is mostly ASCII. */
static bool reads_as_ascii(const struct text_encoding *encoding, const unsigned char *bytes,
                           size_t size)
{
    size_t units = min_u64(size, TEXT_SNIFF_BYTES) / encoding->unit;
    size_t ascii = 0;
    for (size_t i = 0; i < units; i++) {
        uint32_t code = code_unit(encoding, bytes + i * encoding->unit);
        if (code == 0)
            return false;
        ascii += code < 0x7f && code >= '\t';
    }
    return ascii * 3 > units;
}

struct text_encoding text_sniff(const void *bytes, size_t size)
{
    static const struct text_encoding wide[] = {
        {4, false, 0}, {4, true, 0}, {2, false, 0}, {2, true, 0}};
    if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        return (struct text_encoding){1, false, 3};
    for (size_t i = 0; i < COUNT_OF(wide); i++)
        if (size >= wide[i].unit && code_unit(&wide[i], bytes) == BYTE_ORDER_MARK)
            return (struct text_encoding){wide[i].unit, wide[i].big_endian, wide[i].unit};
    for (size_t i = 0; i < COUNT_OF(wide); i++)
        if (reads_as_ascii(&wide[i], bytes, size))
            return wide[i];
    return (struct text_encoding){1, false, 0};
}

bool text_converter_open(struct text_converter *converter, const struct text_encoding *encoding,
                         struct error *err)
{
    char name[32];
    snprintf(name, sizeof name, "UTF-%zu%s", encoding->unit * 8,
             encoding->big_endian ? "BE" : "LE");
    converter->iconv = iconv_open("UTF-8", name);
    if ((intptr_t)converter->iconv == -1)
        return error_failed(err, "cannot read %s text: %s", name, strerror(errno));
    converter->unit = encoding->unit;
    return true;
}

void text_converter_close(struct text_converter *converter)
{
    if (converter->unit)
        iconv_close(converter->iconv);
}

size_t text_convert(struct text_converter *converter, const char **in, const char *end, char *out,
                    size_t out_size)
{
    static const char replacement[3] = "\xef\xbf\xbd";
    size_t left = (size_t)(end - *in);
    size_t room = out_size;
    while (iconv(converter->iconv, (char **)in, &left, &out, &room) == (size_t)-1 &&
           errno == EILSEQ && room >= sizeof replacement) {
        memcpy(out, replacement, sizeof replacement);
        out += sizeof replacement;
        room -= sizeof replacement;
        *in += converter->unit;
        left -= converter->unit;
    }
    return out_size - room;
}

bool text_cut_off(const struct text_converter *converter, struct error *err)
{
    return error_input(err, "the UTF-%zu text is cut off inside a character", converter->unit * 8);
}

/*
 * Copies `size` bytes, which a NUL follows, into at most twice as many. Each byte is judged by
 * itself, since a file that two editors have saved may hold both UTF-8 and Latin-1.
 */
static bool tidy(char *out, const char *in, size_t size, struct error *err)
{
    const char *end = in + size;
    size_t line = 1;
    while (in < end) {
        uint32_t code = 0;
        size_t length = utf8_decode(in, &code);
        if (length == 0) {
            *out++ = (char)(0xc0 | (unsigned char)*in >> 6);
            *out++ = (char)(*in++ & 0xbf);
            continue;
        }
        const char *start = in;
        in += length;
        if (code == 0)
            return error_input(err, "line %zu has a NUL byte: this is not a text file", line);
        if ((code == '\r' && *in == '\n') || code == BYTE_ORDER_MARK ||
            (code == DOS_END_OF_FILE && in == end))
            continue;
        line += code == '\r' || code == '\n';
        memcpy(out, code == '\r' ? "\n" : start, length);
        out += length;
    }
    *out = '\0';
    return true;
}

/* Fills `narrow`, which has room for twice the size, with the text in units of one byte. */
static bool to_bytes(char *narrow, size_t *length, const char *bytes, size_t size,
                     struct error *err)
{
    struct text_encoding encoding = text_sniff(bytes, size);
    struct text_converter converter = {0};
    const char *in = bytes + encoding.mark;
    if (encoding.unit == 1) {
        *length = size - encoding.mark;
        memcpy(narrow, in, *length);
        return true;
    }
    if (!text_converter_open(&converter, &encoding, err))
        return false;
    *length = text_convert(&converter, &in, bytes + size, narrow, 2 * size);
    text_converter_close(&converter);
    return in == bytes + size || text_cut_off(&converter, err);
}

char *text_clean(const void *bytes, size_t size, struct error *err)
{
    size_t room = 2 * size + 1;
    char *narrow = calloc(room, 1);
    char *clean = narrow ? malloc(room) : NULL;
    size_t length = 0;
    bool ok = clean
                  ? to_bytes(narrow, &length, bytes, size, err) && tidy(clean, narrow, length, err)
                  : error_memory(err);
    free(narrow);
    if (ok)
        return clean;
    free(clean);
    return NULL;
}
