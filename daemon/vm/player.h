/*
 * A player runs a trace through the machine without its clock: the same tables, pager and policies
 * as a timed run, with I/O that takes no time. A process is created when its first reference comes.
 */
#ifndef VM_PLAYER_H
#define VM_PLAYER_H

#include "trace/refs.h"
#include "vm/config.h"

struct player;

struct player_config {
    struct policy_choice policy;
    uint32_t frames;  /* ignored by a POLICY_VARIABLE policy, which has a pool for each process */
    enum scope scope; /* under `process`, equal shares for the processes seen so far */
    uint64_t seed;
    /* For POLICY_FUTURE: for each reference of the whole trace, the number of the next one to the
     * same page of the same process, or NEVER. */
    const uint32_t *next_use;
};

struct player_counts {
    uint64_t references;
    uint64_t faults;       /* those that load a page */
    uint64_t minor_faults; /* on resident but invalid pages */
    uint64_t writes;       /* dirty pages written */
    uint64_t pages;        /* distinct: the compulsory faults */
    uint64_t peak_frames;  /* of one process: POLICY_VARIABLE only */
    uint64_t space_time;   /* POLICY_VARIABLE only: resident pages, summed over the references */
};

struct player_frame {
    bool occupied, used, dirty, valid;
    bool hand; /* its pool's hand points here */
    uint32_t process;
    uint64_t page;
};

struct player *player_create(const struct player_config *config, struct error *err);
void player_destroy(struct player *player);

bool player_feed(struct player *player, const struct refs *batch, struct error *err);

void player_totals(const struct player *player, struct player_counts *counts);
uint32_t player_process_count(const struct player *player);
void player_process(const struct player *player, uint32_t process, struct player_counts *counts);

/* Any frame number may be asked for. */
void player_frame(const struct player *player, uint32_t frame, struct player_frame *view);

#endif
