#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/output/output.h"

enum { PAGE_ROWS = 20000 };

static const struct column columns[] = {
    {"pid", NULL, STYLE_PLAIN, 0},
    {"name", NULL, STYLE_PLAIN, COLUMN_CLIP},
    {"state", NULL, STYLE_PLAIN, 0},
    {"end_reason", "by", STYLE_PLAIN, COLUMN_IF_USED},
    {"resident", NULL, STYLE_COUNT, 0},
    {"working_set", "wset", STYLE_COUNT, 0},
    {"exact_working_set", "exact", STYLE_COUNT, COLUMN_IF_USED},
    {"references", NULL, STYLE_COUNT, 0},
    {"faults", NULL, STYLE_COUNT, 0},
    {"slowdown", NULL, STYLE_REAL, COLUMN_EXTRA},
    {"swapped_ns", "swapped", STYLE_NANOSECONDS, COLUMN_IF_USED | COLUMN_EXTRA},
    {"user_ns", "CPU", STYLE_NANOSECONDS, COLUMN_EXTRA},
    {"response_p99_s", "p99", STYLE_SECONDS, COLUMN_IF_USED | COLUMN_EXTRA},
    {"size", NULL, STYLE_COUNT, COLUMN_IF_USED | COLUMN_EXTRA},
    {"parent", NULL, STYLE_PLAIN, COLUMN_EXTRA},
    {"job", NULL, STYLE_PLAIN, COLUMN_CLIP | COLUMN_EXTRA},
    {0},
};

static bool gather(struct client *client, uint64_t limit, json_t *rows, struct error *err)
{
    for (bool more = true; more;) {
        size_t have = json_array_size(rows);
        json_t *page = subject_call(client, client->args[0], err, "processes", "{ss*sbsIsI}",
                                    "sort", option_text(client, "sort"), "ended",
                                    !option_given(client, "alive"), "offset", (json_int_t)have,
                                    "limit", (json_int_t)min_u64(limit - have, PAGE_ROWS));
        bool ok = page && (json_array_extend(rows, json_object_get(page, "processes")) == 0 ||
                           error_memory(err));
        more = json_array_size(rows) > have &&
               json_array_size(rows) < min_u64(limit, field_count(page, "total"));
        subject_pin(client, page);
        json_decref(page);
        if (!ok)
            return false;
    }
    return true;
}

static bool run(struct client *client, struct error *err)
{
    uint64_t limit = INT32_MAX;
    json_t *rows = rpc_pack(err, "[]");
    bool ok = rows && option_number(client, "limit", 1, INT32_MAX, &limit, err) &&
              gather(client, limit, rows, err) && output_rows(client, rows, columns, err);
    json_decref(rows);
    return ok;
}

const struct command cmd_ps = {
    .name = "ps",
    .group = GROUP_INSPECT,
    .summary = "list a run's processes, now or as it ended",
    .arguments = "[RUN]",
    .most = 1,
    .description = "`resident`, `wset` (the working set) and `size` are in pages. `swapped` is the "
                   "time spent outside the balance set or on hold. `p99` is the response time that "
                   "99 in 100 of a sleeping process's bursts met.",
    .options =
        (const struct option_spec[]){
            RUN_OPTION,
            {.name = "sort",
             .value = "COUNTER",
             .help = "largest first, by a counter such as `faults`, `resident` or `working_set`"},
            {.name = "limit", .value = "N", .help = "only the first N"},
            {.name = "alive", .help = "leave out processes that have ended"},
            {0},
        },
    .example = "workset ps --sort faults --limit 5",
    .run = run,
};
