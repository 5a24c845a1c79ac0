#include "client/report/page.h"

#include "client/output/outfile.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { DIGITS = 9 };

extern const struct embedded report_files[];
enum { FRAME, STYLE, FIRST_SCRIPT };

/*
 * These would end the element early or hide its end. In a script they can only stand in a string, a
 * pattern or a comment, where the escape means the same.
 */
static void put_script(FILE *out, const char *text)
{
    fputs("<script>\n", out);
    for (; *text; text++) {
        if (*text == '<' &&
            (strncasecmp(text, "</script", 8) == 0 || strncmp(text, "<!--", 4) == 0))
            fputs("\\x3C", out);
        else
            putc(*text, out);
    }
    fputs("\n</script>\n", out);
}

/* In JSON these only stand in strings, so no text of a user's can be read as markup. */
static int put_json(const char *bytes, size_t size, void *out)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == '<' || bytes[i] == '>' || bytes[i] == '&')
            fprintf(out, "\\u%04x", (unsigned)bytes[i]);
        else
            putc(bytes[i], out);
    }
    return 0;
}

/* Copies the frame up to the mark, and gives what follows the mark. */
static const char *put_until(FILE *out, const char *frame, const char *mark)
{
    const char *at = strstr(frame, mark);
    fwrite(frame, 1, (size_t)(at - frame), out);
    return at + strlen(mark);
}

bool page_put(FILE *out, const struct embedded *files, const char *library, const json_t *data)
{
    const char *frame = put_until(out, files[FRAME].text, "<!-- style -->");
    fprintf(out, "<style>\n%s</style>", files[STYLE].text);
    frame = put_until(out, frame, "<!-- scripts -->");
    fputs("<script id=\"data\" type=\"application/json\">", out);
    if (json_dump_callback(data, put_json, out, JSON_COMPACT | JSON_REAL_PRECISION(DIGITS)) != 0)
        return false;
    fputs("</script>\n", out);
    if (library)
        put_script(out, library);
    for (const struct embedded *file = &files[FIRST_SCRIPT]; file->name; file++)
        put_script(out, file->text);
    fputs(frame, out);
    return fflush(out) == 0 && !ferror(out);
}

struct report {
    const char *chartjs;
    const json_t *data;
};

static bool put_report(FILE *out, const void *context)
{
    const struct report *report = context;
    return page_put(out, report_files, report->chartjs, report->data) || ferror(out);
}

bool page_write(const char *path, const char *chartjs, const json_t *data, struct error *err)
{
    return outfile_write(path, put_report, &(struct report){chartjs, data}, err);
}
