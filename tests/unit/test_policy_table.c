/* Policies as users name them. */
#include "base/commas.h"
#include "policy/policy.h"
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static void expect_name(const char *typed, const char *canonical)
{
    struct policy_choice choice;
    struct error err;
    if (!policy_parse(typed, &choice, &err))
        fail_msg("%s: %s", typed, err.text);
    char text[128];
    policy_format(&choice, text, sizeof text);
    assert_string_equal(text, canonical);
}

static void expect_refusal(const char *typed, const char *part)
{
    struct policy_choice choice = {0};
    struct error err;
    assert_false(policy_parse(typed, &choice, &err));
    assert_int_equal(err.kind, ERROR_INPUT);
    assert_null(choice.policy);
    if (!strstr(err.text, part))
        fail_msg("%s: \"%s\" lacks \"%s\"", typed, err.text, part);
}

static void every_name_and_alias_finds_its_policy(void **state)
{
    (void)state;
    for (const struct policy *const *row = policies; *row; row++) {
        expect_name((*row)->name, (*row)->name);
        assert_non_null((*row)->explain);
        assert_true(!(*row)->show == !(*row)->legend);
        if ((*row)->alias)
            expect_name((*row)->alias, (*row)->name);
    }
}

static void spellings_come_to_one_form(void **state)
{
    (void)state;
    expect_name("Lru", "lru");
    expect_name(" MIN\t", "opt");
    expect_name("aging:bits=8,interval=100", "aging");
    expect_name("AGING : Interval = 5 , BITS=3", "aging:bits=3,interval=5");
    expect_name("second-chance-list:size=0", "second-chance-list:size=0");
    expect_name("nth-chance:n=010", "nth-chance:n=10");
    expect_name("two_list", "two-list");
    expect_name("Optimal", "opt");
    expect_name("Enhanced Second Chance:rule=Classes", "enhanced-clock:rule=classes");
    expect_name("secondchance:load=set", "clock");
    expect_name("opt:tie=lru", "opt");
    expect_name("lfu:tie=lru", "lfu:tie=lru");
}

static void another_algorithm_is_not_offered_as_a_spelling(void **state)
{
    (void)state;
    const char *others[] = {"lru2",  "lru-k",  "slru", "lrfu",      "plru",    "mlru",  "nlru",
                            "car",   "sarc",   "2q",   "clock-pro", "gclock",  "lirs2", "dlirs",
                            "mq",    "s4fifo", "vsws", "lfu-da",    "tinylfu", "max",   "wmin",
                            "fifo2", "eclock", "lu",   "dws",       "opt2",    "s3",    "nur2"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        expect_refusal(others[i], "; 'workset policies' lists them");
    expect_refusal("clok", "did you mean 'clock'?");
    expect_refusal("fiof", "did you mean 'fifo'?");
    expect_refusal("optimla", "did you mean 'optimal'?");
    expect_refusal("enhanced-clok", "did you mean 'enhanced-clock'?");
}

static void mistakes_are_named(void **state)
{
    (void)state;
    expect_refusal("lur", "did you mean 'lru'?");
    expect_refusal("lru fifo", "commas part the policies");
    expect_refusal("clock:load=0", "load must be set or clear, not '0'");
    expect_refusal("lfu:tie", "fifo, lru, lifo or frame");
    expect_refusal("", "'workset policies' lists them");
    expect_refusal("aging,bits=4", "parameters follow a colon");
    expect_refusal("aging:bist=4", "did you mean 'bits'?");
    expect_refusal("aging:4", "it takes bits, interval");
    expect_refusal("lru:n=1", "it takes none");
    expect_refusal("aging:bits=4,bits=5", "bits is given twice");
    expect_refusal("aging:bits", "from 1 to 32, not ''");
    expect_refusal("aging:bits=33", "from 1 to 32, not '33'");
    expect_refusal("aging:bits=1.5", "whole number");
    expect_refusal("nth-chance:n=-1", "not '-1'");
    expect_refusal("wsclock:window=0", "not '0'");
    expect_refusal("ws:window=99999999999999999999", "whole number");

    char long_text[1000] = "";
    memset(long_text, 'a', sizeof long_text - 1);
    expect_refusal(long_text, "at most 255 characters");
}

static void a_short_buffer_cuts_the_name(void **state)
{
    (void)state;
    struct policy_choice choice;
    struct error err;
    assert_true(policy_parse("aging:bits=3,interval=5", &choice, &err));
    char text[9];
    policy_format(&choice, text, sizeof text);
    assert_string_equal(text, "aging:bi");
}

static void parameters_stay_with_their_policy_in_a_list(void **state)
{
    (void)state;
    char list[] = "lru, aging:bits=8,interval=100 ,,nth-chance:n=2,fifo";
    const char *items[] = {"lru", "aging:bits=8,interval=100", "", "nth-chance:n=2", "fifo"};
    char *rest = list;
    for (size_t i = 0; i < COUNT_OF(items); i++)
        assert_string_equal(commas_next(&rest), items[i]);
    assert_null(commas_next(&rest));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_name_and_alias_finds_its_policy),
        cmocka_unit_test(spellings_come_to_one_form),
        cmocka_unit_test(another_algorithm_is_not_offered_as_a_spelling),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_short_buffer_cuts_the_name),
        cmocka_unit_test(parameters_stay_with_their_policy_in_a_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
