/*
 * A replay step by step: what memory and the policy held after each reference, and what the policy
 * did on the way. Step 0 is the start. A clock tick belongs to the step before it.
 */
#ifndef REPLAY_STEPS_H
#define REPLAY_STEPS_H

#include "trace/numbering.h"
#include "vm/player.h"

/* Over all the rows of one replay. */
enum { MAX_STEPS = 100000, MAX_STEP_CELLS = 1000000 };

/* A part of one of the arrays in struct steps. */
struct span {
    size_t first, count;
};

struct step {
    uint64_t page;
    uint32_t process;
    bool write, fault, minor_fault, tlb_hit;
    uint32_t written; /* dirty pages that it sent to the disk */
    uint32_t ticks;
    struct span cells, items, events;
};

/* A view_item, kept. */
struct step_item {
    enum view_kind kind;
    uint32_t owner; /* a page's process, or a note's frame */
    union {
        const char *name;
        uint64_t page;
        size_t note; /* in `text` */
    };
};

struct step_event {
    enum player_event kind;
    uint32_t frame;
    size_t reason; /* of an eviction: in `text` */
};

/* Zero, but for the limits, is empty. */
struct steps {
    struct player_watcher watcher; /* first, so that its functions can find the rest */
    struct player *player;
    uint32_t frames; /* 0 where the policy sizes its own memory */
    bool out_of_memory;
    size_t most_steps, most_cells;

    struct step *steps;
    struct player_frame *cells;
    struct step_item *items;
    struct step_event *events;
    char *text;
    size_t count, cell_count, item_count, event_count, text_size;
    size_t room, cell_room, item_room, event_room, text_room;
};

/* What the player is to be created with. The steps must then stay where they are. */
struct player_watcher *steps_watcher(struct steps *steps);

/* Takes step 0 of that player. */
bool steps_begin(struct steps *steps, struct player *player, uint32_t frames, struct error *err);

/* As player_feed and player_tick. */
bool steps_feed(struct steps *steps, const struct refs *batch, struct error *err);
bool steps_tick(struct steps *steps, unsigned ticks, struct error *err);

/* Turns the ids that a player was fed back into page numbers. */
void steps_rename(struct steps *steps, const struct page_name *names);

/* A frame after step number `index`; an empty one where the step has no such frame. */
struct player_frame steps_cell(const struct steps *steps, size_t index, uint32_t frame);

/* The frame that holds a step's own page. */
uint32_t steps_frame(const struct steps *steps, size_t index);

void steps_free(struct steps *steps);

#endif
