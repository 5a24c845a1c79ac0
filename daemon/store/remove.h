/*
 * Removing much without keeping other writers waiting, and with next to no room on the disk.
 *
 * To delete a run, a study or a curve is only to delete its own row. Its parts, such as a run's
 * samples, are then orphans, which no view shows. They are deleted afterwards in short steps, and
 * what a crash leaves of them is deleted by the next daemon.
 */
#ifndef STORE_REMOVE_H
#define STORE_REMOVE_H

#include "store/store.h"
#include <stdatomic.h>

struct removal {
    struct store *store;
    const atomic_bool *cancel;
    void (*report)(void *context, uint64_t rows); /* after each step; may be NULL */
    void *context;
    uint64_t rows; /* deleted so far */
};

/* Deletes a study's runs a few at a time, and then the study. */
bool remove_study(struct removal *removal, uint64_t study, struct error *err);

/* Deletes every orphan, but those of a merge that is under way, and gives their room back. */
bool remove_orphans(struct removal *removal, struct error *err);

#endif
