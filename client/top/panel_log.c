/* The swapper's last decisions, or what happened in the last step. The latest is at the bottom. */
#include "client/call/field.h"
#include "client/run/steering.h"
#include "client/top/panels.h"

enum { KIND_WIDTH = 10 };

static attr_t style_of(const char *kind)
{
    switch (happening_colour(kind)) {
    case RED:
        return tone(TONE_BAD);
    case YELLOW:
        return tone(TONE_FAULTS);
    case GREEN:
        return tone(TONE_GOOD);
    case MAGENTA:
        return tone(TONE_NOTE);
    default:
        return tone(TONE_CPU);
    }
}

/* The lines of a step's narration, or else the events. */
struct log {
    const json_t *entries;
    const char *key; /* of an entry's text */
    int decimals;    /* of its time */
    bool narrating;
};

static struct log log_of(const struct top *top)
{
    const json_t *story = json_object_get(top->narration, "narration");
    return json_array_size(story) > 0 ? (struct log){story, "text", 7, true}
                                      : (struct log){top->events, "detail", 3, false};
}

/* The columns before an entry's text: its time, its kind and its process's letter. */
static int margin_of(struct log log)
{
    return log.decimals + 5 + KIND_WIDTH + 2;
}

static int rows_of(struct log log, size_t index, int columns)
{
    return paragraph_rows(columns - margin_of(log),
                          field_text(json_array_get(log.entries, index), log.key));
}

int story_rows(const struct top *top)
{
    struct log log = log_of(top);
    int rows = 0;
    for (size_t i = 0; log.narrating && i < json_array_size(log.entries) && rows < LINES; i++)
        rows += rows_of(log, i, COLS);
    return rows;
}

/* Draws an entry in `area`: wrapped if that has the rows for it, and else cut to one. */
static void put_entry(struct log log, size_t index, struct area area)
{
    const json_t *entry = json_array_get(log.entries, index);
    uint64_t pid = field_count(entry, "pid");
    struct pen pen = pen_at(area, 0);
    pen_put(&pen, A_NORMAL, "%*s ", log.decimals + 4,
            format_fixed(field_real(entry, "time_ns") / 1e9, log.decimals).text);
    struct pen kind = pen_split(&pen, KIND_WIDTH - 1);
    pen_put(&kind, style_of(field_text(entry, "kind")), "%s", field_text(entry, "kind"));
    struct pen who = pen_split(&pen, 1);
    if (json_is_integer(json_object_get(entry, "pid")))
        pen_put(&who, owner_style(pid, true), "%c", owner_letter(pid, true));
    if (rows_of(log, index, area.columns) > area.rows)
        pen_clipped(&pen, A_NORMAL, field_text(entry, log.key));
    else
        put_paragraph((struct area){area.top, pen.column, area.rows, pen.end - pen.column}, 0,
                      A_NORMAL, field_text(entry, log.key));
}

/* The latest entries are shown whole. Earlier ones get a row each, while any is left. */
void draw_log(const struct top *top, struct area area)
{
    struct log log = log_of(top);
    size_t count = json_array_size(log.entries);
    size_t whole = count;
    int spare = area.rows - 1;
    while (whole > 0 && rows_of(log, whole - 1, area.columns) <= spare)
        spare -= rows_of(log, --whole, area.columns);
    size_t first = whole - min_u64(whole, (size_t)spare);

    struct pen pen = pen_at(area, 0);
    pen_put(&pen, A_BOLD, log.narrating ? "The last step" : "Swapper's decisions and other events");
    if (log.narrating && (whole > 0 || json_is_true(json_object_get(top->narration, "more"))))
        pen_put(&pen, A_NORMAL, ", which is too long to tell in full");
    pen_rule(&pen);
    if (count == 0)
        put_paragraph(area, 1, A_DIM, "None.");
    int row = area.top + 1;
    for (size_t i = first; i < count; i++) {
        int rows = i < whole ? 1 : rows_of(log, i, area.columns);
        put_entry(log, i, (struct area){row, area.left, rows, area.columns});
        row += rows;
    }
}
