/* The whole screen: the title, the figures under it, the panels, the help and the last line. */
#include "client/call/field.h"
#include "client/top/keys.h"
#include "client/top/model.h"
#include "client/top/panels.h"
#include <math.h>
#include <string.h>

/* The figures under the title are averaged over this many updates, which steadies them. */
enum { RECENT_LOOKS = 4 };

static void put_title(const struct top *top, struct pen pen)
{
    const json_t *now = top->progress;
    double pace = field_real(now, "pace");
    double duration_s = field_real(now, "duration_s");
    char settings[96] = "";
    if (model_live(top))
        snprintf(settings, sizeof settings, "pace %s%s  swapper %s ",
                 isnan(pace) ? "max" : format_real(pace).text, isnan(pace) ? "" : "x",
                 field_is(now, "load_control", "none") ? "off" : field_text(now, "load_control"));
    pen_repeat(&(struct pen){pen.row, pen.column, pen.end}, A_REVERSE, " ", pen.end);
    pen_put(&pen, A_REVERSE | A_BOLD, " Run %lld ", (long long)top->run);
    const char *slash = strrchr(field_text(now, "mix"), '/');
    struct pen name = {pen.row, pen.column, pen.column + (pen.end - 52) / 2 + 2};
    pen_clipped(&name, A_REVERSE, slash ? slash + 1 : field_text(now, "mix"));
    pen.column = name.column + 2;
    pen_put(&pen, A_REVERSE | A_BOLD, "%s", top->step ? "stepping" : field_text(now, "state"));
    pen_put(&pen, A_REVERSE, " at %s", format_time(field_count(now, "time_ns")).text);
    if (model_live(top) && !isnan(duration_s) && pen.end >= 80)
        pen_put(&pen, A_REVERSE, " of %s", format_seconds(duration_s).text);
    pen_right(pen, A_REVERSE, settings);
}

static void put_figure(struct pen *pen, const char *label, attr_t style, const char *figure)
{
    pen_put(pen, A_NORMAL, "%s ", label);
    pen_put(pen, style | A_BOLD, "%s  ", figure);
}

/* The verdict's test, on the last moments: the CPU mostly waits, for pages that it had before. */
static bool is_thrashing(struct totals recent)
{
    return recent.wait_ns > recent.user_ns && recent.wait_ns >= recent.time_ns / 10 &&
           recent.refaults > 0 && 2 * recent.refaults >= recent.major_faults;
}

static void put_figures(const struct top *top, struct pen pen)
{
    bool live = model_live(top);
    struct totals recent = live ? history_span(&top->history, 0, RECENT_LOOKS)
                                : top->history.looks[top->history.count];
    uint64_t wanted = field_count(top->progress, live ? "working_set" : "mean_working_set");
    uint64_t frames =
        field_count(top->progress, "frames") - field_count(top->progress, "os_frames");
    if (live ? is_thrashing(recent) : json_is_true(json_object_get(top->progress, "thrashing"))) {
        pen_put(&pen, tone(TONE_BAD) | A_REVERSE | A_BOLD, " %s ", live ? "THRASHING" : "THRASHED");
        pen.column++;
    }
    put_figure(&pen, "CPU", tone(TONE_CPU),
               format_share(ratio(recent.user_ns, recent.time_ns)).text);
    put_figure(&pen, "disk", A_NORMAL,
               format_share(ratio(recent.disk_busy_ns, recent.time_ns)).text);
    if (pen.end >= 80)
        put_figure(&pen, "faults/s", tone(TONE_FAULTS),
                   format_figures(ratio(recent.faults * 1e9, recent.time_ns)).text);
    pen_put(&pen, A_NORMAL, "working sets ");
    pen_put(&pen, tone(wanted > frames ? TONE_BAD : TONE_GOOD) | A_BOLD, "%s",
            format_count(wanted).text);
    pen_put(&pen, A_NORMAL, "/%s", format_count(frames).text);
}

/* An ended run has no memory to map. */
static void put_verdict(const struct top *top, struct area area)
{
    bool thrashed = json_is_true(json_object_get(top->progress, "thrashing"));
    struct pen pen = pen_at(area, 0);
    pen_put(&pen, A_BOLD, "The run has ended");
    pen_rule(&pen);
    put_paragraph(area, 1, tone(thrashed ? TONE_BAD : TONE_GOOD),
                  field_text(top->progress, "verdict"));
}

static void put_help(struct area area)
{
    static const char *const notes[] = {
        "Each process has a letter: a capital while it is in the balance set, the processes that "
        "the swapper lets run. The map shows whose page is in each frame.",
        "A bar sets the working set (wset) against the pages in memory: those that it has, those "
        "that it lacks, and any spare ones beyond it.",
    };
    struct pen pen = pen_at(area, 0);
    pen_put(&pen, A_BOLD, "Keys");
    pen_rule(&pen);
    int row = 1;
    for (const struct binding *binding = bindings; binding->act; binding++) {
        pen = pen_at(area, row++);
        pen_put(&pen, A_BOLD, "  %-12s", binding->names);
        pen_put(&pen, A_NORMAL, "%s", binding->help);
    }
    for (size_t i = 0; i < COUNT_OF(notes); i++)
        row = put_paragraph(area, row + 1, A_NORMAL, notes[i]);
}

static void put_footer(const struct top *top, struct pen pen)
{
    if (*top->message || top->helping) {
        pen_clipped(&pen, A_BOLD | tone(TONE_NOTE),
                    top->helping ? "Any key returns." : top->message);
        return;
    }
    struct pen last = {pen.row, pen.end - 14, pen.end};
    pen.end = last.column - 2;
    for (const struct binding *binding = bindings; model_live(top) && binding->act; binding++)
        if (binding->brief)
            pen_legend(&pen, A_BOLD, binding->names, binding->brief);
    if (!model_live(top))
        pen_put(&pen, A_NORMAL, "To chart it: workset report %lld -o FILE", (long long)top->run);
    pen_legend(&last, A_BOLD, "?", "help");
    pen_legend(&last, A_BOLD, "q", "quit");
}

static void put_panels(const struct top *top, const struct layout *layout)
{
    put_figures(top, pen_at(layout->title, 1));
    if (model_live(top))
        draw_map(top, layout->map);
    else
        put_verdict(top, layout->map);
    draw_plots(top, layout->plots);
    draw_processes(top, layout->processes);
    draw_log(top, layout->log);
}

void draw_screen(const struct top *top, const struct layout *layout)
{
    attrset(A_NORMAL);
    erase();
    if (layout->cramped) {
        char text[96];
        snprintf(text, sizeof text, "Too small: top needs %dx%d, and has %dx%d. q quits.",
                 LEAST_COLUMNS, LEAST_ROWS, COLS, LINES);
        put_paragraph(layout->whole, 0, A_NORMAL, text);
    } else {
        put_title(top, pen_at(layout->title, 0));
        if (top->helping)
            put_help((struct area){1, 0, LINES - 2, COLS});
        else
            put_panels(top, layout);
        put_footer(top, pen_at(layout->footer, 0));
    }
    refresh();
}
