#include "base/units.h"
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static void whole_numbers_are_read_as_typed(void **state)
{
    (void)state;
    static const struct {
        number_parser *parse;
        const char *text;
        uint64_t value;
    } cases[] = {
        {parse_count, "0", 0},
        {parse_count, " +010\t", 10},
        {parse_count, "2,000,000", 2000000},
        {parse_count, "2.000.000", 2000000},
        {parse_count, "2 000 000", 2000000},
        {parse_count, "2\u202f000", 2000},
        {parse_count, "2_000", 2000},
        {parse_count, "1,024", 1024},
        {parse_count, "1,024.00", 1024},
        {parse_count, "16.0", 16},
        {parse_count, "2e6", 2000000},
        {parse_count, "1.5M", 1500000},
        {parse_count, "18446744073709551615", UINT64_MAX},
        {parse_pages, "4K", 4096},
        {parse_pages, "12 pages", 12},
        {parse_size, "4k", 4096},
        {parse_size, "4KiB", 4096},
        {parse_size, "512Mi", 536870912},
        {parse_size, "2 MB", 2097152},
        {parse_size, "1,5 G", 1610612736},
        {parse_size, "1E", 1ULL << 60},
        {parse_size, "0x7FFFffff0000", 0x7fffffff0000},
        {parse_page_size, "16", 16},
        {parse_page_size, "1G", 1 << 30},
        {parse_time, "0", 0},
        {parse_time, "200 NS", 200},
        {parse_time, "8.2\u00b5s", 8200},
        {parse_time, "8,2 \u03bcs", 8200},
        {parse_time, "0,250s", 250000000},
        {parse_time, "1.500ms", 1500000},
        {parse_time, ".5min", 30000000000},
        {parse_time, "1e-3s", 1000000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error err;
        uint64_t value = 0;
        if (!cases[i].parse(cases[i].text, &value, &err))
            fail_msg("%s", err.text);
        assert_int_equal(value, cases[i].value);
    }
}

static void bad_numbers_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const struct {
        number_parser *parse;
        const char *text, *cause;
    } cases[] = {
        {parse_count, " ", "no value"},
        {parse_count, "-1", "negative"},
        {parse_count, "1.5", "not a whole number"},
        {parse_count, "1.000", "ambiguous"},
        {parse_count, "1 2", "expected a whole number"},
        {parse_count, "12x", "unknown unit"},
        {parse_count, "18446744073709551616", "too large"},
        {parse_count, "0x10000000000000000", "too large"},
        {parse_count, "1e999", "too large"},
        {parse_count, "340282366920938463463374607431768211457", "too large"},
        {parse_pages, "4MB", "not bytes"},
        {parse_size, "16E", "too large"},
        {parse_page_size, "3000", "power of two"},
        {parse_page_size, "8", "power of two"},
        {parse_page_size, "2G", "power of two"},
        {parse_time, "10", "no unit"},
        {parse_time, "10m", "unknown unit"},
        {parse_time, "1,500ms", "ambiguous"},
        {parse_time, "0.5ns", "whole number of nanoseconds"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error err = {0};
        uint64_t value = 0;
        if (cases[i].parse(cases[i].text, &value, &err) || !strstr(err.text, cases[i].cause))
            fail_msg("'%s' gave '%s'", cases[i].text, err.text);
    }
}

static void shares_reals_and_flags(void **state)
{
    (void)state;
    struct error err;
    double value = 0;
    static const char *const same[] = {"0.3", "0,3", ".3", "30%", "30 %", "30,000%", "3e-1"};
    for (size_t i = 0; i < COUNT_OF(same); i++)
        assert_true(parse_share(same[i], &value, &err) && value == 0.3);
    static const char *const bad[] = {"30", "101%", "-0.1", "nan", "inf", "1/4", "1e999"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(parse_share(bad[i], &value, &err));
    assert_false(parse_real("1,250", &value, &err));
    assert_true(parse_real(format_real(1.0 / 3).text, &value, &err) && value == 1.0 / 3);
    bool flag = false;
    assert_true(parse_flag("YES", &flag, &err) && flag);
    assert_true(parse_flag(" off ", &flag, &err) && !flag);
    assert_false(parse_flag("maybe", &flag, &err));
}

static void assert_list(const char *text, number_parser *parse, const uint64_t *values,
                        size_t count)
{
    struct error err;
    struct number_list list;
    assert_true(parse_list(text, parse, 8, &list, &err));
    assert_int_equal(list.count, count);
    assert_memory_equal(list.values, values, count * sizeof *values);
    free(list.values);
}

static void lists_and_ranges(void **state)
{
    (void)state;
    assert_list("4, 1,2..4", parse_count, (uint64_t[]){4, 1, 2, 3, 4}, 5);
    assert_list("3-5, 7 \u2013 8", parse_count, (uint64_t[]){3, 4, 5, 7, 8}, 5);
    assert_list("0xe-0xf,1e1-30:10", parse_count, (uint64_t[]){14, 15, 10, 20, 30}, 5);
    assert_list("1e-3ms,1e-3ms-2us:1us", parse_time, (uint64_t[]){1000, 1000, 2000}, 3);
    assert_list("100,200", parse_count, (uint64_t[]){100, 200}, 2);
    assert_list("10..35:10", parse_count, (uint64_t[]){10, 20, 30}, 3);
    assert_list("1K..4K:x2", parse_pages, (uint64_t[]){1024, 2048, 4096}, 3);
    assert_list("1us..2us:500ns", parse_time, (uint64_t[]){1000, 1500, 2000}, 3);
    assert_list("18446744073709551615", parse_count, (uint64_t[]){UINT64_MAX}, 1);
    static const char *const bad[] = {"",       "1,,2",    "1,",      "4..1",  "1..9",
                                      "1..4:0", "1..4:x1", "0..4:x2", "1,000", "-3",
                                      "3-",     "3--5",    "5-3",     "1-2-3", "1..1e18"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        struct error err;
        struct number_list list;
        assert_false(parse_list(bad[i], parse_count, 8, &list, &err));
    }
}

static void numbers_are_written_for_people(void **state)
{
    (void)state;
    assert_string_equal(format_count(999).text, "999");
    assert_string_equal(format_count(UINT64_MAX).text, "18,446,744,073,709,551,615");
    assert_string_equal(format_time(8200).text, "8.2 \u00b5s");
    assert_string_equal(format_time(200).text, "200 ns");
    assert_string_equal(format_time(999999).text, "1 ms");
    assert_string_equal(format_time(60000000000).text, "60 s");
    assert_string_equal(format_size(1536 << 10).text, "1.5 MiB");
    assert_string_equal(format_size(0).text, "0 B");
    assert_string_equal(format_share(0.8644).text, "86.4%");
    assert_string_equal(format_share(NAN).text, "-");
    assert_string_equal(format_fixed(-2.5, 2).text, "-2.50");
    assert_string_equal(format_time_exact(8200).text, "8200ns");
    assert_string_equal(format_size_exact(1536 << 10).text, "1536K");
    assert_string_equal(format_real(0.3).text, "0.3");
    assert_string_equal(format_real(1e-9).text, "1e-09");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_numbers_are_read_as_typed),
        cmocka_unit_test(bad_numbers_are_refused_with_the_cause),
        cmocka_unit_test(shares_reals_and_flags),
        cmocka_unit_test(lists_and_ranges),
        cmocka_unit_test(numbers_are_written_for_people),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
