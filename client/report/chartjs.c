#include "client/report/chartjs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_SCRIPT = 8 << 20, BANNER = 200, TAIL = 200 };

/* The browser's build wraps everything in one call, which sets the global `Chart`. */
static bool is_for_browsers(const char *text)
{
    return (strstr(text, ".Chart=") || strstr(text, ".Chart = ")) && strstr(text, "define.amd") &&
           strstr(text, "afterDatasetsDraw");
}

/* The major version in the comment at its head, or else what its features show. */
static long version_of(const char *text)
{
    const char *banner = strstr(text, "Chart.js v");
    if (banner && banner - text < BANNER)
        return strtol(banner + strlen("Chart.js v"), NULL, 10);
    return strstr(text, "indexAxis") ? 3 : 2;
}

/* The last thing that it does is to set `window.Chart`; a download that was cut short does not. */
static bool is_whole(const char *text, size_t size)
{
    const char *map = strstr(text, "//# sourceMappingURL=");
    const char *end = map ? map : text + size;
    const char *last = strstr(end - text > TAIL ? end - TAIL : text, "window.Chart");
    size_t closers = 0;
    while (end > text && strchr(" \t\r\n;)", end[-1]))
        closers += *--end == ')';
    return last && closers > 0 && end > text && end[-1] == '}';
}

static bool read_script(const char *path, char *text, struct error *err)
{
    FILE *file = fopen(path, "re");
    size_t size = file ? fread(text, 1, LARGEST_SCRIPT, file) : 0;
    int cause = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    text[size] = '\0';
    if (cause)
        return error_failed(err, "cannot read Chart.js at %s: %s", path, strerror(cause));
    if (size == LARGEST_SCRIPT || strlen(text) < size || !is_for_browsers(text) ||
        text[strspn(text, " \t\r\n")] == '<')
        return error_failed(err, "%s is not the browser build of Chart.js, or not all of it", path);
    long version = version_of(text);
    if (version < 3 || version > 4)
        return error_failed(err, "%s is Chart.js %ld, and reports need version 3 or 4", path,
                            version);
    return is_whole(text, size) ||
           error_failed(err, "%s is cut short, or has something added", path);
}

char *chartjs_read(const char *path, struct error *err)
{
    const char *named = path ? path : getenv("WORKSET_CHARTJS");
    bool chosen = path || (named && *named);
    char *text = malloc(LARGEST_SCRIPT + 1);
    if (!text && !error_memory(err))
        return NULL;
    struct error cause;
    if (read_script(chosen ? named : CHARTJS_PATH, text, &cause))
        return text;
    error_set(err, chosen ? ERROR_INPUT : ERROR_FAILED,
              "%s; install libjs-chart.js (Debian, Ubuntu), or download "
              "https://cdn.jsdelivr.net/npm/chart.js@4.4.9/dist/chart.umd.js and name it with "
              "--chartjs or WORKSET_CHARTJS",
              cause.text);
    free(text);
    return NULL;
}
