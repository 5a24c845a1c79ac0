/* What it takes, besides its mix, to run a stored run again: its recipe, and its acts of steering.
 */
#ifndef STORE_RECIPES_H
#define STORE_RECIPES_H

#include "store/query.h"
#include <jansson.h>

struct recipe {
    char model[64];
    json_t *traces; /* for each trace's path a digest, or null if it cannot be read again */
    double pace;    /* at the start */
};

bool recipe_insert(sqlite3 *db, uint64_t run, const struct recipe *recipe, struct error *err);

/* `traces` stays NULL if the run has no recipe. The caller releases it. */
bool recipe_load(sqlite3 *db, uint64_t run, struct recipe *recipe, struct error *err);

/* Notes that the daemon's end stopped the run, and not its user. */
bool recipe_mark_shut_down(sqlite3 *db, uint64_t run, struct error *err);

/* The latest run that a daemon's end or death cut short, or 0. */
bool recipe_latest_cut_short(sqlite3 *db, uint64_t *run, struct error *err);

/* Takes that note back, and removes a sample, which the run will take again. */
bool recipe_reopen(sqlite3 *db, uint64_t run, uint64_t sample, struct error *err);

struct act {
    uint64_t number;              /* from 1 */
    uint64_t time_ns, references; /* where the run stood */
    json_t *request;              /* as run_steer takes it */
};

/* Starts as zeros. */
struct acts {
    struct act *items;
    size_t count, room;
};

/* Takes the request. False when out of memory. */
bool acts_add(struct acts *acts, struct act act);
void acts_drop_last(struct acts *acts);
void acts_clear(struct acts *acts);

bool acts_write(sqlite3 *db, uint64_t run, const struct acts *acts, struct error *err);
bool acts_load(sqlite3 *db, uint64_t run, struct acts *acts, struct error *err);

#endif
