/* The terminal under ncurses: its colours, and text that is safe and stays within its panel. */
#ifndef CLIENT_TOP_SCREEN_H
#define CLIENT_TOP_SCREEN_H

#include "base/error.h"

#define NCURSES_WIDECHAR 1 /* which only glibc's headers would turn on unasked */
#include <curses.h>

struct area {
    int top, left, rows, columns;
};

/* A place to write on one row. Whatever would pass the column `end` is cut. */
struct pen {
    int row, column, end;
};

enum tone { TONE_CPU = 1, TONE_FAULTS, TONE_GOOD, TONE_BAD, TONE_NOTE, TONE_COUNT };

/* Takes the terminal over. It is left as it was on failure. */
bool screen_open(struct error *err);
void screen_close(void);

/* The first text where the terminal has Unicode, else the second. */
const char *glyph(const char *unicode, const char *ascii);

/* These are A_NORMAL where there is no colour. */
attr_t tone(enum tone which);
attr_t owner_tone(uint64_t pid);

/* A process's letter, in capitals while it is in the balance set; and the style to draw it in. */
char owner_letter(uint64_t pid, bool active);
attr_t owner_style(uint64_t pid, bool active);

struct pen pen_at(struct area area, int row);

/* Takes the next columns of a row as a pen of their own, and leaves one blank after them. */
struct pen pen_split(struct pen *pen, int columns);

/* Control characters and malformed bytes appear as \xNN. */
void pen_put(struct pen *pen, attr_t style, const char *format, ...) PRINTF_LIKE(3, 4);

/* Marks the end of a text that has to be cut. */
void pen_clipped(struct pen *pen, attr_t style, const char *text);

/* Writes the text against the pen's end, if it fits. */
void pen_right(struct pen pen, attr_t style, const char *text);

void pen_repeat(struct pen *pen, attr_t style, const char *text, int times);

/* Writes a mark and its meaning if both fit. */
void pen_legend(struct pen *pen, attr_t style, const char *mark, const char *meaning);

/* Fills the rest of a panel's heading with a line. */
void pen_rule(struct pen *pen);

/* Breaks a text between words from that row down, and gives the next row. */
int put_paragraph(struct area area, int row, attr_t style, const char *text);

/* The rows that put_paragraph would fill. */
int paragraph_rows(int columns, const char *text);

#endif
