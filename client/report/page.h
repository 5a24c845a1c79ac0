/* The report's one HTML file: the files of page/, Chart.js and the data, all inlined. */
#ifndef CLIENT_REPORT_PAGE_H
#define CLIENT_REPORT_PAGE_H

#include "base/embedded.h"
#include "base/error.h"
#include <jansson.h>

/*
 * Writes any such page. `files` are its frame, its style sheet, and its scripts in the order in
 * which they run, after `library`, which may be NULL. False if the stream failed.
 */
bool page_put(FILE *out, const struct embedded *files, const char *library, const json_t *data);

/* `data` is the PageData of page/types.d.ts. What stood at `path` stays until the page is whole. */
bool page_write(const char *path, const char *chartjs, const json_t *data, struct error *err);

#endif
