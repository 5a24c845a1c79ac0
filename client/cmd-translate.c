#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FIELDS = 9 };

/* An address, and how it is cut into fields of bits. */
struct split {
    uint64_t address;
    unsigned offset_bits;
    unsigned level_bits[MOST_FIELDS]; /* top first */
    size_t levels;
};

static uint64_t low_bits(uint64_t value, unsigned bits)
{
    return value & ((UINT64_C(1) << bits) - 1);
}

static uint64_t index_at(const struct split *split, size_t level)
{
    unsigned below = split->offset_bits;
    for (size_t i = level + 1; i < split->levels; i++)
        below += split->level_bits[i];
    return low_bits(split->address >> below, split->level_bits[level]);
}

/* Reads "10/10/12": the bits of each level's index, then those of the offset. */
static bool parse_levels(const char *text, struct split *split, struct error *err)
{
    unsigned total = 0;
    size_t count = 0;
    for (const char *at = text;; at++) {
        char *end = NULL;
        unsigned long bits = strtoul(at, &end, 10);
        if (bits < 1 || bits > 63 || count == MOST_FIELDS || (*end && *end != '/') ||
            (!*end && count == 0))
            return error_input(err, "--levels: '%s' is not 2 to 9 widths in bits, as in 10/10/12",
                               text);
        total += split->level_bits[count++] = (unsigned)bits;
        if (!*(at = end))
            break;
    }
    if (total > 64)
        return error_input(err, "--levels: %s makes %u bits; an address has 64", text, total);
    split->levels = count - 1;
    split->offset_bits = split->level_bits[split->levels];
    return true;
}

static bool read_layout(const struct client *client, struct split *split, struct error *err)
{
    const char *levels = option_text(client, "levels");
    uint64_t size = 0;
    if ((levels && !parse_levels(levels, split, err)) ||
        !option_parsed(client, "page-size", parse_page_size, &size, err))
        return false;
    if (size == 0)
        return true;
    unsigned bits = (unsigned)__builtin_ctzll(size);
    if (levels && bits != split->offset_bits)
        return error_input(err, "--levels ends in an offset of %u bits, but pages of %s need %u",
                           split->offset_bits, format_size(size).text, bits);
    split->offset_bits = bits;
    return true;
}

static bool parse_address(const char *what, const char *text, uint64_t *value, struct error *err)
{
    if (parse_size(text, value, err))
        return true;
    error_prefix(err, "%s", what);
    return false;
}

/* Reads ADDRESS, or PAGE and OFFSET. */
static bool read_address(const struct client *client, struct split *split, struct error *err)
{
    uint64_t page = 0;
    uint64_t offset = 0;
    unsigned bits = split->offset_bits;
    if (client->arg_count == 1) {
        if (!parse_address("ADDRESS", client->args[0], &split->address, err))
            return false;
    } else {
        if (!argument_number("PAGE", client->args[0], 0, UINT64_MAX >> bits, &page, err) ||
            !argument_number("OFFSET", client->args[1], 0, low_bits(UINT64_MAX, bits), &offset,
                             err))
            return false;
        split->address = page << bits | offset;
    }
    for (size_t i = 0; i < split->levels; i++)
        bits += split->level_bits[i];
    if (split->levels > 0 && bits < 64 && split->address >> bits)
        return error_input(err, "0x%" PRIx64 " does not fit in the %u bits of --levels",
                           split->address, bits);
    return true;
}

/* As in the protocol, a number that JSON's integers cannot hold is a decimal string. */
static json_t *wide_number(uint64_t value)
{
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_sprintf("%" PRIu64, value);
}

static json_t *translate_alone(const struct client *client, struct split *split, struct error *err)
{
    bool placed = option_given(client, "frame");
    uint64_t frame = 0;
    if (option_given(client, "run") || option_given(client, "pid")) {
        error_set(err, ERROR_INPUT,
                  "a run has its own page size and tables; leave out either "
                  "--run and --pid, or --page-size and --levels");
        return NULL;
    }
    if (!read_layout(client, split, err) || !read_address(client, split, err) ||
        !option_number(client, "frame", 0, UINT64_MAX >> split->offset_bits, &frame, err))
        return NULL;
    uint64_t offset = low_bits(split->address, split->offset_bits);
    json_t *indexes = json_array();
    for (size_t i = 0; i < split->levels; i++)
        if (json_array_append_new(indexes, wide_number(index_at(split, i))) != 0) {
            json_decref(indexes);
            indexes = NULL;
        }
    return rpc_pack(err, "{sososososososo}", "address", wide_number(split->address), "page_size",
                    wide_number(UINT64_C(1) << split->offset_bits), "page",
                    wide_number(split->address >> split->offset_bits), "offset",
                    wide_number(offset), "block", placed ? wide_number(frame) : json_null(),
                    "physical",
                    placed ? wide_number(frame << split->offset_bits | offset) : json_null(),
                    "indexes", indexes);
}

static json_t *translate_in_run(struct client *client, struct split *split, struct error *err)
{
    uint64_t pid = 0;
    if (client->arg_count > 1 || option_given(client, "frame") ||
        option_given(client, "standalone")) {
        error_set(err, ERROR_INPUT,
                  "give --page-size to translate without a run; in a live run, "
                  "give one ADDRESS, with --run and --pid if need be");
        return NULL;
    }
    if (!read_address(client, split, err) || !option_number(client, "pid", 0, INT32_MAX, &pid, err))
        return NULL;
    json_t *answer = subject_call(client, NULL, err, "translate", "{siso}", "pid", (int)pid,
                                  "address", wide_number(split->address));
    if (answer)
        split->offset_bits = (unsigned)__builtin_ctzll(field_count(answer, "page_size"));
    return answer;
}

static void put_label(const char *label)
{
    printf("%s%-10s%s", colour(BOLD), label, colour(PLAIN));
}

/* Prints an address as a pair, and the arithmetic that joins them. */
static void put_address(const char *label, const char *unit, uint64_t address, unsigned bits)
{
    put_label(label);
    printf("%" PRIu64 " (0x%" PRIx64 ") = <%" PRIu64 ", %" PRIu64 ">\n", address, address,
           address >> bits, low_bits(address, bits));
    put_label("");
    printf("%s %" PRIu64 " x %" PRIu64 " bytes + offset %" PRIu64 "\n", unit, address >> bits,
           UINT64_C(1) << bits, low_bits(address, bits));
}

static void put_binary(uint64_t value, unsigned bits, const char *after)
{
    while (bits-- > 0)
        putchar(value >> bits & 1 ? '1' : '0');
    fputs(after, stdout);
}

static void put_split(const struct split *split)
{
    uint64_t page = split->address >> split->offset_bits;
    put_address("Virtual", "page", split->address, split->offset_bits);
    put_label("Bits");
    for (size_t i = 0; i < split->levels; i++)
        put_binary(index_at(split, i), split->level_bits[i], " ");
    if (split->levels == 0)
        put_binary(page, 64 - (unsigned)__builtin_clzll(page | 1), " ");
    put_binary(split->address, split->offset_bits, "\n");
    if (split->levels > 0)
        put_label("Indexes");
    for (size_t i = 0; i < split->levels; i++)
        printf("%" PRIu64 "%s", index_at(split, i), i + 1 < split->levels ? ", " : "\n");
}

static void put_fact(const char *label, const char *text)
{
    if (!*text)
        return;
    put_label(label);
    put_text(text);
    putchar('\n');
}

static void put_translation(const json_t *result, const struct split *split)
{
    const json_t *physical = json_object_get(result, "physical");
    put_split(split);
    if (physical && !json_is_null(physical))
        put_address("Physical", "frame", field_count(result, "physical"), split->offset_bits);
    put_fact("Region", field_text(result, "region"));
    put_fact("Backing", field_text(result, "backing"));
    if (field_is(result, "outcome", "present"))
        put_fact("A read", json_is_true(json_object_get(result, "in_tlb"))
                               ? "finds the page in memory, through the TLB"
                               : "finds the page in memory");
    else if (field_is(result, "outcome", "minor-fault"))
        put_fact("A read", "takes a minor fault, with no disk read");
    else if (field_is(result, "outcome", "major-fault"))
        put_fact("A read", "takes a major fault and waits for the disk");
    else if (field_is(result, "outcome", "addressing-fault"))
        put_fact("A read", "takes an addressing fault: the page is not mapped");
}

static bool run(struct client *client, struct error *err)
{
    struct split split = {0};
    bool alone = option_given(client, "page-size") || option_given(client, "levels");
    json_t *result =
        alone ? translate_alone(client, &split, err) : translate_in_run(client, &split, err);
    bool ok = result && (client->format == FORMAT_HUMAN || output_object(client, result, err));
    if (ok && client->format == FORMAT_HUMAN)
        put_translation(result, &split);
    json_decref(result);
    return ok;
}

const struct command cmd_translate = {
    .name = "translate",
    .group = GROUP_INSPECT,
    .summary = "turn an address into a page, an offset and a physical address",
    .arguments = "ADDRESS | PAGE OFFSET",
    .least = 1,
    .most = 2,
    .description = "With `--page-size` or `--levels` it does a textbook exercise, and needs no "
                   "daemon. Otherwise it looks ADDRESS up in a live run's tables and says what a "
                   "read would meet, without disturbing the run. Numbers are decimal, or "
                   "hexadecimal after `0x`.",
    .options =
        (const struct option_spec[]){
            {.name = "page-size", .value = "SIZE", .help = "a power of two, such as `4K`"},
            {.name = "frame",
             .value = "N",
             .alias = "block",
             .help = "the frame that holds the page; also `--block`"},
            {.name = "levels",
             .value = "BITS",
             .help = "the bits of each level's index and of the offset, as `10/10/12`"},
            LIVE_RUN_OPTION,
            {.name = "pid", .letter = 'p', .value = "PID", .help = "the process; default: 0"},
            {0},
        },
    .example = "workset translate 18087 --page-size 2K\n"
               "workset translate 1 1234 --page-size 4K --frame 16\n"
               "workset translate 0x00403004 --levels 10/10/12\n"
               "workset translate 0x5000 --pid 2",
    .run = run,
};
