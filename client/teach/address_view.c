#include "client/teach/address_view.h"

#include "client/call/field.h"
#include "client/teach/working.h"
#include <inttypes.h>
#include <string.h>

/* A run of an address's bits, under a name. */
struct bit_field {
    char name[16];
    uint64_t value;
    unsigned bits;
};

/* Three lines in columns: the fields' names, their bits and their hexadecimal. */
static void draw_fields(json_t **working, const struct bit_field *fields, size_t count)
{
    static const char *const labels[] = {"", "Bits", "Hex"};
    char lines[3][MOST_FIELDS * 24 + 128] = {""};
    size_t column = 0;
    for (const struct bit_field *field = fields; field < fields + count; field++) {
        char texts[3][65] = {""};
        snprintf(texts[0], sizeof texts[0], "%s", field->name);
        for (unsigned i = 0; i < field->bits; i++)
            texts[1][i] = field->value >> (field->bits - 1 - i) & 1 ? '1' : '0';
        snprintf(texts[2], sizeof texts[2], "0x%0*" PRIx64, (int)(field->bits + 3) / 4 % 17,
                 field->value);
        size_t next = column;
        for (size_t row = 0; row < 3; row++) {
            size_t used = strlen(lines[row]);
            snprintf(lines[row] + used, sizeof lines[row] - used, "%*s%s", (int)(column - used), "",
                     texts[row]);
            next = max_u64(next, strlen(lines[row]) + 1);
        }
        column = next;
    }
    for (size_t row = 0; row < 3; row++)
        working_add(working, labels[row], "%s", lines[row]);
}

/* Draws an address as a page or a frame, and an offset, if the page size cuts between bits. */
static void draw_pair(json_t **working, const char *unit, uint64_t address, uint64_t page_size,
                      unsigned address_bits)
{
    if (!is_power_of_two(page_size) || page_size == 1)
        return;
    unsigned bits = bits_of(page_size - 1);
    unsigned width = max_u32(max_u32(address_bits, bits_of(address)), bits + 1);
    struct bit_field fields[] = {{"", address >> bits, width - bits},
                                 {"offset", low_bits(address, bits), bits}};
    snprintf(fields[0].name, sizeof fields[0].name, "%s", unit);
    draw_fields(working, fields, 2);
}

void draw_levels(json_t **working, const struct fields *widths, bool segmented, uint64_t address)
{
    struct bit_field fields[MOST_FIELDS];
    size_t levels = widths->count - 1 - segmented;
    for (size_t i = 0; i < widths->count; i++) {
        fields[i] = (struct bit_field){"", field_of(widths, i, address), widths->bits[i]};
        const char *name = i + 1 == widths->count ? "offset"
                           : segmented && i == 0  ? "segment"
                           : levels == 1          ? "page"
                                                  : NULL;
        if (name)
            snprintf(fields[i].name, sizeof fields[i].name, "%s", name);
        else
            snprintf(fields[i].name, sizeof fields[i].name, "level %u", (unsigned)i + !segmented);
    }
    draw_fields(working, fields, widths->count);
}

/* An address as a pair, and the arithmetic that joins them. */
static void show_sum(json_t **working, const char *label, const char *unit, uint64_t address,
                     uint64_t page_size)
{
    uint64_t page = address / page_size;
    uint64_t offset = address % page_size;
    working_add(working, label, "%" PRIu64 " (0x%" PRIx64 ") = <%" PRIu64 ", %" PRIu64 ">", address,
                address, page, offset);
    working_add(working, "", "%s %" PRIu64 " x %" PRIu64 " bytes + offset %" PRIu64, unit, page,
                page_size, offset);
}

void show_physical(json_t **working, uint64_t physical, uint64_t page_size)
{
    show_sum(working, "Physical", "frame", physical, page_size);
    draw_pair(working, "frame", physical, page_size, 0);
}

void show_access(json_t **working, size_t depth, const char *place, const char *holds)
{
    working_add(working, depth ? "" : "Walk", "%*s%s%s%s%s",
                depth ? 2 * (int)min_u64(depth, 8) - 2 : 0, "", depth ? "+-> " : "", place,
                *holds ? ": " : "", holds);
}

void draw_whole(json_t **working, uint64_t address)
{
    draw_fields(working, &(struct bit_field){"address", address, bits_of(address | 1)}, 1);
}

void show_virtual(const struct address_map *map, uint64_t address, json_t **working)
{
    show_sum(working, "Virtual", "page", address, map->page_size);
    if (map->fields.count)
        draw_levels(working, &map->fields, false, address);
    else
        draw_pair(working, "page", address, map->page_size, map->address_bits);
}

static const char *what_a_read_meets(const json_t *answer)
{
    if (field_is(answer, "outcome", "minor-fault"))
        return "takes a minor fault, with no disk read";
    if (field_is(answer, "outcome", "major-fault"))
        return "takes a major fault and waits for the disk";
    if (field_is(answer, "outcome", "addressing-fault"))
        return "takes an addressing fault: the page is not mapped";
    return json_is_true(json_object_get(answer, "in_tlb"))
               ? "finds the page in memory, through the TLB"
               : "finds the page in memory";
}

void explain_live_translation(const json_t *answer, json_t **working)
{
    const json_t *levels = json_object_get(answer, "levels");
    const json_t *walk = json_object_get(answer, "walk");
    uint64_t address = field_count(answer, "address");
    struct address_map map = {.page_size = field_count(answer, "page_size")};
    for (size_t i = 0; i < json_array_size(levels) && i < MOST_FIELDS; i++)
        map.fields.total += map.fields.bits[map.fields.count++] =
            (unsigned)json_integer_value(json_array_get(levels, i));
    if (map.fields.total < bits_of(address) || map.fields.total > 64)
        map.fields.count = 0;
    show_virtual(&map, address, working);
    for (size_t i = 0; i < json_array_size(walk); i++)
        show_access(working, i, field_text(json_array_get(walk, i), "place"),
                    field_text(json_array_get(walk, i), "holds"));
    if (json_is_true(json_object_get(answer, "resident")))
        show_physical(working, field_count(answer, "physical"), map.page_size);
    if (*field_text(answer, "region"))
        working_add(working, "Region", "%s", field_text(answer, "region"));
    if (*field_text(answer, "backing"))
        working_add(working, "Backing", "%s", field_text(answer, "backing"));
    working_add(working, "A read", "%s", what_a_read_meets(answer));
}
