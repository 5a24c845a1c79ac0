#include "client/teach/given_map.h"

#include "client/output/terminal.h"
#include <stdlib.h>
#include <string.h>

enum { LEAST_BINARY_DIGITS = 10 };

static const char *const table_options[] = {"table", "segments", "paged-segments"};

static bool any_bare_hex(const struct client *client, bool certain, char word[LONGEST_WORD])
{
    for (size_t i = 0; i < client->arg_count; i++)
        if (find_bare_hex(client->args[i], certain, word))
            return true;
    for (size_t i = 0; i < COUNT_OF(table_options); i++) {
        const char *table = option_text(client, table_options[i]);
        if (table && find_bare_hex(table, certain, word))
            return true;
    }
    return false;
}

bool choose_radix(const struct client *client, unsigned *radix, struct error *err)
{
    static const unsigned radixes[] = {2, 10, 16};
    const char *given = option_text(client, "radix");
    const char *first = client->args[0];
    char word[LONGEST_WORD];
    size_t choice = 1;
    if (given) {
        if (!argument_choice("--radix", given, "2|10|16", &choice, err))
            return false;
    } else if (any_bare_hex(client, true, word)) {
        choice = 2;
        notice("%s is hexadecimal, so all addresses and tables are read as that", word);
    } else if (any_bare_hex(client, false, word)) {
        notice("%s is read as decimal; if it is hexadecimal, add --radix 16", word);
    } else if (!first[strspn(first, "01")] &&
               strlen(first) >= (*first == '0' ? 3 : LEAST_BINARY_DIGITS)) {
        notice("%s is read as decimal; if it is binary, write 0b%s", first, first);
    }
    *radix = radixes[choice];
    return true;
}

static bool add_segment(struct address_map *map, struct segment **segment, struct error *err)
{
    struct segment *more = realloc(map->segments, (map->segment_count + 1) * sizeof *more);
    if (!more)
        return error_memory(err);
    map->segments = more;
    *segment = &more[map->segment_count++];
    **segment = (struct segment){0};
    return true;
}

/* Each segment is read as a table of one pair, since two may well have the same base. */
static bool read_segment(struct address_map *map, const char *text, size_t length, unsigned radix,
                         struct error *err)
{
    struct segment *segment = NULL;
    char bracketed[2 * LONGEST_WORD]; /* in brackets, a comma joins a pair */
    snprintf(bracketed, sizeof bracketed, "(%.*s)", (int)min_u64(length, sizeof bracketed), text);
    if (!add_segment(map, &segment, err) ||
        !read_entries(bracketed, strlen(bracketed), radix, &segment->table, err))
        return false;
    const struct entry *pair = segment->table.entries;
    if (segment->table.count > 1 || segment->table.keyed != pair->present)
        return error_input(err, "'%.*s' is not BASE:LIMIT, nor - for an absent segment",
                           (int)length, text);
    segment->base = pair->key;
    segment->limit = pair->value;
    segment->present = pair->present;
    return true;
}

static bool read_segments(struct address_map *map, const char *text, unsigned radix,
                          struct error *err)
{
    const char *gaps = strpbrk(text, ":(") ? " \t\r\n,;" : " \t\r\n;";
    for (text += strspn(text, gaps); *text; text += strspn(text, gaps)) {
        size_t length = *text == '(' ? strcspn(text, ")") : strcspn(text, gaps);
        length += text[length] == ')';
        if (!read_segment(map, text, length, radix, err))
            return false;
        text += length;
    }
    return map->segment_count > 0 || error_input(err, "there is no segment");
}

static bool read_paged_segments(struct address_map *map, const char *text, unsigned radix,
                                struct error *err)
{
    do {
        struct segment *segment = NULL;
        size_t length = strcspn(text, ";");
        if (!add_segment(map, &segment, err) ||
            !read_entries(text, length, radix, &segment->table, err)) {
            error_prefix(err, "segment %zu", map->segment_count - 1);
            return false;
        }
        segment->present = true;
        text += length + (text[length] == ';');
    } while (text[strspn(text, " ")]);
    return true;
}

static bool read_table(struct address_map *map, const char *text, unsigned radix, struct error *err)
{
    return read_entries(text, strlen(text), radix, &map->table, err);
}

static bool read_tables(const struct client *client, unsigned radix, struct address_map *map,
                        struct error *err)
{
    static bool (*const readers[])(struct address_map *, const char *, unsigned, struct error *) = {
        read_table, read_segments, read_paged_segments};
    const char *earlier = map->frame.present ? "frame" : NULL;
    for (size_t i = 0; i < COUNT_OF(table_options); i++) {
        const char *text = option_text(client, table_options[i]);
        if (!text)
            continue;
        if (earlier)
            return error_input(err, "give either --%s or --%s%s", earlier, table_options[i],
                               i == 1 ? "; segments with page tables are --paged-segments" : "");
        earlier = table_options[i];
        if (!readers[i](map, text, radix, err)) {
            error_prefix(err, "--%s", earlier);
            return false;
        }
    }
    return true;
}

static bool check_map(const struct client *client, struct address_map *map, struct error *err)
{
    bool unpaged = option_given(client, "segments");
    if (unpaged && (option_given(client, "page-size") || map->fields.count > 2))
        return error_input(err, "--segments has no pages; for segments that have, give their page "
                                "tables with --paged-segments");
    if (unpaged)
        map->page_size = 0;
    else if (!map->page_size &&
             (map->segment_count || map->table.count || map->frame.present || map->address_bits))
        return error_input(err, "give --page-size too, as in --page-size 4K");
    else if (map->segment_count && map->fields.count == 2)
        return error_input(err, "--levels needs bits for the segment, the page and the offset, as "
                                "in 2/6/8");
    if (map->fields.count && map->address_bits && map->address_bits != map->fields.total)
        return error_input(err, "--levels makes %u bits, but --address-bits is %u",
                           map->fields.total, map->address_bits);
    if ((map->page_size || unpaged) && (option_given(client, "run") || option_given(client, "pid")))
        return error_input(err, "a run has its own page size and tables; leave out either "
                                "--run and --pid, or --page-size and --levels");
    return true;
}

bool given_map_read(const struct client *client, unsigned radix, struct address_map *map,
                    struct error *err)
{
    uint64_t bits = 0;
    if (!read_page_layout(client, &map->fields, &map->page_size, err) ||
        !option_number(client, "address-bits", 1, 64, &bits, err) ||
        !option_number(client, "frame", 0, UINT64_MAX / max_u64(map->page_size, 1),
                       &map->frame.value, err))
        return false;
    map->address_bits = (unsigned)bits;
    map->frame.present = option_given(client, "frame");
    return read_tables(client, radix, map, err) && check_map(client, map, err);
}

void given_map_free(struct address_map *map)
{
    for (size_t i = 0; i < map->segment_count; i++)
        free(map->segments[i].table.entries);
    free(map->segments);
    free(map->table.entries);
}
