#include "client/study/study_view.h"

#include "client/call/field.h"
#include "client/output/output.h"
#include "client/output/terminal.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GAP = 2, MOST_FIGURES = 8, RESPONSE_FIGURES = 3 };

/* Cells of text, under keys that are the columns' numbers. */
struct sheet {
    const json_t *points;
    json_t *rows;
    struct column *columns;
    struct unit_text *keys;
    size_t *widths;
    size_t count;
    bool intervals_below, failed;
};

static const char *plus_or_minus(void)
{
    return terminal_unicode() ? "±" : "+/-";
}

static bool sheet_init(struct sheet *sheet, const json_t *study, bool intervals_below)
{
    size_t most = json_array_size(json_object_get(study, "varied")) +
                  json_array_size(json_object_get(study, "kinds")) + 2 * (size_t)MOST_FIGURES;
    *sheet =
        (struct sheet){json_object_get(study, "points"),     json_array(),
                       calloc(most, sizeof *sheet->columns), calloc(most, sizeof *sheet->keys),
                       calloc(most, sizeof *sheet->widths),  .intervals_below = intervals_below};
    bool ok = sheet->columns && sheet->keys && sheet->widths;
    for (size_t i = 0; ok && i < json_array_size(sheet->points) << intervals_below; i++)
        ok = json_array_append_new(sheet->rows, json_object()) == 0;
    return ok;
}

static void sheet_free(struct sheet *sheet)
{
    json_decref(sheet->rows);
    free(sheet->columns);
    free(sheet->keys);
    free(sheet->widths);
}

static void add_column(struct sheet *sheet, const char *title, bool to_the_right, unsigned flags)
{
    size_t at = sheet->count++;
    sheet->keys[at] = format_count(at);
    sheet->widths[at] = text_width(title);
    sheet->columns[at] = (struct column){sheet->keys[at].text, title,
                                         to_the_right ? STYLE_REAL : STYLE_PLAIN, flags};
}

/* In the last column. `below` is for the second line of a point, where there is one. */
static void set_cell(struct sheet *sheet, size_t point, const char *text, const char *below)
{
    size_t at = sheet->count - 1;
    for (size_t line = 0; line <= sheet->intervals_below; line++, text = below) {
        json_t *row = json_array_get(sheet->rows, (point << sheet->intervals_below) + line);
        sheet->failed |= json_object_set_new(row, sheet->keys[at].text, json_string(text)) != 0;
        sheet->widths[at] = max_u64(sheet->widths[at], text_width(text));
    }
}

static void add_settings(struct sheet *sheet, const json_t *varied)
{
    for (size_t k = 0; k < json_array_size(varied); k++) {
        const json_t *axis = json_array_get(varied, k);
        const char *key = field_text(axis, "key");
        add_column(sheet, key, json_is_number(json_array_get(json_object_get(axis, "numbers"), 0)),
                   0);
        for (size_t i = 0; i < json_array_size(sheet->points); i++) {
            struct unit_text room;
            const json_t *settings = json_object_get(json_array_get(sheet->points, i), "settings");
            set_cell(sheet, i, setting_text(json_object_get(settings, key), &room), "");
        }
    }
}

static void add_figure(struct sheet *sheet, struct figure figure, const char *part, unsigned flags)
{
    add_column(sheet, figure.title, true, flags);
    for (size_t i = 0; i < json_array_size(sheet->points); i++) {
        const json_t *point = json_array_get(sheet->points, i);
        double half = figure_at(point, "ci95", figure.name);
        char below[64] = "";
        if (!isnan(half))
            snprintf(below, sizeof below, "%s%s", plus_or_minus(),
                     figure_format(&figure, half).text);
        set_cell(sheet, i, figure_format(&figure, figure_at(point, part, figure.name)).text, below);
    }
}

static void add_thrashing(struct sheet *sheet)
{
    add_column(sheet, "thrashed", false, COLUMN_EXTRA);
    for (size_t i = 0; i < json_array_size(sheet->points); i++) {
        const json_t *point = json_array_get(sheet->points, i);
        size_t runs = json_array_size(json_object_get(point, "runs"));
        uint64_t count = field_count(point, "thrashing");
        char some[64];
        snprintf(some, sizeof some, "%" PRIu64 " of %zu", count, runs);
        set_cell(sheet, i, count == 0 ? "no" : count == runs ? "yes" : some, "");
    }
}

static void add_runs(struct sheet *sheet)
{
    add_column(sheet, "run", true, COLUMN_EXTRA);
    for (size_t i = 0; i < json_array_size(sheet->points); i++) {
        struct unit_text room;
        const json_t *runs = json_object_get(json_array_get(sheet->points, i), "runs");
        set_cell(sheet, i, setting_text(json_array_get(runs, 0), &room), "");
    }
}

static bool put_sweep(struct sheet *sheet, const json_t *study, const char *metric,
                      struct error *err)
{
    const char *names[] = {metric, "cpu_utilization", "throughput", "faults", "disk_utilization"};
    bool intervals = field_count(study, "seeds") > 1;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct figure figure = figure_named(names[i]);
        if (i > 0 && strcmp(names[i], metric) == 0)
            continue;
        add_figure(sheet, figure, "mean", i > 0 ? COLUMN_EXTRA : 0);
        figure.title = plus_or_minus();
        if (intervals)
            add_figure(sheet, figure, "ci95", i > 0 ? COLUMN_EXTRA : 0);
    }
    add_thrashing(sheet);
    if (!intervals)
        add_runs(sheet);
    /* A line through part of a sweep would pass over its peak. */
    bool over =
        field_count(study, "done") + field_count(study, "failed") == field_count(study, "total");
    return (!sheet->failed || error_memory(err)) && print_table(sheet->rows, sheet->columns, err) &&
           (!over || study_chart(study, metric, err));
}

static void add_stretch(struct sheet *sheet, const char *kind)
{
    json_t *name = json_sprintf("slowdowns.%s", kind);
    bool ran = false;
    sheet->failed |= !name;
    for (size_t i = 0; name && i < json_array_size(sheet->points); i++)
        ran |= json_object_get(json_object_get(json_array_get(sheet->points, i), "mean"),
                               json_string_value(name)) != NULL;
    if (ran)
        add_figure(sheet, (struct figure){json_string_value(name), .title = kind}, "mean", 0);
    json_decref(name);
}

/* Columns that the terminal has no room for go on below, beside the first `keys` again. */
static bool put_in_parts(const struct sheet *sheet, size_t keys, struct error *err)
{
    struct column *part = calloc(sheet->count + 1, sizeof *part);
    bool ok = (part && !sheet->failed) || error_memory(err);
    for (size_t next = keys; ok && next < sheet->count;) {
        size_t count = 0, width = 0;
        fputs(next > keys ? "\n" : "", stdout);
        for (; count < keys; count++) {
            part[count] = sheet->columns[count];
            width += sheet->widths[count] + GAP;
        }
        do {
            width += sheet->widths[next] + GAP;
            part[count++] = sheet->columns[next++];
        } while (next < sheet->count && width + sheet->widths[next] <= terminal_width());
        part[count].key = NULL;
        ok = print_table_within(sheet->rows, part, 0, err);
    }
    free(part);
    return ok;
}

static bool has_number(const json_t *points, const char *name)
{
    for (size_t i = 0; i < json_array_size(points); i++)
        if (!isnan(figure_at(json_array_get(points, i), "mean", name)))
            return true;
    return false;
}

/* A table for each kind that sleeps, in place of the sheet's columns after the first `keys`. */
static bool put_responses(struct sheet *sheet, size_t keys, const char *kind, struct error *err)
{
    static const char *const ranks[RESPONSE_FIGURES] = {"median", "p99", "worst"};
    char names[RESPONSE_FIGURES][512];
    for (size_t i = 0; i < RESPONSE_FIGURES; i++)
        snprintf(names[i], sizeof names[i], "%s.response_%s_s", kind, ranks[i]);
    if (!has_number(sheet->points, names[RESPONSE_FIGURES - 1]))
        return true;
    sheet->count = keys;
    for (size_t i = 0; i < RESPONSE_FIGURES; i++)
        add_figure(sheet, (struct figure){names[i], .title = ranks[i]}, "mean", 0);
    char heading[sizeof *names + 64];
    snprintf(heading, sizeof heading,
             "Response time of %s, from waking to the end of its burst:", kind);
    putchar('\n');
    put_wrapped(heading, 0, terminal_width());
    return put_in_parts(sheet, keys, err);
}

static void put_verdict(const char *verdict)
{
    fputs(*verdict ? "\n" : "", stdout);
    while (*verdict) {
        char line[4096];
        size_t length = strcspn(verdict, "\n");
        snprintf(line, sizeof line, "%.*s", (int)length, verdict);
        put_wrapped(line, 0, terminal_width());
        verdict += length + (verdict[length] != '\0');
    }
}

static bool put_comparison(struct sheet *sheet, const json_t *study, const char *metric,
                           struct error *err)
{
    const char *names[] = {"throughput", "cpu_utilization", "faults", "progress_fairness", metric};
    const json_t *kinds = json_object_get(study, "kinds");
    size_t keys = sheet->count;
    for (size_t i = 0; i < COUNT_OF(names) && names[i]; i++)
        add_figure(sheet, figure_named(names[i]), "mean", 0);
    for (size_t i = 0; i < json_array_size(kinds); i++)
        add_stretch(sheet, json_string_value(json_array_get(kinds, i)));
    if (!put_in_parts(sheet, keys, err))
        return false;
    printf("\n%s", colour(DIM));
    put_wrapped(
        "Under a process's name is its stretch: how many times as long its work took as when "
        "it ran alone, sleep aside. Fair is 1 when all are stretched alike.",
        0, terminal_width());
    fputs(colour(PLAIN), stdout);
    for (size_t i = 0; i < json_array_size(kinds); i++)
        if (!put_responses(sheet, keys, json_string_value(json_array_get(kinds, i)), err))
            return false;
    put_verdict(field_text(study, "verdict"));
    return true;
}

static void put_heading(const json_t *study, bool kept)
{
    uint64_t done = field_count(study, "done"), total = field_count(study, "total");
    uint64_t seeds = field_count(study, "seeds");
    fputs(colour(BOLD), stdout);
    if (kept)
        printf("Study %" PRIu64 ": ", field_count(study, "study"));
    fputs(field_is(study, "kind", "compare") ? "compare " : "sweep ", stdout);
    put_text(field_text(study, "mix"));
    printf("%s, ", colour(PLAIN));
    if (done < total)
        printf("%s of ", format_count(done).text);
    printf("%s run%s%s\n", format_count(total).text, plural(total),
           field_is(study, "state", "running") ? " so far" : "");
    if (seeds > 1)
        printf("Means over %s seeds, %s half the 95%% confidence interval\n",
               format_count(seeds).text, plus_or_minus());
}

bool study_view(const json_t *study, const char *metric, bool kept, struct error *err)
{
    put_heading(study, kept);
    if (json_array_size(json_object_get(study, "points")) == 0)
        return true;
    putchar('\n');
    struct sheet sheet;
    bool compare = field_is(study, "kind", "compare");
    bool ok =
        sheet_init(&sheet, study, compare && field_count(study, "seeds") > 1) || error_memory(err);
    if (ok)
        add_settings(&sheet, json_object_get(study, "varied"));
    ok = ok && (compare ? put_comparison(&sheet, study, metric, err)
                        : put_sweep(&sheet, study, metric ? metric : "cpu_utilization", err));
    sheet_free(&sheet);
    return ok;
}
