/* A user's query, run within bounds and answered as JSON. */
#ifndef STORE_USER_SQL_H
#define STORE_USER_SQL_H

#include "base/error.h"
#include <jansson.h>
#include <stdatomic.h>

/*
 * An object with `columns` and `rows`. SQLite heeds `seconds` and `cancel` only between its own
 * steps, and one step, such as a call of `instr` or `like` on long texts, can take hours.
 */
json_t *user_sql_answer(const char *database, const char *sql, uint64_t seconds,
                        const atomic_bool *cancel, struct error *err);

/* Sets the error for a query that ran out of time. Gives false. */
bool user_sql_cut_off(uint64_t seconds, struct error *err);

#endif
