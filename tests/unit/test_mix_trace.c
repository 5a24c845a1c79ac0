/* Traces as the processes of a mix. The tests work in a temporary folder. */
#include "tests/unit/failing_alloc.h"
#include "tests/unit/mix_support.h"
#include <pthread.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define TRACED "[process p]\ntrace = a trace#1\n"
#define BY_SIZE "scope=job", "allocation=proportional"
#define PIPED "[process p]\ntrace = pipe\n"
#define LAUNCHER "[process sh]\npages = 1\nexec = p\n"

static char folder[] = "/tmp/workset-mix-XXXXXX";
static struct drawn drawn;

static void put_file(const char *name, const char *text)
{
    FILE *file = fopen(name, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void put_trace(const char *text)
{
    put_file("a trace#1", text);
}

static void assert_pages(struct mix *mix, const uint64_t *pages, size_t count)
{
    draw(mix, 100, 2, &drawn);
    assert_int_equal(drawn.count, count);
    assert_memory_equal(drawn.page, pages, count * sizeof *pages);
}

static void a_trace_is_read_with_the_mixs_page_size(void **state)
{
    (void)state;
    put_trace("00001000 R\n00002fff W\n100000001000 R\n");
    assert_pages(LOAD(TRACED), (uint64_t[]){1, 2, 0x100000001}, 3);
    assert_memory_equal(drawn.write, "\0\1\0", 3);
    assert_pages(LOAD(TRACED, "page-size=8K", "p.writes=1"), (uint64_t[]){0, 1, 0x80000000}, 3);
    assert_memory_equal(drawn.write, "\1\1\1", 3);
    put_trace("16916\n4\n");
    assert_pages(LOAD(TRACED "format = pages", "page-size=256"), (uint64_t[]){16916, 4}, 2);
    assert_pages(LOAD(TRACED "format = addresses", "page-size=256"), (uint64_t[]){66, 0}, 2);
    put_trace(" S 00000ffe,4\n");
    assert_pages(LOAD(TRACED "split = yes"), (uint64_t[]){0, 1}, 2);
}

static void the_written_mix_finds_its_trace_from_anywhere(void **state)
{
    (void)state;
    put_trace("7\n");
    struct error err;
    struct mix *mix = LOAD(TRACED);
    assert_true(mix_can_end(mix) && mix->kinds[0].size == 0);
    assert_true(mix->kinds[0].regions[0].first == 0 && mix->kinds[0].regions[0].last == UINT64_MAX);
    char *text = mix_text(mix, &err);
    mix_free(mix);
    assert_pages(mix_load(&(struct mix_input){"m", text, .size = strlen(text)}, &err),
                 (uint64_t[]){7}, 1);
    free(text);
}

static void one_pid_is_chosen_from_several(void **state)
{
    (void)state;
    put_trace("pid,page\n5,1\n0,2\n5,3\n0,4\n5,5\n");
    assert_pages(LOAD(TRACED "trace-pid = 5"), (uint64_t[]){1, 3, 5}, 3);
    assert_pages(LOAD(TRACED "trace-pid = 0"), (uint64_t[]){2, 4}, 2);
    REFUSED("m.ini:2:", "5 and 0; choose one with trace-pid", TRACED);
    REFUSED("m.ini:2:", "no references of pid 6", TRACED "trace-pid = 6");
    put_trace("1\n2\n");
    REFUSED("m.ini:2:", "no pids", TRACED "trace-pid = 0");
}

static uint64_t size_of(struct mix *mix)
{
    uint64_t size = mix->kinds[0].size;
    mix_free(mix);
    return size;
}

static void a_trace_is_measured_when_its_size_matters(void **state)
{
    (void)state;
    static char text[60000];
    for (size_t i = 0, used = 0; i < 9000; i++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%zu\n", i % 3001 * 3);
    put_trace(text);
    assert_int_equal(size_of(LOAD(TRACED, BY_SIZE)), 3001);
    assert_int_equal(size_of(LOAD(TRACED "pages = 5", BY_SIZE)), 5);
    for (unsigned long nth = 1;; nth++) {
        struct error err = {0};
        fail_allocation(nth);
        struct mix *mix = try_load((const char *const[]){TRACED, BY_SIZE, NULL}, &err);
        bool failed = allocation_failed();
        assert_true(mix ? size_of(mix) == 3001 : failed && err.kind == ERROR_FAILED);
        if (!failed)
            break;
    }
}

static void unusable_traces_are_refused_at_load(void **state)
{
    (void)state;
    put_trace("00001000 R\n00002000 W\nnonsense here!\n");
    REFUSED("m.ini:2:", "nonsense here!", TRACED "format = addr-rw");
    REFUSED("m.ini:2:", "lackey", TRACED "format = lacky");
    REFUSED("m.ini:2:", "No such file", "[process p]\ntrace = absent");
    REFUSED("m.ini:2:", "not a file", "[process p]\ntrace = .");
    REFUSED("m.ini:2:", "needs trace = FILE", "[process p]\npattern = trace");
    REFUSED("m.ini:2:", "no regions", TRACED "[region p.heap]\npages = 1");
    REFUSED("m.ini:2:", "only one process", PIPED "count = 2");
    REFUSED("m.ini:3:", "only one process", PIPED "[process c]\nparent = p");
    REFUSED("m.ini:4:", "only one process", PIPED "[process q]\ntrace = ./pipe");
    REFUSED("m.ini:2:", "only one process", PIPED LAUNCHER);
    REFUSED("m.ini:2:", "only one process", PIPED "count = 0\n" LAUNCHER "count = 2");
    mix_free(LOAD(PIPED "count = 0\n" LAUNCHER));
    REFUSED("m.ini:2:", "give it as pages", PIPED, BY_SIZE);
    REFUSED("m.ini:2:", "lackey", PIPED "format = lacky");
}

static void a_table_is_described_by_keys(void **state)
{
    (void)state;
    put_trace("1 4096 R\n2 8192 W\n");
    assert_pages(LOAD(TRACED "columns = -,address,op\nbase = 16"), (uint64_t[]){4, 8}, 2);
    assert_pages(LOAD("[process p]\nbase = 10\ncolumns = address=2\ntrace = a trace#1"),
                 (uint64_t[]){1, 2}, 2);
    assert_pages(LOAD(TRACED "base = 10", "p.trace-columns=-,address,-", "p.trace-base=16"),
                 (uint64_t[]){4, 8}, 2);
    REFUSED("m.ini:2:", "In a mix, --KEY VALUE is KEY = VALUE", TRACED);
    REFUSED("m.ini:2:", "no base", TRACED "base = 4096");
}

static void keep_warning(void *kept, const char *warning)
{
    snprintf(kept, sizeof(struct error), "%s", warning);
}

static void warnings_are_heard_until_the_sink_is_left(void **state)
{
    (void)state;
    static const char text[] = TRACED;
    char heard[sizeof(struct error)] = "";
    struct error err;
    struct mix_input input = {.name = "m", .text = text, .size = sizeof text - 1, .folder = folder};
    put_trace("W 4096\n");
    input.sink = warning_sink_create(keep_warning, heard);
    struct mix *mix = mix_load(&input, &err);
    assert_non_null(strstr(heard, "may be decimal"));
    warning_sink_leave(input.sink);
    heard[0] = '\0';
    assert_pages(mix, (uint64_t[]){4}, 1);
    assert_string_equal(heard, "");
}

enum { CROWD = 100, LONG_TRACE = 20000 };

/* Opens CROWD readers, and has them read page N as reference N, each at a pace of its own. */
static void read_in_a_crowd(struct mix *mix, const char *removed)
{
    struct source *sources[CROWD];
    uint64_t done[CROWD] = {0};
    struct error err = {0};
    for (size_t i = 0; i < CROWD; i++)
        sources[i] = source_open(mix, mix->kinds, 1, NULL, &err);
    for (size_t round = 0; done[0] < LONG_TRACE; round++) {
        for (size_t i = 0; i < CROWD; i++) {
            if (!source_fill(sources[i], drawn.page, drawn.write, 300 + i, &drawn.count, &err))
                fail_msg("%s", err.text);
            for (size_t k = 0; k < drawn.count; k++)
                assert_true(drawn.page[k] == done[i]++);
            if (removed && round == 0 && i == 0)
                assert_int_equal(unlink(removed), 0);
        }
    }
    for (size_t i = 0; i < CROWD; i++) {
        assert_int_equal(done[i], LONG_TRACE);
        source_close(sources[i]);
    }
    mix_free(mix);
}

static void a_crowd_shares_one_reading_or_few_descriptors(void **state)
{
    (void)state;
    static char text[6 * LONG_TRACE];
    for (size_t i = 0, used = 0; i < LONG_TRACE; i++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%zu\n", i);
    put_trace(text);
    /* Only the first to read can open the file. */
    read_in_a_crowd(LOAD(TRACED "count = 100"), "a trace#1");
    put_trace(text);
    struct rlimit usual, tight;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    tight = (struct rlimit){CROWD / 2, usual.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &tight), 0);
    /* With more readers than were expected, each must go on from the file by itself. */
    read_in_a_crowd(LOAD(TRACED "count = 2\nformat = pages"), NULL);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
}

static void *feed_pipe(void *text)
{
    put_file("pipe", text);
    return NULL;
}

static void a_pipe_is_read_once_and_can_be_given_up(void **state)
{
    (void)state;
    struct error err;
    atomic_bool cancel = true;
    struct mix *mix = LOAD(PIPED);
    struct source *source = source_open(mix, mix->kinds, 1, &cancel, &err);
    assert_false(source_fill(source, drawn.page, drawn.write, 1, &drawn.count, &err));
    source_close(source);

    pthread_t writer;
    assert_int_equal(pthread_create(&writer, NULL, feed_pipe, "3\n1\n2\n"), 0);
    assert_pages(mix, (uint64_t[]){3, 1, 2}, 3);
    pthread_join(writer, NULL);
}

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0 || mkfifo("pipe", 0600) != 0;
}

static int remove_folder(void **state)
{
    (void)state;
    return unlink("pipe") != 0 || unlink("a trace#1") != 0 || rmdir(folder) != 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trace_is_read_with_the_mixs_page_size),
        cmocka_unit_test(the_written_mix_finds_its_trace_from_anywhere),
        cmocka_unit_test(one_pid_is_chosen_from_several),
        cmocka_unit_test(a_trace_is_measured_when_its_size_matters),
        cmocka_unit_test(unusable_traces_are_refused_at_load),
        cmocka_unit_test(a_table_is_described_by_keys),
        cmocka_unit_test(warnings_are_heard_until_the_sink_is_left),
        cmocka_unit_test(a_crowd_shares_one_reading_or_few_descriptors),
        cmocka_unit_test(a_pipe_is_read_once_and_can_be_given_up),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
