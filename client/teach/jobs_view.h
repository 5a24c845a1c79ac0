/* The answer of the method `jobs`, for people: the tables, each reference, and the tables again. */
#ifndef CLIENT_JOBS_VIEW_H
#define CLIENT_JOBS_VIEW_H

#include "base/error.h"
#include <jansson.h>

/* A step may also have `address` and `physical`. */
bool jobs_print(const json_t *answer, struct error *err);

#endif
