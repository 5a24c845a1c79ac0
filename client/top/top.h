/* The state of the live screen: model.c fills it, keys.c steers it and the panels draw it. */
#ifndef CLIENT_TOP_TOP_H
#define CLIENT_TOP_TOP_H

#include "client/command.h"
#include "client/top/history.h"

/* Values of `chosen` that are no pid. BY_PLACE: the next refresh takes the one under the cursor. */
enum { NOBODY = -1, BY_PLACE = -2 };

struct top {
    struct client *client;
    json_int_t run;

    /* The daemon's latest answers. Each may be NULL. */
    json_t *progress, *cells, *events;
    json_t *narration; /* of the last step, while the run stays paused */
    json_t *processes; /* the balance set first; when `windowed`, only those on the screen */
    size_t process_total;
    bool windowed; /* too many to fetch whole, so they come largest first */
    struct history history;
    json_int_t step; /* the id of a step under way, or 0 */

    /* What the user has chosen. */
    size_t scroll, cursor;     /* places in the whole list of processes */
    json_int_t chosen, doomed; /* pids or NOBODY: under the cursor, and to be killed on a "y" */
    char control[32];          /* the load control that switching the swapper on brings back */
    bool grouped, helping, done;
    char message[sizeof((struct error *)0)->text]; /* shown until the next key */
};

#endif
