/* A prediction, for people: what was asked, the curve, the table, and what it comes to. */
#ifndef CLIENT_PREDICT_PREDICT_VIEW_H
#define CLIENT_PREDICT_PREDICT_VIEW_H

#include "client/command.h"
#include <jansson.h>

/* `prediction` is the result of the method `predict`. */
bool prediction_print(const json_t *prediction, struct error *err);

#endif
