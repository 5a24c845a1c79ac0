/* Showing the daemon's answer about a curve. */
#ifndef CLIENT_CURVE_VIEW_H
#define CLIENT_CURVE_VIEW_H

#include "client/command.h"
#include <jansson.h>

/* A curve has two tables, each an object of equally long arrays. */
enum curve_table { CURVE_SIZES, CURVE_WINDOWS };

size_t curve_length(const json_t *curve, enum curve_table table);

/* One table as CSV, or as a JSON array with a row a line. */
bool curve_export(const json_t *curve, enum curve_table table, bool csv, struct error *err);

/* The chart and a few rows of one table, for people. Every row if `listed`. */
bool curve_print(const struct client *client, const json_t *curve, enum curve_table table,
                 bool listed, struct error *err);

#endif
