/* Detection as a whole: one stream of references, written in every layout that its columns allow.
 */
#include "tests/unit/trace_rig.h"

#include "base/rng.h"
#include <bsd/string.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct reference {
    uint64_t time, pid, page, address;
    bool write;
};

/* Three processes, whose references fall near one another in 500 pages. */
static struct reference next_reference(struct reference last, struct rng *rng)
{
    uint64_t page =
        1000 + (rng_below(rng, 4) ? last.page + rng_below(rng, 5) : rng_next(rng)) % 500;
    return (struct reference){.time = last.time + 1 + rng_below(rng, 9),
                              .pid =
                                  last.pid && rng_below(rng, 3) ? last.pid : 7 + rng_below(rng, 3),
                              .page = page,
                              .address = page * 4096 + 8 * rng_below(rng, 512),
                              .write = rng_below(rng, 3) == 0};
}

/*
 * In a template: %p page, %a hexadecimal address, %d decimal address, %s sector, %i pid, %t time,
 * %z a size, and %[READ/WRITE] the operation.
 */
static void print_reference(FILE *out, const char *template, const struct reference *reference)
{
    for (const char *c = template; *c; c++) {
        if (*c != '%') {
            fputc(*c, out);
        } else if (*++c == '[') {
            const char *word = reference->write ? strchr(c, '/') + 1 : c + 1;
            fprintf(out, "%.*s", (int)strcspn(word, "/]"), word);
            c = strchr(c, ']');
        } else {
            fprintf(out, *c == 'a' ? "%" PRIx64 : "%" PRIu64,
                    *c == 'p'   ? reference->page
                    : *c == 's' ? reference->address / 512
                    : *c == 'i' ? reference->pid
                    : *c == 't' ? reference->time
                    : *c == 'z' ? UINT64_C(1) << reference->address / 8 % 4
                                : reference->address);
        }
    }
}

struct written {
    char *bytes;
    size_t size;
    uint64_t hash;
};

static struct written write_trace(const char *header, const char *template, size_t rows,
                                  uint64_t seed)
{
    struct written written = {0};
    struct reference reference = {0};
    struct rng rng = {seed};
    FILE *out = open_memstream(&written.bytes, &written.size);
    fputs(header ? header : "", out);
    for (size_t i = 0; i < rows; i++) {
        reference = next_reference(reference, &rng);
        print_reference(out, template, &reference);
        written.hash = reading_hash(written.hash, strstr(template, "%i") ? reference.pid : 0,
                                    reference.page, strstr(template, "%[") && reference.write);
    }
    fclose(out);
    return written;
}

static bool is_right(const struct reading *reading, const struct written *written)
{
    return reading->ok && reading->hash == written->hash;
}

/* Gives the count of failures. */
static size_t report(bool passed, const char *what, const char *template, size_t rows,
                     const struct reading *reading)
{
    if (!passed)
        print_error("%s, in %zu rows of %s  %s\n  %s%s\n", what, rows, template, reading->text,
                    reading->err.text, reading->warnings);
    return !passed;
}

struct choice {
    const char *cell, *role; /* NULL for no such column */
    unsigned base;
};

static size_t try_table(const struct choice **columns, size_t count, struct rng *rng)
{
    static const char *const delimiters[] = {" ", ",", "\t", ", ", "   ", ";"};
    static const size_t lengths[] = {12, 40, 600};
    const char *delimiter = delimiters[rng_below(rng, COUNT_OF(delimiters))];
    const size_t rows = lengths[rng_below(rng, COUNT_OF(lengths))];
    char template[128] = "", roles[64] = "";
    struct trace_options told = {.columns = roles};
    for (size_t i = 0; i < count; i++) {
        strlcat(template, columns[i]->cell, sizeof template);
        strlcat(template, i + 1 < count ? delimiter : rows == 40 ? "\r\n" : "\n", sizeof template);
        strlcat(roles, columns[i]->role, sizeof roles);
        strlcat(roles, i + 1 < count ? "," : "", sizeof roles);
        told.base |= columns[i]->base;
    }
    struct written written = write_trace(NULL, template, rows, rng_next(rng));
    struct reading with = read_bytes(written.bytes, written.size, told);
    struct reading without = read_bytes(written.bytes, written.size, (struct trace_options){0});
    free(written.bytes);
    const char *message = without.ok ? without.warnings : without.err.text;
    return report(is_right(&with, &written) && !*with.warnings, "told", template, rows, &with) +
           report(is_right(&without, &written) || (strstr(message, " --") && strchr(message, '"')),
                  "misread in silence", template, rows, &without);
}

static void every_table_is_read_right_refused_or_warned_of(void **state)
{
    (void)state;
    static const struct choice choices[][4] = {
        {{"%p", "page", 0}, {"%a", "address", 16}, {"0x%a", "address", 0}, {"%d", "address", 10}},
        {{0}, {"%[R/W]", "op", 0}, {"%[0/1]", "op", 0}, {"%[read/write]", "op", 0}},
        {{0}, {"%i", "pid", 0}},
        {{0}, {"%t", "-", 0}},
        {{0}, {"%z", "-", 0}},
    };
    struct rng rng = {3};
    size_t failures = 0;
    for (unsigned layout = 0; layout < 128 * 8; layout++) {
        const unsigned picks[] = {layout % 4, layout / 4 % 4, layout / 16 % 2, layout / 32 % 2,
                                  layout / 64 % 2};
        const struct choice *columns[COUNT_OF(picks)];
        size_t count = 0;
        for (size_t i = 0; i < COUNT_OF(picks); i++) {
            if (!choices[i][picks[i]].cell)
                continue;
            size_t at = rng_below(&rng, count + 1);
            columns[count] = at < count ? columns[at] : NULL;
            columns[at] = &choices[i][picks[i]];
            count++;
        }
        failures += try_table(columns, count, &rng);
    }
    assert_int_equal(failures, 0);
}

static void known_layouts_need_no_option_and_get_no_warning(void **state)
{
    (void)state;
    static const struct {
        const char *format, *template, *header;
    } layouts[] = {
        {"pages", "%p\n", NULL},
        {"pages", "%p%[/*] ", NULL},
        {"addresses", "%a\n", NULL},
        {"addresses", "0x%a\n", NULL},
        {"addr-rw", "%a %[R/W]\n", NULL},
        {"addr-rw", "%[r/w] 0x%a\n", NULL},
        {"lackey", " %[L/S] %a,%z\n", NULL},
        {"din", "%[0/1] %a\n", NULL},
        {"din", "%[0/1] %a %[read/write]\n", NULL},
        {"pin", "0x4011%t: %[R/W] 0x%a\n", NULL},
        {"pid-page", "%i %p\n", NULL},
        {"csv", "%p,%[0/1]\n", "page,dirty\n"},
        {"csv", "%[Read/Write];%d;8;%i\n", "I/O type;Offset;Length;Disk\n"},
        {"csv", "%[28/2a],512,%s\n", "op,size,lbn\n"},
        {"spc", "%i,%s,512,%[r/W],%t.5\n", NULL},
        {"spc", "%i,%s,512,%[R/w],%t.5,Alpha/NT\n", NULL},
        {"spc", "%i\t%s\t512\t%[r/w]\t%t.5\n", NULL},
        {"msr", "12816637200%t,hm,%i,%[Read/Write],%d,8,%z\n", NULL},
        {"dramsim", "0x%a %[READ/WRITE]  %t\n", NULL},
        {"dramsim", "0x%a %[P_MEM_RD/P_MEM_WR] %t\n", NULL},
        {"perf", "%i 9 0x401136 0x%a 31 0x6810014%[2/4] a.out:main\n", "# PID, TID, IP, ADDR\n"},
        {"perf", " a b 2 %i/9 [001] %t.25: 30 cpu/mem-%[loads/stores],x=3/P: %a 401136 f (a)\n",
         NULL},
        {"drmemtrace", " %t 5:  W0.T3 %[read/write] 8 byte(s) @ 0x%a by PC 0x40\n",
         "Output format:\n--------------------\n 1 0: 3 <marker: version 6>\n"},
    };
    size_t failures = 0;
    for (size_t i = 0; i < 2 * COUNT_OF(layouts); i++) {
        const char *template = layouts[i / 2].template;
        size_t rows = i % 2 ? 30 : 6000;
        struct written written = write_trace(layouts[i / 2].header, template, rows, i);
        struct reading reading = read_bytes(written.bytes, written.size, (struct trace_options){0});
        failures += report(is_right(&reading, &written) && !*reading.warnings &&
                               strcmp(reading.info.format, layouts[i / 2].format) == 0,
                           layouts[i / 2].format, template, rows, &reading);
        free(written.bytes);
    }
    assert_int_equal(failures, 0);
}

static uint64_t next_in_list(unsigned kind, size_t i, size_t width, struct rng *rng)
{
    return kind == 0   ? rng_below(rng, 10)
           : kind == 1 ? rng_next(rng) >> (50 + rng_below(rng, 14))
           : kind == 2 ? i / 50 * 7 + rng_below(rng, 8)
           : kind == 3 ? i
                       : i % width;
}

/* Uniform, skewed, in phases, a scan and a loop. */
static void wrapped_lists_stay_lists(void **state)
{
    (void)state;
    struct rng rng = {4};
    size_t warned = 0;
    enum { LISTS = 500 };
    for (unsigned list = 0; list < LISTS; list++) {
        size_t width = 3 + rng_below(&rng, 18);
        size_t count = width + 1 + rng_below(&rng, list % 2 ? 60 : 2000);
        struct written written = {0};
        FILE *out = open_memstream(&written.bytes, &written.size);
        for (size_t i = 0; i < count; i++) {
            uint64_t page = next_in_list(list % 5, i, width, &rng) + 5;
            fprintf(out, "%" PRIu64 "%c", page, (i + 1) % width ? ' ' : '\n');
            written.hash = reading_hash(written.hash, 0, page, false);
        }
        fclose(out);
        struct reading reading = read_bytes(written.bytes, written.size, (struct trace_options){0});
        assert_int_equal(report(is_right(&reading, &written), "list", "", count, &reading), 0);
        warned += *reading.warnings != '\0';
        free(written.bytes);
    }
    assert_in_range(warned, 0, LISTS / 25);
}

static void many_rows_turn_a_doubt_into_a_refusal(void **state)
{
    (void)state;
    static const struct {
        const char *template, *part;
    } tables[] = {
        {"%p 1 0 %t\n", "Say --format arc"},
        {"%t %p %z\n", "perhaps --columns -,page,-"},
        {"%t %p\n", "more like a time than a pid"},
        {"%a %[0/1]\n", "perhaps --columns address,op --base 16"},
        {"%[R/W] %d\n", "--columns op,address --base 10"},
        {"%d %[R/W]\n", "--columns address,op --base 10"},
        {"%[0/1] %d %z\n", "--columns op,address"},
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        struct written written = write_trace(NULL, tables[i].template, 2000, i);
        struct reading reading = read_bytes(written.bytes, written.size, (struct trace_options){0});
        assert_int_equal(report(!reading.ok && strstr(reading.err.text, tables[i].part),
                                tables[i].part, tables[i].template, 2000, &reading),
                         0);
        free(written.bytes);
    }
}

/* Byte addresses, then page numbers. */
enum stream {
    CODE,
    CODE_AND_STACK,
    ANY_BYTE,
    MOSTLY_WORDS,
    ADDRESS_STREAMS,
    CODE_PAGES = ADDRESS_STREAMS,
    ANY_PAGE,
    SCAN,
    SKEWED,
    HOT_SET,
    HASHES,
    STREAMS
};

static uint64_t next_number(enum stream stream, size_t i, struct rng *rng)
{
    const uint64_t instruction = i % 700 * 4 + rng_derive(1, i % 700) % 4;
    switch (stream) {
    case CODE:
        return 0x8048000 + instruction;
    case CODE_AND_STACK:
        return i % 2 ? 0x7ffc12345000 + rng_below(rng, 50) * 37 : 0x401000 + i % 40 * 33;
    case ANY_BYTE:
        return rng_below(rng, 65536);
    case MOSTLY_WORDS:
        return 0x10000000 + rng_below(rng, 300) * 4100 + (i % 100 == 99);
    case CODE_PAGES:
        return (i % 2 ? 0x7ffc12345 : 0x401) + rng_below(rng, 20);
    case ANY_PAGE:
        return rng_below(rng, 20000);
    case SCAN:
        return 5000000 + i;
    case SKEWED:
        return rng_next(rng) >> (44 + rng_below(rng, 20));
    case HOT_SET:
        return rng_derive(2, rng_below(rng, 40)) % 100000;
    default:
        return rng_derive(3, rng_below(rng, 3000));
    }
}

static void decimal_addresses_are_warned_of_and_pages_are_not(void **state)
{
    (void)state;
    static const char *const layouts[][3] = {{"", "\n", "Say --format addresses"},
                                             {"", ", ", "Say --format addresses"},
                                             {"7 ", "\n", "--columns pid,address"}};
    size_t failures = 0;
    for (unsigned trial = 0; trial < STREAMS * COUNT_OF(layouts) * 2; trial++) {
        const enum stream stream = trial % STREAMS;
        const char *const *layout = layouts[trial / STREAMS / 2];
        const size_t rows = trial / STREAMS % 2 ? 200 : 5000;
        struct rng rng = {trial};
        struct written written = {0};
        FILE *out = open_memstream(&written.bytes, &written.size);
        for (size_t i = 0; i < rows; i++)
            fprintf(out, "%s%" PRIu64 "%s", layout[0], next_number(stream, i, &rng), layout[1]);
        fclose(out);
        struct reading reading = read_bytes(written.bytes, written.size, (struct trace_options){0});
        bool warned = strstr(reading.warnings, layout[2]) && strstr(reading.warnings, "Line 1, ");
        /* Beside pids, numbers of 64 bits are doubted for their size alone. */
        bool doubtful = stream < ADDRESS_STREAMS || (stream == HASHES && *layout[0]);
        failures +=
            report(reading.references == rows &&
                       (stream < ADDRESS_STREAMS ? warned : doubtful == !!*reading.warnings),
                   "decimal numbers", layout[1], rows, &reading);
        free(written.bytes);
    }
    assert_int_equal(failures, 0);
}

enum labels {
    TURNS,
    OWN_RANGES,
    EQUAL_SHARES,
    THREE_PIDS,
    PID_LABELS,
    DATA = PID_LABELS,
    FETCHES,
    LABELS
};

static void print_labelled(FILE *out, enum labels labels, size_t i, struct rng *rng)
{
    uint64_t address = 0x10a000 + 8 * rng_below(rng, 5000);
    uint64_t label = labels == TURNS          ? i / 50 % 4 == 1
                     : labels == EQUAL_SHARES ? rng_below(rng, 2)
                     : labels == THREE_PIDS   ? rng_below(rng, 3)
                                              : rng_below(rng, 3) == 0;
    if (labels == OWN_RANGES)
        address += label << 24;
    if (labels == FETCHES)
        fprintf(out, "2 %zx\n2 %zx\n", 0x400a00 + i % 90 * 8, 0x400a04 + i % 90 * 8);
    fprintf(out, "%" PRIu64 " %" PRIx64 "\n", label, address);
}

static void small_pids_are_warned_of_and_dinero_labels_are_not(void **state)
{
    (void)state;
    size_t failures = 0;
    for (unsigned trial = 0; trial < LABELS * 4; trial++) {
        const enum labels labels = trial % LABELS;
        const size_t rows = trial / LABELS % 2 ? 400 : 5000;
        const bool named = trial / LABELS / 2;
        struct rng rng = {trial};
        struct written written = {0};
        FILE *out = open_memstream(&written.bytes, &written.size);
        for (size_t i = 0; i < rows; i++)
            print_labelled(out, labels, i, &rng);
        fclose(out);
        struct reading reading = read_bytes(written.bytes, written.size,
                                            (struct trace_options){.name = named ? "t.din" : "t"});
        bool warned = strstr(reading.warnings, "Say --columns pid,address --base 16");
        failures +=
            report(reading.ok && (labels < PID_LABELS && !named ? warned : !*reading.warnings),
                   "labels", named ? "t.din" : "t", rows, &reading);
        free(written.bytes);
    }
    assert_int_equal(failures, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_table_is_read_right_refused_or_warned_of),
        cmocka_unit_test(known_layouts_need_no_option_and_get_no_warning),
        cmocka_unit_test(wrapped_lists_stay_lists),
        cmocka_unit_test(decimal_addresses_are_warned_of_and_pages_are_not),
        cmocka_unit_test(small_pids_are_warned_of_and_dinero_labels_are_not),
        cmocka_unit_test(many_rows_turn_a_doubt_into_a_refusal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
