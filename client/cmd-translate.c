#include "base/array.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/teach/address_view.h"
#include "client/teach/given_map.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <stdlib.h>
#include <string.h>

struct addresses {
    struct address *items;
    size_t count, capacity;
};

static bool add_address(struct addresses *list, const char *item, const char *marks, unsigned radix,
                        struct error *err)
{
    struct address address = {0};
    char part[LONGEST_WORD];
    for (const char *at = item; next_piece(&at, marks, part, sizeof part); address.count++) {
        if (address.count == MOST_PARTS)
            return error_input(err, "'%s' has more parts than SEGMENT:PAGE:OFFSET", item);
        if (!read_number(part, radix, &address.parts[address.count], err))
            return false;
    }
    if (address.count == 0)
        return true;
    if (!ARRAY_RESERVE(list->items, list->capacity, list->count + 1))
        return error_memory(err);
    list->items[list->count++] = address;
    return true;
}

/*
 * A word that reads as one number is one, as 18,087 is. Otherwise commas part addresses, unless
 * they stand in brackets, "<2, 100>", or there are segments, where books write 0,430.
 */
static bool read_word(struct addresses *list, const char *word, bool segmented, unsigned radix,
                      struct error *err)
{
    struct error ignored;
    uint64_t value;
    char item[2 * LONGEST_WORD];
    if (!(segmented && strchr(word, ',')) && read_number(word, radix, &value, &ignored))
        return add_address(list, word, "", radix, err);
    bool pairs = !strchr(word, ':') && (segmented || strpbrk(word, "<("));
    while (next_piece(&word, pairs ? ")>;" : " ,;", item, sizeof item))
        if (!add_address(list, item, pairs ? " ,<(" : ":<>()", radix, err))
            return false;
    return true;
}

/* Whether separate plain numbers are the parts of one address: PAGE OFFSET, or SEGMENT OFFSET. */
static bool are_parts(const struct client *client, const struct address_map *map,
                      const struct addresses *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->count != client->arg_count || list->items[i].count > 1 ||
            client->args[i][strlen(client->args[i]) - 1] == ',')
            return false;
    if (map->segment_count)
        return map->fields.count == 0 && list->count <= MOST_PARTS;
    return list->count == 2 && map->page_size && map->table.count == 0;
}

static bool read_addresses(const struct client *client, const struct address_map *map,
                           unsigned radix, struct addresses *list, struct error *err)
{
    for (size_t i = 0; i < client->arg_count; i++) {
        size_t before = list->count;
        if (!read_word(list, client->args[i], map->segment_count > 0, radix, err) ||
            (list->count == before && !error_input(err, "'%s' has no number", client->args[i]))) {
            error_prefix(err, "ADDRESS");
            return false;
        }
    }
    if (list->count < 2 || !are_parts(client, map, list))
        return true;
    struct address *first = list->items;
    for (; first->count < list->count; first->count++)
        first->parts[first->count] = list->items[first->count].parts[0];
    list->count = 1;
    if (map->segment_count || first->parts[1] < map->page_size)
        return true;
    return error_input(err,
                       "OFFSET: %s is above the limit, %llu; for two addresses, put a comma "
                       "and a blank between them",
                       client->args[1], (unsigned long long)map->page_size - 1);
}

static json_t *translate_in_run(struct client *client, struct address address, json_t **working,
                                struct error *err)
{
    uint64_t pid = 0;
    if (address.count > 1 || option_given(client, "standalone")) {
        error_set(err, ERROR_INPUT,
                  "give --page-size to translate without a run; in a live run, "
                  "an ADDRESS is one number");
        return NULL;
    }
    if (!option_number(client, "pid", 0, INT32_MAX, &pid, err))
        return NULL;
    json_t *answer = subject_call(client, NULL, err, "translate", "{siso}", "pid", (int)pid,
                                  "address", json_count(address.parts[0]));
    if (answer) {
        subject_pin(client, answer);
        explain_live_translation(answer, working);
    } else if (err->kind == ERROR_INPUT && !option_given(client, "run") &&
               !option_given(client, "pid")) {
        struct error cause = *err;
        error_set(err, ERROR_INPUT, "%s. For an exercise, give --page-size, as in --page-size 4K",
                  cause.text);
    }
    return answer;
}

static bool print_results(const struct client *client, json_t *results, const json_t *workings,
                          struct error *err)
{
    if (!results || !workings)
        return error_memory(err);
    size_t count = json_array_size(results);
    if (client->format != FORMAT_HUMAN)
        return count == 1 ? output_object(client, json_array_get(results, 0), err)
                          : output_rows(client, results, NULL, err);
    for (size_t i = 0; i < count; i++) {
        fputs(i ? "\n" : "", stdout);
        working_print(json_array_get(workings, i), err);
    }
    return true;
}

/* Nothing is printed unless every address can be translated. */
static bool translate_all(struct client *client, const struct address_map *map,
                          const struct addresses *list, struct error *err)
{
    bool live = !map->page_size && !map->segment_count;
    json_t *results = json_array();
    json_t *workings = json_array();
    bool ok = true;
    for (size_t i = 0; ok && i < list->count; i++) {
        json_t *working = json_array();
        json_t *result = live ? translate_in_run(client, list->items[i], &working, err)
                              : translate_address(map, list->items[i], &working, err);
        ok = result != NULL;
        results = json_with_item(results, result);
        workings = json_with_item(workings, working);
    }
    ok = ok && print_results(client, results, workings, err);
    json_decref(results);
    json_decref(workings);
    return ok;
}

static bool run(struct client *client, struct error *err)
{
    struct address_map map = {0};
    struct addresses list = {0};
    unsigned radix = 10;
    bool ok = choose_radix(client, &radix, err) && given_map_read(client, radix, &map, err) &&
              read_addresses(client, &map, radix, &list, err) &&
              translate_all(client, &map, &list, err);
    given_map_free(&map);
    free(list.items);
    return ok;
}

const struct command cmd_translate = {
    .name = "translate",
    .group = GROUP_TEACH,
    .summary = "turn an address into a page, an offset and a physical address",
    .arguments = "ADDRESS... | PAGE OFFSET",
    .least = 1,
    .most = ANY_NUMBER,
    .description =
        "With `--page-size`, `--levels` or `--segments` it does a textbook exercise, and needs no "
        "daemon. Otherwise it looks each ADDRESS up in a live run's tables and says what a read "
        "would meet, without disturbing the run. It shows the fields in binary and hexadecimal, "
        "and a walk level by level.\n"
        "An ADDRESS is a number, `PAGE:OFFSET`, `SEGMENT:OFFSET` or `SEGMENT:PAGE:OFFSET`. Just "
        "two numbers and no table are a PAGE and an OFFSET; `100, 8200` is two addresses. Numbers "
        "are decimal, hexadecimal after `0x`, or binary after `0b`. One such as `9EF` makes all "
        "of them hexadecimal, in the tables too.\n"
        "A page past the end of a table is an addressing fault. A table of `PAGE:FRAME` pairs has "
        "no end, and a page that it leaves out is a page fault. For several addresses `--json` "
        "gives an array.",
    .options =
        (const struct option_spec[]){
            {"page-size", "SIZE", .help = "any number of bytes, such as `4K` or `100`"},
            {"frame", "N", .help = "the frame that holds the page; also `--block`",
             .alias = "block"},
            {"table", "FRAMES", .alias = "page-table", .more = MORE_WORDS,
             .help = "a page table: the frames of pages 0, 1, 2... with `-` for an absent page, "
                     "or `PAGE:FRAME` pairs; also `--page-table`"},
            {"segments", "PAIRS", .more = MORE_WORDS,
             .help = "a segment table: `BASE:LIMIT` for segments 0, 1, 2... with `-` for an absent "
                     "one"},
            {"paged-segments", "TABLES", .help = "a page table for each segment, parted by `;`"},
            {"levels", "BITS",
             .help = "the bits of each level's index and of the offset, as `10/10/12`; with "
                     "segments, the first are the segment's"},
            {"address-bits", "N", .help = "the width of a virtual address"},
            {"radix", "2|10|16", .help = "that of addresses and tables typed without `0x` or `0b`"},
            LIVE_RUN_OPTION,
            {.name = "pid", .letter = 'p', .value = "PID", .help = "the process; default: 0"},
            {0},
        },
    .example = "workset translate 18087 --page-size 2K\n"
               "workset translate 100 8200 12288 --page-size 4K --table \"3 5 1 -\"\n"
               "workset translate 0x00403004 --levels 10/10/12 --frame 16\n"
               "workset translate 0:430 1:20 --segments \"219:600 2300:14\"\n"
               "workset translate 1:300 --page-size 256 --paged-segments \"3 5 1; 2 6\"\n"
               "workset translate 0x5000 --pid 2",
    .run = run,
};
