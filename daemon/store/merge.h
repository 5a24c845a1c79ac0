/*
 * Adds what other databases hold to this one: all or nothing, yet without keeping other writers
 * waiting. docs/studies.md gives the rules for what is taken.
 *
 * Nearly all the bytes are in parts, such as samples, and few in the rows of their owners: runs,
 * studies and curves. So a merge makes two passes.
 *
 *   1. Staging, for each file, in many short transactions. Each owner that is wanted gets a number
 *      here, and its parts are copied under that number. Its own row goes into a temporary
 *      database. Without that row the parts are orphans, which no view shows.
 *   2. The commit, in one transaction. It decides again what is wanted, since the database may
 *      have changed meanwhile, and moves those owners' rows in from the temporary database.
 *
 * What was staged but not committed stays an orphan, for store/remove.h to delete.
 */
#ifndef STORE_MERGE_H
#define STORE_MERGE_H

#include "store/store.h"
#include "store/tables.h"

/* Starts as zeros, but for what is given. Call store_begin_merge first. */
struct merge {
    /* Given. Each function ends the merge by giving false with an error. */
    struct store *store;
    void *context;
    bool (*report)(void *context, double share, struct error *err); /* of this file's runs */
    bool (*may_change)(uint64_t study, struct error *err);

    /* Set by the commit. */
    uint64_t runs, curves, predictions; /* added */
    uint64_t *studies;                  /* met, by their numbers here */
    size_t study_count, study_capacity;

    sqlite3 *staging;
    struct tables tables;
};

/* For a file that has passed foreign_check. Errors do not name it. */
bool merge_stage(struct merge *merge, const char *path, struct error *err);

/* Within a transaction on the store's `db`, which the caller undoes on failure. */
bool merge_commit(sqlite3 *db, struct merge *merge, struct error *err);

void merge_free(struct merge *merge);

#endif
