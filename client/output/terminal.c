#include "client/output/terminal.h"

#include "base/portable.h"
#include "base/utf8.h"
#include <errno.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

enum { BAR_CELLS = 20, BAR_DELAY_MS = 200, BAR_PERIOD_MS = 100 };

static volatile sig_atomic_t bar_drawn;

static bool is_capable(int fd)
{
    const char *term = getenv("TERM");
    return isatty(fd) && !(term && strcmp(term, "dumb") == 0);
}

const char *colour(enum colour which)
{
    static const char *const sequences[] = {"\033[0m",  "\033[1m",  "\033[2m",  "\033[31m",
                                            "\033[32m", "\033[33m", "\033[34m", "\033[35m",
                                            "\033[36m", "\033[7m"};
    static int enabled = -1;
    if (enabled < 0) {
        const char *refusal = getenv("NO_COLOR");
        enabled = is_capable(STDOUT_FILENO) && !(refusal && *refusal);
    }
    return enabled ? sequences[which] : "";
}

static size_t width_of(int fd)
{
    struct winsize size;
    return ioctl(fd, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

size_t terminal_width(void)
{
    return width_of(STDOUT_FILENO);
}

size_t terminal_height(void)
{
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 0 ? size.ws_row : 24;
}

bool terminal_unicode(void)
{
    static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value = getenv(names[i]);
        if (value && *value)
            return strcasestr(value, "UTF-8") || strcasestr(value, "UTF8");
    }
    return false;
}

/* Asks a UTF-8 locale of our own, so that the host's changes no layout. */
static size_t code_width(uint32_t code)
{
    static locale_t utf8;
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "UTF-8", (locale_t)0); /* macOS's name for it */
    if (!utf8)
        return 1;
    locale_t before = uselocale(utf8);
    int width = wcwidth((wchar_t)code);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

/* One character as it is shown. */
struct glyph {
    char shown[16];
    size_t width;
};

static const char *next_glyph(const char *text, struct glyph *glyph)
{
    if (*text >= ' ' && *text <= '~') {
        *glyph = (struct glyph){{*text}, 1};
        return text + 1;
    }
    char raw[5] = {0};
    uint32_t code = 0;
    size_t length = max_u64(utf8_decode(text, &code), 1);
    memcpy(raw, text, length);
    utf8_printable(glyph->shown, sizeof glyph->shown, raw);
    glyph->width = glyph->shown[0] == '\\' ? strlen(glyph->shown) : code_width(code);
    return text + length;
}

/* Measures the text before `end`, as far as fits in `room`; prints it too, unless `to` is NULL. */
static size_t walk_text(const char *text, const char *end, size_t room, FILE *to)
{
    size_t width = 0;
    while (text < end) {
        struct glyph glyph;
        text = next_glyph(text, &glyph);
        if (glyph.width > room - width)
            break;
        width += glyph.width;
        if (to)
            fputs(glyph.shown, to);
    }
    return width;
}

size_t text_width(const char *text)
{
    return walk_text(text, text + strlen(text), SIZE_MAX, NULL);
}

void put_span(const char *text, size_t length)
{
    walk_text(text, text + length, SIZE_MAX, stdout);
}

void put_text(const char *text)
{
    put_span(text, strlen(text));
}

size_t put_clipped(const char *text, size_t width)
{
    size_t dots = width > 3 && text_width(text) > width ? 3 : 0;
    size_t filled = walk_text(text, text + strlen(text), width - dots, stdout);
    fputs(dots ? "..." : "", stdout);
    return filled + dots;
}

void put_wrapped(const char *text, size_t indent, size_t width)
{
    size_t column = indent;
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        const char *end = text + strcspn(text, " ");
        if (column > indent && column + 1 + walk_text(text, end, SIZE_MAX, NULL) > width) {
            putchar('\n');
            put_spaces(indent);
            column = indent;
        } else if (column > indent) {
            putchar(' ');
            column++;
        }
        column += walk_text(text, end, SIZE_MAX, stdout);
        text = end;
    }
    putchar('\n');
}

void put_lines(const char *text)
{
    if (!isatty(STDOUT_FILENO)) {
        fputs(text, stdout);
        return;
    }
    while (*text) {
        const char *end = text + strcspn(text, "\t\n");
        walk_text(text, end, SIZE_MAX, stdout);
        if (*end)
            putchar(*end++);
        text = end;
    }
}

void put_spaces(size_t count)
{
    while (count--)
        putchar(' ');
}

void notice(const char *format, ...)
{
    char raw[2048];
    char safe[sizeof raw];
    va_list args;
    va_start(args, format);
    vsnprintf(raw, sizeof raw, format, args);
    va_end(args);
    progress_clear();
    fprintf(stderr, "workset: %s\n", utf8_printable(safe, sizeof safe, raw));
}

bool output_abandoned(void)
{
    struct pollfd out = {.fd = STDOUT_FILENO};
    return poll(&out, 1, 0) == 1 && out.revents & (POLLERR | POLLHUP);
}

bool output_flush(struct error *err)
{
    int cause = fflush(stdout) == 0 ? 0 : errno;
    if (!ferror(stdout))
        return true;
    if (cause == EPIPE || output_abandoned()) {
        err->kind = ERROR_NONE;
        return false;
    }
    return error_failed(err, "cannot write the output: %s", strerror(cause ? cause : EIO));
}

static bool bar_is_due(void)
{
    static int64_t due_ms;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t now_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    if (!due_ms)
        due_ms = now_ms + BAR_DELAY_MS;
    if (now_ms < due_ms)
        return false;
    due_ms = now_ms + BAR_PERIOD_MS;
    /* A job in the background must not draw over the prompt. */
    return is_capable(STDERR_FILENO) && tcgetpgrp(STDERR_FILENO) == getpgrp();
}

void progress_show(double share, const char *format, ...)
{
    if (!bar_is_due())
        return;
    char line[512];
    size_t used = 0;
    if (share >= 0) {
        share = share > 1 ? 1 : share;
        const char *full = terminal_unicode() ? "█" : "#";
        const char *empty = terminal_unicode() ? "░" : "-";
        for (int cell = 0; cell < BAR_CELLS; cell++)
            used += (size_t)snprintf(line + used, sizeof line - used, "%s",
                                     cell < (int)(share * BAR_CELLS) ? full : empty);
        used += (size_t)snprintf(line + used, sizeof line - used, " %3d%%  ", (int)(share * 100));
    }
    va_list args;
    va_start(args, format);
    vsnprintf(line + used, sizeof line - used, format, args);
    va_end(args);
    bar_drawn = 1;
    fputc('\r', stderr);
    walk_text(line, line + strlen(line), width_of(STDERR_FILENO) - 1, stderr);
    fputs("\033[K", stderr);
    fflush(stderr);
}

void progress_clear(void)
{
    static const char erase[] = "\r\033[K";
    if (bar_drawn && write(STDERR_FILENO, erase, sizeof erase - 1) > 0)
        bar_drawn = 0;
}
