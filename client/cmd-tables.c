#include "client/call/field.h"
#include "client/call/subject.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define TABLES "pmt|fmt|mbt|pcb|tlb|page-table"

enum { MOST_ROWS = 100000, KEPT_COLUMNS = 4 };

/* JSON and CSV keep the released name `block` for a frame. */
static const char *heading(const char *key)
{
    return strcmp(key, "block") == 0 ? "frame" : key;
}

/* The daemon names the columns, the most telling first, so a narrow terminal drops the last. */
static bool print_rows(const struct client *client, const json_t *rows, struct error *err)
{
    json_t *first = json_array_get(rows, 0);
    struct column *columns = calloc(json_object_size(first) + 1, sizeof *columns);
    if (!columns)
        return error_memory(err);
    size_t count = 0;
    for (void *at = json_object_iter(first); at; at = json_object_iter_next(first, at), count++)
        columns[count] =
            (struct column){.key = json_object_iter_key(at),
                            .title = heading(json_object_iter_key(at)),
                            .flags = COLUMN_CLIP | (count < KEPT_COLUMNS ? 0U : COLUMN_EXTRA)};
    bool ok = output_rows(client, rows, columns, err) && output_flush(err);
    free(columns);
    return ok;
}

static const char *why_empty(const char *table)
{
    if (strcmp(table, "tlb") == 0)
        return "; a machine has a TLB only if its mix says so, as in tlb = 64";
    if (strcmp(table, "page-table") == 0)
        return "; it holds only present pages, and a machine has one only if its mix says so, as "
               "in page-table = multilevel";
    return "";
}

/* A layout's name is taken for `page-table`. */
static bool choose_table(const char *word, size_t *table, struct error *err)
{
    struct error unused;
    if (argument_choice("", word, "linear|multilevel|hashed|inverted", table, &unused)) {
        notice("this is the run's own page table, which is %s only if its mix says page-table = %s",
               word, word);
        word = "page-table";
    }
    return argument_choice("the table", word, TABLES, table, err);
}

static bool run(struct client *client, struct error *err)
{
    static const char *const names[] = {"pmt", "fmt", "mbt", "pcb", "tlb", "page-table"};
    size_t table = 0;
    uint64_t pid = 0;
    uint64_t offset = 0;
    uint64_t limit = MOST_ROWS;
    bool run_first = client->arg_count == 2 && subject_is_run(client->args[0]);
    if (!choose_table(client->args[run_first], &table, err) ||
        !option_number(client, "pid", 0, INT32_MAX, &pid, err) ||
        !option_number(client, "offset", 0, INT64_MAX, &offset, err) ||
        !option_number(client, "limit", 1, MOST_ROWS, &limit, err))
        return false;
    json_t *answer =
        subject_call(client, client->args[!run_first], err, "tables",
                     option_given(client, "pid") ? "{sssIsisi}" : "{sssIsi}", "table", names[table],
                     "offset", (json_int_t)offset, "limit", (int)limit, "pid", (int)pid);
    if (!answer && client->arg_count == 2 && !run_first && !option_given(client, "pid") &&
        err->kind == ERROR_INPUT)
        notice("'%s' is taken for a run; a process is chosen with --pid", client->args[1]);
    const json_t *rows = json_object_get(answer, "rows");
    uint64_t total = field_count(answer, "total");
    bool ok = answer && print_rows(client, rows, err);
    if (ok && offset + json_array_size(rows) < total)
        notice("%s of %s rows; --offset %" PRIu64 " gives the next",
               format_count(json_array_size(rows)).text, format_count(total).text,
               offset + json_array_size(rows));
    else if (ok && total == 0 && client->format == FORMAT_HUMAN)
        notice("the table is empty%s", why_empty(names[table]));
    json_decref(answer);
    return ok;
}

const struct command cmd_tables = {
    .name = "tables",
    .group = GROUP_INSPECT,
    .summary = "print a live run's page, file, memory or process tables, or TLB",
    .arguments = TABLES " [RUN]",
    .least = 1,
    .most = 2,
    .description =
        "These are the structures that the run itself uses. `pmt`, the page map table, maps a "
        "process's pages to frames of memory. `fmt`, the file map table, says where each page "
        "lives outside memory. `mbt`, the memory block table, says who owns each frame. `pcb` has "
        "the process control blocks, and `tlb` the cached translations. Pause the run first to "
        "see several at one moment. A narrow terminal leaves the last columns out; a pipe keeps "
        "them."
        "\n`page-table` is what the processor walks, in the layout that the mix chose. A linear or "
        "multilevel table has a row for each entry in use; `top/1/3` is the table under entry 3 of "
        "the table under entry 1, and a lower table's `page` is its first. A hashed or inverted "
        "one has its rows, each with its bucket and the next row of its chain.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "pid", .letter = 'p', .value = "PID", .help = "only this process's rows"},
            {.name = "limit", .value = "N", .help = "at most N rows; default and most: 100,000"},
            {.name = "offset", .value = "N", .help = "pass over the first N rows"},
            {0},
        },
    .example = "workset tables pmt --pid 0 --limit 16\n"
               "workset tables page-table",
    .flags = COMMAND_SHARED,
    .run = run,
};
