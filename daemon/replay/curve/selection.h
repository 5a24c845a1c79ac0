/* The sizes or the windows at which a curve is given. */
#ifndef REPLAY_CURVE_SELECTION_H
#define REPLAY_CURVE_SELECTION_H

#include "base/error.h"
#include <stddef.h>

enum { MAX_SELECTED = 2000000 };

enum selection_kind { SELECT_USUAL, SELECT_FEW, SELECT_ALL, SELECT_LIST };

struct selection {
    const char *what; /* "frames" or "windows", for messages */
    enum selection_kind kind;
    uint64_t *values; /* rising, from 1 or more; the owner frees them */
    size_t count;
};

/* `text` is "all", a list in any order, or NULL for the usual points. */
bool selection_parse(const char *what, const char *text, struct selection *selection,
                     struct error *err);

/*
 * Fills in the values of a curve that is flat from `last` on; a list is left as it is. The usual
 * points are all those up to `dense`, then those of three significant digits, with `also` and
 * `last`. A few points
 * have two digits and are about a tenth apart.
 */
bool selection_fill(struct selection *selection, uint64_t dense, uint64_t also, uint64_t last,
                    struct error *err);

/* Refuses "all" for a curve that runs to `last`, if that is past the limit. */
bool selection_fits(const struct selection *selection, uint64_t last, struct error *err);

#endif
