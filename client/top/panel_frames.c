/* The map of a small memory: each frame's owner, page and bits, in the notation of a replay's grid.
 */
#include "client/call/field.h"
#include "client/top/model.h"
#include "client/top/panels.h"
#include <inttypes.h>

/* Beside a page's number: the hand and the owner's letter before it, and two bits and a blank
 * after. */
enum { CELL_MARGIN = 5 };

static bool is_set(const json_t *cell, const char *key)
{
    return json_is_true(json_object_get(cell, key));
}

static int digits_of(uint64_t number)
{
    return snprintf(NULL, 0, "%" PRIu64, number);
}

static void put_frame(const struct top *top, struct pen pen, const json_t *cell)
{
    uint64_t pid = field_count(cell, "pid");
    bool active = model_is_active(top, pid);
    pen_put(&pen, A_BOLD | tone(TONE_NOTE), is_set(cell, "hand") ? ">" : " ");
    if (!json_object_get(cell, "page")) {
        pen_put(&pen, A_DIM, "%s",
                field_is(cell, "use", "os")     ? "OS"
                : field_is(cell, "use", "free") ? glyph("·", ".")
                                                : "~");
        return;
    }
    pen_put(&pen, owner_style(pid, active), "%c",
            field_is(cell, "use", "shared") ? '&' : owner_letter(pid, active));
    pen_put(&pen, field_is(cell, "use", "reclaimable") ? A_DIM : A_NORMAL, "%" PRIu64,
            field_count(cell, "page"));
    pen_put(&pen, A_BOLD, "%s%s%s", field_is(cell, "use", "transit") ? "?" : "",
            is_set(cell, "used") ? "'" : "", is_set(cell, "dirty") ? "*" : "");
}

bool draw_frames(const struct top *top, struct area area)
{
    size_t count = json_array_size(top->cells);
    uint64_t highest = 0;
    bool has_hand = false;
    for (size_t i = 0; i < count; i++) {
        const json_t *cell = json_array_get(top->cells, i);
        if (json_is_integer(json_object_get(cell, "pid")) && !json_object_get(cell, "page"))
            return false; /* the daemon gives no pages for a large memory */
        highest = max_u64(highest, field_count(cell, "page"));
        has_hand |= is_set(cell, "hand");
    }
    int margin = digits_of(count - 1) + 1;
    int width = digits_of(highest) + CELL_MARGIN;
    size_t across = (size_t)((area.columns - margin) / width);
    if (count == 0 || count > across * (size_t)(area.rows - MAP_MARGIN))
        return false;
    int row = 0;
    struct pen pen = {0};
    for (size_t i = 0; i < count; i++) {
        if (i % across == 0) {
            pen = pen_at(area, ++row);
            pen_put(&pen, A_DIM, "%*zu%s", margin - 1, i, glyph("│", "|"));
        }
        put_frame(top, pen_split(&pen, width - 1), json_array_get(top->cells, i));
    }
    pen = pen_at(area, row + 1);
    pen_legend(&pen, A_BOLD, "'", "used");
    pen_legend(&pen, A_BOLD, "*", "dirty");
    if (has_hand)
        pen_legend(&pen, A_BOLD | tone(TONE_NOTE), ">", "hand");
    pen_legend(&pen, A_BOLD, "?", "loading");
    return true;
}
