/* What the live screen asks of the daemon. */
#ifndef CLIENT_TOP_MODEL_H
#define CLIENT_TOP_MODEL_H

#include "client/top/layout.h"
#include "client/top/top.h"

/* Settles on the run named, else the latest live one, else the latest. */
bool model_open(struct top *top, struct client *client, struct error *err);
void model_close(struct top *top);

bool model_live(const struct top *top);

/* Fetches as much as the layout shows. */
bool model_refresh(struct top *top, const struct layout *layout, struct error *err);

/* Calls a method on the run, with other parameters in json_pack's notation. */
json_t *model_call(struct top *top, struct error *err, const char *method, const char *format, ...);

/*
 * Starts a step and does not wait, as the next fault may never come: a later call meets its answer.
 * Takes `params`.
 */
bool model_step(struct top *top, json_t *params, struct error *err);

/* The process at that place in the whole list, or NULL if it was not fetched. */
const json_t *model_process(const struct top *top, size_t place);

bool process_active(const json_t *process);

/* The same by pid. When only a window of the processes was fetched, every one counts as active. */
bool model_is_active(const struct top *top, uint64_t pid);

#endif
