#include "client/predict/predict_view.h"

#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include "client/trace/trace_call.h"
#include <stdlib.h>

enum { KIB = 1 << 10, MIB = 1 << 20, GIB = 1 << 30 };

static bool is_set(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static void print_heading(const json_t *prediction)
{
    const json_t *trace = json_object_get(prediction, "trace");
    uint64_t processes = field_count(trace, "processes");
    print_paragraph("%s: %s references by %s process%s. With no limit it grows to %s%s.",
                    field_text(trace, "name"), format_count(field_count(trace, "references")).text,
                    format_count(processes).text, processes == 1 ? "" : "es",
                    format_size(field_count(prediction, "peak_bytes")).text,
                    is_set(prediction, "has_events") ? ", cached files included" : "");
    print_paragraph("Linux 6.1 with %s, %s, and read-ahead %s.",
                    field_is(prediction, "reclaim", "mglru") ? "MGLRU" : "classic reclaim",
                    field_is(prediction, "swap", "none")   ? "no swap"
                    : field_is(prediction, "swap", "zram") ? "swap on zram"
                                                           : "swap on a disk",
                    is_set(prediction, "read_ahead") ? "on" : "off");
}

static bool print_chart(const json_t *prediction, const json_t *limits, struct error *err)
{
    size_t count = json_array_size(limits);
    double *x = calloc(2 * count, sizeof *x);
    if (!x)
        return error_memory(err);
    uint64_t top = field_count(json_array_get(limits, count - 1), "limit_bytes");
    double unit = top >= 4ULL * GIB ? GIB : top >= 4ULL * MIB ? MIB : KIB;
    struct chart_series series = {"major faults", x, x + count, 0};
    for (size_t i = 0; i < count; i++) {
        const json_t *limit = json_array_get(limits, i);
        if (is_set(limit, "oom"))
            continue;
        x[series.count] = field_real(limit, "limit_bytes") / unit;
        x[count + series.count++] = field_real(limit, "major_faults");
    }
    if (series.count > 2) {
        putchar('\n');
        chart_print(&(struct chart){
            .x.label = unit == GIB   ? "limit (GiB)"
                       : unit == MIB ? "limit (MiB)"
                                     : "limit (KiB)",
            .y = {"major faults", .whole = true},
            .series = &series,
            .count = 1,
            .mark = "paging starts",
            .mark_x = field_real(prediction, "paging_below_bytes") / unit,
        });
    }
    free(x);
    return true;
}

/* The counts of a program that is killed stop short, and would mislead. */
static json_t *table_row(json_t *limit)
{
    return is_set(limit, "oom")
               ? json_pack("{sOss}", "limit_bytes", json_object_get(limit, "limit_bytes"),
                           "major_faults", "killed")
               : json_incref(limit);
}

static bool print_limits(const json_t *prediction, const json_t *limits, struct error *err)
{
    static const struct column columns[] = {
        {"limit_bytes", "limit", STYLE_BYTES, 0},
        {"major_faults", "major faults", STYLE_COUNT, 0},
        {"swap_ins", "swap-ins", STYLE_COUNT, 0},
        {"swap_outs", "swap-outs", STYLE_COUNT, 0},
        {"file_reads", "file reads", STYLE_COUNT, 0},
        {"estimated_io_s", "I/O time (est.)", STYLE_SECONDS, 0},
        {0},
    };
    json_t *rows = json_array();
    bool done = rows != NULL;
    for (size_t i = 0; done && i < json_array_size(limits); i++)
        done = json_array_append_new(rows, table_row(json_array_get(limits, i))) == 0;
    putchar('\n');
    done = done ? print_table(rows, columns, err) : error_memory(err);
    json_decref(rows);
    if (done)
        print_paragraph("Swap and reads are in pages. The time is an estimate from the preset for "
                        "an %s%s.",
                        field_text(prediction, "disk"),
                        field_is(prediction, "swap", "zram") ? ", and 5 us a page of zram" : "");
    return done;
}

bool prediction_print(const json_t *prediction, struct error *err)
{
    const json_t *limits = json_object_get(prediction, "limits");
    const json_t *findings = json_object_get(prediction, "findings");
    print_heading(prediction);
    if ((json_array_size(findings) > 0 && !print_chart(prediction, limits, err)) ||
        !print_limits(prediction, limits, err))
        return false;
    if (json_array_size(findings) > 0)
        putchar('\n');
    for (size_t i = 0; i < json_array_size(findings); i++)
        print_paragraph("%s", json_string_value(json_array_get(findings, i)));
    if (field_count(prediction, "prediction")) {
        putchar('\n');
        print_paragraph("Stored as prediction %s.",
                        format_count(field_count(prediction, "prediction")).text);
    }
    return true;
}
