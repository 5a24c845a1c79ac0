#include "client/teach/translation.h"

#include "client/teach/address_view.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <inttypes.h>

/* An address cut up, and what became of it. */
struct place {
    uint64_t address, segment, page, offset;
    bool has_address; /* a segmented address is one number only if its fields' widths are given */
    const char *outcome;
    struct entry frame, physical;
};

static bool join(uint64_t page, uint64_t offset, uint64_t page_size, const char *unit,
                 uint64_t *address, struct error *err)
{
    if (offset >= page_size)
        return error_input(err, "OFFSET: %" PRIu64 " is above the limit, %" PRIu64 ", of a page",
                           offset, page_size - 1);
    if (page > (UINT64_MAX - offset) / page_size)
        return error_input(err, "%s: %" PRIu64 " gives an address of more than 64 bits", unit,
                           page);
    *address = page * page_size + offset;
    return true;
}

static bool check_width(const struct address_map *map, uint64_t address, struct error *err)
{
    unsigned bits = map->fields.count ? map->fields.total : map->address_bits;
    return bits == 0 || bits_of(address) <= bits ||
           error_input(err, "0x%" PRIx64 " does not fit in the %u bits of --%s", address, bits,
                       map->fields.count ? "levels" : "address-bits");
}

static bool cut_paged(const struct address_map *map, struct address typed, struct place *place,
                      struct error *err)
{
    *place = (struct place){typed.parts[0], .has_address = true};
    if (typed.count > 2)
        return error_input(err, "without segments, an address is one number or PAGE:OFFSET");
    if (typed.count == 2 &&
        !join(typed.parts[0], typed.parts[1], map->page_size, "PAGE", &place->address, err))
        return false;
    place->page = place->address / map->page_size;
    place->offset = place->address % map->page_size;
    return check_width(map, place->address, err);
}

static bool cut_segmented(const struct address_map *map, struct address typed, struct place *place,
                          struct error *err)
{
    const struct fields *fields = &map->fields;
    unsigned below = bits_below(fields, 0);
    *place = (struct place){typed.parts[0], .segment = typed.parts[0], .offset = typed.parts[1],
                            .has_address = fields->count > 0};
    if (typed.count == 1 && !place->has_address)
        return error_input(err, "give the address as SEGMENT:OFFSET, or say which of its bits are "
                                "the segment's, as in --levels 2/12");
    if (typed.count == 3 && !map->page_size)
        return error_input(err, "these segments have no pages, so an address is SEGMENT:OFFSET");
    if (typed.count == 3 &&
        !join(typed.parts[1], typed.parts[2], map->page_size, "PAGE", &place->offset, err))
        return false;
    if (typed.count == 1) {
        place->segment = place->address >> below;
        place->offset = low_bits(place->address, below);
    } else if (place->has_address) {
        if (bits_of(place->segment) > fields->bits[0] || bits_of(place->offset) > below)
            return error_input(err, "%" PRIu64 ":%" PRIu64 " does not fit the fields of --levels",
                               place->segment, place->offset);
        place->address = place->segment << below | place->offset;
    }
    return !place->has_address || check_width(map, place->address, err);
}

/* Whether the table has a page that starts as `page` does, but for its last `bits` bits. */
static bool has_neighbour(const struct entries *table, uint64_t page, unsigned bits)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->entries[i].key >> bits == page >> bits)
            return true;
    return false;
}

/* A given table is taken as a tree in which a lower table exists if a listed page lies under it. */
static void show_walk(const struct address_map *map, const struct entries *table,
                      const struct place *place, json_t **working)
{
    const struct fields *fields = &map->fields;
    size_t first = map->segment_count > 0;
    for (size_t i = first; fields->count > first + 2 && i + 1 < fields->count; i++) {
        char where[64], holds[64] = "";
        unsigned below = bits_below(fields, i) - fields->bits[fields->count - 1];
        bool empty = table->count > 0 && !has_neighbour(table, place->page, below);
        snprintf(where, sizeof where, "level %zu, entry %" PRIu64, i + 1 - first,
                 field_of(fields, i, place->address));
        if (!empty && below > 0)
            snprintf(holds, sizeof holds, "a table of level %zu", i + 2 - first);
        else if (place->frame.present)
            snprintf(holds, sizeof holds, "frame %" PRIu64, place->frame.value);
        else
            snprintf(holds, sizeof holds, "%s", table->count > 0 ? "empty" : "the page's frame");
        show_access(working, i - first, where, holds);
        if (empty)
            break;
    }
}

/* A table that is typed in order has a length; one that names its pages has none. */
static bool look_up_page(const struct address_map *map, const struct entries *table,
                         struct place *place, json_t **working, struct error *err)
{
    const struct entry *entry = table->count ? entries_find(table, place->page) : &map->frame;
    place->frame = entry ? *entry : (struct entry){0};
    show_walk(map, table, place, working);
    if (!entry && !table->keyed) {
        place->outcome = "addressing-fault";
        working_add(working, "Table",
                    "has no entry %" PRIu64 ", as it ends at page %zu: an "
                    "addressing fault",
                    place->page, table->count - 1);
    } else if (table->count && !place->frame.present) {
        place->outcome = "page-fault";
        working_add(working, "Table", "page %" PRIu64 " is not in memory: a page fault",
                    place->page);
    } else if (place->frame.present) {
        if (!join(place->frame.value, place->offset, map->page_size, "frame",
                  &place->physical.value, err))
            return false;
        place->outcome = "present";
        place->physical.present = true;
        if (table->count)
            working_add(working, "Table", "page %" PRIu64 " is in frame %" PRIu64, place->page,
                        place->frame.value);
        show_physical(working, place->physical.value, map->page_size);
    }
    return true;
}

static bool add_base(const struct segment *segment, struct place *place, json_t **working,
                     struct error *err)
{
    uint64_t physical = segment->base + place->offset;
    working_add(working, "Segment", "%" PRIu64 " has base %" PRIu64 " and limit %" PRIu64,
                place->segment, segment->base, segment->limit);
    bool within = place->offset < segment->limit;
    working_add(working, "", "offset %" PRIu64 " is %s", place->offset,
                within ? "below the limit" : "not below the limit: an addressing fault");
    if (!within)
        return true;
    if (physical < segment->base)
        return error_input(err, "the physical address has more than 64 bits");
    place->outcome = "present";
    place->physical = (struct entry){.value = physical, .present = true};
    working_add(working, "Physical",
                "%" PRIu64 " (0x%" PRIx64 ") = base %" PRIu64 " + offset %" PRIu64, physical,
                physical, segment->base, place->offset);
    draw_whole(working, physical);
    return true;
}

static bool look_up_segment(const struct address_map *map, struct place *place, json_t **working,
                            struct error *err)
{
    if (place->has_address)
        working_add(working, "Virtual", "%" PRIu64 " (0x%" PRIx64 ")", place->address,
                    place->address);
    working_add(working, place->has_address ? "" : "Virtual",
                "segment %" PRIu64 ", offset %" PRIu64, place->segment, place->offset);
    if (map->page_size) {
        place->page = place->offset / map->page_size;
        place->offset %= map->page_size;
        working_add(working, "", "that is page %" PRIu64 " x %" PRIu64 " bytes + offset %" PRIu64,
                    place->page, map->page_size, place->offset);
    }
    if (place->has_address)
        draw_levels(working, &map->fields, true, place->address);
    place->outcome = "addressing-fault";
    if (place->segment >= map->segment_count) {
        working_add(working, "Segment",
                    "%" PRIu64 " does not exist, as the last is %zu: an "
                    "addressing fault",
                    place->segment, map->segment_count - 1);
        return true;
    }
    const struct segment *segment = &map->segments[place->segment];
    if (!segment->present) {
        place->outcome = "segment-fault";
        working_add(working, "Segment", "%" PRIu64 " is not in memory: a segment fault",
                    place->segment);
        return true;
    }
    if (!map->page_size)
        return add_base(segment, place, working, err);
    working_add(working, "Segment", "%" PRIu64 " has a page table of its own", place->segment);
    return look_up_page(map, &segment->table, place, working, err);
}

static json_t *count_if(bool known, uint64_t count)
{
    return known ? json_count(count) : json_null();
}

static json_t *place_json(const struct address_map *map, const struct place *place)
{
    json_t *indexes = json_array();
    for (size_t i = map->segment_count > 0; i + 1 < map->fields.count; i++)
        indexes = json_with_item(indexes, json_count(field_of(&map->fields, i, place->address)));
    json_t *result =
        json_pack("{sosososososososo}", "address", count_if(place->has_address, place->address),
                  "page_size", count_if(map->page_size, map->page_size), "page",
                  count_if(map->page_size, place->page), "offset", json_count(place->offset),
                  "block", count_if(place->frame.present, place->frame.value), "physical",
                  count_if(place->physical.present, place->physical.value), "indexes", indexes,
                  "outcome", json_text(place->outcome));
    return map->segment_count ? json_with(result, "segment", json_count(place->segment)) : result;
}

json_t *translate_address(const struct address_map *map, struct address address, json_t **working,
                          struct error *err)
{
    struct place place;
    if (!(map->segment_count ? cut_segmented : cut_paged)(map, address, &place, err))
        return NULL;
    if (!map->segment_count)
        show_virtual(map, place.address, working);
    if (map->segment_count ? !look_up_segment(map, &place, working, err)
                           : !look_up_page(map, &map->table, &place, working, err))
        return NULL;
    json_t *result = place_json(map, &place);
    if (!result)
        error_set(err, ERROR_FAILED, "out of memory");
    return result;
}
