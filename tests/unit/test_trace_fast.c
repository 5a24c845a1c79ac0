/* The fast paths give what printf wrote, and what the slow path gives. */
#include "tests/unit/trace_rig.h"

#include "base/rng.h"
#include "trace/digits.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* How to print a record: a template in which P is the place, O the operation, and N a number. */
struct style {
    const char *format, *template;
    const char *operations; /* one that reads, one that writes */
    bool hex, addresses, pids, split;
    const char *columns;
    unsigned base;
};

static const struct style styles[] = {
    {"pages", "P", .operations = ""},
    {"addresses", "P", "", .addresses = true},
    {"addresses", "0xP", "", .hex = true, .addresses = true},
    {"addr-rw", "P O", "RW", .hex = true, .addresses = true},
    {"addr-rw", "O 0xP", "rw", .hex = true, .addresses = true},
    {"lackey", " O P,N", "LM", .hex = true, .addresses = true},
    {"lackey", " O P,N", "LS", .hex = true, .addresses = true, .split = true},
    {"lackey", "O  P,N", "IS", .hex = true, .addresses = true},
    {"lackey", "O P", "IM", .hex = true, .addresses = true},
    {"din", "O P", "21", .hex = true, .addresses = true},
    {"din", "O P N", "01", .hex = true, .addresses = true},
    {"pin", "0x7fN: O 0xP", "RW", .hex = true, .addresses = true},
    {"ls", "O 0xP N", "ls", .hex = true, .addresses = true},
    {"ls-pid", "O 0xP N", "ls", .hex = true, .addresses = true, .pids = true},
    {"pid-page", "N P", "", .pids = true},
    {"addr-rw", "O P", "RW", .addresses = true, .base = 10},
    {NULL, "P", "", .columns = "page"},
    {NULL, "a/b,P,O", "01", .addresses = true, .columns = "-,address,op", .base = 10},
    {NULL, "  N \t0xP  O", "rw", true, true, true, .columns = "pid,address,op"},
    {NULL, "O; P; N;", "LS", true, true, .split = true, .columns = "op,address,size,-", .base = 16},
    {NULL, "P,O", "01", .columns = "page,op"},
    {NULL, "O\t0xP", "LS", true, true, .columns = "op,address"},
    {NULL, "N P", "", .pids = true, .columns = "pid,page"},
    {NULL, "N,0xP,O", "RW", true, true, true, .columns = "pid,address,op"},
    {NULL, "N O P N", "rw", true, true, true, .columns = "pid,op,address,-", .base = 16},
    {NULL, "N P N", "", .columns = "-,page,-"},
    {NULL, "N;O;P", "01", .columns = "-,op,page"},
    {NULL, "P|O|N", "RW", .addresses = true, .columns = "address,op,size", .base = 10},
    {NULL, "O N P", "RW", .pids = true, .columns = "op,pid,page"},
    {NULL, "P\tN\ty x", "", .pids = true, .columns = "page=1,pid=2"},
};

enum { SHIFT = 6 };

struct written {
    char *bytes;
    size_t size;
    uint64_t hash;
};

static void print_record(FILE *out, const struct style *style, uint64_t place, bool write,
                         uint64_t number)
{
    for (const char *c = style->template; *c; c++) {
        if (*c == 'P')
            fprintf(out, !style->hex ? "%" PRIu64 : place & 1 ? "%" PRIx64 : "%" PRIX64, place);
        else if (*c == 'N')
            fprintf(out, "%" PRIu64, number);
        else
            fputc(*c == 'O' ? style->operations[write] : *c, out);
    }
}

static struct written write_trace(const struct style *style, size_t lines, const char *newline,
                                  struct rng *rng)
{
    struct written written = {0};
    FILE *out = open_memstream(&written.bytes, &written.size);
    uint64_t number = 1;
    for (size_t i = 0; i < lines; i++) {
        uint64_t place = rng_next(rng) >> (rng_below(rng, 50) ? 11 + rng_below(rng, 53) : 0);
        bool write = style->operations[0] && rng_below(rng, 2);
        if (rng_below(rng, 20) == 0)
            number = 1 + rng_below(rng, 16);
        print_record(out, style, place, write, number);
        fputs(newline, out);
        unsigned shift = style->addresses ? SHIFT : 0;
        uint64_t last = (style->split ? place + number - 1 : place) >> shift;
        for (uint64_t page = place >> shift; page <= last; page++)
            written.hash = reading_hash(written.hash, style->pids ? number : 0, page, write);
    }
    fclose(out);
    return written;
}

static struct reading read_as(const struct style *style, const char *bytes, size_t size,
                              bool threaded)
{
    return read_bytes(bytes, size,
                      (struct trace_options){.format = style->format,
                                             .columns = style->columns,
                                             .base = style->base,
                                             .page_size = style->addresses ? 1 << SHIFT : 0,
                                             .split = style->split,
                                             .threaded = threaded});
}

static void long_traces_are_read_exactly(void **state)
{
    (void)state;
    struct rng rng = {1};
    for (size_t i = 0; i < 2 * COUNT_OF(styles); i++) {
        const struct style *style = &styles[i / 2];
        bool threaded = i % 2;
        struct written written =
            write_trace(style, threaded ? 45000 : 5000, threaded ? "\n" : "\r\n", &rng);
        struct reading reading = read_as(style, written.bytes, written.size, threaded);
        assert_string_equal(reading.err.text, "");
        assert_int_equal(reading.hash, written.hash);
        free(written.bytes);
    }
}

/* A blank before each line end fits no shape, so only the slow path reads the copy. */
static void expect_both_ways_agree(const struct style *style, const struct written *written)
{
    char padded[4096];
    size_t size = 0;
    for (size_t i = 0; i < written->size; i++) {
        if (written->bytes[i] == '\n' && (i == 0 || written->bytes[i - 1] != '\r'))
            padded[size++] = ' ';
        if (written->bytes[i] == '\r')
            padded[size++] = ' ';
        padded[size++] = written->bytes[i];
    }
    struct reading fast = read_as(style, written->bytes, written->size, false);
    struct reading slow = read_as(style, padded, size, false);
    assert_int_equal(fast.ok, slow.ok);
    assert_int_equal(fast.hash, slow.hash);
    assert_memory_equal(fast.err.text, slow.err.text, sizeof "t: line 12:" - 1);
}

static void damaged_lines_are_read_alike(void **state)
{
    (void)state;
    static const char strays[] = " \t\r\n,;\":#x0/9@AFG`afgRWSMIl\x10\x80\xb1";
    struct rng rng = {2};
    for (size_t i = 0; i < 300 * COUNT_OF(styles); i++) {
        const struct style *style = &styles[i % COUNT_OF(styles)];
        struct written written = write_trace(style, 16, i % 4 ? "\n" : "\r\n", &rng);
        written.bytes[rng_below(&rng, written.size)] = strays[rng_below(&rng, sizeof strays)];
        expect_both_ways_agree(style, &written);
        free(written.bytes);
    }
}

static void expect_conversions(const char *text, unsigned radix)
{
    numeral numerals[NUMERALS_AT_ONCE + 1];
    for (size_t i = 0; i < COUNT_OF(numerals); i++)
        assert_true(numeral_load(text, text + NUMERAL_DIGITS, &numerals[i]));
    bool valid = strspn(text, radix == 10 ? "0123456789" : "0123456789abcdefABCDEF") == 16;
    uint64_t best[COUNT_OF(numerals)];
    uint64_t portable[COUNT_OF(numerals)];
    size_t count = valid ? COUNT_OF(numerals) : 0;
    assert_int_equal(numerals_convert(numerals, COUNT_OF(numerals), radix, 1, best), count);
    assert_int_equal(numerals_convert_portably(numerals, COUNT_OF(numerals), radix, 1, portable),
                     count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(best[i], strtoull(text, NULL, (int)radix) >> 1);
        assert_int_equal(portable[i], best[i]);
    }
}

static void every_byte_in_every_place(void **state)
{
    (void)state;
    for (unsigned i = 0; i < NUMERAL_DIGITS * 256; i++) {
        char text[] = "9876543210987659";
        text[i / 256] = (char)i;
        expect_conversions(text, 10);
        expect_conversions(text, 16);
        uint64_t newlines = i % 256 == '\n' ? 1U << i / 256 : 0;
        assert_int_equal(find_bytes(text, '\n'), newlines);
        assert_int_equal(find_bytes_portably(text, '\n'), newlines);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_traces_are_read_exactly),
        cmocka_unit_test(damaged_lines_are_read_alike),
        cmocka_unit_test(every_byte_in_every_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
