/* The balance set and who waits, with each working set drawn against the resident set. */
#include "client/call/field.h"
#include "client/output/chart.h"
#include "client/top/model.h"
#include "client/top/panels.h"
#include <math.h>

enum { PID_WIDTH = 5, STATE_WIDTH = 8, COUNT_WIDTH = 7, FAULTS_WIDTH = 9, NARROW = 72 };

#define PRESENT glyph("▇", "#")
#define MISSING glyph("░", "-")
#define SURPLUS glyph("▂", "+")

static bool is_waiting(const json_t *process)
{
    return !process_active(process) && !field_is(process, "state", "new") &&
           !field_is(process, "state", "ended");
}

/* The letters of those who pass the test, as many as fit in `room` columns. */
static void put_letters(const struct top *top, struct pen *pen, bool (*member)(const json_t *),
                        uint64_t count, int room)
{
    int end = pen->column + room;
    pen_put(pen, A_NORMAL, " %s%s", format_count(count).text, count && !top->windowed ? " " : "");
    for (size_t i = 0; !top->windowed && i < json_array_size(top->processes); i++) {
        const json_t *process = json_array_get(top->processes, i);
        uint64_t pid = field_count(process, "pid");
        if (!member(process))
            continue;
        if (pen->column >= end) {
            pen_put(pen, A_NORMAL, "%s", glyph("…", "~"));
            return;
        }
        pen_put(pen, owner_style(pid, process_active(process)), "%c",
                owner_letter(pid, process_active(process)));
    }
}

/*
 * The size of the balance set. When only a window of the processes was fetched, it is the lesser of
 * two upper bounds: all that do not wait (too high by those not yet started), and all that run,
 * block or sleep (too high by those that sleep outside the balance set).
 */
static uint64_t count_active(const struct top *top, uint64_t waiting)
{
    const json_t *now = top->progress;
    if (top->windowed)
        return min_u64(top->process_total - min_u64(waiting, top->process_total),
                       field_count(now, "runnable") + field_count(now, "blocked") +
                           field_count(now, "sleeping"));
    uint64_t active = 0;
    for (size_t i = 0; i < json_array_size(top->processes); i++)
        active += process_active(json_array_get(top->processes, i));
    return active;
}

static void put_heading(const struct top *top, struct pen pen, size_t rows)
{
    char range[96] = "";
    if (top->process_total > rows)
        snprintf(range, sizeof range, " %zu-%zu of %s%s", top->scroll + 1, top->scroll + rows,
                 format_count(top->process_total).text, top->windowed ? ", largest first" : "");
    const json_t *now = top->progress;
    uint64_t waiting = field_count(now, "swapped") + field_count(now, "held");
    uint64_t active = count_active(top, waiting);
    int room = pen.end - 40;
    if (model_live(top)) {
        pen_put(&pen, A_BOLD, "Balance set");
        put_letters(top, &pen, process_active, active, waiting ? room / 2 : room - 2);
        pen_put(&pen, A_BOLD, "  Waiting");
        put_letters(top, &pen, is_waiting, waiting, pen.end - 18 - pen.column);
    } else {
        pen_put(&pen, A_BOLD, "Processes at the end");
    }
    struct pen rest = pen;
    pen_rule(&pen);
    pen_right(rest, A_NORMAL, range);
}

struct row_text {
    const char *pid, *name, *state, *faults, *working_set, *resident;
};

static void put_columns(struct pen *pen, attr_t style, struct row_text text)
{
    struct pen start = *pen;
    pen_right(pen_split(pen, PID_WIDTH), style, text.pid);
    struct pen name = pen_split(pen, pen->end < 100 ? 9 : 16);
    pen_clipped(&name, style, text.name);
    struct pen state = pen_split(pen, STATE_WIDTH);
    pen_put(&state, style, "%s", text.state);
    if (pen->end >= NARROW)
        pen_right(pen_split(pen, FAULTS_WIDTH), style, text.faults);
    pen_right(pen_split(pen, COUNT_WIDTH), style, text.working_set);
    pen_right(pen_split(pen, COUNT_WIDTH), style, text.resident);
    if (style & A_REVERSE)
        mvchgat(start.row, start.column, pen->column - start.column - 1, A_REVERSE, 0, NULL);
}

/* A count in `width` columns: 12,345, or else 1.23M. */
static struct unit_text fitted(const json_t *process, const char *key, int width)
{
    uint64_t count = field_count(process, key);
    bool fits = count < (width >= FAULTS_WIDTH ? 10000000U : 1000000U);
    return fits ? format_count(count) : format_prefixed((double)count, 3);
}

static int cells_for(const json_t *process, const char *key, double scale, int room)
{
    double pages = field_real(process, key);
    return (int)fmax(round(pages / scale * room), pages > 0);
}

static void put_process(struct pen pen, const json_t *process, double scale, bool chosen)
{
    uint64_t pid = field_count(process, "pid");
    bool active = process_active(process);
    char number[24];
    snprintf(number, sizeof number, "%llu", (unsigned long long)pid);
    pen_put(&pen, owner_style(pid, active), "%c", owner_letter(pid, active));
    put_columns(&pen,
                chosen   ? A_REVERSE
                : active ? A_NORMAL
                         : A_DIM,
                (struct row_text){number, field_text(process, "name"), field_text(process, "state"),
                                  fitted(process, "faults", FAULTS_WIDTH).text,
                                  fitted(process, "working_set", COUNT_WIDTH).text,
                                  fitted(process, "resident", COUNT_WIDTH).text});
    int wanted = cells_for(process, "working_set", scale, pen.end - pen.column);
    int held = cells_for(process, "resident", scale, pen.end - pen.column);
    pen_repeat(&pen, owner_tone(pid), PRESENT, wanted < held ? wanted : held);
    pen_repeat(&pen, active ? tone(TONE_BAD) : A_DIM, MISSING, wanted - held);
    pen_repeat(&pen, owner_tone(pid), SURPLUS, held - wanted);
}

static double bar_scale(const struct top *top)
{
    double most = 0;
    for (size_t i = 0; i < json_array_size(top->processes); i++) {
        const json_t *process = json_array_get(top->processes, i);
        most =
            fmax(most, fmax(field_real(process, "working_set"), field_real(process, "resident")));
    }
    return scale_for(most);
}

void draw_processes(const struct top *top, struct area area)
{
    size_t rows = (size_t)area.rows - 2;
    put_heading(top, pen_at(area, 0), rows);
    if (top->process_total == 0) {
        put_paragraph(area, 1, A_NORMAL,
                      model_live(top) ? "No processes: press a to add one." : "");
        return;
    }
    struct pen pen = pen_at(area, 1);
    pen.column++;
    put_columns(&pen, A_NORMAL,
                (struct row_text){"pid", "name", "state", "faults", "wset", "in mem"});
    pen_legend(&pen, A_NORMAL, PRESENT, "has");
    pen_legend(&pen, tone(TONE_BAD), MISSING, "lacks");
    pen_legend(&pen, A_NORMAL, SURPLUS, "spare");
    double scale = bar_scale(top);
    for (size_t row = 0; row < rows; row++) {
        const json_t *process = model_process(top, top->scroll + row);
        if (process)
            put_process(pen_at(area, (int)row + 2), process, scale,
                        top->chosen != NOBODY && top->scroll + row == top->cursor);
    }
}
