#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"

static bool print_records(const json_t *records, struct error *err)
{
    const json_t *first = json_array_get(records, 0);
    const struct column all[] = {
        {"line", NULL, STYLE_PLAIN, 0},
        {"pid", NULL, STYLE_PLAIN, 0},
        {"op", NULL, STYLE_PLAIN, 0},
        {"address", NULL, STYLE_HEX, 0},
        {"page", NULL, STYLE_PLAIN, 0},
        {"pages", NULL, STYLE_COUNT, 0},
        {"text", "from", STYLE_PLAIN, COLUMN_CLIP},
    };
    struct column shown[COUNT_OF(all) + 1] = {{0}};
    bool has_runs = false;
    for (size_t i = 0; i < json_array_size(records); i++)
        has_runs |= field_count(json_array_get(records, i), "pages") > 1;
    for (size_t i = 0, count = 0; i < COUNT_OF(all); i++)
        if (!json_is_null(json_object_get(first, all[i].key)) &&
            (has_runs || all[i].style != STYLE_COUNT))
            shown[count++] = all[i];
    if (first)
        putchar('\n');
    return print_table(records, shown, err);
}

static bool print_for_people(const json_t *trace, struct error *err)
{
    static const char *const counts[] = {"references", "writes", "pages", "processes"};
    const char *compression = field_text(trace, "compression");
    print_paragraph("%s has the format %s%s%s: %s.", trace_title(trace),
                    field_text(trace, "format"), *compression ? ", in " : "", compression,
                    field_text(trace, "reason"));
    putchar('\n');
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        printf("%-11s %s\n", counts[i], format_count(field_count(trace, counts[i])).text);
    if (field_count(trace, "page_size"))
        printf("%-11s %s\n", "page size", format_size(field_count(trace, "page_size")).text);
    return print_records(json_object_get(trace, "records"), err);
}

static bool run(struct client *client, struct error *err)
{
    uint64_t records = 10;
    if (!option_number(client, "records", 0, 1000, &records, err))
        return false;
    json_t *trace =
        trace_call(client, "inspect", rpc_pack(err, "{sI}", "records", (json_int_t)records), err);
    bool done = trace && (client->format == FORMAT_HUMAN ? print_for_people(trace, err)
                                                         : output_object(client, trace, err));
    json_decref(trace);
    return done;
}

const struct command cmd_inspect = {
    .name = "inspect",
    .group = GROUP_TRACE,
    .summary = "show how a trace is read",
    .arguments = "[TRACE]",
    .most = 1,
    .description =
        "Gives the trace's format and the reason for it, its counts of references, writes, pages "
        "and processes, and its first records beside the lines that they come from. It takes the "
        "options of `replay` for reading a trace, so try them here first.",
    .options =
        (const struct option_spec[]){
            {"records", "N", .help = "show the first N records; default: 10"},
            TRACE_OPTIONS,
            {0},
        },
    .example = "workset inspect gcc.trace.gz\n"
               "workset inspect requests.txt --columns -,page,op",
    .run = run,
};
