/*
 * The memory block table (MBT): a row for each frame of memory, with its state and whose page it
 * holds.
 *
 *              a fault             the read            the reference
 *              takes it            is over             is made
 *     FREE ---------------> TRANSIT -------> KEPT ------------------> HELD
 *      ^  \                                 ^  ^                      |  |
 *      |   `--- a page of zeros, or a copy -'  | a fault              |  |
 *      |                                       | reclaims it          |  |
 *      |  reused    .----------------------------------.  set aside,  |  |
 *      +------------|  INACTIVE    POOLED <-- MODIFIED |<-------------'  |
 *      |            '-------------------- written -----'  or retired     |
 *      |                                                                 |
 *      '------------------- evicted, or its process ends ----------------'
 *
 * TRANSIT, KEPT and HELD frames are charged to a pool, but its policy holds only the HELD ones, so
 * only those can be victims. The three lists in the box are charged to nobody: their frames still
 * hold pages, which a fault can have back without a read until the frame is reused. A frame that
 * is evicted for a fault goes straight to that fault, without being FREE in between.
 */
#ifndef VM_MBT_H
#define VM_MBT_H

#include "policy/policy.h"

enum frame_state {
    FRAME_FREE,
    FRAME_OS,
    /* Charged to a pool: */
    FRAME_TRANSIT, /* being read */
    FRAME_KEPT,    /* loaded, and waiting for the references that faulted on it */
    FRAME_HELD,    /* its policy may choose it as a victim */
    /* Still holding a page, but on the list of that name, and first to be reused: */
    FRAME_INACTIVE, /* its owners are swapped out or gone */
    FRAME_POOLED,   /* the free pool: retired by its policy, and clean */
    FRAME_MODIFIED, /* retired, and still to be written */
    FRAME_STATES
};

/* The pager's bits, beside FRAME_USED and FRAME_DIRTY. */
enum {
    FRAME_INVALID = 4,   /* the policy wants to hear of its next use */
    FRAME_AHEAD = 8,     /* read ahead, and not used yet */
    FRAME_DISPUTED = 64, /* the entry of its last page still names it; only within fast_fault.c */
};

enum { SHARED_OWNER = (1 << 24) - 1 };

struct frame {
    uint32_t entry;      /* in its owner's PMT, or the number of a shared page */
    unsigned owner : 24; /* a pid, or SHARED_OWNER */
    unsigned state : 8;
};

struct frame_link {
    uint32_t previous, next;
};

struct frame_queue {
    uint32_t first, last, count;
};

/* The arrays go by frame. The host only pays for the parts of them that a run touches. */
struct mbt {
    uint32_t frames;
    uint32_t room; /* the arrays' length, which is more than `frames` after memory shrinks */
    struct frame *rows;
    uint8_t *bits;
    uint32_t *notes; /* the policy's hint while loading, and its shadow while on a list */
    struct frame_link *links;
    struct frame_queue queues[FRAME_STATES];
    uint32_t free_count;
    uint32_t fresh;  /* free frames from here on are found by scanning; those below, in `freed` */
    uint32_t *freed; /* a heap, lowest first */
    uint32_t freed_count;
};

/* Also sets up a zeroed table. Frames that it cuts off are the caller's to empty. */
bool mbt_resize(struct mbt *mbt, uint32_t frames);
void mbt_free(struct mbt *mbt);

/* The lowest free frame. There must be one. */
uint32_t mbt_take_free(struct mbt *mbt);
void mbt_give_free(struct mbt *mbt, uint32_t frame);

void mbt_enqueue(struct mbt *mbt, uint32_t frame, enum frame_state list);
void mbt_dequeue(struct mbt *mbt, uint32_t frame);

static inline bool frame_is_charged(struct frame frame)
{
    return frame.state >= FRAME_TRANSIT && frame.state <= FRAME_HELD;
}

static inline bool frame_is_queued(struct frame frame)
{
    return frame.state >= FRAME_INACTIVE;
}

/* Frames that can be had without asking a policy. */
static inline uint32_t mbt_available(const struct mbt *mbt)
{
    return mbt->free_count + mbt->queues[FRAME_INACTIVE].count + mbt->queues[FRAME_POOLED].count +
           mbt->queues[FRAME_MODIFIED].count;
}

#endif
