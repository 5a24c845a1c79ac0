#include "client/teach/working.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include "proto/json.h"
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum { LEAST_LABEL = 8, GAP = 2, DIGITS = 8, MOST_DECIMALS = 15 };

void working_add(json_t **working, const char *label, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    json_t *text = json_vsprintf(format, args);
    va_end(args);
    *working = json_with_item(*working, json_pack("{ssso}", "label", label, "text", text));
}

bool working_print(const json_t *working, struct error *err)
{
    if (!working)
        return error_memory(err);
    size_t width = isatty(STDOUT_FILENO) ? terminal_width() : SIZE_MAX;
    size_t indent = LEAST_LABEL + GAP;
    for (size_t i = 0; i < json_array_size(working); i++)
        indent = max_u64(indent, strlen(field_text(json_array_get(working, i), "label")) + GAP);
    for (size_t i = 0; i < json_array_size(working); i++) {
        const json_t *line = json_array_get(working, i);
        const char *text = field_text(line, "text");
        printf("%s%-*s%s", colour(BOLD), (int)indent, field_text(line, "label"), colour(PLAIN));
        /* Wrapping would lose the blanks that line a drawing up, so only a long text is wrapped. */
        if (indent + text_width(text) > width) {
            put_wrapped(text, indent, width);
        } else {
            put_text(text);
            putchar('\n');
        }
    }
    return true;
}

struct unit_text format_term(double value)
{
    struct unit_text term, plain;
    if (value == 0 || !(fabs(value) < 1e15 && fabs(value) > 1e-12)) {
        snprintf(term.text, sizeof term.text, "%.6g", value + 0.0);
        return term;
    }
    int decimals = (int)fmax(0, fmin(MOST_DECIMALS, DIGITS - 1 - floor(log10(fabs(value)))));
    int length = snprintf(plain.text, sizeof plain.text, "%.*f", decimals, fabs(value));
    while (decimals > 0 && plain.text[length - 1] == '0')
        plain.text[--length] = '\0', decimals--;
    char *fraction = NULL;
    uint64_t whole = strtoull(plain.text, &fraction, 10);
    snprintf(term.text, sizeof term.text, "%s%.20s%.16s", value < 0 ? "-" : "",
             format_count(whole).text, decimals > 0 ? fraction : "");
    return term;
}
