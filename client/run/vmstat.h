/* The rows of vmstat: their figures, from two samples, and their columns. */
#ifndef CLIENT_VMSTAT_H
#define CLIENT_VMSTAT_H

#include "client/output/output.h"

enum { VMSTAT_COLUMNS = 23 };

struct vmstat {
    uint64_t page_size;
    uint64_t unit; /* bytes */
    bool active, wide, one_header, timestamp;
    struct row_stream stream;
    int widths[VMSTAT_COLUMNS]; /* 0 for a column that is left out */
    size_t since_header;
};

/* The names of the counters that vmstat_row reads. */
json_t *vmstat_counters(void);

/* The row for the time between two samples. `before` is NULL for the start of the run. */
json_t *vmstat_row(const struct vmstat *vmstat, const json_t *before, const json_t *after);

/*
 * Chooses columns that hold these rows and a memory of so many frames. With `more` it leaves room
 * for rows yet to come.
 */
void vmstat_lay_out(struct vmstat *vmstat, const json_t *rows, uint64_t frames, bool more);

/* Prints a row in the user's format, under a header where one is due. */
bool vmstat_put(struct vmstat *vmstat, json_t *row, struct error *err);

#endif
