#include "client/teach/jobs_view.h"

#include "client/call/field.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <inttypes.h>
#include <stdlib.h>

/* A row for each page number, and a column for each job. Past a job's last page, a cell is blank.
 */
static bool print_pmts(const json_t *pmts, struct error *err)
{
    json_t *rows = json_array();
    for (size_t page = 0, longest = 1; page < longest; page++) {
        json_t *row = json_with(json_object(), "page", json_count(page));
        for (size_t job = 0; job < json_array_size(pmts); job++) {
            char title[32];
            const json_t *pmt = json_array_get(pmts, job);
            snprintf(title, sizeof title, "job %zu", job + 1);
            longest = max_u64(longest, json_array_size(pmt));
            row = json_with(row, title,
                            page < json_array_size(pmt) ? json_incref(json_array_get(pmt, page))
                                                        : json_string(""));
        }
        rows = json_with_item(rows, row);
    }
    bool ok = rows ? print_table(rows, NULL, err) : error_memory(err);
    json_decref(rows);
    return ok;
}

static bool print_tables(const char *when, const json_t *tables, struct error *err)
{
    static const struct column columns[] = {{.key = "frame"},
                                            {.key = "state"},
                                            {.key = "job"},
                                            {.key = "page"},
                                            {.key = "uses"},
                                            {"used", .title = "use bit"},
                                            {.key = "dirty"},
                                            {"hand", .flags = COLUMN_IF_USED},
                                            {0}};
    printf("The PMTs%s: the frame of each page\n", when);
    if (!print_pmts(json_object_get(tables, "pmts"), err))
        return false;
    printf("\nThe MBT%s\n", when);
    return print_table(json_object_get(tables, "mbt"), columns, err);
}

static void explain_fault(const json_t *step, const char *policy, json_t **working)
{
    const json_t *victim = json_object_get(step, "victim");
    uint64_t frame = field_count(step, "frame");
    if (!json_is_object(victim)) {
        working_add(working, "", "frame %" PRIu64 " is free, and the page is read into it", frame);
        return;
    }
    working_add(working, "",
                "%s takes frame %" PRIu64 " from page %" PRIu64 " of job %" PRIu64
                ", which had %" PRIu64 " use%s",
                policy, frame, field_count(victim, "page"), field_count(victim, "job"),
                field_count(victim, "uses"), plural(field_count(victim, "uses")));
    working_add(working, "", "that page is %s; then the new one is read in",
                json_is_true(json_object_get(victim, "dirty")) ? "dirty, so it is written out"
                                                               : "clean, so it is dropped");
}

static void explain_step(const json_t *step, size_t index, const char *policy, json_t **working)
{
    char label[32], address[48] = "", found[48];
    snprintf(label, sizeof label, "Step %zu", index + 1);
    if (json_object_get(step, "address"))
        snprintf(address, sizeof address, "address %" PRIu64 ", in ", field_count(step, "address"));
    snprintf(found, sizeof found, "it is in frame %" PRIu64, field_count(step, "frame"));
    working_add(
        working, label, "job %" PRIu64 " %s %spage %" PRIu64 ": %s", field_count(step, "job"),
        json_is_true(json_object_get(step, "write")) ? "writes" : "reads", address,
        field_count(step, "page"),
        field_is(step, "outcome", "present")      ? found
        : field_is(step, "outcome", "page-fault") ? "a page fault"
                                                  : "past the end of its PMT, an addressing fault");
    if (field_is(step, "outcome", "page-fault"))
        explain_fault(step, policy, working);
    if (json_is_integer(json_object_get(step, "physical")))
        working_add(working, "", "the physical address is %" PRIu64, field_count(step, "physical"));
}

bool jobs_print(const json_t *answer, struct error *err)
{
    const json_t *steps = json_object_get(answer, "steps");
    if (json_array_size(steps) == 0)
        return print_tables("", json_object_get(answer, "before"), err);
    json_t *working = json_array();
    working_add(&working, "Policy", "%s: %s", field_text(answer, "policy"),
                field_text(answer, "rule"));
    for (size_t i = 0; i < json_array_size(steps); i++)
        explain_step(json_array_get(steps, i), i, field_text(answer, "policy"), &working);
    bool ok = print_tables(" before", json_object_get(answer, "before"), err);
    putchar('\n');
    ok = ok && working_print(working, err);
    putchar('\n');
    json_decref(working);
    return ok && print_tables(" after", json_object_get(answer, "after"), err);
}
