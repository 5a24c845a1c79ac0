#include "client/top/screen.h"

#include "base/utf8.h"
#include "client/output/terminal.h"
#include "client/top/terminfo.h"
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum { LETTERS = 26, ESCAPE_MS = 25, LONGEST_TEXT = 1024 };

static SCREEN *terminal;
static bool has_unicode;
static size_t owner_colours; /* 0 without colour */

/* Each palette's length is prime to 26, so processes that share a letter differ in colour. */
static void choose_colours(void)
{
    static const short many[] = {74,  214, 36,  175, 185, 33,  166, 152,
                                 141, 107, 210, 44,  137, 225, 67};
    static const short few[] = {COLOR_CYAN, COLOR_YELLOW, COLOR_GREEN, COLOR_MAGENTA, COLOR_BLUE};
    static const short tones[TONE_COUNT] = {[TONE_CPU] = COLOR_CYAN,
                                            [TONE_FAULTS] = COLOR_YELLOW,
                                            [TONE_GOOD] = COLOR_GREEN,
                                            [TONE_BAD] = COLOR_RED,
                                            [TONE_NOTE] = COLOR_MAGENTA};
    const char *refusal = getenv("NO_COLOR");
    if ((refusal && *refusal) || !has_colors() || start_color() == ERR)
        return;
    short background = use_default_colors() == OK ? -1 : COLOR_BLACK;
    const short *palette = COLORS >= 256 ? many : few;
    owner_colours = COLORS >= 256 ? COUNT_OF(many) : COUNT_OF(few);
    for (int i = 1; i < TONE_COUNT; i++)
        init_pair((short)i, tones[i], background);
    for (size_t i = 0; i < owner_colours; i++) {
        init_pair((short)(TONE_COUNT + 2 * i), palette[i], background);
        init_pair((short)(TONE_COUNT + 2 * i + 1), COLORS >= 256 ? 16 : COLOR_BLACK, palette[i]);
    }
}

/* The user may name a UTF-8 locale that the host lacks. */
static bool enter_unicode(void)
{
    return terminal_unicode() && (setlocale(LC_CTYPE, "") || setlocale(LC_CTYPE, "C.UTF-8")) &&
           strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
}

bool screen_open(struct error *err)
{
    const char *name = getenv("TERM");
    has_unicode = enter_unicode();
    terminal = terminfo_suffices() ? newterm(NULL, stdout, stdin) : NULL;
    if (!terminal)
        return error_input(err,
                           "top cannot draw on a terminal of the type '%s'; set TERM, or "
                           "follow the run with 'workset vmstat'",
                           name ? name : "");
    cbreak();
    noecho();
    nodelay(stdscr, true);
    keypad(stdscr, true);
    set_escdelay(ESCAPE_MS);
    curs_set(0);
    choose_colours();
    return true;
}

void screen_close(void)
{
    endwin();
    delscreen(terminal);
}

const char *glyph(const char *unicode, const char *ascii)
{
    return has_unicode ? unicode : ascii;
}

attr_t tone(enum tone which)
{
    return owner_colours ? (attr_t)COLOR_PAIR(which) : A_NORMAL;
}

static attr_t owner_pair(uint64_t pid, bool filled)
{
    if (!owner_colours)
        return A_NORMAL;
    return (attr_t)COLOR_PAIR(TONE_COUNT + 2 * (int)(pid % owner_colours) + filled);
}

attr_t owner_tone(uint64_t pid)
{
    return owner_pair(pid, false);
}

char owner_letter(uint64_t pid, bool active)
{
    return (char)((active ? 'A' : 'a') + (int)(pid % LETTERS));
}

attr_t owner_style(uint64_t pid, bool active)
{
    return owner_pair(pid, active);
}

struct pen pen_at(struct area area, int row)
{
    return (struct pen){area.top + row, area.left, row < area.rows ? area.left + area.columns : 0};
}

struct pen pen_split(struct pen *pen, int columns)
{
    struct pen part = *pen;
    if (part.end > part.column + columns)
        part.end = part.column + columns;
    pen->column += columns + 1;
    return part;
}

static wchar_t shown_as(uint32_t code)
{
    if (code < 0x80 || (has_unicode && wcwidth((wchar_t)code) >= 0))
        return (wchar_t)code;
    return code == L'µ' ? L'u' : L'?';
}

/* Converts as much as fits in `room` columns, and gives the columns that it fills. */
static int widen(const char *text, int room, wchar_t wide[LONGEST_TEXT])
{
    char safe[LONGEST_TEXT];
    size_t count = 0;
    int width = 0;
    uint32_t code = 0;
    for (const char *at = utf8_printable(safe, sizeof safe, text); *at; count++) {
        at += utf8_decode(at, &code);
        wide[count] = shown_as(code);
        if (width + wcwidth(wide[count]) > room)
            break;
        width += wcwidth(wide[count]);
    }
    wide[count] = L'\0';
    return width;
}

static int columns_of(const char *text)
{
    wchar_t wide[LONGEST_TEXT];
    return widen(text, INT_MAX, wide);
}

void pen_put(struct pen *pen, attr_t style, const char *format, ...)
{
    char text[LONGEST_TEXT];
    wchar_t wide[LONGEST_TEXT];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    int width = widen(text, pen->end - pen->column, wide);
    attr_set(style, (short)PAIR_NUMBER((int)style), NULL);
    if (width > 0)
        mvaddwstr(pen->row, pen->column, wide);
    pen->column += width;
}

void pen_clipped(struct pen *pen, attr_t style, const char *text)
{
    bool cut = pen->column + columns_of(text) > pen->end;
    pen->end -= cut;
    pen_put(pen, style, "%s", text);
    pen->end += cut;
    pen_put(pen, style, "%s", cut ? glyph("…", "~") : "");
}

void pen_right(struct pen pen, attr_t style, const char *text)
{
    int start = pen.end - columns_of(text);
    if (start < pen.column)
        return;
    pen.column = start;
    pen_put(&pen, style, "%s", text);
}

void pen_repeat(struct pen *pen, attr_t style, const char *text, int times)
{
    for (; times > 0 && pen->column < pen->end; times--)
        pen_put(pen, style, "%s", text);
}

void pen_legend(struct pen *pen, attr_t style, const char *mark, const char *meaning)
{
    if (pen->column + columns_of(mark) + 1 + columns_of(meaning) > pen->end)
        return;
    pen_put(pen, style, "%s", mark);
    pen_put(pen, A_NORMAL, " %s  ", meaning);
}

void pen_rule(struct pen *pen)
{
    pen_put(pen, A_NORMAL, " ");
    pen_repeat(pen, A_DIM, glyph("─", "-"), pen->end - pen->column);
}

/* Words that fall below the area are not drawn, but their rows are counted. */
int put_paragraph(struct area area, int row, attr_t style, const char *text)
{
    int column = 0;
    while (*text) {
        char word[LONGEST_TEXT];
        size_t length = strcspn(text, " ");
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        if (column > 0 && column + columns_of(word) > area.columns) {
            row++;
            column = 0;
        }
        struct pen pen = pen_at(area, row);
        pen.column += column;
        if (row < area.rows)
            pen_put(&pen, style, "%s ", word);
        column += columns_of(word) + 1;
        text += length + strspn(text + length, " ");
    }
    return row + 1;
}

int paragraph_rows(int columns, const char *text)
{
    return put_paragraph((struct area){.columns = columns}, 0, A_NORMAL, text);
}
