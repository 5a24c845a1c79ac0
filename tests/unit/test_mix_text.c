/* Reading and writing the text of mixes, and overriding its keys. */
#include "tests/unit/failing_alloc.h"
#include "tests/unit/mix_support.h"
#include <stdio.h>

#define ONE "[process p]\npages = 10\n"
#define CLEAN "[system]\nframes = 64\ndisk-time = 5us\n[process p]\npages = 10\nwrites = 0.25\n"
#define FULL                                                                                       \
    "[system]\nmemory = 1M\ndisk = ssd\nswap-size = 1M\npolicy = aging:bits=4\n"                   \
    "page-table = multilevel\nlevels = 10/10/12\n"                                                 \
    "[process a \"b\" #c]\njob = 'x ''y'' ;z'\nexec = k\nexec-after = 9\n"                         \
    "[region a \"b\" #c.code]\nsize = 9K\npattern = zipf\nalpha = 0.7\nweight = 10%\n"             \
    "[region a \"b\" #c.stack]\npages = 5\nbase = 0x7000000\n"                                     \
    "[process k]\nparent = \"a \"\"b\"\" #c\"\n[region k.stack]\npages = 2\nwrites = 1\n"

static char *text_of(struct mix *mix)
{
    struct error err;
    char *text = mix_text(mix, &err);
    assert_non_null(text);
    mix_free(mix);
    return text;
}

static void assert_same(struct mix *first, struct mix *second)
{
    char *expected = text_of(first), *found = text_of(second);
    assert_string_equal(found, expected);
    free(expected);
    free(found);
}

static void defaults_are_as_documented(void **state)
{
    (void)state;
    struct mix *mix = LOAD(ONE);
    const struct system_config *system = &mix->system;
    assert_true(system->vm.frames == 1024 && system->vm.page_size == 4096);
    assert_true(system->access_time == 200 && system->quantum == 10000000);
    assert_true(system->disk_time == 200000 && system->disk_transfer == 200000);
    assert_true(system->window == 0 && system->scan == 5000000);
    assert_true(system->duration == 0 && system->sample == 100000000 && system->seed == 1);
    assert_true(system->load_control == LOAD_WORKING_SET && system->prepage);
    assert_true(system->vm.swap_slots == UINT64_MAX && system->vm.tlb == 0);
    assert_string_equal(system->vm.policy.policy->name, "clock");
    const struct process_kind *kind = mix->kinds;
    assert_true(kind->count == 1 && kind->priority == 1 && kind->size == 10);
    assert_true(kind->parent == NO_KIND && kind->exec == NO_KIND && kind->references == 0);
    assert_string_equal(kind->job_name, "p");
    mix_free(mix);
}

static void files_as_people_type_them_give_the_clean_result(void **state)
{
    (void)state;
    static const char *const variants[] = {
        "\xef\xbb\xbf" CLEAN,
        "# caf\xe9\r\n[system]\r\nframes=64\r\ndisk-time=5\xb5s\r\n[process "
        "p]\r\npages=10\r\nwrites=25%",
        "[system]\rframes = 64\rdisk-time = 5 us\r\r[process p]\rpages = 10\rwrites = 0,25\r",
        "  [ SYSTEM ]\n\tFrames\t=\t64\n    DISK-TIME: 5US\n \n[Process  p ]\n pages=10\n  "
        "writes=.25",
        "[system] ; [a]\nframes = 64 # b = c\ndisk-time = 5us;d\n[process p]#e\npages = \"10\" ; "
        "f\n"
        "writes = '0.25'\n; g",
        "[process p]\n\u00a0pages\u00a0=\u00a010\nwrites=0.25\n[system]\ndisk-time=5us\nframes=64",
    };
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        assert_same(LOAD(CLEAN), LOAD(variants[i]));

    char wide[2 * sizeof CLEAN] = "\xff\xfe";
    for (size_t i = 0; CLEAN[i]; i++)
        wide[2 + 2 * i] = CLEAN[i];
    struct error err;
    struct mix *mix = mix_load(&(struct mix_input){"m", wide, .size = sizeof wide}, &err);
    assert_non_null(mix);
    assert_same(LOAD(CLEAN), mix);
}

static void mistakes_name_the_line_the_cause_and_the_nearest_word(void **state)
{
    (void)state;
    REFUSED("m.ini:2:", "did you mean 'frames'", "[system]\nfarmes = 1\n" ONE);
    REFUSED("m.ini:2:", "did you mean 'lru'", "[system]\npolicy = lur\n" ONE);
    REFUSED("m.ini:2:", "did you mean 'global'", "[system]\nscope = globl\n" ONE);
    REFUSED("m.ini:1:", "did you mean 'process'", "[proces p]\n");
    REFUSED("m.ini:3:", "a system key", ONE "quantum = 1ms");
    REFUSED("m.ini:3:", "set on line 2", ONE "PAGES = 10");
    REFUSED("m.ini:3:", "not both", ONE "size = 4K");
    REFUSED("m.ini:3:", "began on line 1", ONE ONE);
    REFUSED("m.ini:2:", "began on line 1", "[system]\n[system]\n" ONE);
    REFUSED("m.ini:3:", "needs pages", ONE "[process empty]\n");
    REFUSED("m.ini:3:", "needs pages", ONE "[region p.heap]\n");
    REFUSED("m.ini:3:", "not KEY = VALUE", ONE "  count 4\nfarmes = 1");
    REFUSED("m.ini:3:", "not KEY = VALUE", ONE "count");
    REFUSED("m.ini:3:", "no value", ONE "count = # none");
    REFUSED("m.ini:1:", "before any section", "frames = 1\n" ONE);
    REFUSED("m.ini:1:", "must end with ]", "[process p\npages = 1");
    REFUSED("m.ini:1:", "needs a name", "[process]\npages = 1");
    REFUSED("m.ini:2:", "no unit", "[system]\nquantum = 10\n" ONE);
    REFUSED("m.ini:2:", "swap-size", "[system]\nswap = 2G\n" ONE);
    REFUSED("m.ini:3:", "goes with pattern = zipf", ONE "alpha = 1");
    REFUSED("m.ini:3:", "needs parent", ONE "fork-after = 1");
    REFUSED("m.ini:3:", "needs a sleep", ONE "burst = 1ms");
    REFUSED("m.ini:", "no [process", "");
    REFUSED("m.ini: --set q.count=1:", "did you mean 'p'", ONE, "q.count=1");
    REFUSED("m.ini: --set count=1:", "did you mean 'p.count'", ONE, "count=1");
    REFUSED("m.ini: --set frames:", "KEY=VALUE", ONE, "frames");
    REFUSED("m.ini: --set p.alpha=1:", "no effect", ONE "pattern = loop", "p.alpha=1");
    REFUSED("m.ini: --set p.job=", "one line", ONE, "p.job=a\n[system]");
}

static void what_could_never_work_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"quantum=0", "never advance"},      {"scan=0ms", "never advance"},
        {"sample=0", "never advance"},       {"access-time=0", "never advance"},
        {"window=0", "never advance"},       {"p.sleep=1ms", "never advance"},
        {"frames=0", "the least is 1"},      {"frames=268435457", "268,435,456"},
        {"memory=2T", "268,435,456"},        {"memory=1K", "less than one page"},
        {"p.count=1000001", "1,000,000"},    {"p.pages=1e16", "2^52"},
        {"scan=1us", "10,000 scans"},        {"policy=opt", "future depends on the policy"},
        {"policy=vmin", "workset replay"},   {"policy=ws", "workset replay"},
        {"os-frames=1024", "must be under"}, {"free-pool=1024", "must be under"},
        {"tlb2=8", "first level"},           {"levels=40/12", "limit"},
        {"levels=10/", "such as 10/10/12"},  {"levels=24/24/24/12", "64 bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        REFUSED("m.ini: --set ", cases[i][1], ONE, cases[i][0]);
    REFUSED("m.ini: --set tlb-ways=3:", "must divide", ONE, "tlb=64", "tlb-ways=3");
    REFUSED("m.ini: --set page-size=8K:", "13 offset bits", FULL, "page-size=8K");
}

static void long_lines_and_names_are_whole_or_refused(void **state)
{
    (void)state;
    static char text[MAX_MIX_BYTES + 2];
    snprintf(text, sizeof text, "#%9000s\n" ONE "count =%1000s", "frames = 1", "12");
    assert_same(LOAD(ONE "count = 12"), LOAD(text));
    snprintf(text, sizeof text, ONE "count = %0*d", MAX_MIX_LINE, 1);
    REFUSED("m.ini:3:", "4096 bytes", text);

    snprintf(text, sizeof text, "[process %0*d]\npages = 1", MAX_NAME, 1);
    struct mix *mix = LOAD(text);
    assert_int_equal(strlen(mix->kinds[0].name), MAX_NAME);
    mix_free(mix);
    snprintf(text, sizeof text, "[process %0*d]\npages = 1", MAX_NAME + 1, 1);
    REFUSED("m.ini:1:", "128 bytes", text);

    memset(text, '\n', MAX_MIX_BYTES + 1);
    REFUSED("m.ini:", "4 MiB", text);
}

static void overrides_replace_what_they_contradict(void **state)
{
    (void)state;
    assert_same(LOAD(ONE, "memory=1M"), LOAD("[system]\nframes = 8\n" ONE, "memory=1M"));
    struct mix *mix = LOAD("[system]\nmemory = 1M\ndisk-time = 1s\ndisk-transfer = 1s\n" ONE,
                           "frames=9", " Frames = 8 ", "disk=ssd", "window=8ms", "p.size=9K");
    assert_true(mix->system.vm.frames == 8 && mix->system.scan == 2000000);
    assert_true(mix->system.disk_time == 100000 && mix->system.disk_transfer == 8000);
    assert_int_equal(mix->kinds[0].size, 3);
    assert_string_equal(setting_of(mix, "memory"), "32K");
    assert_string_equal(setting_of(mix, "p.pages"), "3");
    mix_free(mix);

    mix = LOAD(ONE, "disk-time=1ms", "disk=hdd", "page-size=8K", "load-control=L=S");
    assert_true(mix->system.disk_time == 1000000 && mix->system.disk_transfer == 50000);
    assert_int_equal(mix->system.load_control, LOAD_L_EQUALS_S);
    mix_free(mix);
}

static void names_are_free_text(void **state)
{
    (void)state;
    struct mix *mix = LOAD("[process <b x=\"1\">v1.0 [old]</b>] # note\npages = 1\njob = Staff\n"
                           "[process 'q']\njob = staff\n[region 'q'.heap]\npages = 1\n" ONE,
                           "<b x=\"1\">v1.0 [old]</b>.count=3", "'Q'.heap.pages=64");
    struct error err;
    assert_string_equal(mix->kinds[0].name, "<b x=\"1\">v1.0 [old]</b>");
    assert_true(mix->kinds[0].count == 3 && mix->kinds[1].size == 64);
    assert_true(mix->job_count == 2 && mix->kinds[1].job == 0 && mix->kinds[2].job == 1);
    assert_int_equal(mix_find_kind(mix, "'q'", &err), 1);
    assert_int_equal(mix_find_kind(mix, "'q'.heap", &err), NO_KIND);
    mix_free(mix);
}

static void the_written_text_is_the_same_mix_under_any_override(void **state)
{
    (void)state;
    char *text = text_of(LOAD(FULL));
    static const char *const changes[] = {"seed=1", "window=1s", "disk=hdd", "k.stack.pages=1"};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        assert_same(LOAD(FULL, changes[i]), LOAD(text, changes[i]));
    struct mix *mix = LOAD(text);
    assert_string_equal(mix->kinds[0].job_name, "x 'y' ;z");
    assert_string_equal(setting_of(mix, "policy"), "aging:bits=4");
    assert_string_equal(setting_of(mix, "swap"), "256");
    assert_true(mix->system.vm.levels.count == 2 && mix->system.vm.levels.bits[1] == 10);
    mix_free(mix);
    free(text);
}

static void steering_takes_only_live_keys(void **state)
{
    (void)state;
    struct error err;
    struct mix *mix = LOAD(ONE, "os-frames=4");
    struct system_config live = mix->system;
    assert_true(mix_steer(&live, "memory=1M", &err) && live.vm.frames == 256);
    assert_true(mix_steer(&live, "load-control=none", &err) && live.load_control == LOAD_NONE);
    static const char *const refused[] = {"frames=4",  "policy=lru", "p.count=2",
                                          "quantum=0", "window=1h",  "frames"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(mix_steer(&live, refused[i], &err));
    assert_true(live.vm.frames == 256 && live.quantum == 10000000 && live.window == 0);
    mix_free(mix);
}

static void every_built_in_mix_loads(void **state)
{
    (void)state;
    struct error err;
    struct builtin_mix builtin;
    for (size_t i = 0; mix_builtin_at(i, &builtin); i++) {
        assert_true(builtin.text[0] == '#' && builtin.summary[0] != '\0');
        char *text = text_of(LOAD(builtin.text));
        assert_same(LOAD(builtin.text), LOAD(text));
        free(text);
    }
    assert_true(mix_builtin("Thrash", &builtin, &err));
    assert_false(mix_builtin("trash", &builtin, &err));
    assert_non_null(strstr(err.text, "did you mean 'thrash'"));
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    unsigned long nth = 0;
    for (bool failed = true; failed;) {
        struct error err = {0};
        fail_allocation(++nth);
        struct mix *mix = try_load((const char *const[]){FULL, "k.job=j", NULL}, &err);
        char *text = mix ? mix_text(mix, &err) : NULL;
        struct source *source = text ? source_open(mix, mix->kinds, 1, NULL, &err) : NULL;
        failed = allocation_failed();
        assert_true(failed ? !source && err.kind == ERROR_FAILED : source != NULL);
        source_close(source);
        free(text);
        mix_free(mix);
    }
    assert_true(nth > 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_as_documented),
        cmocka_unit_test(files_as_people_type_them_give_the_clean_result),
        cmocka_unit_test(mistakes_name_the_line_the_cause_and_the_nearest_word),
        cmocka_unit_test(what_could_never_work_is_refused),
        cmocka_unit_test(long_lines_and_names_are_whole_or_refused),
        cmocka_unit_test(overrides_replace_what_they_contradict),
        cmocka_unit_test(names_are_free_text),
        cmocka_unit_test(the_written_text_is_the_same_mix_under_any_override),
        cmocka_unit_test(steering_takes_only_live_keys),
        cmocka_unit_test(every_built_in_mix_loads),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
