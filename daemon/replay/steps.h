/* What memory held after each reference of a replay: the textbooks' grid. */
#ifndef REPLAY_STEPS_H
#define REPLAY_STEPS_H

#include "trace/numbering.h"
#include "vm/player.h"

/* Over all the grids of one replay. */
enum { MAX_STEPS = 100000, MAX_STEP_CELLS = 1000000 };

struct step {
    uint64_t page;
    uint32_t process;
    bool write, fault, minor_fault;
    uint32_t written; /* dirty pages that it sent to the disk */
    size_t first;     /* its frames are `width` cells from here */
    uint32_t width;
};

/* Zero, but for the limits, is empty. */
struct steps {
    size_t most_steps, most_cells;
    struct step *steps;
    struct player_frame *cells;
    size_t count, room, cell_count, cell_room;
};

/* Feeds a player one reference at a time. `frames` is 0 where its policy sizes its own memory. */
bool steps_feed(struct steps *steps, struct player *player, uint32_t frames,
                const struct refs *batch, struct error *err);

/* Turns the ids that a player was fed back into page numbers. */
void steps_rename(struct steps *steps, const struct page_name *names);

/* A frame after step number `index`; an empty one where the step has no such frame. */
struct player_frame steps_cell(const struct steps *steps, size_t index, uint32_t frame);

/* Whether the step took a page out of this frame, which `victim` then describes. */
bool steps_victim(const struct steps *steps, size_t index, uint32_t frame,
                  struct player_frame *victim);

void steps_free(struct steps *steps);

#endif
