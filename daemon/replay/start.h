/*
 * The pages that memory starts with, typed as the grid prints them: "3' >5* 2". They fill the
 * frames from 0, and are oldest first unless times say otherwise.
 *
 *     >A  the hand     A'  use bit set     A*  dirty     .  an empty frame, at the end
 *     A@126/280  loaded at 126, last used at 280         A=5  the policy's count or register
 */
#ifndef REPLAY_START_H
#define REPLAY_START_H

#include "trace/trace.h"
#include "vm/player.h"

enum { MAX_START_PAGES = 4096 };

/* Zero is an empty memory. */
struct start {
    uint32_t count, frames; /* the pages; those and the empty frames */
    struct page_past *pasts;
    uint64_t *pages; /* known after start_number */
    uint8_t *dirty;
    char (*names)[TRACE_LONGEST_NAME + 1];
};

/* The start is to be freed in either case. */
bool start_parse(struct start *start, const char *text, struct error *err);

/* Finds the pages that its names stand for, in a trace that has not been read yet. */
bool start_number(struct start *start, struct trace *trace, struct error *err);

/* The pages as references, with a write for each dirty one. */
static inline struct refs start_refs(const struct start *start)
{
    return (struct refs){.count = start->count, .page = start->pages, .write = start->dirty};
}

void start_free(struct start *start);

#endif
