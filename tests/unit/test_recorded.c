/* Format 2, and reading traces as events. test_trace_binary.c has format 1. */
#include "tests/unit/trace_rig.h"

#include "trace/recorded/layout.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct bytes {
    size_t size;
    char data[1024];
};

static struct bytes slurp(int fd)
{
    struct bytes bytes;
    ssize_t size = pread(fd, bytes.data, sizeof bytes.data, 0);
    assert_in_range(size, 1, sizeof bytes.data - 1);
    bytes.size = (size_t)size;
    close(fd);
    return bytes;
}

static void expect_bytes(const struct bytes *bytes, size_t size, const char *expected)
{
    struct reading reading = read_bytes(bytes->data, size, (struct trace_options){0});
    expect_reading(&reading, expected);
}

#define REFS(n, pages, writes) .refs = {.count = (n), .page = (pages), .write = (writes)}

static const uint64_t pages[] = {5, 6, 5, 4};
static const uint8_t writes[] = {0, 1, 1, 0};
static const uint64_t skipped[] = {2, 0, 1, 0};

/* What the fixture holds. It was encoded from docs/recording.md, not by the recorder. */
static const struct trace_event story[] = {
    {EVENT_EXEC, .name = "sh"},
    {EVENT_FILE, .file = 1, .flags = FILE_PROGRAM, .length = 9000, .name = "/bin/sh"},
    {EVENT_MAP, .file = 1, .flags = MAPPED_WRITABLE, .address = 0x5000, .length = 8192,
     .offset = 4096},
    {EVENT_REFERENCES, REFS(2, pages, writes), .skipped = 2},
    {EVENT_FORK, .process = 1, .flags = FORK_BORROWS},
    {EVENT_REFERENCES, .process = 1, REFS(1, pages + 2, writes + 2), .skipped = 1},
    {EVENT_REFERENCES, REFS(1, pages + 3, writes + 3)},
    {EVENT_REMAP, .address = 0x5000, .length = 8192, .new_address = 0x9000, .new_length = 4096},
    {EVENT_FILE_ADVISE, .file = 1, .advice = ADVICE_SEQUENTIAL},
    {EVENT_EXIT, .process = 1},
    {.kind = EVENT_END},
};

static const char *describe(const struct trace_event *event, char out[static 256])
{
    int used =
        snprintf(out, 256,
                 "%d %u %u %u %u %d %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64
                 " %" PRIu64 " '%s'",
                 event->kind, event->process, event->parent, event->file, event->flags,
                 event->advice, event->address, event->length, event->offset, event->new_address,
                 event->new_length, event->skipped, event->name ? event->name : "");
    for (size_t i = 0; i < event->refs.count; i++)
        used += snprintf(out + used, 256 - (size_t)used, " %" PRIu64 "%s", event->refs.page[i],
                         event->refs.write[i] ? "w" : "");
    return out;
}

static void expect_events(int fd, const struct trace_event *expected)
{
    struct error err;
    struct trace *trace = trace_open(&(struct trace_options){.fd = fd}, &err);
    struct event_reader *reader = trace ? event_reader_create(trace, &err) : NULL;
    assert_non_null(reader);
    do {
        struct trace_event event;
        char texts[2][256];
        assert_true(event_reader_next(reader, &event, &err));
        assert_string_equal(describe(&event, texts[0]), describe(expected, texts[1]));
    } while (expected++->kind != EVENT_END);
    event_reader_free(reader);
    trace_close(trace);
    close(fd);
}

/* References take their `skipped` from the array above. */
static struct bytes record(const struct trace_event *event)
{
    struct error err;
    int fd = file_of("", 0);
    struct recorder *recorder = recorder_open_with_events(fd, 4096, false, true, NULL, &err);
    for (uint32_t process = 0; event->kind != EVENT_END; process = event++->process) {
        const struct trace_event turn = {EVENT_REFERENCES, .process = event->process};
        if (event->kind != EVENT_REFERENCES) {
            assert_true(recorder_add_event(recorder, event, &err));
            continue;
        }
        assert_true(event->process == process || recorder_add_event(recorder, &turn, &err));
        assert_true(recorder_add_thinned(recorder, &event->refs,
                                         skipped + (event->refs.page - pages), &err));
    }
    assert_true(recorder_finish(recorder, &err));
    recorder_close(recorder);
    return slurp(fd);
}

static void the_fixture_reads_as_events_and_as_references(void **state)
{
    (void)state;
    expect_events(open_source("tests/fixtures/recorded-v2.trace"), story);
    struct bytes fixture = slurp(open_source("tests/fixtures/recorded-v2.trace"));
    expect_bytes(&fixture, fixture.size, "recorded: 1/5 1/5 1/5 1/6w 2/5w 2/5 1/4 ?thinned");
    struct bytes fresh = record(story);
    assert_int_equal(fresh.size, fixture.size);
    assert_memory_equal(fresh.data, fixture.data, fixture.size);
}

static void one_process_has_no_pids(void **state)
{
    (void)state;
    struct bytes file = record((struct trace_event[]){story[0], story[3], {.kind = EVENT_END}});
    expect_bytes(&file, file.size, "recorded: 5 5 5 6w ?thinned");
}

static void other_traces_read_as_references(void **state)
{
    (void)state;
    static const char text[] = "pid,page,op\n7,5,r\n7,6,w\n3,5,w\n7,4,r\n";
    const struct trace_event with_pids[] = {
        {EVENT_REFERENCES, REFS(2, pages, writes)},
        {EVENT_REFERENCES, .process = 1, REFS(1, pages + 2, writes + 2)},
        story[6],
        {.kind = EVENT_END}};
    expect_events(file_of(text, strlen(text)), with_pids);
    const struct trace_event format_1[] = {
        {EVENT_REFERENCES, REFS(8, ((uint64_t[]){0, 5, 5, 132, 5, 34359505271, 132, 0}),
                                ((uint8_t[]){0, 1, 0, 0, 0, 1, 0, 1}))},
        {.kind = EVENT_END}};
    expect_events(open_source("tests/fixtures/recorded-v1.trace"), format_1);
}

static void damage_is_an_error(void **state)
{
    (void)state;
    struct bytes file = slurp(open_source("tests/fixtures/recorded-v2.trace"));
    for (size_t size = 4; size < file.size; size++)
        expect_bytes(&file, size, "!cut off");
    for (size_t bit = 0; bit < file.size * 8; bit++) {
        char whole = file.data[bit / 8];
        file.data[bit / 8] = (char)(whole ^ 1 << bit % 8);
        expect_bytes(&file, file.size, "!");
        file.data[bit / 8] = whole;
    }
}

/* Each has a right check, so only its sense can give it away. */
static void an_event_out_of_place_is_an_error(void **state)
{
    (void)state;
    static const struct trace_event wrong[] = {
        {EVENT_EXIT, .process = 1},
        {EVENT_FORK, .process = 0},
        {EVENT_FORK, .process = 2},
        {EVENT_FORK, .process = 1, .parent = 1},
        {EVENT_FILE, .file = 2},
        {EVENT_MAP, .file = 1},
        {.kind = EVENT_FILE_READ},
        {.kind = EVENT_KINDS},
        {EVENT_ADVISE, .advice = ADVICE_KINDS},
    };
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        struct bytes file = record((struct trace_event[]){story[0], wrong[i], {.kind = EVENT_END}});
        expect_bytes(&file, file.size, "!corrupt");
    }
    struct bytes orphans = record(story + 3);
    expect_bytes(&orphans, orphans.size, "!corrupt after 0 references");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fixture_reads_as_events_and_as_references),
        cmocka_unit_test(one_process_has_no_pids),
        cmocka_unit_test(other_traces_read_as_references),
        cmocka_unit_test(damage_is_an_error),
        cmocka_unit_test(an_event_out_of_place_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
