/*
 * The grid is the textbooks' picture of a replay: a column a reference, a row a frame, and below
 * those what the policy decides by. This is its content, from one row of a replay's answer. The
 * terminal, the exports and the page each draw it in their own way.
 */
#ifndef CLIENT_GRID_H
#define CLIENT_GRID_H

#include <jansson.h>
#include <stdbool.h>

/* The marks that a grid uses. */
enum {
    HAS_HAND = 1,
    HAS_USE = 2,
    HAS_DIRTY = 4,
    HAS_MINOR = 8,
    HAS_PIDS = 16,
    HAS_VICTIMS = 32,
    HAS_TICKS = 64,
    HAS_TLB = 128,
    HAS_NOTES = 256,
};

struct grid {
    const json_t *result;
    bool has_start; /* column 0 is the start */
    bool blank;     /* for an exam: only the references and the start are filled in */
    bool hex;
    unsigned marks;
    size_t columns, frames;
    size_t name_width, text_width; /* of the longest page name; of the longest other text */
};

/* Rows come in groups, in this order. The last three are the policy's, and may repeat. */
enum row_group {
    ROW_REFERENCE,
    ROW_FRAMES,
    ROW_FAULT,
    ROW_VICTIMS,
    ROW_TLB,
    ROW_LIST,
    ROW_NOTES,
    ROW_FIGURE,
};

/* A row of the columns from `first` up to `end`. Start from those two alone. */
struct grid_row {
    size_t first, end;
    enum row_group group;
    size_t index, height; /* within its group */
    size_t groups;        /* begun so far */
    char title[32];
};

enum tone { TONE_PLAIN, TONE_EMPTY, TONE_LOADED, TONE_HIT, TONE_INVALID, TONE_FAULT, TONE_VICTIM };

enum { LONGEST_CELL = 96 };

struct cell {
    char text[LONGEST_CELL];
    enum tone tone;
    bool hand, used, dirty;
    bool tick; /* the clock ticks after this column; only in the row of references */
};

struct grid_text {
    char text[1024];
};

struct grid grid_of(const json_t *result, bool blank);

/* The step of a column: the start, or a reference. NULL for a start that is empty. */
const json_t *grid_step(const struct grid *grid, size_t column);

/* The columns in each band, where there is room for `most`: the bands are as equal as can be. */
size_t grid_band(const struct grid *grid, size_t most);

/* Moves to the next row. False after the last. */
bool grid_next_row(const struct grid *grid, struct grid_row *row);

struct cell grid_cell(const struct grid *grid, const struct grid_row *row, size_t column);

/* The cell as plain text, which --start and --refs read back: >[A'*] */
struct grid_text cell_text(const struct cell *cell);

/* "lru, 3 frames"; and the same with its faults, unless it is blank. */
struct grid_text grid_name(const struct grid *grid);
struct grid_text grid_title(const struct grid *grid);

/* What the marks mean. `loaded` says how a page that was just loaded is drawn, as "[A]". */
struct grid_text grid_key(unsigned marks, const char *loaded);

/* Whether a step has a sentence worth printing: it has a fault or a victim. */
bool step_needs_explaining(const json_t *step);

#endif
