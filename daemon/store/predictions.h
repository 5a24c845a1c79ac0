/* Stored predictions. Each function is a `store_work`, whose context is a `struct prediction`. */
#ifndef STORE_PREDICTIONS_H
#define STORE_PREDICTIONS_H

#include "predict/predict.h"
#include "store/query.h"

/* Sets `number`. */
bool prediction_insert(sqlite3 *db, void *context, struct error *err);

/* Reads prediction `number`, or the latest for 0. The caller frees `limits` in either case. */
bool prediction_select(sqlite3 *db, void *context, struct error *err);

bool prediction_delete(sqlite3 *db, void *context, struct error *err);

#endif
