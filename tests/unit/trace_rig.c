#include "tests/unit/trace_rig.h"

#include "base/portable.h"
#include <bsd/string.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

uint64_t reading_hash(uint64_t hash, uint64_t pid, uint64_t page, bool write)
{
    return ((hash * 1000003 + pid) * 1000003 + page) * 1000003 + write;
}

static void note(struct reading *reading, const struct trace *trace, const struct refs *batch,
                 size_t i)
{
    uint64_t pid = batch->process ? trace_pid(trace, batch->process[i]) : 0;
    reading->hash = reading_hash(reading->hash, pid, batch->page[i], batch->write[i]);
    reading->writes += batch->write[i];
    if (reading->references < COUNT_OF(reading->first))
        reading->first[reading->references] = batch->page[i];
    if (reading->references++ > 50)
        return;
    char owner[32] = "";
    char number[32];
    char word[128];
    const char *name = trace_page_name(trace, batch->page[i]);
    if (batch->process)
        snprintf(owner, sizeof owner, "%" PRIu64 "/", pid);
    snprintf(number, sizeof number, "%" PRIu64, batch->page[i]);
    for (unsigned tick = 0; batch->ticks && tick < batch->ticks[i]; tick++)
        strlcat(reading->text, " |", sizeof reading->text);
    snprintf(word, sizeof word, " %s%s%s", owner, name ? name : number, batch->write[i] ? "w" : "");
    strlcat(reading->text, word, sizeof reading->text);
}

struct reading read_trace(struct trace_options options)
{
    struct reading reading = {0};
    options.name = options.name ? options.name : "t";
    struct trace *trace = trace_open(&options, &reading.err);
    if (!trace)
        return reading;
    trace_describe(trace, &reading.info);
    snprintf(reading.text, sizeof reading.text, "%s:", reading.info.format);
    struct refs batch;
    while ((reading.ok = trace_read(trace, &batch, &reading.err)) && batch.count > 0)
        for (size_t i = 0; i < batch.count; i++)
            note(&reading, trace, &batch, i);
    /* The end, or the failure, is for good. */
    assert_int_equal(trace_read(trace, &batch, &reading.err), reading.ok);
    assert_true(!reading.ok || batch.count == 0);
    trace_describe(trace, &reading.info);
    for (unsigned tick = 0; tick < reading.info.last_ticks; tick++)
        strlcat(reading.text, " |", sizeof reading.text);
    for (const char *warning; (warning = trace_next_warning(trace));)
        strlcat(reading.warnings, warning, sizeof reading.warnings);
    trace_close(trace);
    return reading;
}

int file_of(const void *bytes, size_t size)
{
    int fd = -1;
    assert_true(temporary_file(&fd, &(struct error){0}));
    assert_int_equal(pwrite(fd, bytes, size, 0), size);
    return fd;
}

int open_source(const char *path)
{
    const char *root = getenv("WORKSET_SOURCE");
    char whole[4096];
    snprintf(whole, sizeof whole, "%s/%s", root ? root : "..", path);
    return open(whole, O_RDONLY);
}

struct reading read_bytes(const void *bytes, size_t size, struct trace_options options)
{
    options.fd = file_of(bytes, size);
    struct reading reading = read_trace(options);
    close(options.fd);
    return reading;
}

static bool is_as_expected(const struct reading *reading, const char *expected)
{
    const char *mark = strstr(expected, " ?");
    size_t length = mark ? (size_t)(mark - expected) : strlen(expected);
    bool right = expected[0] == '!' ? !reading->ok && reading->err.kind == ERROR_INPUT &&
                                          strstr(reading->err.text, expected + 1)
                                    : reading->ok && strlen(reading->text) == length &&
                                          strncmp(reading->text, expected, length) == 0 &&
                                          (mark ? strstr(reading->warnings, mark + 2) != NULL
                                                : !*reading->warnings);
    if (!right)
        print_error("expected: %s\n but got: %s %s\n", expected,
                    reading->ok ? reading->text : reading->err.text, reading->warnings);
    return right;
}

void expect_reading(const struct reading *reading, const char *expected)
{
    assert_true(is_as_expected(reading, expected));
}

void expect_cases(const struct trace_case *cases, size_t count)
{
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        struct reading reading =
            read_bytes(cases[i].input, strlen(cases[i].input), cases[i].options);
        wrong += !is_as_expected(&reading, cases[i].expected);
    }
    assert_int_equal(wrong, 0);
}
