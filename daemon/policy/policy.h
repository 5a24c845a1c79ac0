/*
 * The replacement policies. A policy chooses; the pager evicts.
 *
 * One instance serves one pool of frames. It holds only frames that may be victims: a frame in
 * transit, or kept for the reference that faulted on it, is inserted when that reference runs.
 * In a replay a fault is always miss, victim (when the pool is full), insert. In a timed run other
 * faults may come between those, frames leave through `remove` at any moment, `victim` may be
 * called with no miss while the pool is far from full, and `capacity` changes.
 *
 * A policy keeps its data in three places: a `state` for each pool, a node for each frame, and a
 * 32-bit shadow for each page that it has evicted, which waits in the page's absent PMT entry.
 */
#ifndef POLICY_POLICY_H
#define POLICY_POLICY_H

#include "base/error.h"
#include "base/rng.h"
#include <stddef.h>

#define NO_FRAME UINT32_MAX
#define NEVER UINT32_MAX /* the next use of a page that has none */

enum { POLICY_MAX_PARAMETERS = 4 };

/* The MBT's byte of bits for each frame. The others belong to the pager. */
enum { FRAME_DIRTY = 1, FRAME_USED = 2 };

/* What the pools of one machine share, and what a policy may ask of the pager. */
struct policy_host {
    uint8_t *bits; /* by frame; set by every reference, before the policy hears of it */
    void *nodes;   /* the policy's own data, `node_size` bytes a frame; a new frame's is stale */
    uint64_t parameters[POLICY_MAX_PARAMETERS];
    uint64_t window;          /* the mix's window in references; 0 in a replay */
    uint64_t now;             /* the machine's number of the reference that is being reported */
    const uint32_t *next_use; /* by reference number; only for POLICY_FUTURE */
    struct rng rng;
    uint64_t examined;      /* pages looked at in search of victims; the policy counts them */
    uint64_t revolutions;   /* of a hand round its pool; the policy counts them */
    uint64_t ticks;         /* of its clock, in any pool; likewise */
    uint32_t coming_victim; /* the one after next, if the policy has a guess; for prefetching */
    uintptr_t ghosts; /* likewise: a shadow probably leads to `ghosts + shadow * ghost_size` */
    size_t ghost_size;
    bool out_of_memory; /* set by a policy, which stays safe to call; the run then fails */
    bool watch_use;     /* `use_cleared` must be called */

    void (*use_cleared)(struct policy_host *, uint32_t frame);
    /* Writes a dirty page back and clears FRAME_DIRTY; it stays resident. */
    void (*clean)(struct policy_host *, uint32_t frame);
    /* Leaves a page resident but invalid; its next use is a minor fault and calls `reclaimed`. */
    void (*invalidate)(struct policy_host *, uint32_t frame);
    /* Evicts a frame that a POLICY_VARIABLE policy has let go of; lowers its pool's `count`. */
    void (*release)(struct policy_host *, uint32_t frame);
    /* The CPU time of the page's owner, in references made before the one being reported. */
    uint64_t (*owner_time)(struct policy_host *, uint32_t frame);
    /* The identity of the page in a frame: the `key` of its misses. */
    uint64_t (*key)(struct policy_host *, uint32_t frame);
};

struct pool {
    struct policy_host *host;
    void *state;       /* `state_size` bytes, zero at first */
    uint32_t capacity; /* the frames that the pool may have now; at least 1 */
    uint32_t count;    /* the frames that the policy holds; the pager updates it after each call */
};

/* A value that is typed as a word. Its meaning is a clause that states the rule. */
struct policy_word {
    const char *word, *meaning;
};

struct policy_parameter {
    const char *name; /* NULL ends the list */
    uint64_t least, most;
    uint64_t fallback; /* outside the range when the default is a rule, which `help` then gives */
    const char *help;
    const struct policy_word *words; /* by value, up to `most`; NULL where values are numbers */
};

/* clang-format off */
#define INTERVAL_PARAMETER \
    {"interval", 1, UINT32_MAX, 100, .help = "references of the pool between ticks"}
/* clang-format on */

/* What an exercise says of a page that is in memory at the start. */
struct page_past {
    uint32_t frame;
    uint32_t load_order, use_order; /* among those pages, from 0 for the earliest */
    uint32_t next_use;              /* only for POLICY_FUTURE */
    uint64_t idle;                  /* the time from its last use to the start */
    uint64_t count;                 /* the number that the policy keeps for it, if `has_count` */
    bool used, under_hand, has_count;
};

struct policy_view; /* see view.h */

enum {
    POLICY_FUTURE = 1,   /* reads `next_use`: replay only */
    POLICY_VARIABLE = 2, /* sizes its own memory: replay only; hears of each hit at once */
    POLICY_USE_BITS = 4, /* decides by use bits, which are worth showing */
    POLICY_BY_USE = 8,   /* takes a starting state in order of last use, and not of loading */
};

struct policy {
    const char *name, *alias, *help;
    const char *caution; /* optional: a sentence that those who choose it should read */
    const char *legend;  /* what the rows of `show` mean */
    unsigned flags;
    struct policy_parameter parameters[POLICY_MAX_PARAMETERS];
    size_t state_size, node_size;

    void (*init)(struct pool *);    /* optional */
    void (*destroy)(struct pool *); /* optional */

    /*
     * Optional. A page is about to be loaded. `shadow` is what `victim` gave when it last left, or
     * 0; it may be stale, or another pool's. The result is the `hint` of this fault's other calls.
     */
    uint32_t (*miss)(struct pool *, uint64_t key, uint32_t shadow);
    /*
     * Chooses a frame and lets go of it. The pool holds at least one. `hint` is 0 when no miss of
     * this pool is behind the call. `*shadow`, 0 on entry, is kept in the page's absent entry.
     */
    uint32_t (*victim)(struct pool *, uint32_t hint, uint32_t *shadow);
    /* Takes a frame. This stands for the reference that faulted, which no `hits` call repeats. */
    void (*insert)(struct pool *, uint32_t frame, uint32_t hint);
    /* Lets go of a frame that leaves for another reason: exit, swap-out, a change of pool. */
    void (*remove)(struct pool *, uint32_t frame);
    /* Optional. Hits on held frames, references `now` onwards, before any later call. */
    void (*hits)(struct pool *, const uint32_t *frames, size_t count);
    /* For a policy that invalidates: the minor fault on such a frame. */
    void (*reclaimed)(struct pool *, uint32_t frame);
    /* Optional. The frame under the hand, or NO_FRAME. */
    uint32_t (*hand)(const struct pool *);
    /* For a policy that acts at intervals: a tick that the trace marks. A new interval begins. */
    void (*tick)(struct pool *);
    /*
     * Optional. In place of `insert`, for a page that memory starts with, which no reference stands
     * behind. Its bits are set. False if the policy cannot keep such a count.
     */
    bool (*adopt)(struct pool *, const struct page_past *);

    /* Optional where the bits and the hand say it all. Shows what the policy decides by. */
    void (*show)(const struct pool *, struct policy_view *);
    /* Says why it has just given or released a frame, whose node and bits are as it left them. */
    void (*explain)(const struct pool *, uint32_t victim, struct policy_view *);
};

/* A policy with its parameters, as in "aging:bits=8,interval=100". */
struct policy_choice {
    const struct policy *policy;
    uint64_t parameters[POLICY_MAX_PARAMETERS];
};

extern const struct policy *const policies[]; /* ends with NULL */

bool policy_parse(const char *text, struct policy_choice *choice, struct error *err);

/* Changes those parameters of a choice that follow the colon in a text. */
bool policy_adjust(const char *text, struct policy_choice *choice, struct error *err);

/* The text that parses to this choice; parameters at their defaults are left out. */
void policy_format(const struct policy_choice *choice, char *out, size_t size);

/* The rules that its words have chosen, as "MEANING (tie=fifo); ...". Empty if it takes none. */
void policy_format_rules(const struct policy_choice *choice, char *out, size_t size);

/* Gives an empty pool its starting pages, which are listed by frame. It reorders the list. */
bool policy_start(const struct policy *policy, struct pool *pool, struct page_past *pages,
                  size_t count, struct error *err);

static inline void pool_clear_use(struct pool *pool, uint32_t frame)
{
    struct policy_host *host = pool->host;
    host->bits[frame] &= (uint8_t)~FRAME_USED;
    if (UNLIKELY(host->watch_use))
        host->use_cleared(host, frame);
}

#endif
