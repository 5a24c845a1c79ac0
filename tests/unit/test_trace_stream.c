/* Pipes, the second thread, cancelling, and a host that fails. A hang ends with SIGALRM. */
#include "tests/unit/trace_rig.h"

#include "tests/unit/failing_alloc.h"
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { LINES = 300000, LINE = 2 };

/* "0\n1\n" ... "9\n0\n" ... */
static const char *long_text(void)
{
    static char text[LINES * LINE];
    for (size_t i = 0; i < LINES; i++) {
        text[i * LINE] = (char)('0' + i % 10);
        text[i * LINE + 1] = '\n';
    }
    return text;
}

/* A pipe that holds the long text, and stays open. */
static void fill_pipe(int ends[2])
{
    assert_int_equal(pipe(ends), 0);
#ifdef F_SETPIPE_SZ
    assert_true(fcntl(ends[1], F_SETPIPE_SZ, LINES * LINE) >= 0);
#else
    skip();
#endif
    assert_int_equal(write(ends[1], long_text(), LINES * LINE), LINES * LINE);
}

static struct trace *open_and_read(struct trace_options options, size_t references)
{
    struct error err;
    struct trace *trace = trace_open(&options, &err);
    assert_non_null(trace);
    struct refs batch;
    for (size_t count = 0; count < references; count += batch.count) {
        assert_true(trace_read(trace, &batch, &err));
        assert_true(batch.count > 0);
        for (size_t i = 0; i < batch.count; i++)
            assert_true(batch.page[i] == (count + i) % 10);
    }
    return trace;
}

static void *cancel_soon(void *flag)
{
    usleep(30000);
    atomic_store((atomic_bool *)flag, true);
    return NULL;
}

static void silent_pipe_can_be_cancelled(void **state)
{
    (void)state;
    for (int threaded = 0; threaded < 2; threaded++) {
        int ends[2];
        atomic_bool cancel = false;
        fill_pipe(ends);
        struct trace_options options = {.fd = ends[0], .threaded = threaded, .cancel = &cancel};
        struct trace *trace = open_and_read(options, LINES);
        pthread_t thread;
        struct refs batch;
        struct error err;
        assert_int_equal(pthread_create(&thread, NULL, cancel_soon, &cancel), 0);
        assert_false(trace_read(trace, &batch, &err));
        assert_int_equal(err.kind, ERROR_FAILED);
        assert_null(trace_open(&options, &err));
        pthread_join(thread, NULL);
        trace_close(trace);
        close(ends[0]);
        close(ends[1]);
    }
}

/* With the thread waiting for room, and then for input. */
static void close_never_hangs(void **state)
{
    (void)state;
    static const size_t stops[] = {1, 50000, LINES};
    for (size_t i = 0; i < COUNT_OF(stops); i++) {
        int ends[2];
        fill_pipe(ends);
        trace_close(
            open_and_read((struct trace_options){.fd = ends[0], .threaded = true}, stops[i]));
        close(ends[0]);
        close(ends[1]);
    }
}

static void until_ends_an_open_pipe(void **state)
{
    (void)state;
    int ends[2];
    int until[2];
    fill_pipe(ends);
    assert_int_equal(pipe(until), 0);
    close(until[1]);
    struct reading reading = read_trace((struct trace_options){.fd = ends[0], .until = until});
    assert_true(reading.ok);
    assert_int_equal(reading.references, LINES);
    assert_int_equal(reading.info.bytes_total, 0);
    close(until[0]);
    close(ends[0]);
    close(ends[1]);
}

/* Each read of this socket gives one byte. */
static void expect_byte_by_byte(const char *bytes, size_t size, const char *expected)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) != 0)
        skip();
    assert_int_equal(fcntl(ends[0], F_SETFL, O_NONBLOCK) | fcntl(ends[1], F_SETFL, O_NONBLOCK), 0);
    for (size_t i = 0; i < size; i++)
        assert_int_equal(write(ends[1], bytes + i, 1), 1);
    close(ends[1]);
    struct reading reading = read_trace((struct trace_options){.fd = ends[0]});
    expect_reading(&reading, expected);
    close(ends[0]);
}

/* "3 4\n5 6\n", by gzip. */
static const char packed[] = "\x1f\x8b\x08\0\0\0\0\0\0\x03\x33\x56\x30\xe1\x32\x55\x30\xe3\x02\x00"
                             "\x69\xd9\xf7\xe2\x08\x00\x00\x00";

static void short_reads(void **state)
{
    (void)state;
    expect_byte_by_byte("1000 R\r\n2000 W\r\nx", 17, "!line 3");
    expect_byte_by_byte("\xff\xfe"
                        "A\0 \0B\0",
                        8, "pages: A B");
    expect_byte_by_byte(packed, sizeof packed - 1, "pid-page: 3/4 5/6");
}

static void references_before_a_bad_line_arrive(void **state)
{
    (void)state;
    for (int threaded = 0; threaded < 2; threaded++) {
        int fd = file_of(long_text(), LINES * LINE);
        assert_int_equal(pwrite(fd, "x", 1, 250000 * LINE), 1);
        struct reading reading = read_trace((struct trace_options){.fd = fd, .threaded = threaded});
        expect_reading(&reading, "!line 250001: 'x'");
        assert_int_equal(reading.references, 250000);
        close(fd);
    }
}

static void shrinking_file_is_an_error(void **state)
{
    (void)state;
    int fd = file_of(long_text(), LINES * LINE);
    struct trace *trace = open_and_read((struct trace_options){.fd = fd}, 1);
    assert_int_equal(ftruncate(fd, 0), 0);
    struct refs batch;
    struct error err = {0};
    while (trace_read(trace, &batch, &err))
        assert_true(batch.count > 0);
    assert_non_null(strstr(err.text, "shrank"));
    trace_close(trace);
    close(fd);
}

static void folder_is_refused(void **state)
{
    (void)state;
    int fd = open_source("tests");
    struct reading reading = read_trace((struct trace_options){.fd = fd});
    expect_reading(&reading, "!is a folder");
    close(fd);
}

static void expect_clean_failures(const char *bytes, size_t size, const char *expected)
{
    for (unsigned nth = 1;; nth++) {
        fail_allocation(nth);
        struct reading reading = read_bytes(bytes, size, (struct trace_options){.threaded = true});
        if (!allocation_failed()) {
            assert_true(nth > 4);
            expect_reading(&reading, expected);
            return;
        }
        /* What a fast path cannot allocate, the slow path asks for again. */
        if (reading.ok)
            expect_reading(&reading, expected);
        else
            assert_string_equal(reading.err.text, "t: out of memory");
    }
}

static void every_allocation_may_fail(void **state)
{
    (void)state;
    expect_clean_failures(packed, sizeof packed - 1, "pid-page: 3/4 5/6");
    expect_clean_failures("A\0 \0B\0", 6, "pages: A B");
    expect_clean_failures("page,x\n1,2\n", 11, "csv: 1 ?'x' is ignored");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silent_pipe_can_be_cancelled),
        cmocka_unit_test(close_never_hangs),
        cmocka_unit_test(until_ends_an_open_pipe),
        cmocka_unit_test(short_reads),
        cmocka_unit_test(references_before_a_bad_line_arrive),
        cmocka_unit_test(shrinking_file_is_an_error),
        cmocka_unit_test(folder_is_refused),
        cmocka_unit_test(every_allocation_may_fail),
    };
    alarm(300);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
