/* What the files of the player share. */
#ifndef VM_PLAYER_INSIDE_H
#define VM_PLAYER_INSIDE_H

#include "vm/owners.h"
#include "vm/player.h"

/* What a variable-space policy has cost one process. */
struct usage {
    uint64_t space_time, peak;
};

/* The policy as the machine sees it while somebody watches: see player_watch.c. */
struct watch {
    struct policy policy; /* first, so that the machine's pointer to it leads here */
    const struct policy *real;
    struct policy_host host; /* with the pager's own functions */
    struct player_watcher *watcher;
    bool searching;   /* for a victim */
    uint32_t *frames; /* for the watcher's view */
    size_t room;
};

struct player {
    struct vm *vm;
    bool variable;
    struct usage *usage; /* by process */
    size_t usage_capacity;
    uint32_t starting; /* pages that memory started with: the first process's first entries */
    uint32_t unused;   /* those of them that no reference has used */
    bool *is_unused;   /* by entry */
    struct watch watch;
};

/* Gives the policy to create the machine with; then watch_attach completes it. */
const struct policy *watch_wrap(struct watch *watch, const struct policy *real,
                                struct player_watcher *watcher);
void watch_attach(struct watch *watch, struct vm *vm);

#endif
