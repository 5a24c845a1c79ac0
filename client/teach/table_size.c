#include "client/teach/table_size.h"

#include "client/call/field.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <inttypes.h>
#include <math.h>

/* A 64-bit address space has 2^64 bytes, and its tables may have more. */
typedef __uint128_t wide;

struct sheet {
    const struct size_problem *given;
    json_t *figures;
    json_t **working;
};

/* A figure in full, or as a multiple of a power of two once its digits are too many to read. */
static struct unit_text big(wide value)
{
    struct unit_text text;
    unsigned twos = 0;
    if (value < (wide)1 << 44)
        return format_count((uint64_t)value);
    for (; value % 2 == 0; value /= 2)
        twos++;
    if (value == 1)
        snprintf(text.text, sizeof text.text, "2^%u", twos);
    else if (value < 1000)
        snprintf(text.text, sizeof text.text, "%u x 2^%u", (unsigned)value, twos);
    else if (value << twos <= UINT64_MAX)
        return format_count((uint64_t)(value << twos));
    else
        snprintf(text.text, sizeof text.text, "about %.4g", (double)(value << twos));
    return text;
}

struct bytes_text {
    char text[96];
};

static struct bytes_text bytes(wide value)
{
    struct bytes_text text;
    bool rounded = value >= 1024 && value <= UINT64_MAX;
    snprintf(text.text, sizeof text.text, "%s byte%s%s%s%s", big(value).text, value == 1 ? "" : "s",
             rounded ? " (" : "", rounded ? format_size((uint64_t)value).text : "",
             rounded ? ")" : "");
    return text;
}

/* As in the protocol, a figure that JSON's integers cannot hold is a decimal string. */
static wide note(struct sheet *sheet, const char *key, wide value)
{
    const uint64_t ten_to_19 = UINT64_C(10000000000000000000);
    sheet->figures = json_with(sheet->figures, key,
                               value <= UINT64_MAX ? json_count((uint64_t)value)
                                                   : json_sprintf("%" PRIu64 "%019" PRIu64,
                                                                  (uint64_t)(value / ten_to_19),
                                                                  (uint64_t)(value % ten_to_19)));
    return value;
}

static wide divide_up(wide a, wide b)
{
    return (a + b - 1) / b;
}

/* The size of a table that has that many entries, if an entry's size is known. */
static void size_table(struct sheet *sheet, const char *label, const char *key, wide entries)
{
    uint64_t size = sheet->given->entry_size;
    if (size)
        working_add(sheet->working, label, "%s entr%s x %" PRIu64 " = %s", big(entries).text,
                    entries == 1 ? "y" : "ies", size, bytes(note(sheet, key, entries * size)).text);
}

static void size_address_space(struct sheet *sheet)
{
    const struct size_problem *given = sheet->given;
    unsigned bits = (unsigned)given->address_bits;
    unsigned offset_bits = bits_of(given->page_size - 1);
    wide pages = note(sheet, "pages", divide_up((wide)1 << bits, given->page_size));
    working_add(sheet->working, "Address space", "2^%u / %s = %s pages", bits,
                big(given->page_size).text, big(pages).text);
    if (is_power_of_two(given->page_size))
        working_add(sheet->working, "", "the page number has %u - %u = %u bits", bits, offset_bits,
                    (unsigned)note(sheet, "page_bits", bits - offset_bits));
    size_table(sheet, "Linear table", "linear_table_bytes", pages);
    uint64_t in_a_page = given->entry_size ? given->page_size / given->entry_size : 0;
    if (in_a_page < 2 || given->fields.count || !is_power_of_two(given->page_size))
        return;
    unsigned index_bits = bits_of(in_a_page) - 1;
    uint64_t levels = max_u64(1, ceil_div(bits - offset_bits, index_bits));
    working_add(sheet->working, "Levels", "a page holds %s entries, which takes %u bits of index",
                big(note(sheet, "entries_per_page", in_a_page)).text, index_bits);
    working_add(
        sheet->working, "", "%u / %u, rounded up: %u level%s, if each table is to fit a page",
        bits - offset_bits, index_bits, (unsigned)note(sheet, "levels", levels), plural(levels));
}

/* The tables of a tree that maps the first `pages` pages. */
static void size_tree(struct sheet *sheet, const char *label, const char *key, wide pages)
{
    const struct fields *fields = &sheet->given->fields;
    unsigned offset_bits = fields->bits[fields->count - 1];
    wide entries = 0;
    for (size_t level = 0; level + 1 < fields->count; level++) {
        unsigned span = bits_below(fields, level) + fields->bits[level] - offset_bits;
        wide tables = divide_up(pages, (wide)1 << span);
        entries += tables << fields->bits[level];
        working_add(sheet->working, level ? "" : label, "level %zu: %s table%s of %s entries",
                    level + 1, big(tables).text, tables == 1 ? "" : "s",
                    big((wide)1 << fields->bits[level]).text);
    }
    size_table(sheet, "", key, entries);
}

static void size_program(struct sheet *sheet)
{
    const struct size_problem *given = sheet->given;
    wide pages = note(sheet, "program_pages", divide_up(given->program, given->page_size));
    wide unused = note(sheet, "unused_bytes", pages * given->page_size - given->program);
    working_add(sheet->working, "Program", "%s / %s%s = %s page%s", big(given->program).text,
                big(given->page_size).text, unused ? ", rounded up" : "", big(pages).text,
                pages == 1 ? "" : "s");
    if (unused)
        working_add(sheet->working, "", "internal fragmentation: %s of the last page",
                    bytes(unused).text);
    size_table(sheet, "Its PMT", "pmt_bytes", pages);
    if (given->fields.count)
        size_tree(sheet, "Its tree", "program_tree_bytes", pages);
    if (!given->entry_size)
        return;
    /* A program of s bytes spends s x e / p on its table and p / 2 on its last page, on average. */
    wide best = (wide)round(sqrt(2.0 * (double)given->program * (double)given->entry_size));
    working_add(sheet->working, "Best page size", "sqrt(2 x %s x %" PRIu64 ") = %s wastes least",
                big(given->program).text, given->entry_size,
                bytes(note(sheet, "best_page_size", best)).text);
}

static void size_memory(struct sheet *sheet)
{
    const struct size_problem *given = sheet->given;
    uint64_t frames = (uint64_t)note(sheet, "frames", given->memory / given->page_size);
    working_add(sheet->working, "Memory", "%s / %s = %s frame%s", big(given->memory).text,
                big(given->page_size).text, big(frames).text, plural(frames));
    working_add(sheet->working, "", "a frame number has %u bits, and a physical address %u",
                (unsigned)note(sheet, "frame_bits", bits_of(frames - 1)),
                (unsigned)note(sheet, "physical_bits", bits_of(frames * given->page_size - 1)));
    size_table(sheet, "MBT or inverted", "mbt_bytes", frames);
}

static void size_entry(struct sheet *sheet)
{
    const struct size_problem *given = sheet->given;
    unsigned bits = (unsigned)(8 * given->entry_size - given->flag_bits);
    if (bits > 63)
        return;
    working_add(sheet->working, "An entry", "has %u bits for a frame number%s", bits,
                given->flag_bits ? ", beside its flags" : ", if it has no flags");
    working_add(sheet->working, "Most memory", "2^%u frames x %s = %s", bits,
                big(given->page_size).text,
                bytes(note(sheet, "addressable_bytes", (wide)given->page_size << bits)).text);
    working_add(sheet->working, "", "which is also the largest program that can be loaded whole");
}

json_t *table_sizes(const struct size_problem *problem, json_t **working)
{
    struct sheet sheet = {problem, json_object(), working};
    working_add(working, "Page", "%s", bytes(note(&sheet, "page_size", problem->page_size)).text);
    if (is_power_of_two(problem->page_size))
        working_add(working, "", "the offset has %u bits",
                    (unsigned)note(&sheet, "offset_bits", bits_of(problem->page_size - 1)));
    if (problem->address_bits)
        size_address_space(&sheet);
    if (problem->fields.count) {
        size_tree(&sheet, "Least tree", "least_tree_bytes", 1);
        size_tree(&sheet, "Full tree", "full_tree_bytes",
                  ((wide)1 << problem->address_bits) / problem->page_size);
    }
    if (problem->program)
        size_program(&sheet);
    if (problem->memory)
        size_memory(&sheet);
    if (problem->entry_size && (problem->flag_bits || !problem->address_bits))
        size_entry(&sheet);
    if (problem->tlb_entries)
        working_add(
            working, "TLB reach", "%s entries x %s = %s", big(problem->tlb_entries).text,
            big(problem->page_size).text,
            bytes(note(&sheet, "tlb_reach_bytes", (wide)problem->tlb_entries * problem->page_size))
                .text);
    return sheet.figures;
}
