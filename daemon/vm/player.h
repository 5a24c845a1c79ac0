/*
 * A player runs a trace through the machine without its clock: the same tables, pager and policies
 * as a timed run, with I/O that takes no time. A process is created when its first reference comes.
 */
#ifndef VM_PLAYER_H
#define VM_PLAYER_H

#include "policy/view.h"
#include "trace/refs.h"
#include "vm/config.h"

struct player;

enum player_event {
    EVENT_USE_CLEARED, /* in the search for a victim */
    EVENT_CLEANED,
    EVENT_EVICTED, /* the view then has the reason */
};

/* Hears what the policy does to each frame, before the pager acts on it. */
struct player_watcher {
    struct policy_view view; /* first, so that its `add` can find the rest */
    void (*event)(struct player_watcher *, enum player_event, uint32_t frame);
};

struct player_config {
    struct policy_choice policy;
    uint32_t frames;  /* ignored by a POLICY_VARIABLE policy, which has a pool for each process */
    enum scope scope; /* under `process`, equal shares for the processes seen so far */
    uint64_t seed;
    /* For POLICY_FUTURE: for each reference of the whole trace, the number of the next one to the
     * same page of the same process, or NEVER. */
    const uint32_t *next_use;
    uint32_t tlb; /* entries, fully associative; 0 for none */
    enum tlb_policy tlb_policy;
    struct player_watcher *watcher; /* may be NULL */
};

struct player_counts {
    uint64_t references;
    uint64_t faults;       /* those that load a page */
    uint64_t minor_faults; /* on resident but invalid pages */
    uint64_t writes;       /* dirty pages written */
    uint64_t pages;        /* distinct */
    uint64_t first_uses;   /* of pages that memory did not start with: the compulsory faults */
    uint64_t peak_frames;  /* of one process: POLICY_VARIABLE only */
    uint64_t space_time;   /* POLICY_VARIABLE only: resident pages, summed over the references */
    /* In the totals only: */
    uint64_t replacements; /* the faults but for those that first filled each frame */
    uint64_t tlb_hits, ticks;
};

struct player_frame {
    bool occupied, used, dirty, valid;
    bool hand; /* its pool's hand points here */
    uint32_t process;
    uint64_t page;
};

struct player *player_create(const struct player_config *config, struct error *err);
void player_destroy(struct player *player);

/*
 * Before any reference: fills the frames from 0 with distinct pages of the first process, which
 * must fit. A write makes a page dirty. Nothing is counted. It reorders `pasts`, which go with the
 * pages.
 */
bool player_start(struct player *player, const struct refs *pages, struct page_past *pasts,
                  struct error *err);

bool player_feed(struct player *player, const struct refs *batch, struct error *err);

/* Clock ticks, for every pool. False if the policy has no use for them. */
bool player_tick(struct player *player, unsigned ticks);

void player_totals(const struct player *player, struct player_counts *counts);
uint32_t player_process_count(const struct player *player);
void player_process(const struct player *player, uint32_t process, struct player_counts *counts);

/* Any frame number may be asked for. */
void player_frame(const struct player *player, uint32_t frame, struct player_frame *view);

/* Has the policy show a process's pool to the watcher's view. False when memory runs out. */
bool player_show(struct player *player, uint32_t process);

/* The page behind a key in that view. */
uint64_t player_page_of_key(const struct player *player, uint64_t key, uint32_t *process);

#endif
