#include "client/run/vmstat.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include <math.h>
#include <string.h>
#include <unistd.h>

enum measure {
    PROCESSES,   /* a level, as it is */
    MEMORY,      /* a level of pages, in the unit */
    IN_USE,      /* the same, for the frames that no other column counts */
    MEMORY_RATE, /* pages a second, in the unit */
    KIB_RATE,    /* pages a second, in KiB */
    RATE,
    PERCENT, /* of the time */
    MOMENT,
};

enum when { ALWAYS, WITHOUT_ACTIVE, WITH_ACTIVE, WITH_TIMESTAMP };

static const struct vmstat_column {
    const char *group, *name;
    enum measure measure;
    const char *key, *plus; /* counters to add; the second may be NULL */
    int usual;              /* the width on a terminal, where later rows are not known */
    int spare;              /* a narrow terminal drops columns from the highest of these to 1 */
    enum when when;
} columns[VMSTAT_COLUMNS] = {
    {"procs", "r", PROCESSES, "runnable", NULL, 2, 0, ALWAYS},
    {"procs", "b", PROCESSES, "blocked", NULL, 2, 0, ALWAYS},
    {"procs", "w", PROCESSES, "swapped", "held", 2, 0, ALWAYS},
    {"memory", "swpd", MEMORY, "swap_used", NULL, 6, 2, ALWAYS},
    {"memory", "free", MEMORY, "free_frames", NULL, 4, 0, ALWAYS},
    {"memory", "buff", MEMORY, "modified_frames", NULL, 4, 6, WITHOUT_ACTIVE},
    {"memory", "cache", MEMORY, "pool_frames", NULL, 5, 6, WITHOUT_ACTIVE},
    {"memory", "inact", MEMORY, "inactive_frames", NULL, 5, 0, WITH_ACTIVE},
    {"memory", "active", IN_USE, "frames", "os_frames", 6, 0, WITH_ACTIVE},
    {"swap", "si", MEMORY_RATE, "swap_reads", NULL, 5, 3, ALWAYS},
    {"swap", "so", MEMORY_RATE, "swap_writes", NULL, 5, 3, ALWAYS},
    {"io", "bi", KIB_RATE, "page_ins", NULL, 5, 0, ALWAYS},
    {"io", "bo", KIB_RATE, "page_outs", NULL, 5, 0, ALWAYS},
    {"page", "flt", RATE, "faults", NULL, 4, 0, ALWAYS},
    {"page", "fr", RATE, "pages_freed", NULL, 4, 4, ALWAYS},
    {"page", "sr", RATE, "pages_examined", NULL, 5, 0, ALWAYS},
    {"system", "in", RATE, "disk_requests", "scans", 4, 5, ALWAYS},
    {"system", "cs", RATE, "context_switches", NULL, 4, 1, ALWAYS},
    {"cpu", "us", PERCENT, "user_ns", NULL, 3, 0, ALWAYS},
    {"cpu", "sy", PERCENT, "system_ns", NULL, 2, 0, ALWAYS},
    {"cpu", "id", PERCENT, "idle_ns", NULL, 3, 0, ALWAYS},
    {"cpu", "wa", PERCENT, "wait_ns", NULL, 3, 0, ALWAYS},
    {"time", "time_s", MOMENT, "time_ns", NULL, 7, 0, WITH_TIMESTAMP},
};

json_t *vmstat_counters(void)
{
    json_t *names = json_array();
    for (const struct vmstat_column *column = columns; column < columns + VMSTAT_COLUMNS; column++)
        if (json_array_append_new(names, json_string(column->key)) != 0 ||
            (column->plus && json_array_append_new(names, json_string(column->plus)) != 0)) {
            json_decref(names);
            return NULL;
        }
    return names;
}

static uint64_t sum_of(const struct vmstat_column *column, const json_t *sample)
{
    return field_count(sample, column->key) +
           (column->plus ? field_count(sample, column->plus) : 0);
}

static uint64_t active_frames(const json_t *sample)
{
    static const char *const others[] = {"os_frames", "free_frames", "inactive_frames",
                                         "pool_frames", "modified_frames"};
    uint64_t frames = field_count(sample, "frames");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        frames -= min_u64(frames, field_count(sample, others[i]));
    return frames;
}

static json_t *figure(const struct vmstat *vmstat, const struct vmstat_column *column,
                      const json_t *before, const json_t *after)
{
    uint64_t level = column->measure == IN_USE ? active_frames(after) : sum_of(column, after);
    uint64_t span_ns = field_count(after, "time_ns") - field_count(before, "time_ns");
    double rate = span_ns ? (double)(level - sum_of(column, before)) * 1e9 / (double)span_ns : 0;
    switch (column->measure) {
    case PROCESSES:
        return json_integer((json_int_t)level);
    case MEMORY:
    case IN_USE:
        return json_integer((json_int_t)(level * vmstat->page_size / vmstat->unit));
    case MEMORY_RATE:
        return json_real(rate * (double)vmstat->page_size / (double)vmstat->unit);
    case KIB_RATE:
        return json_real(rate * (double)vmstat->page_size / 1024);
    case PERCENT:
        return json_real(rate / 1e7);
    case MOMENT:
        return json_real((double)level / 1e9);
    default:
        return json_real(rate);
    }
}

json_t *vmstat_row(const struct vmstat *vmstat, const json_t *before, const json_t *after)
{
    uint64_t span_ns = field_count(after, "time_ns") - field_count(before, "time_ns");
    json_t *row = json_pack("{snsf}", "time_s", "interval_s", (double)span_ns / 1e9);
    for (size_t i = 0; i < VMSTAT_COLUMNS; i++)
        if (json_object_set_new(row, columns[i].name, figure(vmstat, &columns[i], before, after))) {
            json_decref(row);
            return NULL;
        }
    return row;
}

static struct unit_text cell_text(const struct vmstat_column *column, const json_t *row)
{
    double value = field_real(row, column->name);
    if (column->measure != MOMENT)
        return format_fixed(round(value), 0);
    return format_fixed(value, field_real(row, "interval_s") < 0.00099 && value > 0 ? 6 : 3);
}

/* Makes room for a row. Gives whether that moved a column. */
static bool widen(struct vmstat *vmstat, const json_t *row)
{
    bool moved = false;
    for (size_t i = 0; i < VMSTAT_COLUMNS; i++) {
        int needed = (int)strlen(cell_text(&columns[i], row).text);
        if (vmstat->widths[i] > 0 && needed > vmstat->widths[i]) {
            vmstat->widths[i] = needed;
            moved = true;
        }
    }
    return moved;
}

static bool is_narrow(const struct vmstat *vmstat)
{
    return !vmstat->wide && isatty(STDOUT_FILENO);
}

static void drop_to_fit(struct vmstat *vmstat)
{
    for (int spare = 6; spare > 0 && is_narrow(vmstat); spare--) {
        size_t total = 0;
        for (size_t i = 0; i < VMSTAT_COLUMNS; i++)
            total += vmstat->widths[i] ? (size_t)vmstat->widths[i] + 1 : 0;
        for (size_t i = 0; total > terminal_width() + 1 && i < VMSTAT_COLUMNS; i++)
            if (columns[i].spare == spare)
                vmstat->widths[i] = 0;
    }
}

static int first_width(const struct vmstat *vmstat, const struct vmstat_column *column,
                       uint64_t frames, bool more)
{
    static const int roomy[] = {[PROCESSES] = 3, [MEMORY] = 7, [IN_USE] = 7,  [MEMORY_RATE] = 7,
                                [KIB_RATE] = 7,  [RATE] = 7,   [PERCENT] = 3, [MOMENT] = 10};
    uint64_t width = max_u64(strlen(column->name), 2);
    if (vmstat->wide)
        width = (uint64_t)roomy[column->measure] + (column->measure == PERCENT ? 0 : 2);
    else if (more)
        width = (uint64_t)(is_narrow(vmstat) ? column->usual : roomy[column->measure]);
    if (more && (column->measure == MEMORY || column->measure == IN_USE))
        width = max_u64(
            width,
            strlen(
                format_fixed((double)(frames * vmstat->page_size) / (double)vmstat->unit, 0).text));
    return (int)width;
}

void vmstat_lay_out(struct vmstat *vmstat, const json_t *rows, uint64_t frames, bool more)
{
    const bool wanted[] = {[ALWAYS] = true,
                           [WITHOUT_ACTIVE] = !vmstat->active,
                           [WITH_ACTIVE] = vmstat->active,
                           [WITH_TIMESTAMP] = vmstat->timestamp};
    for (size_t i = 0; i < VMSTAT_COLUMNS; i++)
        vmstat->widths[i] =
            wanted[columns[i].when] ? first_width(vmstat, &columns[i], frames, more) : 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        widen(vmstat, json_array_get(rows, i));
    drop_to_fit(vmstat);
}

/* A group's name between dashes, cut short if it must be. */
static void put_group(const char *name, int width)
{
    int length = (int)min_u64(strlen(name), (uint64_t)width);
    if (length < (int)strlen(name) && strcmp(name, "system") == 0)
        length = (int)min_u64(3, (uint64_t)width);
    int start = (width - length) / 2;
    for (int i = 0; i < width; i++)
        putchar(i >= start && i < start + length ? name[i - start] : '-');
}

/* The names of the columns when `row` is NULL. */
static void put_cells(const struct vmstat *vmstat, const json_t *row)
{
    for (size_t i = 0; i < VMSTAT_COLUMNS; i++)
        if (vmstat->widths[i] > 0)
            printf("%s%*s", i > 0 ? " " : "", vmstat->widths[i],
                   row ? cell_text(&columns[i], row).text : columns[i].name);
}

static void put_header(const struct vmstat *vmstat)
{
    int width = -1;
    fputs(colour(BOLD), stdout);
    for (size_t i = 0; i < VMSTAT_COLUMNS; i++) {
        width += vmstat->widths[i] ? vmstat->widths[i] + 1 : 0;
        if (i + 1 < VMSTAT_COLUMNS && strcmp(columns[i].group, columns[i + 1].group) == 0)
            continue;
        if (width > 0) {
            fputs(columns[i].measure == PROCESSES ? "" : " ", stdout);
            put_group(columns[i].group, width);
        }
        width = -1;
    }
    putchar('\n');
    put_cells(vmstat, NULL);
    printf("%s\n", colour(PLAIN));
}

bool vmstat_put(struct vmstat *vmstat, json_t *row, struct error *err)
{
    if (vmstat->stream.format != FORMAT_HUMAN)
        return row_stream_add(&vmstat->stream, row, err);
    bool moved = widen(vmstat, row);
    bool scrolled = vmstat->since_header >= max_u64(terminal_height(), 8) - 3;
    if (vmstat->stream.rows++ == 0 || (!vmstat->one_header && (moved || scrolled))) {
        drop_to_fit(vmstat);
        put_header(vmstat);
        vmstat->since_header = 0;
    }
    vmstat->since_header++;
    put_cells(vmstat, row);
    putchar('\n');
    return true;
}
