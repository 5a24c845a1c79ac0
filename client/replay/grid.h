/* The textbooks' picture of a replay: a column a reference, a row a frame. */
#ifndef CLIENT_GRID_H
#define CLIENT_GRID_H

#include <jansson.h>
#include <stdbool.h>

/*
 * Prints the grid of each row of a replay, then one key to their marks. High page numbers are in
 * hexadecimal if the trace was of `addresses`.
 */
void grids_print(const json_t *rows, bool addresses);

#endif
