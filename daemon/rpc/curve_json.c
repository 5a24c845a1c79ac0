#include "rpc/curve_json.h"

#include "proto/json.h"
#include "rpc/trace_task.h"
#include <inttypes.h>

static json_t *sizes_json(const struct stored_curve *stored)
{
    json_t *frames = json_array();
    json_t *lru = json_array();
    json_t *opt = stored->has_opt ? json_array() : json_null();
    for (size_t i = 0; i < stored->size_count; i++) {
        frames = json_with_item(frames, json_count(stored->sizes[i].frames));
        lru = json_with_item(lru, json_count(stored->sizes[i].lru));
        if (stored->has_opt)
            opt = json_with_item(opt, json_count(stored->sizes[i].opt));
    }
    return json_pack("{sososo}", "frames", frames, "lru", lru, "opt", opt);
}

static json_t *windows_json(const struct stored_curve *stored)
{
    json_t *windows = json_array();
    json_t *faults = json_array();
    json_t *space_time = json_array();
    for (size_t i = 0; i < stored->window_count; i++) {
        windows = json_with_item(windows, json_count(stored->windows[i].window));
        faults = json_with_item(faults, json_count(stored->windows[i].faults));
        space_time = json_with_item(space_time, json_count(stored->windows[i].space_time));
    }
    return json_pack("{sososo}", "window", windows, "faults", faults, "space_time", space_time);
}

json_t *curve_json(const struct stored_curve *stored)
{
    json_t *policies = stored->policies ? json_incref(stored->policies) : json_object();
    return json_pack("{sososososososo}", "curve", count_or_null(stored->number), "trace",
                     trace_facts_json(&stored->trace), "knee", count_or_null(stored->knee),
                     "knee_faults", count_or_null(stored->knee_faults), "sizes", sizes_json(stored),
                     "windows", windows_json(stored), "policies", policies);
}

json_t *curve_policies_json(const struct replay *replay)
{
    const struct replay_row *row = replay->rows, *end = row + replay->shown;
    json_t *policies = json_object();
    while (row < end) {
        char name[256];
        policy_format(&row->policy, name, sizeof name);
        json_t *frames = json_array(), *faults = json_array();
        do {
            frames = json_with_item(frames, json_count(row->frames));
            faults = json_with_item(faults, json_count(row->counts.faults));
        } while (++row < end && row->frames > row[-1].frames);
        policies =
            json_with(policies, name, json_pack("{soso}", "frames", frames, "faults", faults));
    }
    return policies;
}

/* A page as its trace would write it: a name, a number, or the address at which it starts. */
static json_t *page_label(struct page_name page, const struct trace *trace)
{
    struct trace_info info;
    trace_describe(trace, &info);
    char pid[32] = "";
    if (info.has_pids)
        snprintf(pid, sizeof pid, "%" PRIu64 ": ", trace_pid(trace, page.process));
    const char *name = trace_page_name(trace, page.page);
    char label[sizeof pid + 4 * (size_t)TRACE_LONGEST_NAME];
    if (name)
        snprintf(label, sizeof label, "%s%s", pid, name);
    else if (info.page_size)
        snprintf(label, sizeof label, "%s0x%" PRIx64, pid, page.page * info.page_size);
    else
        snprintf(label, sizeof label, "%s%" PRIu64, pid, page.page);
    return json_text(label);
}

json_t *curve_picture_json(const struct picture *picture, const struct trace *trace)
{
    json_t *labels = json_array(), *rows = json_array();
    for (size_t row = 0; row < picture->rows; row++) {
        char digits[PICTURE_COLUMNS];
        for (size_t column = 0; column < picture->columns; column++)
            digits[column] = (char)('0' + picture->shade[row][column]);
        rows = json_with_item(rows, json_stringn(digits, picture->columns));
        labels = json_with_item(labels, page_label(picture->first[row], trace));
    }
    return json_pack("{sosssoso}", "column_width", json_count(picture->column_width), "order",
                     picture->by_address ? "address" : "first-use", "labels", labels, "rows", rows);
}
