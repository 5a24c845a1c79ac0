/* Text traces: every format, detection, files as people save them, errors and limits. */
#include "tests/unit/trace_rig.h"

#include "trace/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* clang-format off */
static const struct trace_case samples[] = {
    {"7\n0\n*\n1\n", "pages: 7 0 1", {0}},
    {"7, 0, 1\n2 0 3\n", "pages: 7 0 1 2 0 3", {0}},
    {"0x4214\n0xffff\n", "addresses: 4 15", {0}},
    {"0041f7a0\n13f5e2c0\n00401000\n", "addresses: 1055 81758 1025", {0}},
    {"16916\n255\n", "addresses: 66 0", {.format = "addresses", .page_size = 256}},
    {"0041f7a0 R\n00001000 W\n", "addr-rw: 1055 1w", {0}},
    {"W 41f7a0\nR 0x2000\n", "addr-rw: 1055w 2", {0}},
    {"==1== Lackey\n--1-- x\nI  0401ab70,3\n S 1fff000528,8\n M 00002000,16\n L 00003000,1\n",
     "lackey: 16410 33550336w 2w 3", {0}},
    {" L 00001000,4\n S 00002000,1\n", "lackey: 1 2w", {0}},
    {"S fff000000\nL 4000\n", "lackey: 16773120w 4", {0}},
    {"2 408ed4\n0 1000\n1 2000\n", "din: 1032 1 2w", {0}},
    {"2 400170 8fa40000\n1 7000 0\n", "din: 1024 7w ?no label is 0", {0}},
    {"0x7f85d3b852d3: W 0x7fffc7177908\n0x1: R (nil)\n#eof\n", "pin: 34359505271w 0", {0}},
    {"s 0x0 0\nl 0x0 1\nl 0x0 0\n", "ls-pid: 0/0w 1/0 0/0", {.format = "ls-pid"}},
    {"s 0x1000 4\nl 0x2000 1\n", "ls: 1w 2", {.format = "ls"}},
    {"3 491334\n45 79\n3 0\n", "pid-page: 3/491334 45/79 3/0", {0}},
    {"pid,address,op\n9,0x2000,W\n4,8191,read\n", "csv: 9/2w 4/1", {0}},
    {"page\n5\n6\n", "csv: 5 6", {0}},
};
/* clang-format on */

static void every_format(void **state)
{
    (void)state;
    expect_cases(samples, COUNT_OF(samples));
}

/* One way to save a file: text before it, and what stands for newlines and spaces. */
struct habit {
    const char *before, *newline, *space;
    bool swap_case, no_last_newline;
    size_t unit; /* bytes a character, if not 1 */
    bool big_endian;
};

static size_t put(char *out, size_t used, const char *text, const struct habit *habit)
{
    size_t unit = habit->unit ? habit->unit : 1;
    for (; *text; text++, used += unit) {
        memset(out + used, 0, unit);
        out[used + (habit->big_endian ? unit - 1 : 0)] = *text;
    }
    return used;
}

static size_t save(char *out, size_t used, const char *text, const struct habit *habit)
{
    used = put(out, used, habit->before ? habit->before : "", habit);
    for (; *text && !(habit->no_last_newline && !text[1]); text++) {
        bool letter = (*text | ' ') >= 'a' && (*text | ' ') <= 'z';
        const char same[] = {(char)(letter && habit->swap_case ? *text ^ ' ' : *text), '\0'};
        const char *other = *text == '\n' ? habit->newline : *text == ' ' ? habit->space : NULL;
        used = put(out, used, other ? other : same, habit);
    }
    return used;
}

static void expect_same_when_saved(const char *mark, size_t mark_size, const struct habit *habit)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        char bytes[2048];
        memcpy(bytes, mark, mark_size);
        size_t size = save(bytes, mark_size, samples[i].input, habit);
        struct reading reading = read_bytes(bytes, size, samples[i].options);
        expect_reading(&reading, samples[i].expected);
    }
}

static void files_as_people_save_them(void **state)
{
    (void)state;
    static const struct habit habits[] = {
        {.before = "\xef\xbb\xbf"},
        {.before = "# caf\xe9\n\n// 1 2\n"},
        {.newline = "\r\n"},
        {.newline = "\r"},
        {.newline = "\n\n \t\n,,\n"},
        {.newline = "  # why\n"},
        {.before = "  ", .newline = " \n\t"},
        {.space = "\t"},
        {.space = "\xc2\xa0"},
        {.swap_case = true},
        {.no_last_newline = true},
        {.unit = 2, .newline = "\r\n"},
        {.unit = 2, .big_endian = true},
        {.unit = 4},
    };
    for (size_t i = 0; i < COUNT_OF(habits); i++)
        expect_same_when_saved("", 0, &habits[i]);
    expect_same_when_saved("\xff\xfe", 2, &(struct habit){.unit = 2});
    expect_same_when_saved("\xfe\xff", 2, &(struct habit){.unit = 2, .big_endian = true});
    expect_same_when_saved("\xff\xfe\0\0", 4, &(struct habit){.unit = 4});
    struct reading odd = read_bytes("\xff\xfe"
                                    "1\0"
                                    "2",
                                    5, (struct trace_options){0});
    expect_reading(&odd, "!cut off inside a character");
}

/* clang-format off */
static void lists_are_told_from_columns(void **state)
{
    (void)state;
    EXPECT({"", "pages:", {.page_size = 256}},
           {"# nothing\n\n", "pages: ?2 lines were skipped", {0}},
           {"", "csv:", {.format = "csv"}},
           {"==1== only this\n", "lackey: ?no reference", {0}},
           {"1 2 3 4 1 2 5 1 2 3 4 5", "pages: 1 2 3 4 1 2 5 1 2 3 4 5", {0}},
           {"1 2 3\n1 2 3\n2 1 0\n", "pages: 1 2 3 1 2 3 2 1 0", {0}},
           {"1 2 3\n4 5\n", "pages: 1 2 3 4 5", {0}},
           {"2 1000 3000", "pages: 2 1000 3000", {0}},
           {"1, 2", "pages: 1 2", {0}},
           {"[7, 0, 1]", "pages: 7 0 1", {0}},
           {"A B\nc a\nP1 b\n", "pages: A B c A P1 B ?two cells", {0}},
           {"1 2\n0 3\n", "pages: 1 2 0 3", {.format = "PAGES"}},
           {"alpha beta alpha", "pages: alpha beta alpha", {.format = "pages"}},
           {"7.000000000000000000e+00\n1.2e+01\n3.0\n", "pages: 7 12 3", {0}});
}

static void two_readings_are_refused(void **state)
{
    (void)state;
    EXPECT({"0 1000\n1 2000\n", "!say --format din (0|1|2 ADDRESS) or --format pid-page", {0}},
           {"s 0x10 0\nl 0x20 1\n", "!say --format ls-pid (l|s ADDRESS PID) or --format ls (", {0}},
           {"3 491334\n", "!say --format pages (PAGE...) or --format pid-page", {0}},
           {"3,79\n4,80\n", "!say --format pages (PAGE...) or --format pid-page", {0}},
           {"2 400170 0\n0 700000 0\n", "!say --format pages (PAGE...) or --format din", {0}},
           {"16916\n0x4214\n", "!say --format pages (PAGE...) or --format addresses", {0}},
           {"7\n16,916\n1,024\n", "!line 2: the commas may group", {.format = "addresses"}},
           {"1\n7.000\n", "!line 2: '7.000' may be a fraction, or have its thousands", {0}},
           {"1\n1.23457E+11\n", "!line 2: '1.23457E+11' may have been rounded", {0}});
}

static void bad_lines_are_named(void **state)
{
    (void)state;
    EXPECT({"1\n2\n\nfoo\n3\n", "!t: line 4: 'foo' is not a whole decimal number", {0}},
           {"1\r2\rO\r", "!line 3: 'O' is not", {0}},
           {"1\n2\n12ab\n", "!line 3: '12ab' is not", {0}},
           {"1 2 x 3", "!line 1: 'x' is not a whole decimal number of 0 or more: \"1 2 x 3\"", {0}},
           {"1\n-2\n", "!line 2: '-2' is not", {0}},
           {"1\n2.5\n", "!line 2: '2.5' is not", {0}},
           {"1\n#N/A\n3\n", "!line 2: '#N/A' is not", {0}},
           {"A B 1\n", "!line 1: '1' is a number, but the pages before it are names", {0}},
           {"My trace\n1\n2\n", "!start a title with '#'", {0}},
           {"this is not a trace\n", "!line 1: this fits no trace format", {0}},
           {"3 79\n4 80\n5\n", "!line 3: expected a decimal pid and page", {0}},
           {"2 400000\n0 1000\n1 2000\n7\n", "!line 4: expected a label", {0}},
           {"2 40a000\n0 100b\n7 200c\n", "!line 3: '7' is not 0 (read)", {0}},
           {"1000 R\n2000 X\n", "!line 2: 'X' is not R or W: \"2000 X\" (read as --format addr-rw", {0}},
           {"1000 R\n20g0 W\n", "!line 2: '20g0' is not a hexadecimal number", {0}},
           {"1000 R\n2000", "!line 2: expected an address and R or W", {0}},
           {"I  0400,3\n X 0400,3\n", "!line 2: 'X' is not I, L, S or M", {0}},
           {"0x1: R 0x2\n0x1: R\n", "!line 2: expected INSTRUCTION", {0}},
           {"s 0x10 0\nl 0x10\n", "!line 2: expected l or s", {.format = "ls-pid"}},
           {"1\n\033[2J\n", "!line 2: '\\x1b' is not", {0}},
           {"1\n", "!unknown trace format 'lacky'", {.format = "lacky"}},
           {"1\n", "!did you mean 'addr-rw'?", {.format = "addr_rw"}},
           {"PK\3\4....", "!this is a zip file", {0}});
    struct reading junk = read_bytes("\x7f" "ELF\2\1\1\0\0\0\0", 11, (struct trace_options){0});
    expect_reading(&junk, "!this is a program");
    junk = read_bytes("\x89PNG\2\1\1\0\0\0\0", 11, (struct trace_options){0});
    expect_reading(&junk, "!this is not text");
}

static void numbers_have_64_bits(void **state)
{
    (void)state;
    EXPECT({"1000 R\n100001000 R\n100000001000 R\n", "addr-rw: 1 1048577 4294967297 ?decimal", {0}},
           {"18446744073709551615", "pages: 18446744073709551615", {0}},
           {"1\n18446744073709551616", "!line 2: '18446744073709551616' does not fit in 64", {0}},
           {"0000000000000000000001000 R", "addr-rw: 1", {0}},
           {"0 R\n10000000000000000 R", "!line 2: '10000000000000000' does not fit in 64", {0}},
           {"18446744073709551615 1\n7 2", "pid-page: 18446744073709551615/1 7/2", {0}});
}

static void page_size_and_split(void **state)
{
    (void)state;
    EXPECT({" S 00000ffe,4\n", "lackey: 0w", {0}},
           {" S 00000ffe,4\n L 00000ffc,4\n", "lackey: 0w 1w 0", {.split = true}},
           {" L 0000000f,34\n", "lackey: 0 1 2 3", {.split = true, .page_size = 16}},
           {"address,size\n4095,2\n", "csv: 0 1", {.split = true}},
           {" L ffffffffffffffff,2\n", "!line 1: the access runs past", {.split = true}},
           {" L 0,1048577\n", "!limit of 1 MiB", {.split = true}},
           {"c0000000 R", "addr-rw: 3", {.page_size = 1 << 30}},
           {"99\n100\n1\n458\n799\n800\n", "addresses: 0 1 0 4 7 8", {.format = "addresses", .page_size = 100}},
           {" L 00000063,1\n L 00000063,2\n", "lackey: 0 0 1", {.split = true, .page_size = 100}},
           {"0 R", "!limit of 1 GiB", {.page_size = 1U << 31}},
           {"16916\n", "!say --format addresses", {.page_size = 256}},
           {"16916\n", "pages: 16916", {.page_size = 256, .page_size_is_default = true}});
}

static void tables(void **state)
{
    (void)state;
    EXPECT({"Page references, week 3\n\nPage;Op\n1;R\n;\n2;w\n", "csv: 1 2w", {0}},
           {"sep=;\n\"Note\";\"Page No.\"\n\"a;\"\"b\"\"\";\" 7,0 \"\n", "csv: 7 ?'Note'", {0}},
           {"note\tpage\twrite\n\t3\tTRUE\nx y\t4\t0\n", "csv: 3w 4 ?'note'", {0}},
           {"pid page\n1 2\n0   3\n", "csv: 1/2 0/3", {0}},
           {"#,page,note\n1,5,C#\n", "csv: 5 ?'#1', 'note'", {0}},
           {"Address (hex)\n41f7a0\n1000\nb000\n", "csv: 1055 1 11", {0}},
           {"page,address\n1,512\n", "csv: 1 ?'address'", {0}},
           {"page,address\n1,512\n", "csv: 2 ?'page'", {.page_size = 256}},
           {"page,op\n1,R\n2,X\n", "!line 3: 'X' is not an operation", {0}},
           {"page,op\n1,R\n,W\n", "!line 3: the row has no page", {0}},
           {"page,op\n#DIV/0!,R\n", "!line 2: '#DIV/0!' is not", {0}},
           {"op,address\nR,16,916\n", "!line 2: the row has more cells than the header", {0}},
           {"page,note\n1,\"a\n2,b\"\n3,c\n", "csv: 1 3 ?'note'", {0}},
           {"note,address\r\n\"a\r\n\r\n\"\"b\"\"\",a000\r\n\"c\nd\",b000", "csv: 10 11 ?'note'", {0}},
           {"note,page\n\"\n\",1\n\"\n\",2\n", "csv: 1 2 ?'note'", {0}},
           {"page,note\n1,\"a\nb\"\nx,c\n", "!line 4: 'x' is not", {0}},
           {"page,note\n1,\"a\n2,b\n", "!line 2: a quoted cell is not closed", {0}},
           {"page,note\n1,\"a\n2,\"b\"\n", "!has text after its closing quote", {0}},
           {"id,page\n\"#1\",5\n\"// 2\",6\n # 3,7\n\"\", # 4\n", "csv: 5 6 ?'id'", {0}},
           {"id,page\n#1,5\n", "!line 2: this may be a comment or a row", {0}},
           {"url,page\n//a,5\n", "!line 2: this may be a comment or a row", {0}},
           {"id,page\n#id,page\n# 1,5\n2,6\n", "csv: 6 ?'id'", {0}},
           {"page,op\n#1,R\n2,R\n", "csv: 2", {0}},
           {"a,id,page\n,#1,5\n", "csv: 5 ?'id'", {0}},
           {"\"#\",\"page\"\n1,5\n", "csv: 5 ?'#'", {0}},
           {"page,vpn\n1,2\n", "!line 1: 'vpn' means the same as an earlier column", {0}},
           {"1\n2\npage\n3\n", "!line 3: 'page' is not", {0}},
           {"time,thing\n1,2\n", "!line 2: no header above", {.format = "csv"}});
}
/* clang-format on */

static void strings_are_pages_unless_told(void **state)
{
    (void)state;
    static const struct trace_case cases[] = {
        {"1 2", "pages: 1 2", {0}},
        {"", "pages:", {0}},
        {"0x10;red", "!'red' is not", {0}},
        {"1 2* 3w 4:W 5(w) 6r 7:r 8(R) 0x10W", "pages: 1 2w 3w 4w 5w 6 7 8 16w", {0}},
        {"a b(w) a c* d:w bw", "pages: a bw a cw dw bw", {0}},
        {"| 1 2|3* || 4\n|\n5\n6 |", "pages: | 1 2 | 3w | | 4 | 5 6 |", {0}},
        {"1 * 2", "!'*' is not", {0}},
        {"page,op;1,r;2,w", "csv: 1 2w", {.format = "csv"}},
        {"page;op\n1;r\n2;w", "csv: 1 2w", {.format = "csv"}},
        {"red, Green, RED", "pages: red Green red", {0}},
        {"R1 W2", "pages: R1 W2 ?not for operations", {0}},
        {"0000 W; 1000 W; 2000 R", "addr-rw: 0w 1w 2", {.format = "addr-rw"}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct reading reading = read_trace(
            (struct trace_options){.text = cases[i].input, .format = cases[i].options.format});
        expect_reading(&reading, cases[i].expected);
    }
}

/* `count` times `before`, a running number if `after` is not NULL, and `after`; then `last`. */
static struct reading read_repeated(const char *before, const char *after, int count,
                                    const char *last, const char *format)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&bytes, &size);
    for (int i = 0; i < count; i++) {
        fputs(before, out);
        if (after)
            fprintf(out, "%d%s", i, after);
    }
    fputs(last, out);
    fclose(out);
    struct reading reading = read_bytes(bytes, size, (struct trace_options){.format = format});
    free(bytes);
    return reading;
}

static void long_lines_and_limits(void **state)
{
    (void)state;
    struct reading reading = read_repeated("", ", ", 30000, "\n7\nx", NULL);
    expect_reading(&reading, "!line 3: 'x'");
    uint64_t hash = 0;
    for (uint64_t page = 0; page < 30000; page++)
        hash = reading_hash(hash, 0, page, false);
    assert_int_equal(reading.hash, reading_hash(hash, 0, 7, false));

    reading = read_repeated("1", NULL, 100000, "\n", NULL);
    expect_reading(&reading, "!line 1: the line is longer than the limit of 16384 bytes");
    reading = read_repeated("# ", NULL, 10000, "5\n", "pages");
    expect_reading(&reading, "!line 1: the line is longer");
    reading = read_repeated(" ", NULL, 16384 - 6, "1000 R\r\n", NULL);
    expect_reading(&reading, "addr-rw: 1 ?decimal");
    reading = read_repeated(" ", NULL, 16384 - 5, "1000 R\r\n", "addr-rw");
    expect_reading(&reading, "!line 1: the line is longer");
    reading = read_repeated("# a long preamble\r\n", NULL, 5000, "3 4\r\n5 6\r\n7\r\n", NULL);
    expect_reading(&reading, "!line 5003: expected a decimal pid and page");
    reading = read_repeated("", " 1\n", TRACE_MOST_PIDS + 1, "", "pid-page");
    expect_reading(&reading, "!line 65537: the trace has more than the limit of 65536 pids");
    reading = read_repeated("P", "\n", TRACE_MOST_NAMES + 1, "", NULL);
    expect_reading(&reading, "!line 65537: 'P65536' is past the limit");
    reading = read_repeated("n", NULL, TRACE_LONGEST_NAME + 1, "", "pages");
    expect_reading(&reading, "!limit of 64 bytes for a name");
}

/* The counts are those of the files' lines, by `wc` and `grep -c`. */
static void public_traces_are_detected(void **state)
{
    (void)state;
    static const struct {
        const char *file, *format;
        uint64_t references, writes;
    } files[] = {
        {"gcc.trace.gz", "addr-rw", 1000000, 107184}, {"bzip.trace.gz", "addr-rw", 1000000, 122419},
        {"cpp.trace.gz", "pages", 9047, 0},           {"cs.trace.gz", "pages", 6781, 0},
        {"gli.trace.gz", "pages", 6015, 0},           {"loop.trace.gz", "pages", 505500, 0},
        {"multi1.trace.gz", "pages", 15858, 0},       {"addresses.txt", "pages", 1000, 0},
        {"tr-simpleloop.ref", "lackey", 10624, 3825}, {"cc1.din", "din", 9141, 829},
        {"093.nasa7.din.Z", "din", 1000000, 79313},   {"pinatrace.out", "pin", 40508, 14196},
        {"4000.addrtrace", "pid-page", 4000, 0},      {"two-process.trace.gz", NULL, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        char path[64];
        snprintf(path, sizeof path, "../shared/traces/%s", files[i].file);
        int fd = open_source(path);
        if (fd < 0) {
            print_message("%s is absent\n", path);
            skip();
        }
        struct reading reading = read_trace((struct trace_options){.fd = fd, .threaded = true});
        close(fd);
        if (!files[i].format) {
            expect_reading(&reading, "!--format ls-pid");
            continue;
        }
        assert_true(reading.ok);
        if (strcmp(files[i].file, "addresses.txt") == 0)
            assert_non_null(strstr(reading.warnings, "Say --format addresses"));
        else
            assert_string_equal(reading.warnings, "");
        assert_string_equal(reading.info.format, files[i].format);
        assert_int_equal(reading.references, files[i].references);
        assert_int_equal(reading.writes, files[i].writes);
    }
}

static void expect_clean(const char *bytes, size_t size, const char *expected)
{
    struct error err = {0};
    char *text = text_clean(bytes, size, &err);
    assert_string_equal(text ? text : err.text, expected);
    free(text);
}

static void whole_texts_become_utf8(void **state)
{
    (void)state;
    expect_clean("", 0, "");
    expect_clean("\xef\xbb\xbfx\r\ny\rz", 9, "x\ny\nz");
    expect_clean("5\xb5s 5\xc2\xb5s", 8, "5\xc2\xb5s 5\xc2\xb5s");
    expect_clean("\xfe\xff\0x\xd8\x3d\xde\x00", 8, "x\xf0\x9f\x98\x80");
    expect_clean("\xfe\xff\xd8\x3d\0x", 6, "\xef\xbf\xbdx");
    expect_clean("x\0\xb5\0", 4, "x\xc2\xb5");
    expect_clean("ab\ncd\0ef\n", 9, "line 2 has a NUL byte: this is not a text file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format),
        cmocka_unit_test(files_as_people_save_them),
        cmocka_unit_test(lists_are_told_from_columns),
        cmocka_unit_test(two_readings_are_refused),
        cmocka_unit_test(bad_lines_are_named),
        cmocka_unit_test(numbers_have_64_bits),
        cmocka_unit_test(page_size_and_split),
        cmocka_unit_test(tables),
        cmocka_unit_test(strings_are_pages_unless_told),
        cmocka_unit_test(long_lines_and_limits),
        cmocka_unit_test(public_traces_are_detected),
        cmocka_unit_test(whole_texts_become_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
