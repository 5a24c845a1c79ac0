/* Compression, and the two binary formats. */
#include "tests/unit/trace_rig.h"

#include "base/rng.h"
#include "trace/recorded/layout.h"
#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct trace_options detect = {0};

struct bytes {
    size_t size;
    char data[1 << 19];
};

static void pack(struct bytes *out, const char *compression, const void *data, size_t size)
{
    struct archive *archive = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    size_t used = 0;
    archive_entry_set_filetype(entry, AE_IFREG);
    assert_int_equal(archive_write_add_filter_by_name(archive, compression), ARCHIVE_OK);
    archive_write_set_filter_option(archive, NULL, "compression-level", "1");
    archive_write_set_format_raw(archive);
    archive_write_set_bytes_in_last_block(archive, 1);
    archive_write_open_memory(archive, out->data + out->size, sizeof out->data - out->size, &used);
    assert_int_equal(archive_write_header(archive, entry), ARCHIVE_OK);
    assert_int_equal(archive_write_data(archive, data, size), size);
    assert_int_equal(archive_write_free(archive), ARCHIVE_OK);
    archive_entry_free(entry);
    out->size += used;
}

static void expect_bytes(const void *data, size_t size, const char *expected)
{
    struct reading reading = read_bytes(data, size, detect);
    expect_reading(&reading, expected);
}

/* All but the last have an end mark, and may be joined. */
static const char *const compressions[] = {"gzip", "xz", "zstd", "bzip2", "compress"};

static void compressed_equals_plain(void **state)
{
    (void)state;
    static struct bytes plain, packed;
    uint64_t hash = 0;
    for (unsigned i = 0; i < 40000; i++) {
        unsigned page = i * 2654435761U >> 8;
        plain.size += (size_t)sprintf(plain.data + plain.size, "%u\n", page);
        hash = reading_hash(hash, 0, page, false);
    }
    for (size_t i = 0; i < COUNT_OF(compressions); i++) {
        packed.size = 0;
        pack(&packed, compressions[i], plain.data, plain.size);
        struct reading reading =
            read_bytes(packed.data, packed.size, (struct trace_options){.threaded = i % 2});
        assert_true(reading.ok);
        assert_int_equal(reading.hash, hash);
        assert_string_equal(reading.info.compression, compressions[i]);
        assert_int_equal(reading.info.bytes_read, packed.size);
        assert_int_equal(reading.info.bytes_total, packed.size);
    }
}

static void every_cut_is_an_error(void **state)
{
    (void)state;
    static struct bytes packed;
    for (size_t i = 0; i < COUNT_OF(compressions) - 1; i++) {
        packed.size = 0;
        pack(&packed, compressions[i], "1\n2\n", 4);
        size_t first = packed.size;
        pack(&packed, compressions[i], "3\n", 2);
        expect_bytes(packed.data, packed.size, "pages: 1 2 3");
        for (size_t size = 2; size < packed.size; size++)
            expect_bytes(packed.data, size,
                         size == first ? "pages: 1 2"
                         : size < 5    ? "!"
                                       : "!cut off");
        memset(packed.data + packed.size, 'x', 20);
        expect_bytes(packed.data, packed.size + 20, "!corrupt");
    }
    packed.size = 0;
    pack(&packed, "compress", "1234\n5678\n", 10);
    expect_bytes(packed.data, packed.size - 3, "!line 2: the data ends inside a line");
}

/* A frame of "7\n" as it is, which asks for a window of 256 MiB, as `zstd --long=28` does. */
#define LONG_WINDOW                                                                                \
    "\x28\xb5\x2f\xfd\x00\x90\x11\x00\x00"                                                         \
    "7\n"

static void zstd_may_have_a_long_window_and_skippable_frames(void **state)
{
    (void)state;
    static const char skipping[] = "\x5b\x2a\x4d\x18\x02\x00\x00\x00zz" LONG_WINDOW;
    expect_bytes(LONG_WINDOW, sizeof LONG_WINDOW - 1, "pages: 7");
    expect_bytes(skipping, sizeof skipping - 1, "pages: 7");
}

static void gzip_trailer_is_checked(void **state)
{
    (void)state;
    static struct bytes packed;
    pack(&packed, "gzip", "1\n", 2);
    expect_bytes(packed.data, packed.size + 512, "pages: 1");
    for (size_t back = 1; back <= 8; back++) {
        packed.data[packed.size - back] ^= 1;
        expect_bytes(packed.data, packed.size, "!corrupt");
        packed.data[packed.size - back] ^= 1;
    }
}

static void put_oracle(struct bytes *out, uint32_t time, uint64_t id, int64_t next)
{
    for (unsigned i = 0; i < 8; i++) {
        out->data[out->size + i / 2] = (char)(time >> i / 2 * 8);
        out->data[out->size + 4 + i] = (char)(id >> i * 8);
        out->data[out->size + 16 + i] = (char)((uint64_t)next >> i * 8);
    }
    out->data[out->size + 12] = 1;
    out->size += 24;
}

static void oracle(void **state)
{
    (void)state;
    static struct bytes file, packed;
    /* Times that start like gzip and like a byte-order mark. */
    static const uint32_t times[] = {0, 0x088b1f, 0xfeff};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        file.size = 0;
        put_oracle(&file, times[i], 0, 4);
        put_oracle(&file, times[i], UINT64_MAX, -1);
        put_oracle(&file, times[i], 7, INT64_MAX);
        put_oracle(&file, times[i], 0, -1);
        expect_bytes(file.data, file.size, "oracle: 0 18446744073709551615 7 0");
    }
    expect_bytes(file.data, file.size - 1, "!record 4 is cut off: it has 23 of its 24 bytes");
    pack(&packed, "zstd", file.data, 24);
    expect_bytes(packed.data, packed.size, "oracle: 0");
    struct reading reading = read_bytes(file.data, 24, (struct trace_options){.format = "pages"});
    expect_reading(&reading, "!its --format is oracle");
    reading = read_bytes("1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n", 24,
                         (struct trace_options){.format = "oracle"});
    expect_reading(&reading, "!this is text");
}

static void slurp(struct bytes *out, int fd)
{
    ssize_t size = pread(fd, out->data, sizeof out->data, 0);
    assert_in_range(size, 1, sizeof out->data - 1);
    out->size = (size_t)size;
    close(fd);
}

static void record(struct bytes *out, const struct refs *batch)
{
    struct error err;
    int fd = file_of("", 0);
    struct recorder *recorder = recorder_open(fd, 4096, false, NULL, &err);
    assert_true(recorder && recorder_add(recorder, batch, &err) && recorder_finish(recorder, &err));
    slurp(out, fd);
    assert_int_equal(recorder_bytes(recorder), out->size);
    recorder_close(recorder);
}

/* The fixture was encoded from docs/traces.md, not by the recorder. */
static void recorded_version_1(void **state)
{
    (void)state;
    static struct bytes fixture, fresh, packed;
    static const char expected[] = "recorded: 0 5w 5 132 5 34359505271w 132 0w";
    static const uint64_t pages[] = {0, 5, 5, 132, 5, 34359505271, 132, 0};
    static const uint8_t writes[] = {0, 1, 0, 0, 0, 1, 0, 1};
    slurp(&fixture, open_source("tests/fixtures/recorded-v1.trace"));
    expect_bytes(fixture.data, fixture.size, expected);
    record(&fresh, &(struct refs){COUNT_OF(pages), pages, writes, NULL, NULL});
    assert_int_equal(fresh.size, fixture.size);
    assert_memory_equal(fresh.data, fixture.data, fixture.size);
    pack(&packed, "xz", fixture.data, fixture.size);
    expect_bytes(packed.data, packed.size, expected);

    static const struct trace_case options[] = {
        {NULL, "recorded: 0 2w 2 66 2 17179752635w 66 0w", {.page_size = 8192}},
        {NULL, "!recorded with pages of 4096 bytes", {.page_size = 2048}},
        {NULL, "!recorded without --split", {.split = true}},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        struct reading reading = read_bytes(fixture.data, fixture.size, options[i].options);
        expect_reading(&reading, options[i].expected);
    }
}

static void recorded_damage_is_an_error(void **state)
{
    (void)state;
    static struct bytes file;
    slurp(&file, open_source("tests/fixtures/recorded-v1.trace"));
    for (size_t size = 4; size < file.size; size++)
        expect_bytes(file.data, size, "!cut off");
    expect_bytes(file.data, file.size + 1, "!stray bytes");
    for (size_t bit = 0; bit < file.size * 8; bit++) {
        char whole = file.data[bit / 8];
        file.data[bit / 8] = (char)(whole ^ 1 << bit % 8);
        expect_bytes(file.data, file.size, "!");
        file.data[bit / 8] = whole;
    }
    file.data[RECORDED_MAGIC_BYTES] = 3;
    expect_bytes(file.data, file.size, "!format version 3 by a newer Workset");
}

static void recorded_round_trip(void **state)
{
    (void)state;
    enum { COUNT = 200000 };
    static uint64_t pages[COUNT];
    static uint8_t writes[COUNT];
    static struct bytes file;
    struct rng rng = {3};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT; i++) {
        pages[i] =
            rng_below(&rng, 20) ? rng_below(&rng, 100) : rng_next(&rng) >> rng_below(&rng, 64);
        writes[i] = (uint8_t)rng_below(&rng, 2);
        hash = reading_hash(hash, 0, pages[i], writes[i]);
    }
    record(&file, &(struct refs){COUNT, pages, writes, NULL, NULL});
    for (int threaded = 0; threaded < 2; threaded++) {
        struct reading reading =
            read_bytes(file.data, file.size, (struct trace_options){.threaded = threaded});
        assert_true(reading.ok);
        assert_int_equal(reading.hash, hash);
    }
    record(&file, &(struct refs){0});
    expect_bytes(file.data, file.size, "recorded:");
}

static void recorder_reports_a_full_disk(void **state)
{
    (void)state;
    struct error err;
    int fd = open("/dev/full", O_WRONLY);
    assert_null(recorder_open(fd, 4096, false, NULL, &err));
    assert_non_null(strstr(err.text, "No space left"));
    close(fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(compressed_equals_plain),
        cmocka_unit_test(every_cut_is_an_error),
        cmocka_unit_test(zstd_may_have_a_long_window_and_skippable_frames),
        cmocka_unit_test(gzip_trailer_is_checked),
        cmocka_unit_test(oracle),
        cmocka_unit_test(recorded_version_1),
        cmocka_unit_test(recorded_damage_is_an_error),
        cmocka_unit_test(recorded_round_trip),
        cmocka_unit_test(recorder_reports_a_full_disk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
