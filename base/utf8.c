#include "base/utf8.h"

#include <assert.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

size_t utf8_decode(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        *code = bytes[0];
        return 1;
    }
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
        return 0;
    size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t value = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3fU);
    }
    if (value < least[length] || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
        return 0;
    *code = value;
    return length;
}

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x202a && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

char *utf8_printable(char *out, size_t size, const char *text)
{
    assert(size > 0);
    size_t used = 0;
    while (*text) {
        uint32_t code = 0;
        size_t length = utf8_decode(text, &code);
        bool plain = length > 0 && !is_control(code);
        if (used + (plain ? length : 4) >= size)
            break;
        if (plain) {
            while (length-- > 0)
                out[used++] = *text++;
        } else {
            snprintf(out + used, 5, "\\x%02x", (unsigned char)*text++);
            used += 4;
        }
    }
    out[used] = '\0';
    return out;
}
