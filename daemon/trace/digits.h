/*
 * The steps of the fast paths, many bytes at a time. Each has a portable form, and some a faster
 * one for x86-64. They load bytes around those in question, which a stream's margins allow.
 */
#ifndef TRACE_DIGITS_H
#define TRACE_DIGITS_H

#include "base/compiler.h"
#include <stdbool.h>
#include <string.h>
#ifdef __x86_64__
#include <emmintrin.h>
#endif

enum { NUMERAL_DIGITS = 16, NUMERALS_AT_ONCE = 4 };

/* The bytes of a number, each XORed with '0', after as many zeros as make 16. */
typedef uint8_t numeral __attribute__((vector_size(NUMERAL_DIGITS)));

/* GCC does not always make one load of libbsd's le32dec. */
static ALWAYS_INLINE uint32_t load_le32(const void *bytes)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? value : __builtin_bswap32(value);
}

static ALWAYS_INLINE uint64_t load_le64(const void *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? value : __builtin_bswap64(value);
}

static ALWAYS_INLINE uint64_t find_bytes_portably(const char *at, char wanted)
{
    const uint64_t ones = 0x0101010101010101;
    uint64_t mask = 0;
    for (unsigned i = 0; i < NUMERAL_DIGITS; i += 8) {
        uint64_t diff = load_le64(at + i) ^ (ones * (unsigned char)wanted);
        uint64_t zero = ~(((diff & ones * 0x7f) + ones * 0x7f) | diff) >> 7 & ones;
        mask |= (zero * 0x0102040810204080 >> 56) << i;
    }
    return mask;
}

/* A bit for each of the 16 bytes at `at`, lowest first, set where the byte is `wanted`. */
static ALWAYS_INLINE uint64_t find_bytes(const char *at, char wanted)
{
#ifdef __x86_64__
    __m128i bytes = _mm_loadu_si128((const void *)at);
    return (uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)));
#else
    return find_bytes_portably(at, wanted);
#endif
}

/* A bit for each byte, lowest first, of the result of comparing vectors. */
static ALWAYS_INLINE uint64_t mask_of(numeral truths)
{
#ifdef __x86_64__
    return (uint32_t)_mm_movemask_epi8((__m128i)truths);
#else
    return find_bytes_portably((const char *)&truths, (char)0xff);
#endif
}

/* False unless [start, end) is 1 to 16 bytes. Which they are is checked on conversion. */
static ALWAYS_INLINE bool numeral_load(const char *start, const char *end, numeral *digits)
{
    static const uint64_t last_bytes[] = {0, 0, UINT64_MAX, UINT64_MAX};
    size_t length = (size_t)(end - start);
    if (UNLIKELY(length - 1 >= NUMERAL_DIGITS))
        return false;
    numeral text;
    numeral keep;
    memcpy(&text, end - NUMERAL_DIGITS, sizeof text);
    memcpy(&keep, (const char *)last_bytes + length, sizeof keep);
    *digits = (text ^ '0') & keep;
    return true;
}

static ALWAYS_INLINE bool numeral_is_valid(numeral digits, unsigned radix)
{
    numeral wrong = (numeral)(digits > 9);
    if (radix == 16)
        wrong &= (numeral)((numeral)((digits | ' ') - ('A' ^ '0')) > 5);
    uint64_t halves[2];
    memcpy(halves, &wrong, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

/*
 * Converts numerals in `radix`, 10 or 16, and shifts each value right. Stops at one that is not
 * valid, and gives the count before it. May write to all `count` values.
 */
size_t numerals_convert(const numeral *numerals, size_t count, unsigned radix, unsigned shift,
                        uint64_t *values);
size_t numerals_convert_portably(const numeral *numerals, size_t count, unsigned radix,
                                 unsigned shift, uint64_t *values);

#endif
