/* Finding the Chart.js that a report inlines, and refusing one that could not draw it. */
#ifndef CLIENT_REPORT_CHARTJS_H
#define CLIENT_REPORT_CHARTJS_H

#include "base/error.h"

/*
 * Its text, for the caller to free: from `path`, or if that is NULL from the file that
 * WORKSET_CHARTJS names, or else from where configure found it.
 */
char *chartjs_read(const char *path, struct error *err);

#endif
