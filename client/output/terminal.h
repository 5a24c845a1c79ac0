/* Standard output and error: safe text, widths, colour, progress, and failed writes. */
#ifndef CLIENT_TERMINAL_H
#define CLIENT_TERMINAL_H

#include "base/error.h"
#include <stdio.h>

enum colour { PLAIN, BOLD, DIM, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, REVERSE };

/* The sequence that starts a colour on stdout (PLAIN ends it); "" off a terminal or in NO_COLOR. */
const char *colour(enum colour which);

/* The columns of the terminal on stdout; 80 when there is none. */
size_t terminal_width(void);
size_t terminal_height(void); /* 24 */

/* Whether the user's locale can show more than ASCII. */
bool terminal_unicode(void);

/* The columns that put_text fills with this text. */
size_t text_width(const char *text);

/*
 * Prints users' text on stdout, with control characters and malformed bytes as \xNN. vis(3) will
 * not do: it escapes letters outside the host's locale, and passes overrides of text direction.
 */
void put_text(const char *text);
void put_span(const char *text, size_t length); /* only its first bytes */

/* The same, cut with "..." to at most `width` columns. Gives the columns filled. */
size_t put_clipped(const char *text, size_t width);

/* The same, broken between words, from column `indent`, where the cursor is. Ends the line. */
void put_wrapped(const char *text, size_t indent, size_t width);

/* Prints the text of a file: made safe line by line on a terminal, and else as it is. */
void put_lines(const char *text);

void put_spaces(size_t count);

/* A line on stderr: "workset: ...". Users' text in it is made safe. */
void notice(const char *format, ...) PRINTF_LIKE(1, 2);

/*
 * Flushes stdout; main does so last, so only a command that prints for long needs to. When the
 * reader has gone it gives false with ERROR_NONE, which ends the program quietly.
 */
bool output_flush(struct error *err);

/* Whether stdout is a pipe that nobody reads any more. */
bool output_abandoned(void);

/*
 * Draws a bar on stderr if that is a terminal, once the work has taken a moment and at most ten
 * times a second. `share` is 0 to 1, or negative when the end is unknown.
 */
void progress_show(double share, const char *format, ...) PRINTF_LIKE(2, 3);

/* Erases the bar. Safe in a signal handler. The end of each RPC call does it. */
void progress_clear(void);

#endif
