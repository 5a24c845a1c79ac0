/*
 * How a policy shows its work to a replay that goes step by step: the lists and numbers that it
 * decides by, and the reason for a victim. They are read from the policy's own state, so the grid
 * cannot disagree with it. Nothing here runs in a replay that only counts.
 */
#ifndef POLICY_VIEW_H
#define POLICY_VIEW_H

#include "policy/list.h"

/* Each of the first three begins a row of the view. The others are items of the row before them. */
enum view_kind {
    VIEW_PAGES,  /* a list of pages in order */
    VIEW_NOTES,  /* a word or number for each frame */
    VIEW_FIGURE, /* one for the pool */
    VIEW_PAGE,
    VIEW_NOTE,
};

struct view_item {
    enum view_kind kind;
    const char *text; /* a row's name, which is a constant; or a note, valid only during the call */
    uint64_t subject; /* a page's key, or a note's frame */
};

struct policy_view {
    const struct pool *pool;
    const uint32_t *frames; /* those that the pool holds, lowest first */
    size_t frame_count;
    void (*add)(struct policy_view *, struct view_item);
    char reason[256];
};

/* A number that a policy keeps, or can work out, for a frame. */
typedef uint64_t frame_number(const struct pool *, uint32_t frame);

/* For `show`: each adds a row. A list is given oldest first, and a stack newest first. */
void view_list(struct policy_view *view, const char *name, const struct list *list,
               struct links links);
void view_stack(struct policy_view *view, const char *name, const struct list *list,
                struct links links);
void view_numbers(struct policy_view *view, const char *name, frame_number *number);
void view_figure(struct policy_view *view, const char *name, double value);

/* A row of other notes is view_notes, and then view_note for each frame. */
void view_notes(struct policy_view *view, const char *name);
void view_note(struct policy_view *view, uint32_t frame, const char *format, ...) PRINTF_LIKE(3, 4);

/* For `explain`: adds to the reason, which follows "The victim is A, because". */
void view_say(struct policy_view *view, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
