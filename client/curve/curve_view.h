/* Showing a curve to people. */
#ifndef CLIENT_CURVE_VIEW_H
#define CLIENT_CURVE_VIEW_H

#include "client/command.h"
#include "client/curve/curve_fields.h"

/* The chart and a few rows of one table. Every row if `listed`. */
bool curve_print(const struct client *client, const json_t *curve, enum curve_table table,
                 bool listed, struct error *err);

#endif
