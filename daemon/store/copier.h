/* Copies the rows of one owner, such as a run, into the same table of another database. */
#ifndef STORE_COPIER_H
#define STORE_COPIER_H

#include "store/tables.h"

/* Like a query, it keeps its first failure for copier_close to report. It may be closed as zeros.
 */
struct copier {
    struct query select, insert;
    int study_column; /* where that is not the first, or 0 */
};

void copier_open(struct copier *copier, sqlite3 *from, sqlite3 *to, const struct table *table);
bool copier_close(struct copier *copier, struct error *err);
bool copier_is_sound(const struct copier *copier);

/* Chooses the owner, by its number in `from`. */
void copier_start(struct copier *copier, uint64_t id);

/* Copies one row, with a new owner, and a `study` unless that is 0. False when none is left. */
bool copier_next(struct copier *copier, uint64_t new_id, uint64_t study);

#endif
