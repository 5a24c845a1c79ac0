/* The tables in the daemon's answer about a curve, as fields that every form of output shares. */
#ifndef CLIENT_CURVE_FIELDS_H
#define CLIENT_CURVE_FIELDS_H

#include "base/error.h"
#include <jansson.h>

/* A curve has two tables, each an object of equally long arrays. */
enum curve_table { CURVE_SIZES, CURVE_WINDOWS };

/* A member of a table's rows. The first is the one that the others are drawn against. */
struct curve_field {
    char key[272];
    const json_t *counts; /* not an array if it was left out */
    double divisor;       /* of a rate; NaN for a plain count */
};

/* Gives a new array, or NULL with the error set. */
struct curve_field *curve_fields(const json_t *curve, enum curve_table table, size_t *count,
                                 struct error *err);

size_t curve_length(const json_t *curve, enum curve_table table);

/* Where a policy has more faults than at the size before, in order; NULL when out of memory. */
json_t *curve_anomalies(const json_t *curve);

/* One table as CSV, or as a JSON array with a row a line. */
bool curve_export(const json_t *curve, enum curve_table table, bool csv, struct error *err);

#endif
