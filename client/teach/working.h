/* The working of an exercise: a JSON array of lines, each a short `label` and a `text`. */
#ifndef CLIENT_WORKING_H
#define CLIENT_WORKING_H

#include "base/units.h"
#include <jansson.h>

/*
 * Adds a line; a label of "" continues the one above. When memory runs out `*working` becomes NULL
 * and stays so, which needs one check at the end.
 */
void working_add(json_t **working, const char *label, const char *format, ...) PRINTF_LIKE(3, 4);

/* Prints the texts in a column beside their labels. NULL is "out of memory". */
bool working_print(const json_t *working, struct error *err);

/* A figure in a sum, without trailing zeros or an exponent: 8,199.8, 0.0000025. */
struct unit_text format_term(double value);

#endif
