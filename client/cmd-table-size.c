#include "client/output/output.h"
#include "client/teach/table_size.h"
#include "client/teach/working.h"

enum { MOST_ENTRY_BYTES = 1024 };

static bool read_bytes(const struct client *client, const char *name, uint64_t *size,
                       struct error *err)
{
    return option_parsed(client, name, parse_size, size, err) &&
           (*size > 0 || !option_given(client, name) || error_input(err, "--%s cannot be 0", name));
}

static bool check_problem(const struct size_problem *problem, struct error *err)
{
    unsigned bits = (unsigned)problem->address_bits;
    if (!problem->page_size)
        return error_input(err, "give --page-size or --levels, as in --page-size 4K");
    if (problem->entry_size > MOST_ENTRY_BYTES)
        return error_input(err, "--entry-size is above the limit, %d bytes", MOST_ENTRY_BYTES);
    if (problem->flag_bits && problem->flag_bits >= 8 * problem->entry_size)
        return error_input(
            err, "--flag-bits needs an --entry-size with room for them and a frame number");
    if (problem->fields.count && bits != problem->fields.total)
        return error_input(err, "--levels makes %u bits, but --address-bits is %u",
                           problem->fields.total, bits);
    if (bits && bits_of(max_u64(problem->page_size, problem->program) - 1) > bits)
        return error_input(err, "the %s is larger than an address space of %u bits",
                           problem->program > problem->page_size ? "program" : "page", bits);
    return !problem->memory || problem->memory >= problem->page_size ||
           error_input(err, "--memory is in bytes, and is less than one page");
}

static bool read_problem(const struct client *client, struct size_problem *problem,
                         struct error *err)
{
    if (!read_page_layout(client, &problem->fields, &problem->page_size, err))
        return false;
    problem->address_bits = problem->fields.total;
    return read_bytes(client, "entry-size", &problem->entry_size, err) &&
           read_bytes(client, "program", &problem->program, err) &&
           read_bytes(client, "memory", &problem->memory, err) &&
           option_number(client, "address-bits", 1, 64, &problem->address_bits, err) &&
           option_number(client, "flag-bits", 0, 64, &problem->flag_bits, err) &&
           option_number(client, "tlb", 1, UINT32_MAX, &problem->tlb_entries, err) &&
           check_problem(problem, err);
}

static bool run(struct client *client, struct error *err)
{
    struct size_problem problem = {0};
    if (!read_problem(client, &problem, err))
        return false;
    json_t *working = json_array();
    json_t *figures = table_sizes(&problem, &working);
    bool ok = !figures                         ? error_memory(err)
              : client->format == FORMAT_HUMAN ? working_print(working, err)
                                               : output_object(client, figures, err);
    json_decref(figures);
    json_decref(working);
    return ok;
}

const struct command cmd_table_size = {
    .name = "table-size",
    .group = GROUP_TEACH,
    .summary = "work out the bits of an address and the sizes of page tables",
    .description =
        "Works out all that follows from the figures given, shows how, and needs no daemon. K, M "
        "and G are powers of 1,024. A program is taken to start at page 0, with no gaps. The least "
        "tree maps one page, and the full one every page. `--json` has only the figures that "
        "follow.",
    .options =
        (const struct option_spec[]){
            {"page-size", "SIZE", .help = "any number of bytes", .more = MORE_WORDS},
            {"entry-size", "SIZE", .help = "the bytes of a table's entry", .more = MORE_WORDS},
            {"flag-bits", "N", .help = "the bits of an entry that are not its frame number"},
            {"address-bits", "N", .help = "the width of a virtual address"},
            {"levels", "BITS",
             .help = "the bits of each level's index and of the offset, as `10/10/12`"},
            {"program", "SIZE", .help = "a program's size, for its pages and its PMT",
             .more = MORE_WORDS},
            {"memory", "SIZE",
             .help = "physical memory, for its frames, and its MBT or inverted table",
             .more = MORE_WORDS},
            {"tlb", "N", .help = "a TLB's entries, for its reach"},
            {0},
        },
    .example = "workset table-size --page-size 4K --entry-size 4 --address-bits 32\n"
               "workset table-size --page-size 4K --entry-size 2 --program 300K --memory 80M\n"
               "workset table-size --levels 10/10/12 --entry-size 4 --program 12M",
    .run = run,
};
